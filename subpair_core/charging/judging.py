"""Anybody's plan by the one yardstick, beside ours for the same money."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl

import numpy as np

from subpair_core.blas import one_blas_thread
from subpair_core.charging.investment.appraisal import Investment, Station, appraise
from subpair_core.charging.investment.optimising import optimise_at_once
from subpair_core.charging.investment.placing import Placement
from subpair_core.charging.investment.problems import dataset_for
from subpair_core.charging.investment.request import Request, read_link
from subpair_core.charging.model.assumptions import Assumptions, spelling, with_site_cost
from subpair_core.charging.model.market import question_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.search.effort import Effort
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.money import dollars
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
    def is_moved_to_streets(self) -> bool:
        return self.dataset.is_street_level and not self.asked.dataset.is_street_level

    @property
    def over_room(self) -> list[Station]:
        return [each for each in self.stations if each.ports > each.room]

    @property
    def on_banned_sites(self) -> list[Station]:
        return [each for each in self.stations if each.site in self.rules.banned]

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
    plan: str | PathLike[str] | Mapping[Any, int | str] | Proposal,
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
    *,
    seconds: float | None = None,
) -> Judgement:
    """What a plan of stations and ports serves, beside what `invest` finds for the same money.

    Parameters
    ----------
    scenario : Scenario
        Its dataset, sites, days, reach, kernel, keep and ban count, and nothing else.
    plan : path or mapping
        A file of places with their ports, or the ports by site id. A cost in a file is that of
        the whole station. Places that are none of the sites are judged where they are; in New
        York all figures are then at street level.
    assumptions : Assumptions, optional
        The charging that a ride asks for, and the costs that the plan does not give.
    dataset : Dataset, optional
        By default, the dataset that the scenario names.
    seconds : float, optional
        Lets the search for our plan go on for this long, as in `invest`.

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
    request = Request(assumptions=assumptions or Assumptions()).but(scenario)
    return judgement(request, plan, dataset, seconds)


def judgement(
    request: Request, plan: object, dataset: Dataset | None = None, seconds: float | None = None
) -> Judgement:
    """`judge`, for a request that is put together already. The plan's cost is the money."""
    effort, request = Effort.lasting(seconds), request.but(money=None, edits=None)
    dataset = dataset_for(request, dataset)
    placement = Placement.of(_proposal(dataset, plan), dataset, request.scenario)
    theirs = appraise(request, dataset, placement.network, placement)
    spent = np.diff([0.0, *(each.cost for each in theirs.services)])
    request = request.but(money=spent.round(2).tolist())
    found = placement.moved(optimise_at_once(request, dataset, effort).network.ours)
    return Judgement(
        *(theirs.dataset, request, theirs.rules, theirs.services, placement),
        proposal=placement.proposal,
        ours=appraise(request, dataset, found, placement),
        asked=appraise(request, dataset, Network.of()),
    )


def _proposal(dataset: Dataset, plan: object) -> Proposal:
    from subpair_core.importing.sites.proposals import Proposal, proposal_of, read_proposal

    if isinstance(plan, Proposal):
        return plan
    if isinstance(plan, Mapping):
        return proposal_of(dataset, plan)
    if isinstance(plan, str | PathLike):
        return read_proposal(dataset, Path(plan))
    raise SubpairError(
        f"plan must be a file or a mapping of site ids to ports, not a {type(plan).__name__}."
    )


def _values(scenario: Scenario, assumptions: Assumptions) -> dict[str, object]:
    values = {
        spelling(each.name): getattr(given, each.name)
        for given in (scenario, with_site_cost(assumptions))
        for each in fields(given)
    }
    return values | {"keep": ",".join(sorted(scenario.keep)), "ban": ",".join(sorted(scenario.ban))}
