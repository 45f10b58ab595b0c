"""Anybody's plan by the one yardstick, beside ours for the same money."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl

from subpair_core.blas import one_blas_thread
from subpair_core.charging.investment.appraisal import Investment, appraise, investment_of
from subpair_core.charging.investment.optimising import optimise, optimise_at_once
from subpair_core.charging.investment.problems import dataset_for, problems_of
from subpair_core.charging.investment.request import Request, read_link
from subpair_core.charging.keeping.continuing import on_own_sites
from subpair_core.charging.keeping.saved import SavedPlan, require_free, save_plan
from subpair_core.charging.keeping.starts import PlanLike, named_starts, start_of
from subpair_core.charging.model.assumptions import Assumptions, spelling, with_site_cost
from subpair_core.charging.model.market import question_of
from subpair_core.charging.model.service import serve
from subpair_core.charging.questions.options import options_of
from subpair_core.charging.search.effort import Effort
from subpair_core.city.dataset import Dataset
from subpair_core.money import dollars
from subpair_core.optimize.algorithms.budget import is_within
from subpair_core.planning.scenario import Scenario, read_leniently

if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal


@dataclass(frozen=True, eq=False, repr=False)
class Judgement(Investment):
    """A plan as `judge` returns it. Its `dataset` has the plan's other places among its sites."""

    proposal: Proposal = field(kw_only=True)
    ours: Investment = field(kw_only=True)
    """What `invest` finds for the plan's cost, judged on the same rides."""
    asked: Investment = field(kw_only=True)
    """Nothing built, on the scenario's own sites."""

    def __repr__(self) -> str:
        return (
            f"<Judgement of {dollars(self.cost)}: {self.served:.1%} served, and "
            f"{self.ours.served:.1%} by ours>"
        )

    @property
    def other_places(self) -> int:
        """How many stations stand at none of the scenario's sites."""
        return len(self.placement.room) if self.placement else 0

    @property
    def changed_settings(self) -> dict[str, tuple[object, object]]:
        """For a CSV of ours: each value for which it was made, beside the one that it meets."""
        text = dict(parse_qsl(self.proposal.setting))
        if "dataset" not in text:
            return {}
        scenario, _ = read_leniently(text, Scenario(), question_of)
        made_for = read_link(text)[0]
        then = _values(scenario, made_for.assumptions_in(made_for.periods[-1]))
        now = _values(self.asked.scenario, self.assumptions)
        return {name: (then[name], now[name]) for name in now if then[name] != now[name]}


@one_blas_thread()
def judge(
    scenario: Scenario,
    plan: PlanLike,
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
    *,
    seconds: float | None = None,
    years: str | Sequence[int] | None = None,
    electric_shares: str | Sequence[float | str] | None = None,
    floor: float | str | Sequence[float | str] | None = None,
    commit: str | Mapping[Any, Any] | None = None,
    min_ports: int | None = None,
    existing: str | Mapping[Any, int] | None = None,
    options: Sequence[PlanLike] = (),
    save: str | None = None,
) -> Judgement:
    """What a plan of stations and ports serves, beside what `invest` finds for the same money.

    Parameters
    ----------
    scenario : Scenario
        Its dataset, sites, days, reach, kernel, keep and ban count, and nothing else.
    plan : path or mapping
        A file of places with their ports, the ports by site id, a saved plan's name, or a result
        of `invest`. A cost in a file is that of the whole station.
        Places that are none of the sites are judged where they are; in New
        York all figures are then at street level.
    assumptions : Assumptions, optional
        The charging that a ride asks for, and the costs that the plan does not give.
    dataset : Dataset, optional
        By default, the dataset that the scenario names.
    seconds : float, optional
        Lets the search for our plan go on for this long, as in `invest`.
    years, electric_shares, floor, commit, min_ports, existing : optional
        As in `invest`. The plan is not changed for them: its ``checks`` say which it keeps to.
    options, save : optional
        As in `invest`.

    Returns
    -------
    Judgement
        With ``served``, ``served_before``, ``served_by_group``, ``cost``, ``stations`` and
        ``public_stations``; ``ours``, which has the same; and the stations that are
        ``over_room`` or ``on_banned_sites``, which count as they are. ``proposal.warnings``
        names the rows of a file that were left out.

    Raises
    ------
    SubpairError
        If the plan cannot be read or builds no port, or if it has other places than the sites
        while the reach goes by the dataset's own driving times.

    Examples
    --------
    >>> from subpair_core import Scenario
    >>> judged = judge(Scenario(), {161: 4, 79: 2})
    >>> judged.cost, judged.served > 0, judged.ours.cost <= judged.cost
    (1550000.0, True, True)
    """
    given: dict[str, Any] = {"years": years, "electric_shares": electric_shares, "floor": floor}
    given |= {"commit": commit, "min_ports": min_ports, "existing": existing}
    request = Request(assumptions=assumptions or Assumptions()).but(scenario, **given)
    if save is not None:
        require_free(save)
    dataset = dataset_for(replace(request, commit=None), dataset)
    others = named_starts(options, dataset)
    judged = judgement(request.but(start=start_of(plan, dataset)), dataset, seconds)
    if others:
        judged = replace(judged, options=options_of(judged, others))
    if save is not None:
        save_plan(SavedPlan.of(judged, save))
    return judged


def judgement(request: Request, dataset: Dataset, seconds: float | None = None) -> Judgement:
    """`judge`, for the plan that a request starts from. That plan's cost is the money."""
    effort = Effort.lasting(seconds)
    theirs = optimise(request.but(money=None, serve=None, edits=None, as_is=True), dataset)
    request, placement, own = theirs.request, theirs.placement, theirs.own_dataset
    assert placement
    fresh = on_own_sites(request, own)
    if not is_within(problems_of(fresh, own)[-1].with_least().cost, fresh.total_money):
        fresh = fresh.but(commit=None)
    found = placement.moved(optimise_at_once(fresh, own, effort).network.ours)
    markets = [placement.market(request, period, is_priced=False) for period in request.periods]
    return Judgement(
        *(theirs.dataset, request, theirs.rules, theirs.services, placement),
        proposal=placement.proposal,
        ours=investment_of(request, own, [serve(it, it.public + found) for it in markets]),
        asked=appraise(Request(fresh.scenario, theirs.assumptions, existing=fresh.existing), own),
    )


def _values(scenario: Scenario, assumptions: Assumptions) -> dict[str, object]:
    values = {
        spelling(each.name): getattr(given, each.name)
        for given in (scenario, with_site_cost(assumptions))
        for each in fields(given)
    }
    return values | {"keep": ",".join(sorted(scenario.keep)), "ban": ",".join(sorted(scenario.ban))}
