"""How long a search goes on: for a counted amount of work, or until a deadline."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

from subpair_core import progress
from subpair_core.charging.search.local_search import Search
from subpair_core.optimize.functions.set_function import time_limit

FIXED_WORK = 1.5e9
"""Roughly nanoseconds, but counted: every computer makes the same moves."""

_MAX_IDLE_MOVES = 60


@dataclass(frozen=True)
class Effort:
    work: float = 1.0
    """In shares of `FIXED_WORK`."""
    deadline: float | None = None
    """It takes the place of `work`."""

    @classmethod
    def lasting(cls, seconds: float | None) -> "Effort":
        return cls() if seconds is None else cls(deadline=perf_counter() + time_limit(seconds))

    def part(self, work: float, of_time_left: float) -> "Effort":
        if self.deadline is None:
            return Effort(self.work * work)
        now = perf_counter()
        return Effort(self.work * work, now + of_time_left * (self.deadline - now))

    def stopping_rule(self, search: Search) -> Callable[[int], bool]:
        """For `Search.improved`, from now on. Counted work also ends when it long finds nothing."""
        work_before, begun = search.work, perf_counter()

        def may_go_on(idle: int) -> bool:
            if self.deadline is None:
                spent, allowed = search.work - work_before, self.work * FIXED_WORK
            else:
                spent, allowed, idle = perf_counter() - begun, self.deadline - begun, 0
            progress.report(spent / max(allowed, 1e-9))
            return spent < allowed and idle < _MAX_IDLE_MOVES

        return may_go_on
