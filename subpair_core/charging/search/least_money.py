"""The cheapest network found that serves a share: Newton's method, with greedy's curve as slope."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

from subpair_core import progress
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.greedy import greedy_service, money_to_gain
from subpair_core.charging.search.problem import Problem
from subpair_core.errors import SubpairError

Solver = Callable[[Problem, Sequence[Service], Effort], Service]
"""Also takes the plans for other amounts, to start from."""

_WORK_OF_ROUNDS = (0.7, 0.4, 0.2, 0.1, 0.1, 0.1)
_MAX_ROUNDS = 40
_CLOSE_ENOUGH = 0.002


def cheapest(problem: Problem, share: float, solve: Solver, effort: Effort) -> Service:
    """The problem's own money is the least to try. Floors are met if some amount meets them."""
    least = problem.with_least()
    if least.share >= share and problem.is_met(least):
        return least
    most = max(money_to_gain(problem, 0, share - least.share), problem.money)
    with progress.stage(0.1):
        last = greedy_service(replace(problem.relaxed, money=most))
    enough: list[Service] = []
    dearest = problem.market.costs(Network.of_ports(problem.limits.most)).max(initial=0.0)
    too_little, stride, money = least.cost, problem.market.assumptions.port_cost or 1.0, -1.0
    for number in range(_MAX_ROUNDS):
        best = min((it.cost for it in enough if problem.is_met(it)), default=inf)
        is_close = best - too_little <= _CLOSE_ENOUGH * best < inf
        if is_close or (enough and number >= len(_WORK_OF_ROUNDS) + 3 * (best == inf)):
            break
        guess = money_to_gain(problem, last.cost, share - last.share)
        if best < inf:
            is_between = too_little < guess < best
            money = min(
                guess if is_between else (too_little + best) / 2, best * (1 - _CLOSE_ENOUGH)
            )
        elif money > 2 * last.cost + dearest:
            break  # more money finds nothing to buy
        else:
            money, stride = (
                max(guess, too_little + stride * bool(number)),
                stride * (1 + bool(number)),
            )
        work = _WORK_OF_ROUNDS[min(number, len(_WORK_OF_ROUNDS) - 1)]
        with progress.stage(work / 2):
            asked = replace(problem, money=max(money, problem.money))
            last = solve(asked, [last, *enough[-1:]], effort.part(work, 0.4))
        if last.share >= share:
            enough.append(last)
        if last.share < share or not problem.is_met(last):
            too_little = asked.money
    if not enough:
        raise SubpairError(
            f"No money was found to serve {100 * share:g}% of the charging. The most that was "
            f"found is {int(1000 * last.share) / 10:g}%, for ${last.cost:,.0f}."
        )
    return min(enough, key=lambda it: (not problem.is_met(it), it.cost))
