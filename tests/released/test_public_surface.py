"""Everything that a release offered is still there."""

from urllib.parse import urlsplit

import describing
import pytest
from browsing import settle
from describing import signature, signature_breaks
from releases import RECORDS, each_case, each_release, lost_fields
from visiting import text, visit

from subpair_core import Coverage, select

SCRIPTS = sorted({script for each in RECORDS.values() for script in each["pages"].values()})


@each_release("library")
def test_names_and_signatures(released):
    assert_still_offered(describing.library(), released)


@each_release("investing")
def test_the_documented_attributes_of_investments(released):
    assert_still_offered(describing.results_of_investing(), released)


def assert_still_offered(today, released):
    assert sorted(released.keys() - today.keys()) == []
    breaks = {
        name: signature_breaks(old, today[name] or [])
        for name, old in released.items()
        if old is not None
    }
    assert {name: found for name, found in breaks.items() if found} == {}


@pytest.mark.parametrize(
    ("changed", "is_break"),
    [
        (lambda a, b=1, c=2, *, d=3, e=4: 0, False),
        (lambda a=0, b=1, d=3: 0, False),
        (lambda a, *, d=3: 0, True),
        (lambda a, b=2, *, d=3: 0, True),
        (lambda a, c=2, b=1, *, d=3: 0, True),
        (lambda a, *, b=1, d=3: 0, True),
        (lambda a, b=1, *, d=3, e: 0, True),
        (lambda a, b=1, *, d=4: 0, True),
    ],
)
def test_only_an_optional_addition_is_no_break(changed, is_break):
    old = signature(lambda a, b=1, *, d=3: 0)
    assert bool(signature_breaks(old, signature(changed))) == is_break


def test_the_options_that_select_takes_by_keyword():
    f = Coverage([[1, 1, 0], [1, 0, 0], [0, 0, 1]], [5, 3, 2])
    assert select(f, 2, "k-wise", k=1).order == [0, 1]
    assert select(f, 2, "refined", seconds=0.01, seed=1, swaps_only=True).order == [0, 2]


@each_release("flags")
def test_flags_and_their_defaults(released):
    today = describing.flags()
    assert sorted(released.keys() - today.keys()) == []
    for flag, old in released.items():
        new = today[flag]
        assert (new["default"], new["takes"]) == (old["default"], old["takes"]), flag
        assert not new["choices"] or set() < set(old["choices"]) <= set(new["choices"]), flag
    commands = {flag.split()[0] for flag in released}
    for flag, new in today.items():
        if new["required"] and flag.split()[0] in commands:
            assert released.get(flag, {}).get("required"), f"{flag} was not required"


@pytest.mark.slow
def test_the_json_fields_of_every_command(tmp_path):
    """Each release repeats the commands of those before, so the longest list serves them all."""
    released = {name: each["json"] for name, each in RECORDS.items()}
    today = describing.json_fields(tmp_path, max(released.values(), key=len))
    lost = {
        (name, line): lost_fields(today[line], old)
        for name, lines in released.items()
        for line, old in lines.items()
    }
    assert {where: fields for where, fields in lost.items() if fields} == {}


@pytest.mark.slow
@pytest.mark.parametrize("script", SCRIPTS)
def test_a_page_url_opens_on_its_scenario(script):
    """Streamlit takes a page's URL from the name of its script, in the navigation or not."""
    app = describing.opened(script, {"n": "3", "radius": "8000", "algorithms": "greedy"})
    assert text(app) and not app.error
    assert app.session_state["scenario"].n == 3


def test_a_browser_finds_the_build_url(server, page):
    """For a URL that it does not know, Streamlit says so and falls back to the first page."""
    page.goto(f"{server}/Build?n=3&algorithms=greedy&port-kw=350")
    settle(page)
    url = urlsplit(page.url)
    assert url.path != "/" and not page.get_by_text("Page not found").count()
    assert {"n=3", "port-kw=350"} <= set(url.query.split("&"))
    assert "ports" in page.locator(".heading").first.inner_text()


@pytest.mark.slow
@each_case("links")
def test_a_link_means_what_it_meant(case, released, old_home):
    assert describing.link_values(case) == released


def test_a_link_sets_every_released_value():
    link = {
        "dataset": "yellow-2025-01",
        "hours": "22-2",
        "days": "weekends",
        "n": "6",
        "radius": "2000",
        "algorithms": "greedy,k-wise",
        "k": "2",
        "kernel": "disc",
        "minutes": "10",
        "keep": "4,79",
        "ban": "164",
        "minimum": "1",
        "target": "0.5",
        "baseline": "7,66",
        "show": "k-wise",
    }
    assert visit("Method", **link).session_state["scenario"].spelled() == link
