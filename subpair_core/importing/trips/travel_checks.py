"""Driving times against straight-line distances: which way they run, and whether they can be."""

from typing import Any

import numpy as np

from subpair_core.city.dataset import Dataset
from subpair_core.importing.trips.locating import ById

ROUTE_JOINT = " - "
"""ArcGIS names each line of a matrix after its two ends."""
_MIN_KM_AN_HOUR, _MAX_KM_AN_HOUR = 2, 150
_MIN_CORRELATION = 0.3
_KM_IN_NO_TIME = 1
"""A shorter drive may be rounded to 0 minutes."""
_PAIRS_TO_COMPARE, _PAIRS_TO_DOUBT, _PAIRS_SAMPLED = 6, 12, 20_000


def oriented(
    dataset: Dataset, pairs: Any, label: str, rows_are: str | None
) -> tuple[Any, str, list[str]]:
    """`pairs` with the positions `site` and `zone`, which of them the rows are, and warnings."""
    if rows_are or dataset.sites == dataset.zones:  # distances are the same both ways
        return _located(dataset, pairs, rows_are or "sites"), rows_are or "sites", []
    usual, turned = (_located(dataset, pairs, each) for each in ("sites", "zones"))
    known = [each[(each["site"] >= 0) & (each["zone"] >= 0)] for each in (usual, turned)]
    drives = [_drives(dataset, each) for each in known]
    is_turned, may_be_turned = len(known[1]) > len(known[0]), False
    if (compared := min(map(len, drives))) >= _PAIRS_TO_COMPARE:
        misfits = [1 - _correlation(each) for each in drives]
        may_be_turned = len(known[1]) >= len(known[0]) and misfits[1] < misfits[0] * 2 / 3
        # A few pairs can fit by chance, so they must fit better by more.
        if min(misfits) + 1 / compared < max(misfits) / 2:
            is_turned = misfits[1] < misfits[0] and 2 * len(known[1]) > len(known[0])
    if is_turned and known[0].empty:  # the ids leave no doubt
        return turned, "zones", []
    if is_turned:
        warning = "was read the other way round, from zones to sites, as the ids and distances say"
        return turned, "zones", [f"{label} {warning}. Change it with --rows-are sites."]
    warning = "was read from sites to zones, but fits the distances better the other way round"
    doubt = f"{label} {warning}. Change it with --rows-are zones."
    return usual, "sites", [doubt] if may_be_turned else []


def doubts_about(dataset: Dataset, pairs: Any, label: str, unit: str) -> list[str]:
    drives, doubts = _drives(dataset, pairs), _doubts_about_zeros(dataset, pairs, label)
    if len(drives) >= _PAIRS_TO_DOUBT and _correlation(drives) < _MIN_CORRELATION:
        doubts.append(
            f"The times in {label} hardly grow with distance. Check that they are driving times, "
            "and that the ids mean the same places as in the dataset."
        )
    speed = (60 * drives["km"] / drives["minutes"]).median()
    if speed < _MIN_KM_AN_HOUR or speed > _MAX_KM_AN_HOUR:
        doubts.append(
            f"Read in {unit}, the times in {label} mean a typical speed of {speed:,.1f} km/h in a "
            "straight line. Check their unit. Change it with --unit or --duration-column."
        )
    return doubts


def _doubts_about_zeros(dataset: Dataset, pairs: Any, label: str) -> list[str]:
    """Routers write 0 where they fail, which puts a far place within any reach."""
    zeros = pairs[pairs["minutes"] == 0]
    km = _km(dataset, zeros)
    is_far = km > _KM_IN_NO_TIME
    if is_far.any() and dataset.sites != dataset.zones:
        from scipy.spatial import KDTree

        # A site may lie far from the centre of its own zone.
        own = np.asarray(KDTree(dataset.zones.xy).query(dataset.sites.xy)[1])
        is_far &= own[zeros["site"]] != zeros["zone"].to_numpy()
    if not is_far.any():
        return []
    worst = np.argmax(km * is_far)
    site, zone = (int(zeros[end].iloc[worst]) for end in ("site", "zone"))
    return [
        f"{label} has times of 0 between places over {_KM_IN_NO_TIME} km apart ({is_far.sum():,} "
        f"of them), such as {dataset.sites.ids[site]} to {dataset.zones.ids[zone]}, "
        f"{km[worst]:,.1f} km. They count as within any reach. If no route was found, leave the "
        "time empty."
    ]


def _km(dataset: Dataset, pairs: Any) -> Any:
    return np.hypot(*(dataset.sites.xy[pairs["site"]] - dataset.zones.xy[pairs["zone"]]).T) / 1000


def _located(dataset: Dataset, pairs: Any, rows_are: str) -> Any:
    """A tool's own numbers can pass for ids, so a route's names come first."""
    ways = [(pairs["from"], pairs["to"])] if "from" in pairs and "to" in pairs else []
    if "route" in pairs:
        halves = pairs["route"].fillna("").str.partition(ROUTE_JOINT)
        ways.insert(0, (halves[0], halves[2]))
    for way in ways:
        starts, ends = way if rows_are == "sites" else way[::-1]
        sites, zones = ById(dataset.sites).positions(starts), ById(dataset.zones).positions(ends)
        if (np.minimum(sites, zones) >= 0).any():
            break
    minutes = pairs["minutes"].astype(float)
    minutes = minutes.where(minutes.between(0, np.inf, inclusive="left"))
    return pairs.assign(site=sites, zone=zones, minutes=minutes)


def _drives(dataset: Dataset, pairs: Any) -> Any:
    """Of a sample, `km` and `minutes`. Within one place, distance says nothing about the time."""
    some = pairs.sample(min(len(pairs), _PAIRS_SAMPLED), random_state=0)
    km = _km(dataset, some)
    return some[["minutes"]].assign(km=km)[(km > 0.2) & (some["minutes"].to_numpy() > 0)]


def _correlation(drives: Any) -> float:
    """Spearman's, so that 9999 for "no route" does not decide it."""
    return float(drives.corr("spearman").fillna(0).iloc[0, 1])
