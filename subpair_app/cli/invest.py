"""`subpair invest`: sites and ports for an amount of money."""

from collections.abc import Mapping
from os.path import realpath
from pathlib import Path
from typing import Any

import click

from subpair_app.cli.build import assumption_options, take_assumptions
from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.progress import status
from subpair_app.cli.scenario_flags import read_scenario, scenario_options
from subpair_app.cli.schedule import print_years, take_shares, years_option
from subpair_app.cli.what_if import WhatIf, what_if_options
from subpair_app.render.invest import investment_json, network_csv
from subpair_app.text import drivers
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as words
from subpair_app.text.build import ASSUMPTIONS_HEADER
from subpair_core.charging import investing
from subpair_core.charging.investment.appraisal import Appraisal
from subpair_core.charging.investment.edits import replaced
from subpair_core.city.storage.safe_writing import write_safely
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario

_OWN_SEARCH = "An investment has a search of its own"
WITHOUT_EFFECT = {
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


@click.command(epilog=f"These are accepted, but have no effect: {', '.join(WITHOUT_EFFECT)}.")
@click.option(
    "--money", required=True, metavar="AMOUNT", help="For sites and ports together, such as 40M."
)
@years_option
@scenario_options
@assumption_options
@click.option(
    "--floor", metavar="SHARE", help="The least share to serve in every borough or group: 0.6."
)
@what_if_options
@click.option("--seconds", type=float, metavar="SECONDS", help="Search for this long.")
@click.option(
    "--certify", type=float, metavar="SECONDS", help="Prove a ceiling on what the money can serve."
)
@click.option(
    "--csv",
    "csv_file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write our stations and their ports to a CSV.",
)
@click.option(
    "--report", type=click.Path(dir_okay=False, path_type=Path), help="Write a board paper in HTML."
)
@json_option
def invest(
    money: str,
    years: str | None,
    floor: str | None,
    seconds: float | None,
    certify: float | None,
    csv_file: Path | None,
    report: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Choose sites and their ports together, for an amount of money."""
    for flag, path in (("--csv", csv_file), ("--report", report)):
        if path and flags["keep_file"] and realpath(path) == realpath(flags["keep_file"]):
            raise SubpairError(f"{flag} would overwrite {path}, which is being read.")
    if csv_file and report and realpath(csv_file) == realpath(report):
        raise SubpairError(f"--csv and --report both name {report}. Give each a file of its own.")
    shares = take_shares(flags, years)
    what_if = WhatIf.take(flags)
    assumptions, notes = take_assumptions(flags), take_unused(flags)
    dataset, scenario, keep_notes = read_scenario(flags)
    status().say(_doing(seconds, certify))
    investment = investing.invest(
        scenario,
        money,
        assumptions,
        dataset,
        seconds=seconds,
        certify=certify,
        years=years,
        electric_shares=shares,
        floor=floor,
    )
    investment = replaced(investment, what_if.replacements)
    answers = what_if.answers(investment)
    if certify is not None and investment.upper_bound is None:
        from subpair_core.charging.bound.ceiling import NO_CEILING

        notes.append(NO_CEILING)
    if csv_file:
        write_safely(csv_file, network_csv(investment), replace=True, keep_mode=True)
    if report:
        status().say("Writing the board paper")
        given = {"seconds": seconds, "certify": certify}
        _write_paper(report, investment, money, given)
    if as_json:
        answer = investment_json(investment) | answers.json()
        print_json(answer | {"warnings": [*answer["warnings"], *keep_notes, *notes]})
    else:
        _print(investment, notes)
        answers.print()


def _write_paper(
    path: Path, investment: investing.Investment, money: str, given: Mapping[str, object]
) -> None:
    from subpair_app.render.board_paper import case_for, paper_html
    from subpair_core.charging.investment.years import read_amounts

    years = investment.years
    amounts = read_amounts(money, range(years[0].year, years[-1].year + 1)) if years else ()
    flags = [f"--{name}={value}" for name, value in given.items() if value is not None]
    html = paper_html(case_for(investment), amounts, extra_flags=flags)
    write_safely(path, html.encode(), replace=True, keep_mode=True)


def take_unused(flags: dict[str, Any]) -> list[str]:
    """Removes them from `flags`, with a note for each that was given."""
    notes = []
    for flag, reason in WITHOUT_EFFECT.items():
        if (value := flags.pop(name := flag.lstrip("-"))) is not None:
            Scenario(**{name: value})  # a malformed value is refused as in any other command
            notes.append(f"{reason}, so {flag} has no effect.")
    return notes


def _doing(seconds: float | None, certify: float | None) -> str:
    doing = "Choosing sites and ports" + (f" for {seconds:g} s" if seconds else "")
    return f"{doing}, then proving a ceiling for up to {certify:g} s" if certify else doing


def print_drivers(appraisal: Appraisal) -> None:
    print_table(drivers.header(appraisal), drivers.rows(appraisal))
    click.echo(drivers.note(appraisal.dataset))


def _print(investment: investing.Investment, notes: list[str]) -> None:
    print_years(investment)
    answer = words.headline, floor_words.verdict, floor_words.price, words.money_left
    for say in (*answer, words.setting, words.summary):
        if sentence := say(investment):
            click.echo(sentence)
    print_notes([*words.warnings(investment), *notes])
    if rows := words.rows(investment):
        print_table(words.HEADER, [*rows, words.total_row(investment)])
    click.echo(f"{words.rival_sentence(investment)} {floor_words.rivals_short(investment)}".strip())
    if ceiling := words.ceiling_sentence(investment):
        click.echo(ceiling)
    print_table(words.RIVALS_HEADER, words.rival_rows(investment))
    print_drivers(investment)
    print_table(ASSUMPTIONS_HEADER, words.assumption_rows(investment.assumptions), text_columns=3)
