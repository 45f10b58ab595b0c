"""The Present switch, and the bar that steps through the example stories."""

from dataclasses import asdict, dataclass

import streamlit as st

from subpair_app import streamlit_internals
from subpair_app.render.markup import TEMPLATES
from subpair_app.web import inputs, presets, state
from subpair_app.web.presets import STORIES
from subpair_core.charging.investment.request import Request
from subpair_core.planning.scenario import Scenario

_TITLES = list(STORIES)
_BAR = st.components.v2.component(
    "presenter",
    html=(TEMPLATES / "presenter.html").read_text(encoding="utf-8"),
    js=(TEMPLATES / "presenter.js").read_text(encoding="utf-8"),
    isolate_styles=False,
)
_STYLE = (TEMPLATES / "presenter.css").read_text(encoding="utf-8")


@dataclass(frozen=True)
class _Own:
    """What the visitor had on screen, if it was no story. It is place 0, so that it is not lost."""

    page: str
    tab: str
    scenario: Scenario
    terms: Request


@dataclass
class _Talk:
    place: int
    """The stories count from 1."""
    own: _Own | None = None

    @property
    def first(self) -> int:
        return 0 if self.own else 1

    @property
    def slide(self) -> _Own | presets.Story:
        return self.own if self.own and not self.place else STORIES[_TITLES[self.place - 1]]


def is_on() -> bool:
    return "talk" in st.session_state


def has_just_ended() -> bool:
    """From the end of a talk until the visitor changes something, or `forget` is called."""
    if (ended_on := st.session_state.get("talk_ended_on")) and ended_on != state.query():
        forget()
    return "talk_ended_on" in st.session_state


def forget() -> None:
    st.session_state.pop("talk_ended_on", None)


def switch() -> None:
    st.button(
        "Present",
        key="present",
        type="tertiary",
        icon=":material/co_present:",
        on_click=inputs.action(_start),
    )


def keep_to_its_page() -> None:
    """A late message names the page of an earlier story, and would bring it under this title."""
    with streamlit_internals.uninterrupted(), state.turn():
        if not is_on() or "heading_for" in st.session_state:
            return
        if st.session_state.get("followed_link"):  # after Back, the title follows the plan
            _start()
        elif (slide := st.session_state["talk"].slide).page != st.session_state["page"]:
            presets.head_for(slide.page, slide.tab)


def bar() -> None:
    talk: _Talk = st.session_state["talk"]
    if talk.place:
        title = _TITLES[talk.place - 1]
        question = STORIES[title].question
    else:
        title, question = "Your scenario", "The example stories follow. Step back to return here."
    _BAR(
        key="presenter",
        data={
            "title": title,
            "question": question,
            "place": talk.place,
            "first": talk.first,
            "last": len(_TITLES),
            "style": _STYLE,
        },
        on_go_change=inputs.trigger(
            "presenter", "go", _go, lambda place: place in range(talk.first, len(_TITLES) + 1)
        ),
        on_leave_change=inputs.action(_leave),
    )


def _leave() -> None:
    st.session_state.pop("talk", None)
    st.session_state["talk_ended_on"] = state.query()


def _start() -> None:
    forget()
    st.session_state.pop("followed_link", None)
    page = st.session_state["page"]
    own = _Own(page, st.session_state["open_tab"], state.current(), state.request())
    told = presets.story_on_screen(own.page)
    earlier = st.session_state.get("talk", _Talk(0)).own
    st.session_state["talk"] = _Talk(_TITLES.index(told) + 1, earlier) if told else _Talk(0, own)


def _go(wanted: int) -> None:
    if not (talk := st.session_state.get("talk")):
        return
    talk.place = wanted
    st.session_state.pop("followed_link", None)
    if wanted:
        presets.tell(STORIES[_TITLES[wanted - 1]])
    else:
        state.adopt(talk.own.terms)
        state.change(**asdict(talk.own.scenario))
        presets.head_for(talk.own.page, talk.own.tab)
