"""The terms that a plan must keep to, as data."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.charging.investment.years import Period
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.problem import PortLimits
from subpair_core.city.dataset import Places
from subpair_core.errors import SubpairError


class Standing(NamedTuple):
    """What a plan has in one period."""

    period: Period
    service: Service
    ports: Ints
    """Ours, by site."""
    earlier_ports: Ints


class Check(NamedTuple):
    constraint: "Constraint"
    standing: Standing
    shortfall: float
    """In the constraint's own unit."""
    sites: tuple[int, ...] = ()
    """Those at fault."""

    @property
    def is_met(self) -> bool:
        return self.shortfall <= 0


class Constraint:
    """A frozen dataclass that overrides what concerns it."""

    def limits(
        self, limits: PortLimits, market: Market, sites: Places, period: Period
    ) -> PortLimits:
        """The ports that each site may have, for the search, the rivals and substitutes.

        It raises if the term makes no sense for this market, or beside the limits so far.
        """
        return limits

    def shortfall(self, service: Service, period: Period) -> Floats | None:
        """What the search is penalised for: by group, the share of its charging that is lacking."""
        return None

    def check(self, standing: Standing, sites: Places) -> Check | None:
        """None in a period of which it asks nothing."""
        if (lacking := self.shortfall(standing.service, standing.period)) is None:
            return None
        return Check(self, standing, float(lacking.max(initial=0.0)))


@dataclass(frozen=True)
class Floor(Constraint):
    """The least share of its charging to serve in every borough or group."""

    shares: tuple[float, ...]
    """One for the last year, or one for each."""

    @property
    def share(self) -> float:
        return self.shares[-1]

    def share_in(self, period: Period) -> float | None:
        is_asked = period.years_left < len(self.shares) and period.electric_share > 0
        return self.shares[-1 - period.years_left] if is_asked else None

    def limits(
        self, limits: PortLimits, market: Market, sites: Places, period: Period
    ) -> PortLimits:
        if not market.groups.names:
            raise SubpairError("A floor needs boroughs or groups, and no ride starts in one.")
        return limits

    def shortfall(self, service: Service, period: Period) -> Floats | None:
        share = self.share_in(period)
        return None if share is None else share - service.share_by_group


class Commitment(NamedTuple):
    site: str
    ports: int
    """All that stand there, existing ones included. 0 rules the site out."""
    year: int | None = None
    """By default the first."""


@dataclass(frozen=True)
class Commitments(Constraint):
    """Exactly these ports at each of these sites from its year on, whatever the site's room."""

    each: tuple[Commitment, ...]

    def limits(
        self, limits: PortLimits, market: Market, sites: Places, period: Period
    ) -> PortLimits:
        least, most = limits.least.copy(), limits.most.copy()
        at, ports = self._due(market, sites, period)
        least[at] = most[at] = ports
        return replace(limits, least=least, most=most)

    def check(self, standing: Standing, sites: Places) -> Check:
        at, ports = self._due(standing.service.market, sites, standing.period)
        off = np.abs(standing.ports[at] - ports)
        return Check(self, standing, float(off.sum()), tuple(at[off > 0].tolist()))

    def _due(self, market: Market, sites: Places, period: Period) -> tuple[Ints, Ints]:
        at = sites.find((each.site for each in self.each), "commit")
        existing, ports = (
            market.existing_ports[at],
            np.array([it.ports for it in self.each], np.intp),
        )
        for site in at[ports < existing]:
            raise SubpairError(
                f"{sites.names[site]} has {market.existing_ports[site]:,} of our ports already, so "
                "a commitment there must name at least as many."
            )
        has_begun = [(each.year or 0) <= (period.year or 0) for each in self.each]
        return at, np.where(has_begun, ports, existing)


@dataclass(frozen=True)
class LeastBuild(Constraint):
    """The fewest ports of each opening, and of each later enlargement."""

    ports: int

    def limits(
        self, limits: PortLimits, market: Market, sites: Places, period: Period
    ) -> PortLimits:
        for site in self._too_small(committed := limits.least - market.existing_ports):
            raise SubpairError(
                f"The commitment at {sites.names[site]} builds {committed[site]:,}, but the least "
                f"build is {self.ports:,} ports. Raise the one, or lower the other."
            )
        return limits.in_steps_of(self.ports)

    def check(self, standing: Standing, sites: Places) -> Check:
        at = self._too_small(built := standing.ports - standing.earlier_ports)
        return Check(self, standing, float((self.ports - built[at]).sum()), tuple(at.tolist()))

    def _too_small(self, built: Ints) -> Ints:
        return np.flatnonzero((built > 0) & (built < self.ports))
