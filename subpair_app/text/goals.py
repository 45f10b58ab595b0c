"""A plan's goal in words."""

from typing import NamedTuple

from subpair_core.money import dollars
from subpair_core.planning.goals import Budget, Count, Goal

NO_BOUNDS = (
    "What is promised in advance and the post-hoc bound both assume n free picks, "
    "so they do not hold under a budget. The proven ceiling does."
)


class Words(NamedTuple):
    size: str
    """Follows "plans": "of 25 stations", or "within $2,000,000"."""
    setting: str = ""
    """Its part of the scenario's line, where the headline does not say it."""
    rivals: str = "plan"
    """The plans that a proof is about."""
    best: str = "the best possible plan"
    dropped: str = ""
    """Ends the label of a button that gives the plan a count instead."""


def words(goal: Goal) -> Words:
    if isinstance(goal, Budget):
        return Words(
            f"within {dollars(goal.dollars)}",
            f"budget {dollars(goal.dollars)} for sites, without ports",
            "plan for the money",
            "the best plan within the budget",
            ", without the budget",
        )
    assert isinstance(goal, Count)
    return Words("of 1 station" if goal.n == 1 else f"of {goal.n:,} stations")


def set_aside(goal: Goal, study: str, n: int, algorithm: str) -> str:
    """For a study over the number of stations, which takes the n that `algorithm` buys."""
    assert isinstance(goal, Budget)
    return (
        f"{study} the budget of {dollars(goal.dollars)} is set aside: sites are chosen by number, "
        f"at any cost. Your number is taken to be {n:,}, as many as {algorithm} buys."
    )
