"""How many ports a site holds: what its list states, and what we assume beyond that."""

from typing import NamedTuple

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.city.dataset import MAX_KW, MAX_PORTS, Dataset


class SiteLimits(NamedTuple):
    """A list's own figures, by site; NaN where it gives none."""

    ports: Floats
    kw: Floats

    @classmethod
    def of(cls, dataset: Dataset) -> "SiteLimits":
        listed = map(dataset.site_numbers, (MAX_PORTS, MAX_KW))
        return cls(*(np.full(len(dataset.sites), np.nan) if it is None else it for it in listed))

    def only(self, sites: Ints) -> "SiteLimits":
        return SiteLimits(self.ports[sites], self.kw[sites])

    def stated_room(self, given: Assumptions) -> Floats:
        """The most ports that the list allows; infinite where it sets no limit."""
        # 36.9 kW feed three ports of 12.3 kW, although the quotient falls just short of 3.
        fed = np.floor(self.kw / given.port_kw * (1 + 1e-12))
        stated: Floats = np.fmin(np.fmin(self.ports, fed), np.inf)
        return stated

    def room(self, given: Assumptions) -> Floats:
        """Power says nothing of space, so ample power does not lift the assumed room."""
        space = np.nan_to_num(self.ports, nan=given.max_ports)
        room: Floats = np.minimum(space, self.stated_room(given))
        return room
