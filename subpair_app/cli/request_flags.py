"""The flags that spell a request, from its one table of terms."""

from collections.abc import Callable
from typing import Any, NamedTuple

import click

from subpair_app.cli.build import take_assumptions
from subpair_app.cli.reading_flags import Reading
from subpair_app.cli.scenario_flags import load, read_scenario_with
from subpair_core.charging.investment.problems import sites_in
from subpair_core.charging.investment.request import TERMS, Request
from subpair_core.charging.investment.years import is_share_range
from subpair_core.charging.keeping.continuing import commitments, with_refusal
from subpair_core.charging.keeping.opening import dataset_of, opened
from subpair_core.charging.keeping.saved import SavedPlan, Signature
from subpair_core.charging.keeping.starts import saved_plan, start_of
from subpair_core.charging.model.finance import Finance
from subpair_core.city.dataset import Dataset
from subpair_core.importing.options import ImportOptions
from subpair_core.planning.scenario import Scenario

_OWN_SEARCH = "An investment has a search of its own"
_WITHOUT_EFFECT = {
    "-n": "The money decides the number of stations",
    "--hours": "Ports serve all hours of the day",
    "--algorithms": _OWN_SEARCH,
    "-k": _OWN_SEARCH,
    "--show": _OWN_SEARCH,
    "--minimum": "Stations go where they serve the most charging",
    "--target": "The money decides how much is served",
    "--baseline": "An investment is compared with building nothing",
    "--budget": "The money pays for sites and ports together",
}
_IN_PLACE_OF = (
    ("money", "serve"),
    ("serve", "money"),
    ("radius", "minutes"),
    ("years", "electric_share"),
)
"""A flag, and another value of a saved plan that it replaces too."""
EPILOG = f"These are accepted, but have no effect: {', '.join(_WITHOUT_EFFECT)}."


def term_options(*but: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def add_to(command: Callable[..., Any]) -> Callable[..., Any]:
        for name, term in reversed(TERMS.items()):
            if term.metavar and name not in but:
                facts: dict[str, Any] = {
                    "metavar": term.metavar,
                    "help": term.help,
                    "multiple": term.repeats,
                }
                command = click.option(f"--{term.name}", name, **facts)(command)
        return command

    return add_to


class Asked(NamedTuple):
    dataset: Dataset
    request: Request
    signature: Signature
    """That of the saved plan which the request came with."""
    finance: Finance
    """Likewise."""
    notes: list[str]
    printed_notes: list[str]
    """Those on --keep-file, which belong in a JSON's warnings too."""


def read_request(
    flags: dict[str, Any], plan: str | None, for_plan: Reading | None, for_kept: Reading | None
) -> Asked:
    """`plan` is the one to start from. A saved one gives what no flag does."""
    flags |= {name: ",".join(it) or None for name, it in flags.items() if isinstance(it, tuple)}
    if saved := saved_plan(plan):
        _bring_along(saved, flags)
    terms = {name: flags.pop(name, None) for name in TERMS}
    if terms["years"] or is_share_range(flags["electric_share"] or ""):
        terms["electric_shares"], flags["electric_share"] = flags["electric_share"], None
    request, notes = Request(assumptions=take_assumptions(flags)).but(**terms), []
    for flag, reason in _WITHOUT_EFFECT.items():
        if (value := flags.pop(name := flag.lstrip("-"))) is not None:
            Scenario(**{name: value})  # a malformed value is refused as in any other command
            notes.append(f"{reason}, so {flag} has no effect.")
    dataset, scenario, kept = read_scenario_with(flags, for_kept or Reading(ImportOptions(), None))
    request = request.but(scenario, existing=(*request.existing, *(kept.ports if kept else ())))
    notes += [kept.doubt_about_ports] if kept and kept.doubt_about_ports else []
    if plan is not None:
        reading = (for_plan.options, for_plan.left_out) if for_plan else ()
        request = _with_bans_of_its_places(
            request.but(start=start_of(plan, dataset, *reading)), dataset
        )
    came_with = (saved.signature, saved.finance) if saved else (Signature(), Finance())
    return Asked(dataset, request, *came_with, notes, [kept.note] if kept else [])


def _bring_along(saved: SavedPlan, flags: dict[str, Any]) -> None:
    """Flags replace its values, but --ban and --commit add to them."""
    given = {name for name, value in flags.items() if value is not None}
    places = saved.request.scenario.but(**{it: flags[it] for it in given & {"dataset", "sites"}})
    request = opened(saved, load(places) if "sites" in given else dataset_of(places, load))
    for newer, older in _IN_PLACE_OF:
        if newer in given and (newer != "years" or not request.years):
            given.add(older)
    signed = {
        it.site
        for it in commitments(
            Request().but(years=flags["years"] or request.years, commit=flags["commit"])
        )
    }
    request = request.but(
        request.scenario.but(ban=[it for it in request.scenario.ban if it not in signed])
    )
    keys = {term.name: name for name, term in TERMS.items() if term.metavar}
    for name, value in request.spelled().items():
        key = keys.get(name, name.replace("-", "_"))
        if key in ("ban", "commit") and key in given:
            flags[key] = f"{value},{flags[key]}"
        elif key in flags and key not in given:
            flags[key] = value


def _with_bans_of_its_places(request: Request, dataset: Dataset) -> Request:
    """--ban may name a place of the plan that is none of the sites."""
    scenario, places = request.scenario, sites_in(request, dataset).index
    others = [each for each in scenario.ban if each in places and each not in dataset.sites.index]
    request = request.but(scenario.but(ban=[each for each in scenario.ban if each not in others]))
    for each in others:
        request = with_refusal(request, each, dataset)
    return request
