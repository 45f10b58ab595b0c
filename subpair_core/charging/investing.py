"""From a scenario and an amount of money to sites and ports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from subpair_core import progress
from subpair_core.blas import one_blas_thread
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.optimising import compared, optimise
from subpair_core.charging.investment.problems import dataset_for, problems_of
from subpair_core.charging.investment.request import Request
from subpair_core.charging.keeping.saved import SavedPlan, require_free, save_plan
from subpair_core.charging.keeping.starts import PlanLike, named_starts, start_of
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.questions.options import options_of
from subpair_core.charging.search.effort import Effort
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.set_function import time_limit
from subpair_core.planning.scenario import Scenario


@one_blas_thread()
def invest(
    scenario: Scenario,
    money: float | str | Sequence[float | str] | None = None,
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
    *,
    seconds: float | None = None,
    certify: float | None = None,
    floor: float | str | Sequence[float | str] | None = None,
    years: str | Sequence[int] | None = None,
    electric_shares: str | Sequence[float | str] | None = None,
    serve: float | str | None = None,
    commit: str | Mapping[Any, Any] | None = None,
    min_ports: int | None = None,
    existing: str | Mapping[Any, int] | None = None,
    revise: PlanLike | None = None,
    options: Sequence[PlanLike] = (),
    save: str | None = None,
) -> Investment:
    """Choose sites and their ports together, to serve the most charging that the search finds.

    Parameters
    ----------
    scenario : Scenario
        Its dataset, sites, days, reach, kernel, keep and ban count, and nothing else.
    money : float, str or sequence
        Dollars for sites and ports together, such as 4e7 or "40M". With `years` it is split
        evenly, unless there is an amount for each year.
    assumptions : Assumptions, optional
        The charging that a ride asks for, and what sites and ports cost.
    dataset : Dataset, optional
        By default, the dataset that the scenario names.
    seconds : float, optional
        Lets the search go on for this long. Without it, every computer gives the same plan.
    certify : float, optional
        Seconds to spend on `upper_bound`, which no network within the money exceeds.
    floor : float or str, optional
        The least share to serve in every borough or group, such as 0.6. The result's ``floor``
        has ``is_met`` and ``price``. If no such plan is found, the result is the nearest.
        With `years` it is asked of the last, unless there is a share for each year.
    years : str or sequence of int, optional
        Such as "2027-2030", for a schedule. The result is about the last year, with all costs,
        and has ``years``, and ``ports_by_year`` for each station.
    electric_shares : str or pair, optional
        Of the first and the last of `years`, such as (0.2, 1). New York's default is Green Rides.
    serve : float or str, optional
        In place of `money`: a share to serve in the last year. The result's ``money`` is the
        least that was found.
    commit : str or mapping, optional
        Exactly these ports at these sites, as "161:12,79:8@2028" or {161: 12, 79: (8, 2028)}.
    min_ports : int, optional
        The fewest ports of each opening, and of each later enlargement.
    existing : str or mapping, optional
        Our ports that stand already, by site. They cost nothing, and may be added to.
    revise : plan, optional
        A plan to change as little as the terms need: a saved plan's name, an earlier result, or
        anything that `judge` takes. It gives its stations alone, and its cost if there is no
        `money`. The result has ``changes`` and ``served_afresh``.
    options : sequence of plans, optional
        The result's ``options`` has each of them by name, on this demand and these assumptions.
    save : str, optional
        A name under which the plan is stored.

    Returns
    -------
    Investment
        With ``served``, ``served_before``, ``served_by_group``, ``cost``, ``stations``,
        ``public_stations``, ``upper_bound``, and ``rivals``, each with a ``share`` and a ``cost``.
        ``to_geodataframe()`` gives the stations as points.

    Raises
    ------
    SubpairError
        If the money buys no port, there is no charging to serve, or the scenario does not fit
        its dataset.

    Examples
    --------
    >>> from subpair_core import Scenario
    >>> plan = invest(Scenario(), "2M")
    >>> plan.cost <= 2_000_000 and plan.served >= plan.rivals["busiest"].share > 0
    True
    """
    given: dict[str, Any] = {"years": years, "money": money, "serve": serve, "floor": floor}
    given |= {"commit": commit, "min_ports": min_ports, "existing": existing}
    request = Request(assumptions=assumptions or Assumptions()).but(
        scenario, electric_shares=electric_shares, **given
    )
    if save is not None:
        require_free(save)
    dataset = dataset_for(replace(request, commit=None), dataset)
    others = named_starts(options, dataset)
    if revise is not None:
        request = request.but(start=start_of(revise, dataset))
    found = answer(request, dataset, seconds, certify)
    if others:
        found = replace(found, options=options_of(found, others))
    if save is not None:
        save_plan(SavedPlan.of(found, save))
    return found


def answer(
    request: Request, dataset: Dataset, seconds: float | None, certify: float | None
) -> Investment:
    """`invest`, for a request that is put together already."""
    proof_seconds = None if certify is None else time_limit(certify)
    effort = Effort.lasting(seconds)
    if not request.money and request.serve is None:
        if not request.start:
            raise SubpairError("Give the money to invest, such as 40M, or a share to serve.")
        request = request.but(money=optimise(request.but(edits=None, as_is=True), dataset).money)
    with progress.stage(share := 0.3 if request.start else 1):
        found = optimise(request, dataset, effort.part(1, share))
    with progress.stage(1):
        found = compared(found, effort)
    if proof_seconds is None:
        return found
    from subpair_core.charging.bound.ceiling import ceiling_of

    problem = problems_of(found.request, found.own_dataset)[-1]
    return replace(found, upper_bound=ceiling_of(problem, proof_seconds))
