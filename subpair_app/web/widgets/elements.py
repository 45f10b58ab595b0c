"""Small pieces that several pages show."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager

import streamlit as st

from subpair_app.render.markup import plain, render
from subpair_app.text import formatting as fmt
from subpair_app.text import goals, plans
from subpair_app.web import inputs, safety_net, state
from subpair_app.web.widgets import debounce
from subpair_core.city.dataset import Dataset
from subpair_core.planning import plan as planning
from subpair_core.planning.effort import SLOW_ANYWHERE, require_quick
from subpair_core.planning.plan import Plan
from subpair_core.planning.problem import build_problem
from subpair_core.planning.scenario import Scenario


def heading(title: str, note: str = "", level: int = 2, help: str = "", lead: str = "") -> None:
    """`help` says the same in the paper's terms, and `lead` is a line that qualifies the title."""
    is_behind = debounce.is_behind()
    st.html(
        render(
            "heading.html",
            level=level,
            title=title,
            note=note,
            help=help,
            lead=lead,
            is_behind=is_behind,
        )
    )


def solve(dataset: Dataset, scenario: Scenario) -> Plan:
    """The plan for the sidebar's n or budget: a target is only the Tune page's question."""
    with busy("Choosing stations…"):
        if dataset.is_street_level or SLOW_ANYWHERE.intersection(scenario.algorithms):
            require_quick(build_problem(dataset, scenario), scenario.algorithms, [scenario.n])
        return planning.solve(scenario.but(target=0), dataset)


def without_budget(dataset: Dataset, scenario: Scenario, study: str, more: str = "") -> Scenario:
    """The scenario for a study over the number of stations, with a word on its budget."""
    if scenario.goal.fixes_count:
        return scenario
    solve(dataset, scenario)  # refuses what would take too long
    unlimited = planning.without_budget(dataset, scenario)
    said = goals.set_aside(scenario.goal, study, unlimited.n, fmt.label_in_sentence(scenario.shown))
    st.info(plain(f"{said} {more}"), icon=":material/info:")
    return unlimited


def says_no_rides(dataset: Dataset, scenario: Scenario, level: int = 1) -> bool:
    """In a window without rides any plan is as good as any other, so offer a way out instead."""
    if dataset.demand(scenario.hours, scenario.days).any():
        return False
    heading(plans.NO_RIDES_HEADLINE, fmt.setting(dataset, scenario), level)
    st.button(
        "Use all hours and days",
        type="primary",
        on_click=inputs.action(lambda: state.change(hours="0-24", days="all")),
    )
    return True


def busy(text: str) -> AbstractContextManager[None]:
    """A spinner that shows only if the work takes a while."""
    return st.spinner(text, show_time=True)


def lazy_tabs(
    views: Mapping[str, Callable[[Dataset, Scenario], None]], dataset: Dataset, scenario: Scenario
) -> None:
    """Tabs of which only the open one is computed. The URL says which that is."""
    first = next(iter(views))
    shown = next(filter(state.is_open, views), first)
    tab = tab_strip(list(views), shown, lambda new: state.open_tab("" if new == first else new))
    with tab, safety_net.section():
        views[shown](dataset, scenario)


def tab_strip(
    titles: list[str], shown: str, on_change: inputs.OnChange
) -> AbstractContextManager[object]:
    """Gives the place for what the shown tab holds."""
    wiring = inputs.wired("tab", shown, on_change, titles.__contains__)
    return st.tabs(titles, default=shown, **wiring)[titles.index(shown)]


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    text_columns: int = 1,
    note: str = "",
    help: str = "",
) -> None:
    sheet = render("table.html", header=header, rows=rows, text_columns=text_columns)
    st.html(sheet + render("footnote.html", note=note, help=help))


def note(text: str) -> None:
    """Like a caption, but quicker to draw, as it is no Markdown."""
    st.html(render("footnote.html", note=text, help=""))


def said_back(text: str) -> None:
    """The line by which a file's author checks how it was read."""
    st.html(render("said_back.html", text=text))


def switch(label: str, choices: Mapping[str, str], name: str, value: str) -> None:
    """A row of buttons of which one is on."""
    st.segmented_control(
        label,
        format_func=choices.__getitem__,
        required=True,
        label_visibility="collapsed",
        **inputs.picker(name, value, list(choices)),
    )


def choose_algorithm(scenario: Scenario) -> None:
    labels = {name: fmt.label(name) for name in scenario.algorithms}
    switch("Algorithm shown", labels, "show", scenario.shown)
