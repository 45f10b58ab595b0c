"""`subpair build`: the ports, power and cost of a plan."""

from collections.abc import Callable
from typing import Any

import click

from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.scenario_flags import read_scenario, scenario_options
from subpair_app.render.build import build_json
from subpair_app.text import build as words
from subpair_app.text import formatting as fmt
from subpair_app.text import studies
from subpair_core.charging.assumptions import FACTS, Assumptions, spelling
from subpair_core.charging.sizing import Build, build_of
from subpair_core.planning.plan import Plan, solve


def _assumption_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name, fact in reversed(FACTS.items()):
        text = f"{fact.label} ({fact.unit}). Default: {getattr(Assumptions, name)}."
        command = click.option(f"--{spelling(name)}", metavar="NUMBER", help=text)(command)
    return command


@click.command()
@scenario_options
@_assumption_options
@click.option("--seconds", type=float, metavar="SECONDS", help="Let refined search for this long.")
@json_option
def build(seconds: float | None, as_json: bool, **flags: Any) -> None:
    """Estimate the ports, power and cost of the shown algorithm's plan."""
    given = {name: value for name in FACTS if (value := flags.pop(name)) is not None}
    assumptions = Assumptions(**given)
    dataset, scenario = read_scenario(flags)
    plan = solve(scenario, dataset, seconds=seconds)
    built = build_of(plan, plan.shown, assumptions)
    if as_json:
        answer = build_json(plan, built)
        answer["warnings"] += _missed_target(plan)
        print_json(answer)
    else:
        _print(plan, built)


def _missed_target(plan: Plan) -> list[str]:
    if not plan.target or (need := plan.target.needs[plan.scenario.shown]).is_enough:
        return []
    covered = fmt.short_of(need.share, plan.target.share)
    return [f"This plan covers {covered}, short of the target of {words.share(plan.target.share)}."]


def _print(plan: Plan, built: Build) -> None:
    dataset = plan.dataset
    click.echo(f"{words.headline(built)}\n{words.setting(plan)}\n{words.model_note(built)}")
    caveats = studies.caveats(dataset, plan.scenario)
    print_notes([*caveats, *words.warnings(plan, built), *_missed_target(plan)])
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
