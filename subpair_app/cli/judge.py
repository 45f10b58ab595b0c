"""`subpair judge`: anybody's plan, beside ours for the same money."""

from dataclasses import replace
from typing import Any

import click

from subpair_app.cli import what_if
from subpair_app.cli.build import assumption_options
from subpair_app.cli.invest import print_stations
from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.plan_outputs import Outputs, output_options, print_accounts, print_options
from subpair_app.cli.progress import status
from subpair_app.cli.reading_flags import Reading, reading_options
from subpair_app.cli.request_flags import EPILOG, read_request, term_options
from subpair_app.cli.scenario_flags import bare_scenario_options
from subpair_app.render.judge import judgement_json
from subpair_app.text import invest
from subpair_app.text import judge as words
from subpair_core import readers
from subpair_core.charging import judging
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.model.simulation import MAX_DAYS, Simulation, simulate


@click.command(epilog=EPILOG)
@click.argument("file", metavar="PLAN")
@bare_scenario_options
@assumption_options
@reading_options("plan", "For PLAN. ")
@term_options("money", "serve", "edits")
@click.option("--simulate", "simulated_days", metavar="DAYS", help="Also follow single drivers.")
@click.option("--seconds", type=float, metavar="SECONDS", help="Search for ours for this long.")
@output_options
@json_option
def judge(
    file: str, simulated_days: str | None, seconds: float | None, as_json: bool, **flags: Any
) -> None:
    """Judge a plan as it is, beside ours for the same money.

    PLAN is a saved plan's name or file, or a list of places, by coordinates or by site id, with
    their ports. A column of costs holds each station's whole cost.
    """
    days = 0 if simulated_days is None else readers.count(1, MAX_DAYS)("--simulate", simulated_days)
    outputs = Outputs.take(flags, being_read := [file, flags["keep_file"]])
    reading = Reading.take("plan", flags, being_read)
    asked = read_request(flags, file, reading, None)
    starts = outputs.starts(asked)
    with status().following("Judging the plan, and choosing ours"):
        judged = judging.judgement(asked.request, asked.dataset, seconds)
    judged = replace(judged, options=outputs.with_options(judged, starts))
    simulation = None
    if days:
        status().say("Following single drivers")
        simulation = simulate(judged.market, judged.network, days)
    notes = [*asked.notes, *reading.finish()]
    outputs.finish(judged, asked)
    finance = outputs.finance(asked)
    if as_json:
        answer = judgement_json(judged, finance, simulation) | what_if.as_json(
            judged, None, outputs.tried, finance
        )
        print_json(answer | {"warnings": [*answer["warnings"], *asked.printed_notes, *notes]})
    else:
        _print(judged, simulation, notes, finance)
        what_if.print_answers(judged, None, outputs.tried, finance)


def _print(
    judged: judging.Judgement, simulation: Simulation | None, notes: list[str], finance: Finance
) -> None:
    opening = invest.as_read, words.headline, invest.setting, invest.summary
    click.echo("\n".join(filter(None, (say(judged) for say in opening))))
    click.echo(" ".join([*words.account(judged), *judged.proposal.notes]))
    print_notes([*words.warnings(judged), *notes])
    print_table(invest.RIVALS_HEADER, words.plan_rows(judged))
    if simulation:
        click.echo(words.simulated_sentence(simulation))
    print_stations(judged)
    print_accounts(judged, finance)
    print_options(judged, finance)
    if groups := words.group_rows(judged):
        print_table(words.groups_header(judged), groups)
