"""Whose turn it is. Each background job has a thread, which waits here until it may work."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Condition
from time import monotonic

_TURN_SECONDS, _NAP_SECONDS, _LAPSE_SECONDS, _HALF_LIFE_SECONDS = 0.05, 0.2, 0.5, 5.0


@dataclass(eq=False)
class Ticket:
    visitor: Hashable
    seen: float = field(default_factory=monotonic)
    usage: float = 0.0
    """Seconds of work, of which the older count for less."""

    def account(self, has_worked: bool) -> None:
        seconds, self.seen = monotonic() - self.seen, monotonic()
        self.usage = self.usage * 0.5 ** (seconds / _HALF_LIFE_SECONDS) + has_worked * seconds


class Workers:
    """First come, first served, and a job keeps its worker to its end."""

    def __init__(self, count: int) -> None:
        self._count, self._changed = count, Condition()
        self._tickets: list[Ticket] = []

    @contextmanager
    def turns(self, visitor: Hashable, check: Callable[[], None]) -> Iterator[Callable[[], None]]:
        """Waits for a worker, and gives a cheap call that waits again if the turn is over.

        `check` raises to end a wait.
        """
        ticket = Ticket(visitor)

        def wait_for_turn() -> None:
            with self._changed:
                ticket.account(has_worked=True)
                if not self._has_turn(ticket):
                    self._changed.notify_all()
                while not self._has_turn(ticket):
                    self._changed.wait(_NAP_SECONDS)
                    ticket.account(has_worked=False)
                    check()

        def give_way() -> None:
            if monotonic() - ticket.seen > _TURN_SECONDS:
                wait_for_turn()

        self._tickets.append(ticket)
        try:
            wait_for_turn()
            yield give_way
        finally:
            with self._changed:
                self._tickets.remove(ticket)
                self._changed.notify_all()

    def _has_turn(self, ticket: Ticket) -> bool:
        return ticket in self._tickets[: self._count]


class FairWorkers(Workers):
    """Decay-usage scheduling: the jobs that lately worked least go first, one for each visitor."""

    def _has_turn(self, ticket: Ticket) -> bool:
        first: dict[Hashable, Ticket] = {}
        for each in sorted(self._tickets, key=lambda each: each.usage):
            # A silent job may be blocked by one that needs its worker.
            if monotonic() - each.seen < _LAPSE_SECONDS:
                first.setdefault(each.visitor, each)
        return ticket in list(first.values())[: self._count]
