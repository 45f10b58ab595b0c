"""The few names that tell a reader where on the map they are."""

from dataclasses import dataclass

import numpy as np

from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset

_MAX_GROUPS = 12
_LONGEST = 24
# Groups such as "hotel" and "office" are no areas, and have no place for a name.
_MIN_SHARE_AT_HOME = 0.7


@dataclass(frozen=True)
class PlaceName:
    text: str
    at: tuple[float, float]
    anchor: str = "middle"
    """The part of the text that lies there: start, middle or end."""
    is_minor: bool = False


# Off the coast where there is room, as stations cover the land.
_NEW_YORK = (
    PlaceName("Manhattan", (-74.005, 40.785), "end"),
    PlaceName("Brooklyn", (-73.955, 40.559), "end"),
    PlaceName("Queens", (-73.775, 40.745)),
    PlaceName("Bronx", (-73.93, 40.89), "end"),
    PlaceName("Staten Island", (-74.15, 40.585)),
    PlaceName("JFK Airport", (-73.775, 40.619), is_minor=True),
    PlaceName("LaGuardia", (-73.885, 40.791), "start", is_minor=True),
    PlaceName("Newark Airport", (-74.172, 40.704), is_minor=True),
)


@remember(entries=8)
def place_names(dataset: Dataset) -> tuple[PlaceName, ...]:
    """The more important first."""
    if dataset.about.new_york:
        return _NEW_YORK
    zones = dataset.zones
    names = sorted(set(zones.groups) - {""})
    if not 2 <= len(names) <= _MAX_GROUPS:
        return ()
    groups = np.array(zones.groups)
    members = {name: np.flatnonzero(groups == name) for name in names}
    names.sort(key=lambda name: -len(members[name]))
    centres = np.array([np.median(zones.xy[members[name]], axis=0) for name in names])
    home = np.linalg.norm(zones.xy[:, None] - centres, axis=2).argmin(axis=1)
    is_at_home = np.array(names)[home] == groups
    if is_at_home[groups != ""].mean() < _MIN_SHARE_AT_HOME:
        return ()
    return tuple(
        PlaceName(
            name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…",
            tuple(np.median(zones.lon_lat[members[name]], axis=0).round(5).tolist()),
        )
        for name in names
    )
