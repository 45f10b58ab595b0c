"""A plan under other assumptions, each time beside a plan that was made for them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from subpair_core import progress
from subpair_core.caching import remember
from subpair_core.charging.investment.appraisal import Investment, appraise
from subpair_core.charging.investment.optimising import optimise_at_once
from subpair_core.charging.investment.problems import market_in, problems_of
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.penalty_search import rank
from subpair_core.errors import SubpairError

SITE_LOST = "site_lost"
_BRIEF = Effort(0.3)

Override = Callable[[Investment], Request]


def _assuming(change: Callable[[Assumptions], Assumptions]) -> Override:
    return lambda plan: plan.request.but(assumptions=change(plan.request.assumptions))


def _with_reach(factor: float) -> Override:
    return lambda plan: plan.request.but(
        plan.scenario.with_reach(round(plan.scenario.reach * factor, 6))
    )


def _busier(plan: Investment) -> Request:
    given = plan.request.assumptions
    use = min(2 * given.others_use, 1.0) if len(plan.market.public) else given.others_use
    return plan.request.but(assumptions=given.but(others_use=use))


def _more_competitors(plan: Investment) -> Request:
    return plan.request.but(public_ports_factor=2 if len(plan.market.public) else 1)


def _half_the_rides(given: Assumptions) -> Assumptions:
    """Unlike the electric share, the fleet's is one figure for all years."""
    return given.but(fleet_share=given.fleet_share / 2)


def _without_largest(plan: Investment) -> Request:
    """As a commitment to no ports, which also holds for a place that is none of our sites."""
    request, ids = plan.request, [plan.dataset.sites.ids[it.site] for it in plan.stations[:1]]
    return request.but(
        existing=tuple(each for each in request.existing if each[0] not in ids),
        commit=[*(request.commit.each if request.commit else ()), *((each, 0) for each in ids)],
    )


FUTURES: dict[str, Override] = {
    "slow_sessions": _assuming(Assumptions.with_slow_sessions),
    "winter": _assuming(Assumptions.in_winter),
    "less_reach": _with_reach(2 / 3),
    "more_reach": _with_reach(3 / 2),
    "busy_chargers": _busier,
    SITE_LOST: _without_largest,
    "slow_adoption": _assuming(_half_the_rides),
    "more_competitors": _more_competitors,
}


@dataclass(frozen=True)
class StressTest:
    """One future. Its shares are those of the last year."""

    name: str
    plan: Investment
    """The same stations, under that future's request."""
    meets_terms: bool
    replanned: float
    """The share served by the best plan that a brief search found, on the same money and terms."""
    lost_site: int | None = None

    @property
    def request(self) -> Request:
        return self.plan.request

    @property
    def service(self) -> Service:
        return self.plan.service

    @property
    def served(self) -> float:
        return self.plan.served

    @property
    def regret(self) -> float:
        """A plan that meets a floor may serve less than one that misses it there."""
        return max(self.replanned - self.served, 0.0)


def futures(plan: Investment) -> list[StressTest]:
    """Without those that change nothing or take the reach out of range."""
    found, requests = [], dict(_requests(plan))
    for name, request in requests.items():
        with progress.stage(1 / len(requests)), suppress(SubpairError):  # too many pairs in reach
            found.append(_tested(plan, name, request))
    return found


@remember(entries=16, nbytes=lambda service: service.nbytes)
def served_under(plan: Investment, assumptions: Assumptions) -> Service:
    """The plan's last year."""
    market = market_in(plan.request.but(assumptions=assumptions), plan.own_dataset)
    return serve(market, market.public + plan.network.ours)


def with_slow_sessions(plan: Investment) -> Service:
    return served_under(plan, plan.request.assumptions.with_slow_sessions())


def _requests(plan: Investment) -> Iterator[tuple[str, Request]]:
    for name, override in FUTURES.items():
        with suppress(SubpairError):
            request = override(plan)
            if replace(request, as_is=plan.request.as_is) != plan.request:
                yield name, request


def _tested(plan: Investment, name: str, request: Request) -> StressTest:
    lost = plan.stations[0].site if name == SITE_LOST else None
    ours = plan.network.ours.only(plan.network.ours.sites != lost)
    as_it_is = appraise(request, plan.own_dataset, ours)
    kept = as_it_is.service
    other = optimise_at_once(request, plan.own_dataset, _BRIEF, ours)
    problem = problems_of(request, plan.own_dataset)[-1]
    best = min(kept, other, key=lambda it: rank(problem.worst_shortfall(it), it.share))
    return StressTest(name, as_it_is, problem.is_met(kept), best.share, lost)
