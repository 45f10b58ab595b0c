"""`subpair solve`: a plan on the command line."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.scenario_flags import read_scenario, scenario_options
from subpair_app.render import exports
from subpair_app.text import formatting as fmt
from subpair_app.text import guarantees, plans, studies
from subpair_core import plan as planning
from subpair_core.errors import SubpairError
from subpair_core.proof import Proof, corollaries, prove
from subpair_core.studies.target import Target, stations_for_target


@click.command()
@scenario_options
@click.option("--certify", type=float, metavar="SECONDS", help="Prove a ceiling on the best plan.")
@click.option("--seconds", type=float, metavar="SECONDS", help="Let refined search for this long.")
@click.option(
    "--report", type=click.Path(dir_okay=False, path_type=Path), help="Write an HTML report."
)
@json_option
def solve(
    certify: float | None, seconds: float | None, report: Path | None, as_json: bool, **flags: Any
) -> None:
    """Choose stations and compare the algorithms."""
    dataset, scenario = read_scenario(flags)
    target = stations_for_target(dataset, scenario) if scenario.target else None
    if target:
        scenario = scenario.but(
            n=max(target.needs[target.best].stations, 1), show=scenario.show or target.best
        )
    plan = planning.solve(scenario, dataset, seconds=seconds)
    proof = None if certify is None else prove(plan, certify)
    if report:
        _write_report(report, plan, proof, seconds)
    if as_json:
        print_json(_target_json(plan, proof, target) if target else exports.plan_json(plan, proof))
        return
    if target:
        click.echo(studies.target_headline(target))
        print_table(studies.TARGET_HEADER, studies.target_rows(target))
    _print_plan(plan)
    if proof:
        print_table(guarantees.HEADER, guarantees.rows(plan, corollaries(plan), proof))
        click.echo(f"{guarantees.note(plan)}\n{plans.ceiling(plan, plan.best, proof)}")


def _write_report(
    path: Path, plan: planning.Plan, proof: Proof | None, seconds: float | None
) -> None:
    from subpair_app.render.report import PROOF_SECONDS, report_html

    flags = [f"--seconds={seconds:g}"] if seconds else []
    html = report_html(plan, proof or prove(plan, PROOF_SECONDS), extra_flags=flags)
    try:
        path.write_text(html, encoding="utf-8")
    except OSError as error:
        raise SubpairError(f"Cannot write {path}: {error.strerror}.") from None


def _target_json(plan: planning.Plan, proof: Proof | None, target: Target) -> dict[str, Any]:
    """Each algorithm's entry is its own smallest plan; the ceiling is for the scenario's n."""
    answer = exports.plan_json(plan, proof)
    for name, need in target.needs.items():
        if not need.stations:
            answer["algorithms"][name] = {
                "stations": [],
                "rides_covered": plan.kept_rides,
                "share_covered": need.share,
                "post_hoc_bound": 1.0,
                "sharper_bound": 1.0,
                "seconds": 0.0,
            }
        elif need.stations != plan.scenario.n:
            own = planning.solve(plan.scenario.but(n=need.stations, algorithms=name), plan.dataset)
            answer["algorithms"][name] = exports.plan_json(own)["algorithms"][name]
    return answer | {"target": asdict(target)}


def _print_plan(plan: planning.Plan) -> None:
    click.echo(plans.headline(plan, plan.best))
    click.echo(fmt.setting(plan.dataset, plan.scenario))
    print_notes([*studies.caveats(plan.dataset, plan.scenario), *guarantees.gain_note(plan)])
    print_table(
        ["Algorithm", "Rides covered", "Share", "Post-hoc bound", "Sharper", "Runtime"],
        [
            [
                fmt.label(name),
                fmt.amount(each.rides_covered),
                fmt.percent(plan.share(each.rides_covered), 1),
                fmt.at_least(each.post_hoc_bound, 1),
                fmt.at_least(each.sharper_bound, 1),
                fmt.duration(each.seconds),
            ]
            for name, each in plan.algorithms.items()
        ],
    )
    sites, selections = plan.dataset.sites, plan.algorithms.values()
    print_table(
        ["#", *map(fmt.label, plan.algorithms)],
        [
            [str(rank), *(f"{sites.names[site]} ({sites.ids[site]})" for site in picks)]
            for rank, picks in enumerate(zip(*(each.sites for each in selections), strict=True), 1)
        ],
        text_columns=1 + len(selections),
    )
    click.echo("\n".join(plans.sentences(plan) + studies.effects(plan, plan.shown)))
