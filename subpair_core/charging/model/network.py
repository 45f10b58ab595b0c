"""Stations with their ports, owner and year: what every part of this package makes or takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Flags, Ints
from subpair_core.caching import make_read_only


@dataclass(frozen=True, eq=False)
class Network:
    """Each array has an entry for each station, and each station has at least one port."""

    sites: Ints
    ports: Ints
    is_public: Flags
    """Other people's: fixed, free, and partly busy with other drivers."""
    ports_by_year: Mapping[int, Ints] = field(default_factory=dict)
    """Under a schedule, the ports that stand in each year. The last year has `ports`."""

    def __post_init__(self) -> None:
        make_read_only(self, "sites", "ports", "is_public", "ports_by_year")

    @classmethod
    def of(cls, sites: ArrayLike = (), ports: ArrayLike = (), is_public: bool = False) -> "Network":
        """With one owner. A site without a port is left out."""
        at, counts = np.asarray(sites, np.intp), np.asarray(ports, np.intp)
        return cls(at, counts, np.full(len(at), is_public)).only(counts > 0)

    @classmethod
    def of_ports(cls, by_site: Ints) -> "Network":
        return cls.of(np.arange(len(by_site)), by_site)

    def __len__(self) -> int:
        return len(self.sites)

    def __add__(self, other: "Network") -> "Network":
        """Stations without a schedule stand in every year."""
        years = {
            year: np.concatenate([it.ports_by_year.get(year, it.ports) for it in (self, other)])
            for year in self.ports_by_year or other.ports_by_year
        }
        return Network(
            np.concatenate([self.sites, other.sites]),
            np.concatenate([self.ports, other.ports]),
            np.concatenate([self.is_public, other.is_public]),
            years,
        )

    def only(self, stations: Flags | Ints) -> "Network":
        years = {year: ports[stations] for year, ports in self.ports_by_year.items()}
        return Network(self.sites[stations], self.ports[stations], self.is_public[stations], years)

    @property
    def ours(self) -> "Network":
        return self.only(~self.is_public)

    def by_site(self, sites: int) -> Ints:
        """The ports at each of so many sites."""
        return np.bincount(self.sites, self.ports, sites).astype(np.intp)

    def in_year(self, year: int | None) -> "Network":
        """Without a schedule, all stands in every year."""
        ports = self.ports_by_year.get(year or 0, self.ports)
        return Network(self.sites, ports, self.is_public).only(ports > 0)
