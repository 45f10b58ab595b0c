"""`subpair tune`: the Tune page's studies."""

from typing import Any

import click

from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.progress import status
from subpair_app.cli.scenario_flags import read_scenario, scenario_options
from subpair_app.render.exports import context_json
from subpair_app.text import formatting as fmt
from subpair_app.text import goals, studies, warnings
from subpair_core.planning.plan import without_budget
from subpair_core.studies.all_day import moments, votes
from subpair_core.studies.sweep import grid

_COLUMNS_PRINTED = 8


@click.command()
@scenario_options
@json_option
def tune(as_json: bool, **flags: Any) -> None:
    """Coverage over n and reach, through the week, and the safe first stations."""
    dataset, scenario, keep_notes = read_scenario(flags)
    status().say("Planning for each n, reach and window")
    unlimited, notes = without_budget(dataset, scenario), []
    if not scenario.goal.fixes_count:
        buyer = fmt.label_in_sentence(scenario.shown)
        notes.append(
            goals.set_aside(scenario.goal, "In the table over n and reach", unlimited.n, buyer)
        )
    if scenario.target:
        notes.append(
            "These tables are for n, so the target has no effect. `subpair solve` uses it."
        )
    grids = {name: grid(dataset, unlimited, name) for name in scenario.algorithms}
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
            context_json(dataset, scenario, keep_notes + notes)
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
    print_notes(warnings.of_scenario(dataset, scenario) + notes)
    click.echo(f"Share of rides covered by {fmt.label_in_sentence(scenario.shown)}:")
    columns = slice(None, None, -max(len(cells.counts) // _COLUMNS_PRINTED, 1))
    print_table(
        ["Reach", *(f"n = {n}" for n in cells.counts[columns][::-1])],
        (
            [fmt.reach_of(scenario, reach), *map(fmt.percent, row[columns][::-1])]
            for reach, row in zip(cells.reaches, cells.shares, strict=True)
        ),
    )
    if note := studies.quick_note([scenario.shown], "Away from your n and reach"):
        print_notes([note.strip()])
    if len(found) > 1:
        detail = studies.day_detail(dataset, found, scenario.shown)
        click.echo(f"{studies.day_headline(found)}. {detail}")
        print_table(
            ["Window", "This plan", "Made for it"],
            (
                [
                    studies.moment_name(dataset, each),
                    fmt.percent(each.fixed_share, 1),
                    "" if each.tailored_share is None else fmt.percent(each.tailored_share, 1),
                ]
                for each in found
            ),
        )
    click.echo(f"{studies.safe_headline(counted)}. {studies.safe_detail(scenario, counted)}")
    safe = counted.favourites[: len(counted.safe)]
    print_table(studies.SAFE_HEADER, studies.safe_rows(dataset, safe), text_columns=2)
