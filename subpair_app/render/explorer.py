"""The explorer: one HTML file with live sliders. Its script only looks up what is spelled here."""

import base64
import hashlib
from datetime import date
from typing import Any

import numpy as np

from subpair_app.render import layers, palette, report
from subpair_app.render.explorer_map import map_data
from subpair_app.render.markup import TEMPLATES, render
from subpair_app.text import explorer as words
from subpair_app.text import formatting as fmt
from subpair_app.text import plans, runtimes, warnings
from subpair_core import progress
from subpair_core.city.dataset import Dataset
from subpair_core.importing.options import without_flags
from subpair_core.planning.plan import solve
from subpair_core.planning.scenario import Scenario
from subpair_core.printable import printable
from subpair_core.studies.exploration import Exploration, Prefixes, Setting, explore
from subpair_core.studies.street_level import NOTABLE_GAP, finer_spread
from subpair_core.studies.timing import cost_of, runtimes_of


def explorer_html(dataset: Dataset, scenario: Scenario) -> str:
    with progress.stage(0.9):
        found = explore(dataset, scenario)
    # The first state is drawn here, so that it shows where scripts are off, as in a mail's preview.
    plan = solve(found.scenario, dataset)
    picture = layers.reach_picture(plan, plan.shown)
    parts, script = report.map_parts(picture), (TEMPLATES / "explorer.js").read_text("utf-8")
    caveats = [*warnings.of_scenario(dataset, found.scenario), *words.set_aside(found)]
    return render(
        "explorer.html",
        is_explorer=True,
        found=found,
        plan=plan,
        shown=found.scenario.shown,
        proof=None,
        costs=runtimes_of(plan),
        runtimes=runtimes,
        headline=plans.headline(plan, plan.shown),
        caveats=list(map(without_flags, caveats)),
        assumptions=report.assumptions_of(plan, "the reach"),
        data=_data(found, len(plan.rules.kept), len(plan.rules.candidates))
        | map_data(found, picture, plan.rules.kept),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        today=date.today(),
        **parts,
    )


def _data(found: Exploration, kept: int, candidates: int) -> dict[str, Any]:
    scenario, counts = found.scenario, range(1, found.most + 1)
    greedy = [cost_of("greedy", candidates, n) for n in counts]
    spread = finer_spread(found.dataset, scenario)
    return {
        "sliders": {
            "hours": _slider(scenario.hours, {it: fmt.clock(it) for it in found.windows}),
            "n": _slider(str(scenario.n), {str(n): fmt.count(n, "station") for n in counts}),
            "minutes" if scenario.minutes else "radius": _slider(
                f"{scenario.reach:g}",
                {f"{it:g}": fmt.reach_of(scenario, it) for it in found.reaches},
            ),
        },
        "shown": scenario.shown,
        "algorithms": {
            name: {
                "colour": palette.colour(name),
                "work": [
                    runtimes.saving(name, cost_of(name, candidates, n, scenario.k), greedy[n - 1])
                    for n in counts
                ],
            }
            for name in scenario.algorithms
        },
        "subjects": [plans.stations_cover(n, kept) for n in counts],
        "streets": spread
        and [warnings.street_sentence(spread, "this", "{}", it) for it in ("", "{}")],
        "settings": [
            [_setting(found.dataset, found.settings[hours, reach]) for reach in found.reaches]
            for hours in found.windows
        ],
    }


def _slider(start: str, labels: dict[str, str]) -> dict[str, Any]:
    return {"start": start, "values": list(labels), "labels": list(labels.values())}


def _setting(dataset: Dataset, setting: Setting) -> dict[str, Any]:
    scenario, runs = setting.scenario, setting.runs
    seconds = np.column_stack([each.seconds for each in runs.values()]).tolist()
    times = [runtimes.times_of(dict(zip(runs, row, strict=True))) for row in seconds]
    return {
        "line": printable(fmt.setting(dataset, scenario)),
        "whole": plans.of_the_rides(dataset, scenario.hours, setting.total_demand),
        "today": plans.chargers_alone(setting.share_of_chargers, scenario),
        "runs": {
            name: _run(each, setting.total_demand) | {"time": [it[name] for it in times]}
            for name, each in runs.items()
        },
    }


def _run(run: Prefixes, total: float) -> dict[str, Any]:
    shares = (run.rides / total).tolist()
    figures = {
        "sites": run.sites.tolist(),
        "roughly": [fmt.percent(each) for each in shares],
        "share": [fmt.percent(each, 1) for each in shares],
        "rides": [fmt.plain_rides(each) for each in run.rides.tolist()],
        "bound": [fmt.at_least(each) for each in run.bounds.tolist()],
    }
    if run.rides_at_street_level is None:
        return figures
    on_streets = run.rides_at_street_level / total
    return figures | {
        "streets": [fmt.percent(each) for each in on_streets.tolist()],
        "differs": (np.abs(on_streets - shares) > NOTABLE_GAP).astype(int).tolist(),
    }
