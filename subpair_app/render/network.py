"""A network and what it serves, as a map and a table."""

from dataclasses import replace

import numpy as np

from subpair_app.render import palette, ports
from subpair_app.render.layers import Marker, Picture, Scale
from subpair_app.text import formatting as fmt
from subpair_app.text import invest as words
from subpair_app.text import terms
from subpair_app.text.invest_charts import point_note
from subpair_core.arrays import Floats
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.service import Service

SERVICE_SCALE = Scale(
    "Drivers",
    (
        palette.rgba(palette.TURNED_AWAY, 230),
        (246, 190, 96, 205),  # or teal and orange would mix to olive
        palette.rgba(palette.SERVED, 200),
        (100, 174, 176, 125),
        palette.rgba(palette.OUT_OF_REACH, 85),
    ),
    -1,
    1,
    ("half turned away", "out of reach"),
    palette.SERVICE_BLEND,
    middle="served",
)
_PORTS_OF_THE_LARGEST_MARKER = 40
_OURS = replace(ports.NEW, fill=palette.rgba("#0B5568"), note="Our station, with its ports")
_ALREADY_OURS = replace(ports.KEPT, note="Ours already")
_SIGNED = replace(_OURS, fill=palette.rgba("#7A4B00"), note="Signed")
_OPENED = replace(_OURS, fill=palette.rgba("#1B7837"), note="Opened")
_CLOSED = Marker(0, "×", palette.rgba("#A3281D"), "Closed", 7)
_REFUSED = Marker(0, "×", (104, 114, 128, 235), "Refused", 6)
_MAX_REFUSALS = 200
_PUBLIC = Marker(0, "", (104, 114, 128, 220), "Today's chargers", 2.8, line=(255, 255, 255, 120))


def picture(plan: Investment, shows_sites: bool = False) -> Picture:
    """Each place has the colour of the commoner reason why its drivers are not served.

    Being turned away shows twice as strongly, as it is confined to the busy hours.
    """
    dataset, stations = plan.dataset, plan.stations
    own = [*np.setdiff1d(plan.rules.kept, plan.market.public.sites), *plan.market.existing.sites]
    by_site = dict.fromkeys(plan.changes.opened.tolist() if plan.changes else (), _OPENED)
    by_site |= dict.fromkeys(own, _ALREADY_OURS) | dict.fromkeys(terms.signed_sites(plan), _SIGNED)
    kinds = [by_site.get(each.site, _OURS) for each in stations]
    gone = dict.fromkeys(plan.changes.closed.tolist() if plan.changes else (), _CLOSED)
    gone = dict.fromkeys(terms.refused_sites(plan)[:_MAX_REFUSALS], _REFUSED) | gone
    built = {each.site for each in stations}
    crosses = [replace(kind, site=site) for site, kind in gone.items() if site not in built]
    counts = np.array([each.ports for each in stations], np.intp)
    ours = ports.sized_markers(
        dataset,
        np.array([each.site for each in stations], np.intp),
        counts,
        kinds,
        [f"{fmt.count(it.ports, 'port')}, {fmt.percent(it.use)} in use" for it in stations],
        int(counts.max(initial=_PORTS_OF_THE_LARGEST_MARKER)),
    )
    theirs = [
        replace(_PUBLIC, site=each.site, note=f"{_PUBLIC.note}: {fmt.count(each.ports, 'port')}")
        for each in plan.public_stations
    ]
    turned_away, out_of_reach = unserved(plan.service)
    return Picture(
        dataset,
        dataset.demand("0-24", plan.scenario.days),
        np.where(turned_away > out_of_reach, -2, 1) * (turned_away + out_of_reach),
        [*theirs, *crosses, *(replace(each, is_on_top=True) for each in ours)],
        {kind.note: kind for kind in (*kinds, *crosses, *([_PUBLIC] if theirs else []))},
        SERVICE_SCALE,
        lambda at: point_note(turned_away[at], out_of_reach[at]),
        has_sized_markers=True,
        is_plain=True,
        shows_sites=shows_sites,
    )


def unserved(service: Service) -> tuple[Floats, Floats]:
    """For each point, the shares of its charging that are turned away and out of reach."""
    asked = service.market.hours @ service.market.load
    served = np.divide(service.served_by_point, asked, out=service.reached.copy(), where=asked > 0)
    return np.maximum(service.reached - served, 0.0), 1.0 - service.reached


def table_html(plan: Investment, title: str = "Our stations") -> str:
    at_fault = {each.site for each in (*plan.over_stated_room, *plan.on_banned_sites)}
    rows = [
        ports.Row(station.site, cells, terms.remark(plan, station), station.site in at_fault)
        for station, cells in zip(plan.stations, words.rows(plan), strict=True)
    ]
    total = words.total_row(plan)
    return ports.table_html(title, words.header(plan), words.COLUMN_HELP, total, rows)
