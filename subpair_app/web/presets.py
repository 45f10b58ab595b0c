"""Example scenarios that give a presenter a story to tell."""

from dataclasses import dataclass

from subpair_core.city.dataset import GRID
from subpair_core.plan import solve
from subpair_core.scenario import Scenario


@dataclass(frozen=True)
class Story:
    question: str
    scenario: Scenario
    before: Scenario | None = None
    """Its plan is pinned as the baseline."""

    def opened(self) -> Scenario:
        return (
            self.scenario.but(baseline=solve(self.before).shown.stations)
            if self.before
            else self.scenario
        )


_RUSH = Scenario()
STORIES = {
    "The evening rush": Story("Where do 25 stations go? This also resets everything.", _RUSH),
    "The optimist's mistake": Story(
        "Why does it crowd into Manhattan?", _RUSH.but(show="optimistic")
    ),
    "Pairs beat full greedy": Story(
        "Can a search that sees only pairs pass one that sees everything?",
        _RUSH.but(algorithms="greedy,pessimistic,pair-swaps", show="pair-swaps"),
    ),
    "As good as it gets": Story(
        "How far beyond the paper can a plan go?",
        _RUSH.but(algorithms="pessimistic,product,refined", show="refined"),
    ),
    "Weekend nights": Story(
        "Who would a plan for the small hours serve instead?",
        _RUSH.but(hours="0-4", days="weekends"),
        _RUSH,
    ),
    "Build on what is there": Story(
        "Where do ten more stations go?", _RUSH.but(keep="chargers", n=10, radius=2000)
    ),
    "Every borough counts": Story(
        "What do three stations in each cost?", _RUSH.but(minimum=3), _RUSH
    ),
    "Rivers matter": Story("What changes with driving times?", _RUSH.but(minutes=15), _RUSH),
    "Down to the street": Story(
        "Which blocks serve the most rides within 1 km?", _RUSH.but(sites=GRID, n=40, radius=1000)
    ),
}
