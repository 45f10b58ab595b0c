"""The terms that a plan must keep to, as data."""

from dataclasses import dataclass
from typing import NamedTuple

from subpair_core.arrays import Floats
from subpair_core.charging.investment.years import Period
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.problem import PortLimits
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError


class Constraint:
    """A frozen dataclass that overrides what concerns it."""

    def require_fit(self, dataset: Dataset, market: Market) -> None:
        """Raise if it makes no sense for these rides and sites."""

    def limits(self, limits: PortLimits, dataset: Dataset, period: Period) -> PortLimits:
        """The least and most ports at each site, for the search, the rivals and substitutes."""
        return limits

    def shortfall(self, service: Service, period: Period) -> Floats | None:
        """What the search is penalised for: by group, the share of its charging that is lacking."""
        return None

    def check(self, service: Service, period: Period) -> "Check | None":
        """None in a period of which it asks nothing."""
        if (lacking := self.shortfall(service, period)) is None:
            return None
        return Check(self, period, service, float(lacking.max(initial=0.0)))


class Check(NamedTuple):
    constraint: Constraint
    period: Period
    service: Service
    shortfall: float

    @property
    def is_met(self) -> bool:
        return self.shortfall <= 0


@dataclass(frozen=True)
class Floor(Constraint):
    """The least share of its charging to serve in every borough or group, in the last year."""

    share: float

    def require_fit(self, dataset: Dataset, market: Market) -> None:
        if not market.groups.names:
            raise SubpairError(
                f"A floor needs boroughs or groups, and no ride of {dataset.about.name} starts in "
                "one."
            )

    def shortfall(self, service: Service, period: Period) -> Floats | None:
        return None if period.years_left else self.share - service.share_by_group
