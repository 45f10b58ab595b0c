"""`subpair solve`: a plan on the command line."""

from dataclasses import asdict, replace
from itertools import zip_longest
from pathlib import Path
from time import perf_counter
from typing import Any

import click

from subpair_app.cli.files import check_files, file_option, write_files
from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.progress import status
from subpair_app.cli.scenario_flags import read_scenario, scenario_options
from subpair_app.render import exports
from subpair_app.text import formatting as fmt
from subpair_app.text import goals, guarantees, plans, runtimes, studies, targets, warnings
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.functions.set_function import time_limit
from subpair_core.planning import plan as planning
from subpair_core.planning.problem import build_problem
from subpair_core.planning.proof import Proof, corollaries, prove, prove_each_size
from subpair_core.planning.targets import Target
from subpair_core.studies.fewest import Fewest, fewest_stations
from subpair_core.studies.timing import runtimes_of

_SHARE_FOR_CEILINGS = 1 / 3
_CUT_SHORT = "The time ran out in the search for smaller plans. A longer --certify may find one."


@click.command()
@scenario_options
@click.option(
    "--certify",
    type=float,
    metavar="SECONDS",
    help="Prove a ceiling on the best plan; with --target, also the least number of stations.",
)
@click.option("--seconds", type=float, metavar="SECONDS", help="Let refined search for this long.")
@file_option("--report", "report", "Write an HTML report.")
@file_option("--explorer", "explorer", "Write one offline HTML file with live sliders.")
@json_option
def solve(
    certify: float | None,
    seconds: float | None,
    report: Path | None,
    explorer: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Choose stations and compare the algorithms."""
    check_files({"--report": report, "--explorer": explorer}, [flags["keep_file"]])
    dataset, scenario, keep_notes = read_scenario(flags)
    status().say("Choosing stations")
    answer = planning.solve(scenario, dataset, seconds=seconds)
    plan = _at_one_size(answer, seconds)
    proofs: dict[int, Proof] = {}
    fewest = None
    if certify is not None:
        proofs, fewest = _certify(answer, answer if as_json else plan, certify)
    proof = proofs.get(len(plan.best.sites))
    verdict = _verdict(answer, fewest) if fewest else []
    files = {}
    if report:
        status().say("Writing the report")
        files[report] = _report(plan, proof, seconds, verdict)
    if explorer:
        from subpair_app.render.explorer import explorer_html

        with status().following("Working out the explorer's plans"):
            files[explorer] = explorer_html(dataset, answer.scenario)
    write_files({path: html.encode() for path, html in files.items()})
    notes = []
    if not scenario.goal.fixes_count and flags["n"] and scenario.n != plan.scenario.n:
        notes.append("The budget decides the number of stations, so -n has no effect.")
    if as_json:
        print_json(_json(answer, proofs, fewest, keep_notes + notes))
        return
    print_notes(notes)
    if target := fewest.target if fewest else answer.target:
        click.echo("\n".join(verdict) or targets.headline(target))
        print_table(targets.HEADER, targets.rows(target))
        is_open = not fewest and target.is_possible and target.stations > 1
        print_notes(targets.notes(target) + ([targets.HOW_TO_PROVE] if is_open else []))
    if not len(plan.best.sites):
        click.echo(fmt.setting(dataset, scenario))
        print_notes(warnings.of_plan(plan) + studies.effects(plan, plan.shown))
        return
    _print_plan(plan)
    if proof:
        print_table(guarantees.HEADER, guarantees.rows(plan, corollaries(plan), proof))
        click.echo(f"{guarantees.note(plan)}\n{plans.ceiling(plan, plan.best, proof)}")


def _certify(
    plan: planning.Plan, shown: planning.Plan, seconds: float
) -> tuple[dict[int, Proof], Fewest | None]:
    """Ceilings for the plans that are shown and, for a target, the fewest; all in `seconds`."""
    deadline = perf_counter() + time_limit(seconds)
    status().say(f"Proving, for up to {seconds:g} s")
    if not plan.target:
        return prove_each_size(shown, seconds), None
    proofs = prove_each_size(shown, _SHARE_FOR_CEILINGS * seconds)
    left = max(deadline - perf_counter(), 0.0)
    *_, fewest = fewest_stations(plan.dataset, plan.scenario, left, plans_included=True)
    # With --seconds, the plan's own figures can be better than the search's.
    needs = fewest.target.needs | plan.target.needs
    return proofs, replace(fewest, target=replace(fewest.target, needs=needs))


def _verdict(plan: planning.Plan, fewest: Fewest) -> list[str]:
    """With the command for its plan, where that is not among those that follow."""
    from subpair_app.render.report import command_for, shell_line

    dataset, scenario, best = plan.dataset, plan.scenario, fewest.target.best
    lines = [
        f"{targets.verdict(dataset, scenario, fewest)}.",
        targets.grounds(dataset, scenario, fewest),
    ]
    if fewest.found and best not in plan.algorithms:
        command = command_for("solve", scenario.but(algorithms=best, show="", n=fewest.found))
        lines.append(f"That plan is not among those shown here. For it, run: {shell_line(command)}")
    if fewest.is_cut_short and fewest.found != fewest.at_least:
        lines.append(_CUT_SHORT)
    return lines


def _at_one_size(plan: planning.Plan, seconds: float | None) -> planning.Plan:
    """Tables compare like with like: each algorithm that can, at the size of a target's answer."""
    if not (target := plan.target):
        return plan
    counts = dict.fromkeys(filter(target.can_plan, target.needs), target.stations)
    scenario = plan.scenario.but(algorithms=list(counts))
    level = planning.plan_with(plan.dataset, scenario, counts, seconds)
    level.algorithms.update(
        {name: each for name, each in plan.algorithms.items() if len(each.sites) == target.stations}
    )
    return level


def _report(
    plan: planning.Plan, proof: Proof | None, seconds: float | None, verdict: list[str]
) -> str:
    from subpair_app.render.report import PROOF_SECONDS, report_html

    flags = [f"--seconds={seconds:g}"] if seconds else []
    if not len(plan.best.sites):
        flags.append(f"--target={plan.scenario.target}")  # -n cannot ask for no station
    return report_html(
        plan, proof or prove(plan, PROOF_SECONDS), extra_flags=flags, findings=verdict
    )


def _json(
    plan: planning.Plan, proofs: dict[int, Proof], fewest: Fewest | None, notes: list[str]
) -> dict[str, Any]:
    """`upper_bound` holds for every entry. With a target each also has one for its own size."""
    answer = exports.plan_json(plan, proofs[max(proofs)] if proofs else None)
    answer["warnings"] += notes
    if proofs:
        answer["upper_bound_n"] = proofs[max(proofs)].n
    if plan.target:
        answer["target"] = _target_json(plan.target) | (
            _fewest_json(plan, fewest) if fewest else {}
        )
        for name, selection in plan.algorithms.items():
            if own := proofs.get(len(selection.sites)):
                answer["algorithms"][name] |= {
                    "upper_bound": own.ceiling,
                    "proven_share": own.share(selection),
                }
    return answer


def _target_json(target: Target) -> dict[str, Any]:
    needs = {
        name: asdict(need) | {"is_enough": need.is_enough} for name, need in target.needs.items()
    }
    return asdict(target) | {"needs": needs, "best": target.best}


def _fewest_json(plan: planning.Plan, fewest: Fewest) -> dict[str, Any]:
    found, best = None, fewest.target.best
    if fewest.found is not None:
        if order := fewest.orders.get((best, fewest.found)):
            sites = build_problem(plan.dataset, plan.scenario).sites(order)
            stations, share = plan.dataset.sites.public_ids(sites), fewest.target.needs[best].share
        else:
            if best not in plan.algorithms:
                plan = planning.plan_with(plan.dataset, plan.scenario, {best: fewest.found})
            selection = plan.algorithms[best]
            stations, share = selection.stations, plan.share(selection.rides_covered)
        found = {
            "n": fewest.found,
            "algorithm": best,
            "stations": stations,
            "share": share,
        }
    return {"at_least": fewest.at_least, "fewest": found, "is_cut_short": fewest.is_cut_short}


def _print_plan(plan: planning.Plan) -> None:
    click.echo(plans.headline(plan, plan.best))
    click.echo(fmt.setting(plan.dataset, plan.scenario))
    print_notes([*warnings.of_plan(plan), *guarantees.gain_note(plan)])
    rows = [_figures(plan, each) for each in plan.algorithms.values()]
    print_table(list(rows[0]), [list(row.values()) for row in rows])
    if plan.scenario.goal.fixes_count:
        click.echo(guarantees.pairs_note(plan))
    else:
        print_notes([goals.NO_BOUNDS])
    costs = runtimes_of(plan)
    print_table(runtimes.HEADER, runtimes.rows(costs))
    click.echo(runtimes.note(costs))
    selections = plan.algorithms.values()
    print_table(
        ["#", *map(fmt.label, plan.algorithms)],
        [
            [str(rank), *(_station(plan.dataset, site) for site in picks)]
            for rank, picks in enumerate(zip_longest(*(each.sites for each in selections)), 1)
        ],
        text_columns=1 + len(selections),
    )
    click.echo("\n".join(plans.sentences(plan) + studies.effects(plan, plan.shown)))
    sentence, is_a_warning = warnings.at_street_level(plan)
    if sentence:
        click.echo("To plan at street level, add --sites grid." if is_a_warning else sentence)


def _figures(plan: planning.Plan, selection: planning.Selection) -> dict[str, str]:
    row = {
        "Algorithm": fmt.label(selection.algorithm),
        "Rides covered": fmt.amount(selection.rides_covered),
        "Share": fmt.percent(plan.share(selection.rides_covered), 1),
    }
    if plan.scenario.goal.fixes_count:
        row[guarantees.POST_HOC] = guarantees.floor(selection.post_hoc_bound)
        row[guarantees.SHARPER] = guarantees.floor(selection.sharper_bound)
    else:
        row["New stations"] = f"{len(selection.sites):,}"
    if selection.cost is not None:
        row["Cost of sites"] = plans.cost(selection)
    return row


def _station(dataset: Dataset, site: int | None) -> str:
    if site is None:
        return ""
    name, site_id = dataset.sites.names[site], dataset.sites.ids[site]
    return " ".join(filter(None, [name, fmt.cell_position(dataset, site), f"({site_id})"]))
