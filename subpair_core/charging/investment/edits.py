"""An investment in which stations have moved to other sites, and all others stay as they are."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from subpair_core.arrays import Ints
from subpair_core.caching import remember
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.appraisal import Appraisal, Station
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.errors import SubpairError
from subpair_core.money import dollars

Replacements = tuple[tuple[str, str], ...]
"""In order, the ids of a station and of the site that takes its place."""


@dataclass(frozen=True, eq=False, repr=False)
class Edited(Investment):
    """Its money, rivals and ceiling are the original's: they do not depend on our network."""

    original: Investment = field(kw_only=True)
    replacements: Replacements = field(kw_only=True)


def replaced(investment: Investment, replacements: Sequence[tuple[str, str]]) -> Investment:
    """The same question gives the same object, so that it can be the key of a cache."""
    for old, new in replacements:
        investment = _replaced(investment, old, new)
    return investment


def spell_replacements(replacements: Replacements) -> str:
    """For a link: old,new,old,new. An id with a comma goes in double quotes."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(each for pair in replacements for each in pair)
    return line.getvalue()


def read_replacements(text: str) -> Replacements:
    try:
        ids = [each.strip() for each in next(csv.reader([text], skipinitialspace=True))]
        return tuple(zip(ids[::2], ids[1::2], strict=True))
    except (csv.Error, ValueError):
        raise SubpairError(
            f"replace must be pairs of site ids such as 4,79, not {text!r}."
        ) from None


def unedited(investment: Investment) -> Investment:
    return investment.original if isinstance(investment, Edited) else investment


def station_of(appraisal: Appraisal, site_id: str) -> Station:
    """Ours, at the site with this id."""
    (site,) = appraisal.dataset.sites.find([site_id], "site")
    stations = appraisal.stations
    if found := next((each for each in stations if each.site == site), None):
        return found
    ids = ", ".join(str(each.id) for each in stations[:5])
    largest = f" Its largest are at {ids}." if ids else ""
    raise SubpairError(f"This plan builds no station at site {site_id}.{largest}")


def free_sites(appraisal: Appraisal) -> Ints:
    return np.setdiff1d(appraisal.market.candidates, appraisal.network.sites)


def ports_for(market: Market, station: Station, sites: Ints) -> Ints:
    """What each site holds, and the station's cost pays for there. Free ports just move over."""
    left = station.cost * (1 + 1e-12) - market.site_costs[sites]
    port_cost = market.assumptions.port_cost
    paid = left // port_cost if port_cost else np.where(left >= 0, station.ports, 0)
    ports: Ints = np.clip(paid, 0, market.room[sites]).astype(np.intp)
    return ports


def in_its_place(service: Service, site: int, other: Network) -> Service:
    """With the stations of `other`, if it has any, for ours at `site`."""
    network = service.network
    is_it = (network.sites == site) & ~network.is_public
    rest = Network(network.sites, network.ports, network.is_public).only(~is_it)
    guess = [service.availability[~is_it], service.availability[is_it].repeat(len(other), axis=0)]
    return serve(service.market, rest + other, np.vstack(guess))


@remember(entries=64, nbytes=lambda plan: 2 * plan.service.missed.nbytes)
def _replaced(plan: Investment, old: str, new: str) -> Edited:
    if plan.years or plan.floor:
        raise SubpairError("A station cannot be replaced in a plan with years or a floor.")
    station, site = station_of(plan, old), plan.dataset.sites.find([new], "site")
    if site[0] not in free_sites(plan):
        raise SubpairError(
            f"Site {new} cannot replace {old}: it is taken or banned, or lacks a cost or room."
        )
    if not (ports := ports_for(plan.market, station, site)).any():
        raise SubpairError(
            f"Site {new} cannot replace {old}: the {dollars(station.cost)} that this frees pays "
            "for no port there."
        )
    earlier = plan.replacements if isinstance(plan, Edited) else ()
    moved = replace(plan, service=in_its_place(plan.service, station.site, Network.of(site, ports)))
    return Edited(
        **{each.name: getattr(moved, each.name) for each in fields(Investment)},
        original=unedited(plan),
        replacements=(*earlier, (old, new)),
    )
