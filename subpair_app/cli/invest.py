"""`subpair invest`: sites and ports for an amount of money."""

from pathlib import Path
from typing import Any

import click

from subpair_app.cli import what_if
from subpair_app.cli.build import assumption_options
from subpair_app.cli.files import check_files, file_option, write_files
from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.progress import status
from subpair_app.cli.request_flags import EPILOG, read_request, term_options
from subpair_app.cli.scenario_flags import scenario_options
from subpair_app.render.invest import investment_json, network_csv
from subpair_app.text import drivers, schedule
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as words
from subpair_app.text.build import ASSUMPTIONS_HEADER
from subpair_core.charging import investing
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.questions.site_cards import site_card


@click.command(epilog=EPILOG)
@term_options()
@scenario_options
@assumption_options
@click.option("--site", metavar="ID", help="This station's worth and its substitutes.")
@what_if.futures_option
@click.option("--seconds", type=float, metavar="SECONDS", help="Search for this long.")
@click.option(
    "--certify", type=float, metavar="SECONDS", help="Prove a ceiling on what the money can serve."
)
@file_option("--csv", "csv_file", "Write our stations and their ports to a CSV.")
@file_option("--report", "report", "Write a board paper in HTML.")
@json_option
def invest(
    site: str | None,
    futures: bool,
    seconds: float | None,
    certify: float | None,
    csv_file: Path | None,
    report: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Choose sites and their ports together, for an amount of money."""
    if flags["money"] is None:
        raise click.UsageError("Missing option '--money'.")
    check_files({"--csv": csv_file, "--report": report}, [flags["keep_file"]])
    dataset, request, notes, keep_notes = read_request(flags)
    if site is not None:
        dataset.sites.find([site := site.strip()], "site")
    with status().following(_doing(seconds, certify)):
        plan = investing.answer(request, dataset, seconds, certify)
    card = None if site is None else site_card(plan, site)
    case = what_if.case_of(plan) if futures or report else None
    if certify is not None and plan.upper_bound is None:
        from subpair_core.charging.bound.ceiling import NO_CEILING

        notes.append(NO_CEILING)
    files = {csv_file: network_csv(plan)} if csv_file else {}
    if report and case:
        files[report] = what_if.paper(case, seconds=seconds, certify=certify)
    write_files(files)
    tried = case.futures if case and futures else None
    if as_json:
        answer = investment_json(plan) | what_if.as_json(plan, card, tried)
        print_json(answer | {"warnings": [*answer["warnings"], *keep_notes, *notes]})
    else:
        _print(plan, notes)
        what_if.print_answers(plan, card, tried)


def _doing(seconds: float | None, certify: float | None) -> str:
    doing = "Choosing sites and ports" + (f" for {seconds:g} s" if seconds else "")
    return f"{doing}, then proving a ceiling for up to {certify:g} s" if certify else doing


def _print(investment: Investment, notes: list[str]) -> None:
    if investment.years:
        click.echo(schedule.summary(investment))
        print_table(schedule.HEADER, schedule.rows(investment))
        if sites := schedule.site_rows(investment):
            print_table(schedule.sites_header(investment), sites)
        click.echo(f"All that follows is for {investment.years[-1].year}, with all costs.")
    answer = words.headline, floor_words.verdict, floor_words.price, words.money_left
    for say in (*answer, words.setting, words.summary):
        if sentence := say(investment):
            click.echo(sentence)
    verdict = floor_words.verdict(investment)
    print_notes([*(each for each in words.warnings(investment) if each != verdict), *notes])
    if rows := words.rows(investment):
        print_table(words.header(investment), [*rows, words.total_row(investment)])
    click.echo(f"{words.rival_sentence(investment)} {floor_words.rivals_short(investment)}".strip())
    if ceiling := words.ceiling_sentence(investment):
        click.echo(ceiling)
    print_table(words.RIVALS_HEADER, words.rival_rows(investment))
    print_table(drivers.header(investment), drivers.rows(investment))
    click.echo(drivers.note(investment.dataset))
    print_table(ASSUMPTIONS_HEADER, words.assumption_rows(investment.assumptions), text_columns=3)
