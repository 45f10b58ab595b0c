"""From a scenario and an amount of money to sites and ports."""

from collections.abc import Sequence
from dataclasses import replace

from subpair_core.blas import one_blas_thread
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.optimising import optimise
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.search.effort import Effort
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.functions.set_function import time_limit
from subpair_core.planning.scenario import Scenario


@one_blas_thread()
def invest(
    scenario: Scenario,
    money: float | str | Sequence[float | str],
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
    *,
    seconds: float | None = None,
    certify: float | None = None,
    floor: float | str | None = None,
    years: str | Sequence[int] | None = None,
    electric_shares: str | Sequence[float | str] | None = None,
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
        With `years` it is asked of the last.
    years : str or sequence of int, optional
        Such as "2027-2030", for a schedule. The result is about the last year, with all costs,
        and has ``years``, and ``ports_by_year`` for each station.
    electric_shares : str or pair, optional
        Of the first and the last of `years`, such as (0.2, 1). New York's default is Green Rides.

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
    request = Request(assumptions=assumptions or Assumptions()).but(
        scenario,
        years=years,
        money="" if money is None else money,
        electric_shares=electric_shares,
        floor=floor,
    )
    return answer(request, dataset, seconds, certify)


def answer(
    request: Request, dataset: Dataset | None, seconds: float | None, certify: float | None
) -> Investment:
    """`invest`, for a request that is put together already."""
    proof_seconds = None if certify is None else time_limit(certify)
    found = optimise(request, dataset, Effort.lasting(seconds))
    if proof_seconds is None:
        return found
    from subpair_core.charging.bound.ceiling import ceiling

    return replace(found, upper_bound=ceiling(found.market, found.money, proof_seconds))
