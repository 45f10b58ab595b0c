"""The flags that spell a request, from its one table of terms."""

from collections.abc import Callable
from typing import Any

import click

from subpair_app.cli.build import take_assumptions
from subpair_app.cli.reading_flags import Reading
from subpair_app.cli.scenario_flags import read_scenario
from subpair_core.charging.investment.request import TERMS, Request
from subpair_core.charging.investment.years import is_share_range
from subpair_core.city.dataset import Dataset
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


def read_request(
    flags: dict[str, Any], reading: Reading | None = None
) -> tuple[Dataset, Request, list[str], list[str]]:
    """Also notes on flags without effect, and the account of --keep-file, which is printed."""
    terms = {name: flags.pop(name, None) for name in TERMS}
    terms |= {name: ",".join(it) or None for name, it in terms.items() if isinstance(it, tuple)}
    if terms["years"] or is_share_range(flags["electric_share"] or ""):
        terms["electric_shares"], flags["electric_share"] = flags["electric_share"], None
    request, notes = Request(assumptions=take_assumptions(flags)).but(**terms), []
    for flag, reason in _WITHOUT_EFFECT.items():
        if (value := flags.pop(name := flag.lstrip("-"))) is not None:
            Scenario(**{name: value})  # a malformed value is refused as in any other command
            notes.append(f"{reason}, so {flag} has no effect.")
    dataset, scenario, keep_notes = read_scenario(flags, reading)
    return dataset, request.but(scenario), notes, keep_notes
