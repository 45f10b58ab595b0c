"""`subpair build`: the ports, power and cost of a plan."""

from collections.abc import Callable
from typing import Any

import click

from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.progress import status
from subpair_app.cli.scenario_flags import read_scenario, scenario_options
from subpair_app.render.build import build_json
from subpair_app.text import build as words
from subpair_app.text.warnings import of_plan
from subpair_core.charging.model.assumptions import DEFAULT_SITE_COST, FACTS, Assumptions, spelling
from subpair_core.charging.model.sizing import Build, build_of
from subpair_core.planning.plan import Plan, solve


def assumption_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name, fact in reversed(FACTS.items()):
        if (default := getattr(Assumptions, name)) is None:
            default = f"{DEFAULT_SITE_COST} for invest, and none for build"
        text = f"{fact.label} ({fact.unit}). Default: {default}."
        command = click.option(f"--{spelling(name)}", metavar="NUMBER", help=text)(command)
    return command


def take_assumptions(flags: dict[str, Any]) -> Assumptions:
    """Removes them from `flags`."""
    return Assumptions(**{name: it for name in FACTS if (it := flags.pop(name)) is not None})


@click.command()
@scenario_options
@assumption_options
@click.option("--seconds", type=float, metavar="SECONDS", help="Let refined search for this long.")
@json_option
def build(seconds: float | None, as_json: bool, **flags: Any) -> None:
    """Estimate the ports, power and cost of the shown algorithm's plan."""
    assumptions = take_assumptions(flags)
    dataset, scenario, keep_notes = read_scenario(flags)
    status().say("Choosing stations, and their ports")
    plan = solve(scenario, dataset, seconds=seconds)
    built = build_of(plan, plan.shown, assumptions)
    if as_json:
        answer = build_json(plan, built)
        print_json(answer | {"warnings": [*answer["warnings"], *keep_notes]})
    else:
        _print(plan, built)


def _print(plan: Plan, built: Build) -> None:
    dataset = plan.dataset
    click.echo("\n".join([words.headline(built), words.setting(plan), *words.summary(plan, built)]))
    print_notes([*of_plan(plan), *words.warnings(plan, built)])
    rows = [
        [f"{name}\n  {remark}".strip(), *figures]
        for (name, *figures), remark in zip(
            words.rows(dataset, built), words.remarks(built), strict=True
        )
    ]
    print_table(words.HEADER, [*rows, words.total_row(built)])
    click.echo("\n".join(words.findings(plan, built)))
    print_table(words.steps_header(dataset), words.steps_rows(words.steps(dataset, built)))
    print_table(words.ASSUMPTIONS_HEADER, words.assumption_rows(built.assumptions), text_columns=3)
