"""Example scenarios that give a presenter a story to tell."""

from dataclasses import asdict, dataclass, field

import streamlit as st

from subpair_app.text.information import QUESTION
from subpair_app.web import state
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.planning.plan import solve
from subpair_core.planning.scenario import Scenario

HOW_MANY = "How many stations?"


@dataclass(frozen=True)
class Story:
    question: str
    scenario: Scenario
    before: Scenario | None = None
    """Its plan is pinned as the baseline."""
    page: str = "Plan"
    tab: str | None = None
    terms: Request = field(default_factory=Request)

    def opened(self) -> Scenario:
        return (
            self.scenario.but(baseline=solve(self.before).shown.stations)
            if self.before
            else self.scenario
        )


_RUSH = Scenario()
# In the order of the demo: from the paper's three algorithms to the investment.
STORIES = {
    "The evening rush": Story("Where do three algorithms put 25 stations?", _RUSH),
    "The optimist's mistake": Story(
        "Why does it crowd into Manhattan?", _RUSH.but(show="optimistic")
    ),
    "The paper in one chart": Story(QUESTION, _RUSH, page="Method", tab=QUESTION),
    "Build on what is there": Story(
        "Where do ten more stations go?", _RUSH.but(keep="chargers", n=10, radius=2000)
    ),
    "Every borough counts": Story(
        "What do three stations in each cost?", _RUSH.but(minimum=3), _RUSH
    ),
    "Nine rides in ten": Story(
        "How many stations would that take?", _RUSH.but(target=0.9), page="Tune", tab=HOW_MANY
    ),
    "Forty million dollars": Story(
        "What does it buy, once every ride is electric?",
        _RUSH.but(keep="chargers"),
        page="Invest",
        terms=Request(assumptions=Assumptions(electric_share=1)).but(money="40M"),
    ),
}


def tell(story: Story) -> None:
    """A callback that resets everything to the story, and opens its page."""
    state.adopt(story.terms)
    state.change(**asdict(story.opened()))
    head_for(story.page, story.tab)


def head_for(page: str, tab: str | None = None) -> None:
    """A callback cannot change the page, so the navigation bar and the tabs take this up."""
    st.session_state.update(heading_for=page, opens_tab=tab or "")


def story_on_screen(page: str) -> str | None:
    """The title of the story that the page shows unchanged, if there is one."""
    scenario = state.current()
    return next(
        (
            title
            for title, story in STORIES.items()
            if story.page == page
            and (not story.tab or state.is_open(story.tab))
            and story.scenario == scenario.but(baseline=())
            and (not story.terms.money or story.terms.terms() == state.request().terms())
            and (story.opened(), story.terms.assumptions) == (scenario, state.assumptions())
        ),
        None,
    )
