"""Another plan beside ours: as JSON, a map and a table, and a sample of such a plan."""

import csv
import io
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from subpair_app.render import network, palette, ports
from subpair_app.render.invest import plan_json
from subpair_app.render.layers import Marker, Picture, Scale
from subpair_app.text import formatting as fmt
from subpair_app.text import invest
from subpair_app.text import judge as words
from subpair_core.charging.investment.placing import SAME_PLACE_METRES
from subpair_core.charging.judging import Judgement
from subpair_core.charging.model.simulation import Simulation
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario
from subpair_core.spreadsheets import inert

SAMPLE_NAME = "made-up-plan.csv"

_SAMPLE_PORTS = (24, 16, 16, 12, 12, 12, 8, 8)
_LEAD = Scale(
    "Serves more",
    (palette.LOST, palette.UNREACHED, palette.WON),
    -0.3,
    0.3,
    ("the other plan, by 30 points", "ours"),
    palette.CHANGE_BLEND,
    middle="level",
)
_THEIRS = Marker(0, "", palette.rgba("#8F3B00"), words.THEIRS)
_OURS = Marker(0, "", palette.rgba("#0B5568"), "Ours")
_BOTH = Marker(0, "", palette.rgba(palette.INK), "Both, with the other plan's ports")


def judgement_json(judged: Judgement, simulation: Simulation | None = None) -> dict[str, Any]:
    answer, ours = plan_json(judged), plan_json(judged.ours)
    for entry, station in zip(answer["stations"], judged.stations, strict=True):
        entry["is_over_room"] = station.ports > station.room
        entry["is_banned"] = station.site in judged.rules.banned
    answer |= {
        "warnings": [invest.summary(judged), *words.warnings(judged)],
        "notes": [*words.account(judged), *judged.proposal.notes],
        "street_level": judged.dataset.is_street_level,
        "ours": {name: ours[name] for name in ("served", "served_by_group", "cost", "stations")},
    }
    if simulation:
        answer["simulated"] = {
            "days": simulation.days,
            "served": simulation.served,
            "mean_wait_minutes": simulation.mean_wait_minutes,
        }
    return answer


def picture(judged: Judgement) -> Picture:
    """Each place has the colour of the plan that serves more of its charging."""
    dataset = judged.dataset
    theirs, ours = (1 - np.add(*network.unserved(it.service)) for it in (judged, judged.ours))
    their_ports = {each.site: each.ports for each in judged.stations}
    our_ports = _our_ports(judged)
    shown = {**our_ports, **their_ports}
    kinds = [
        _OURS if site not in their_ports else _BOTH if site in our_ports else _THEIRS
        for site in shown
    ]
    notes = [
        f"{fmt.count(their_ports.get(site, 0), 'port')} in the other plan, "
        f"{our_ports.get(site, 0):,} in ours"
        for site in shown
    ]
    sites, counts = np.array([*shown], np.intp), np.array([*shown.values()], np.intp)
    markers = ports.sized_markers(dataset, sites, counts, kinds, notes, int(counts.max(initial=40)))
    return Picture(
        dataset,
        dataset.demand("0-24", judged.scenario.days),
        ours - theirs,
        [replace(each, is_on_top=True) for each in markers],
        {kind.note: kind for kind in (_THEIRS, _OURS, _BOTH) if kind in kinds},
        _LEAD,
        lambda at: words.point_note(theirs[at], ours[at]),
        has_sized_markers=True,
        is_plain=True,
    )


def _our_ports(judged: Judgement) -> Counter[int]:
    """By site. At the spot of one of the other plan's stations, they share its marker."""
    xy, theirs = judged.dataset.sites.xy, judged.network.ours.sites
    by_site = Counter[int]()
    for each in judged.ours.stations:
        metres = np.linalg.norm(xy[theirs] - xy[each.site], axis=1)
        is_shared = metres.min() <= SAME_PLACE_METRES
        by_site[int(theirs[metres.argmin()]) if is_shared else each.site] += each.ports
    return by_site


def table_html(judged: Judgement) -> str:
    rows = [
        ports.Row(station.site, cells, remark := words.remark(judged, station), bool(remark))
        for station, cells in zip(judged.stations, invest.rows(judged), strict=True)
    ]
    help = invest.COLUMN_HELP | {"Ports": "Those proposed, of those that the site has room for."}
    title = "The other plan's stations"
    return ports.table_html(title, invest.header(judged), help, invest.total_row(judged), rows)


def sample_csv(dataset: Dataset, scenario: Scenario) -> bytes:
    """A broker's likely offer: lots where most rides start."""
    zones = np.argsort(-dataset.demand(), kind="stable")[: len(_SAMPLE_PORTS)]
    lots = dataset.zones.only(zones)
    # A user's own driving times reach only the dataset's sites.
    if at_our_sites := bool(scenario.minutes and dataset.base.travel):
        lots = dataset.sites.only(dataset.sites.nearest(lots.xy)[0])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["id", "name", "longitude", "latitude", "ports", "cost"])
    for at, count in enumerate(_SAMPLE_PORTS[: len(lots)]):
        site_id = inert(lots.ids[at]) if at_our_sites else f"lot-{at + 1}"
        place = site_id, f"Lot in {lots.names[at]}", *lots.lon_lat[at].round(5)
        writer.writerow([*place, count, 450_000 + 120_000 * count])
    return text.getvalue().encode("utf-8-sig")
