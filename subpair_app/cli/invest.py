"""`subpair invest`: sites and ports for an amount of money."""

from dataclasses import replace
from typing import Any

import click

from subpair_app.cli import what_if
from subpair_app.cli.build import assumption_options
from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.plan_outputs import Outputs, output_options, print_accounts, print_options
from subpair_app.cli.progress import status
from subpair_app.cli.reading_flags import Reading, reading_options
from subpair_app.cli.request_flags import EPILOG, read_request, term_options
from subpair_app.cli.scenario_flags import bare_scenario_options
from subpair_app.render.invest import investment_json
from subpair_app.text import accounts, drivers, revision, schedule, terms
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as words
from subpair_app.text.build import ASSUMPTIONS_HEADER
from subpair_core.charging import investing
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.problems import sites_in
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.questions.futures import with_slow_sessions
from subpair_core.charging.questions.site_cards import site_card


@click.command(epilog=EPILOG)
@term_options()
@click.option(
    "--revise",
    metavar="PLAN",
    help="Change this plan as little as the terms need: a saved one, or a file that `judge` reads.",
)
@bare_scenario_options
@reading_options("keep", "For --keep-file, or else for --revise. ", also="plan")
@assumption_options
@click.option("--site", metavar="ID", help="This station's worth and its substitutes.")
@click.option("--seconds", type=float, metavar="SECONDS", help="Search for this long.")
@click.option(
    "--certify", type=float, metavar="SECONDS", help="Prove a ceiling on what the money can serve."
)
@output_options
@json_option
def invest(
    revise: str | None,
    site: str | None,
    seconds: float | None,
    certify: float | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Choose sites and their ports together, for an amount of money or for a share to serve."""
    if flags["money"] is None and flags["serve"] is None and revise is None:
        raise click.UsageError("Missing option '--money', or '--serve' in its place.")
    outputs = Outputs.take(flags, being_read := [flags["keep_file"], revise])
    if revise and not flags["keep_file"]:
        reading = Reading.take("plan", flags, being_read, also="keep")
        asked = read_request(flags, revise, reading, None)
        asked.notes.extend(reading.finish())
    else:
        asked = read_request(
            flags, revise, None, Reading.take("keep", flags, being_read, also="plan")
        )
    starts, notes = outputs.starts(asked), asked.notes
    if site is not None:
        sites_in(asked.request, asked.dataset).find([site := site.strip()], "site")
    with status().following(_doing(seconds, certify)):
        plan = investing.answer(asked.request, asked.dataset, seconds, certify)
    plan = replace(plan, options=outputs.with_options(plan, starts))
    card = None if site is None else site_card(plan, site)
    if certify is not None and plan.upper_bound is None:
        from subpair_core.charging.bound.ceiling import NO_CEILING

        notes.append(NO_CEILING)
    outputs.finish(plan, asked, seconds=seconds, certify=certify)
    finance = outputs.finance(asked)
    if as_json:
        answer = investment_json(plan, finance) | what_if.as_json(
            plan, card, outputs.tried, finance
        )
        print_json(answer | {"warnings": [*answer["warnings"], *asked.printed_notes, *notes]})
    else:
        _print(plan, notes, finance)
        what_if.print_answers(plan, card, outputs.tried, finance)


def _doing(seconds: float | None, certify: float | None) -> str:
    doing = "Choosing sites and ports" + (f" for {seconds:g} s" if seconds else "")
    return f"{doing}, then proving a ceiling for up to {certify:g} s" if certify else doing


def print_stations(plan: Investment) -> None:
    """With the ids that --commit and --ban take."""
    rows = [
        [str(station.id), f"{name}\n  {terms.remark(plan, station)}".strip(), *figures]
        for station, (name, *figures) in zip(plan.stations, words.rows(plan), strict=True)
    ]
    if rows:
        print_table(["Id", *words.header(plan)], [*rows, ["", *words.total_row(plan)]], 2)


def _print(investment: Investment, notes: list[str], finance: Finance) -> None:
    if read := words.as_read(investment):
        click.echo(read)
    if investment.years:
        click.echo(schedule.summary(investment))
        print_table(schedule.HEADER, schedule.rows(investment))
        if sites := schedule.site_rows(investment):
            print_table(schedule.sites_header(investment), sites)
        click.echo(f"All that follows is for {investment.years[-1].year}, with all costs.")
    answer = (
        words.headline,
        lambda plan: words.at_new_yorks_speed(plan, with_slow_sessions(plan)),
        revision.sentence,
        revision.sites,
        floor_words.verdict,
        floor_words.price,
        lambda plan: f"{words.whose_rides(plan.dataset, plan.assumptions)}.",
    )
    for say in (*answer, words.money_left, words.setting, words.summary):
        if sentence := say(investment):
            click.echo(sentence)
    verdict = floor_words.verdict(investment)
    print_notes([*(each for each in words.warnings(investment) if each != verdict), *notes])
    print_stations(investment)
    print_accounts(investment, finance)
    print_options(investment, finance)
    click.echo(f"{words.rival_sentence(investment)} {floor_words.rivals_short(investment)}".strip())
    if ceiling := words.ceiling_sentence(investment):
        click.echo(ceiling)
    print_table(words.RIVALS_HEADER, words.rival_rows(investment))
    print_table(drivers.header(investment), drivers.rows(investment))
    click.echo(drivers.note(investment.dataset))
    assumed = words.assumption_rows(investment.assumptions) + accounts.price_rows(finance)
    print_table(ASSUMPTIONS_HEADER, assumed, text_columns=3)
