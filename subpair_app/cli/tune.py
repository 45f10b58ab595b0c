"""`subpair tune`: the Tune page's studies."""

from typing import Any

import click

from subpair_app import answers, words
from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.scenario_flags import read_scenario, scenario_options
from subpair_app.exports import context_json
from subpair_core.studies.all_day import moments, votes
from subpair_core.studies.grid import grid

_COLUMNS_PRINTED = 8


@click.command()
@scenario_options
@json_option
def tune(as_json: bool, **flags: Any) -> None:
    """Coverage over n and reach, through the week, and the safe first stations."""
    dataset, scenario = read_scenario(flags)
    grids = {name: grid(dataset, scenario, name) for name in scenario.algorithms}
    cells = grids[scenario.shown]
    found, counted = (
        moments(dataset, scenario, scenario.shown),
        votes(dataset, scenario, scenario.shown),
    )
    if as_json:
        tables = {
            name: {"share_covered": each.shares.tolist(), "post_hoc_bound": each.bounds.tolist()}
            for name, each in grids.items()
        }
        print_json(
            context_json(dataset, scenario)
            | {
                "grid": {"reach": cells.reaches, "n": cells.counts.tolist(), "algorithms": tables},
                "windows": [
                    {
                        "hours": each.hours,
                        "days": each.days,
                        "fixed_share": each.fixed_share,
                        "tailored_share": each.tailored_share,
                    }
                    for each in found
                ],
                "safe_stations": dataset.sites.public_ids(counted.safe),
            }
        )
        return
    print_notes(answers.caveats(dataset, scenario))
    click.echo(f"Share of rides covered by {words.label_in_sentence(scenario.shown)}:")
    columns = slice(None, None, -max(len(cells.counts) // _COLUMNS_PRINTED, 1))
    print_table(
        ["Reach", *(f"n = {n}" for n in cells.counts[columns][::-1])],
        (
            [words.reach_of(scenario, reach), *map(words.percent, row[columns][::-1])]
            for reach, row in zip(cells.reaches, cells.shares, strict=True)
        ),
    )
    if len(found) > 1:
        click.echo(f"{answers.day_headline(found)}. {answers.day_detail(dataset, found)}")
        print_table(
            ["Window", "This plan", "Made for it"],
            (
                [
                    answers.moment_name(dataset, each),
                    words.percent(each.fixed_share, 1),
                    words.percent(each.tailored_share, 1),
                ]
                for each in found
            ),
        )
    click.echo(f"{answers.safe_headline(counted)}. {answers.safe_detail(scenario, counted)}")
    safe = counted.favourites[: len(counted.safe)]
    print_table(answers.SAFE_HEADER, answers.safe_rows(dataset, safe), text_columns=2)
