"""`subpair judge`: anybody's plan, beside ours for the same money."""

from typing import Any

import click

from subpair_app.cli.build import assumption_options
from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.progress import status
from subpair_app.cli.reading_flags import Reading, reading_options
from subpair_app.cli.request_flags import EPILOG, read_request, term_options
from subpair_app.cli.scenario_flags import bare_scenario_options
from subpair_app.render.judge import judgement_json
from subpair_app.text import invest
from subpair_app.text import judge as words
from subpair_core import readers
from subpair_core.charging import judging
from subpair_core.charging.model.simulation import MAX_DAYS, Simulation, simulate
from subpair_core.importing.options import ImportOptions


@click.command(epilog=EPILOG)
@click.argument("file")
@bare_scenario_options
@assumption_options
@reading_options("plan", "For FILE. ")
@term_options("money", "edits")
@click.option("--simulate", "simulated_days", metavar="DAYS", help="Also follow single drivers.")
@click.option("--seconds", type=float, metavar="SECONDS", help="Search for ours for this long.")
@json_option
def judge(
    file: str,
    simulated_days: str | None,
    seconds: float | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Judge a plan beside ours for the same money.

    FILE lists places, by coordinates or by site id, with their ports. A column of costs holds each
    station's whole cost.
    """
    from subpair_core.importing.sites.proposals import read_proposal

    days = 0 if simulated_days is None else readers.count(1, MAX_DAYS)("--simulate", simulated_days)
    reading = Reading.take("plan", flags, [file, flags["keep_file"]])
    dataset, request, notes, keep_notes = read_request(flags, Reading(ImportOptions(), None))
    proposal = read_proposal(dataset, file, reading.options, reading.left_out)
    with status().following("Judging the plan, and choosing ours"):
        judged = judging.judgement(request, proposal, dataset, seconds)
    simulation = None
    if days:
        status().say("Following single drivers")
        simulation = simulate(judged.market, judged.network, days)
    notes += reading.finish()
    if as_json:
        answer = judgement_json(judged, simulation)
        print_json(answer | {"warnings": [*answer["warnings"], *keep_notes, *notes]})
    else:
        _print(judged, simulation, notes)


def _print(judged: judging.Judgement, simulation: Simulation | None, notes: list[str]) -> None:
    click.echo("\n".join([words.headline(judged), words.setting(judged), invest.summary(judged)]))
    click.echo(" ".join([*words.account(judged), *judged.proposal.notes]))
    print_notes([*words.warnings(judged), *notes])
    print_table(invest.RIVALS_HEADER, words.plan_rows(judged))
    if simulation:
        click.echo(words.simulated_sentence(simulation))
    rows = [
        [f"{name}\n  {words.remark(judged, station)}".strip(), *figures]
        for station, (name, *figures) in zip(judged.stations, invest.rows(judged), strict=True)
    ]
    print_table(invest.header(judged), [*rows, invest.total_row(judged)])
    if groups := words.group_rows(judged):
        print_table(words.groups_header(judged), groups)
