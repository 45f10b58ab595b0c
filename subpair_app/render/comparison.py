"""Two plans on one map."""

from dataclasses import replace

import numpy as np

from subpair_app.render import network, palette, ports
from subpair_app.render.layers import Marker, Picture, Scale
from subpair_app.text import formatting as fmt
from subpair_app.text.options import paired
from subpair_core.charging.investment.appraisal import Investment

_FIRST = Marker(0, "", palette.rgba("#0B5568"), "Only in the first")
_SECOND = Marker(0, "", palette.rgba("#8F3B00"), "Only in the second")
_BOTH = Marker(0, "", palette.rgba("#5C6675"), "In both, with the first's ports")
_LEAD = Scale(
    "Serves more",
    (palette.LOST, palette.UNREACHED, palette.WON),
    -0.3,
    0.3,
    ("the second, by 30 points", "the first"),
    palette.CHANGE_BLEND,
    middle="level",
)


def picture(first: Investment, second: Investment) -> Picture:
    """Each place has the colour of the plan that serves more. Both are on the same rides."""
    dataset, shared = first.dataset, len(second.placement.sited.sites) if second.placement else 0
    shift = len(dataset.sites) - shared
    if shared and len(others := np.arange(shared, len(second.dataset.sites))):
        dataset = replace(dataset, sites=dataset.sites.joined(second.dataset.sites.only(others)))
    sites, counts, kinds, notes = [], [], [], []
    for a, b in paired(first, second):
        station = a or b
        assert station
        sites.append(station.site + shift * (not a and 0 < shared <= station.site))
        counts.append(station.ports)
        here, there = (each.ports if each else 0 for each in (a, b))
        kinds.append(_BOTH if a and b else _FIRST if a else _SECOND)
        notes.append(f"{fmt.count(here, 'port')} in the first, {there:,} in the second")
    sized = np.array(sites, np.intp), np.array(counts, np.intp)
    markers = ports.sized_markers(dataset, *sized, kinds, notes, max([40, *counts]))
    one, other = (1 - np.add(*network.unserved(each.service)) for each in (first, second))
    return Picture(
        dataset,
        dataset.demand("0-24", first.scenario.days),
        one - other,
        [replace(each, is_on_top=True) for each in markers],
        {kind.note: kind for kind in (_FIRST, _SECOND, _BOTH) if kind in kinds},
        _LEAD,
        lambda at: (
            f"{fmt.percent(one[at])} served by the first, {fmt.percent(other[at])} by the second"
        ),
        has_sized_markers=True,
        is_plain=True,
    )
