"""`subpair solve`: a plan on the command line."""

from collections.abc import Callable
from typing import Any

import click

from subpair_app import exports, ladder, verdict, words
from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_core import plan as planning
from subpair_core.city.catalog import load_dataset
from subpair_core.optimize.algorithms import ALGORITHMS
from subpair_core.problem import default_scenario
from subpair_core.proof import corollaries, prove
from subpair_core.scenario import Scenario

_SCENARIO_FLAGS = {
    "--hours": ("FROM-TO", f"Such as 7-10, 22-2 or 0-24. Default: {Scenario.hours}."),
    "--days": ("DAYS", "all (the default), weekdays, weekends or a list such as mon,tue."),
    "-n": ("N", f"How many new stations. Default: {Scenario.n}."),
    "--radius": ("METRES", f"A station's reach. Default: {Scenario.radius}."),
    "--algorithms": ("NAMES", f"Some of {', '.join(ALGORITHMS)}. Default: the first three."),
    "-k": ("K", f"The largest group that k-wise sees. Default: {Scenario.k}."),
    "--kernel": ("NAME", "gaussian (the default), or disc for all or nothing."),
}

dataset_option = click.option(
    "--dataset", default=Scenario.dataset, show_default=True, metavar="NAME"
)


def _scenario_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for flag, (metavar, text) in reversed(_SCENARIO_FLAGS.items()):
        command = click.option(flag, metavar=metavar, help=text)(command)
    return command


@click.command()
@dataset_option
@_scenario_options
@click.option("--certify", type=float, metavar="SECONDS", help="Prove a ceiling on the best plan.")
@click.option("--seconds", type=float, metavar="SECONDS", help="Let refined search for this long.")
@json_option
def solve(
    dataset: str, certify: float | None, seconds: float | None, as_json: bool, **flags: str | None
) -> None:
    """Choose stations and compare the algorithms."""
    data = load_dataset(dataset)
    given = {name: value for name, value in flags.items() if value is not None}
    plan = planning.solve(default_scenario(data).but(**given), data, seconds=seconds)
    proof = None if certify is None else prove(plan, certify)
    if as_json:
        print_json(exports.plan_json(plan, proof))
    else:
        _print_plan(plan)
        if proof:
            print_table(ladder.HEADER, ladder.rows(plan, corollaries(plan), proof))
            click.echo(verdict.ceiling(plan, proof))


def _print_plan(plan: planning.Plan) -> None:
    click.echo(verdict.headline(plan, plan.best))
    click.echo(words.setting(plan.dataset, plan.scenario))
    print_notes(plan.dataset.about.warnings)
    print_table(
        ["Algorithm", "Rides covered", "Share", "Post-hoc bound", "Sharper", "Runtime"],
        [
            [
                words.label(name),
                words.amount(each.rides_covered),
                words.percent(plan.share(each.rides_covered), 1),
                words.at_least(each.post_hoc_bound, 1),
                words.at_least(each.sharper_bound, 1),
                words.duration(each.seconds),
            ]
            for name, each in plan.algorithms.items()
        ],
    )
    sites, selections = plan.dataset.sites, plan.algorithms.values()
    print_table(
        ["#", *map(words.label, plan.algorithms)],
        [
            [str(rank), *(f"{sites.names[site]} ({sites.ids[site]})" for site in picks)]
            for rank, picks in enumerate(zip(*(each.sites for each in selections), strict=True), 1)
        ],
        text_columns=1 + len(selections),
    )
    click.echo("\n".join(verdict.sentences(plan)))
