"""A plan as one HTML file that needs no network, and prints well."""

import math
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from urllib.parse import urlencode

import numpy as np

from subpair_app.render import build, exports, layers
from subpair_app.render.markup import render
from subpair_app.render.place_names import place_names
from subpair_app.render.surface import surface_of
from subpair_app.text import build as build_words
from subpair_app.text import formatting as fmt
from subpair_app.text import guarantees, plans, runtimes, studies, warnings
from subpair_core.arrays import Floats
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.sizing import build_of
from subpair_core.city.dataset import Dataset
from subpair_core.city.outlines import outlines_of
from subpair_core.city.streets import CELL_METRES
from subpair_core.errors import SubpairError
from subpair_core.planning.plan import Plan
from subpair_core.planning.proof import Proof, corollaries
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.timing import runtimes_of

DEFAULT_ADDRESS = "http://localhost:8501/"
PROOF_SECONDS = 2.0
"""For a report on a plan that has no proof yet."""
LARGEST_DOT = 8

_MAP_PIXELS = 640
_METRES_A_DEGREE = 111_195


@dataclass(frozen=True)
class Canvas:
    corner: Floats
    pixels_a_degree: Floats

    @classmethod
    def showing(cls, corners: Floats, size: Floats, margin: float = 0.0) -> "Canvas":
        """`corners` are the south-west and the north-east one; the others are in pixels."""
        centre = corners.mean(axis=0)
        shape = np.array([math.cos(math.radians(centre[1])), -1.0])
        scale = shape * ((size - 2 * margin) / np.abs(shape * (corners[1] - corners[0]))).min()
        return cls(centre - size / 2 / scale, scale)

    def place(self, lon_lat: object) -> list[list[float]]:
        pixels = (np.asarray(lon_lat) - self.corner) * self.pixels_a_degree
        placed: list[list[float]] = pixels.round(1).tolist()
        return placed

    def length(self, metres: float) -> float:
        return round(metres / _METRES_A_DEGREE * abs(float(self.pixels_a_degree[1])), 1)

    def path(self, rings: list[list[list[float]]]) -> str:
        return "".join(f"M{' '.join(f'{x},{y}' for x, y in self.place(ring))}Z" for ring in rings)


def report_html(
    plan: Plan,
    proof: Proof,
    address: str = DEFAULT_ADDRESS,
    extra_flags: Sequence[str] = (),
    assumptions: Assumptions | None = None,
    findings: Sequence[str] = (),
    is_private: bool = False,
) -> str:
    """`findings` go before the sentences on the plan. Private data last for one visit only."""
    assumed = assumptions or Assumptions()
    selection, picture = plan.shown, layers.plan_picture(plan, plan.shown)
    return render(
        "report.html",
        plan=plan,
        selection=selection,
        shown=selection.algorithm,
        proof=proof,
        costs=runtimes_of(plan),
        runtimes=runtimes,
        headline=plans.headline(plan, selection),
        sentences=[*findings, *plans.sentences(plan), *studies.effects(plan, selection)],
        caveats=warnings.of_plan(plan),
        ceiling=plans.ceiling(plan, selection, proof),
        stations=exports.station_rows(plan, selection),
        header=guarantees.HEADER,
        rows=guarantees.rows(plan, corollaries(plan), proof),
        ladder_note=guarantees.note(plan),
        text_columns=1,
        assumptions=assumptions_of(plan, fmt.reach_of(plan.scenario, plan.scenario.reach)),
        link=link_to(address, plan.scenario.spelled() | assumed.spelled()),
        is_private=is_private,
        command=shell_line(
            [
                *command_for("solve", plan.scenario),
                f"--certify={max(math.ceil(proof.seconds), 1)}",
                *extra_flags,
            ]
        ),
        build_command=shell_line(
            [*command_for("build", plan.scenario), *flags_for(assumed.spelled()), *extra_flags]
        ),
        today=date.today(),
        **map_parts(picture),
        **_build_parts(plan, assumed),
    )


def map_parts(picture: layers.Picture) -> dict[str, object]:
    """What `map.svg` and `legend.html` need."""
    return {
        "picture": picture,
        "surface": surface_of(picture),
        "outlines": outlines_of(picture.dataset),
        "names": place_names(picture.dataset),
        "most_dots": layers.MAX_DOTS,
        "largest_dot": LARGEST_DOT,
        "canvas": canvas_for(picture.dataset),
        "pixels": _MAP_PIXELS,
    }


def canvas_for(dataset: Dataset) -> Canvas:
    return Canvas.showing(layers.extent(dataset), np.full(2, _MAP_PIXELS))


def link_to(address: str, spelled: dict[str, str]) -> str:
    return f"{address}?{urlencode(spelled, safe=',')}"


def _build_parts(plan: Plan, assumptions: Assumptions) -> dict[str, object]:
    built = build_of(plan, plan.shown, assumptions)
    try:
        section, table = build.report_section(plan, built), build.table_html(plan, built)
    except SubpairError as error:  # the plan itself is still worth a report
        section, table = render("note.html", text=str(error)), ""
    return {
        "build_section": section,
        "build_table": table,
        "build_words": build_words,
        "build_assumptions": build_words.assumption_rows(assumptions),
    }


def command_for(command: str, scenario: Scenario) -> list[str]:
    # With --target the command would look for another n.
    return ["subpair", command, *flags_for(scenario.but(target=0).spelled())]


def shell_line(words: Sequence[str]) -> str:
    """Quoted for this system's shell: Windows knows no single quotes."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def flags_for(spelled: dict[str, str]) -> list[str]:
    return [
        f"-{name}{value}" if len(name) == 1 else f"--{name}={value}"
        for name, value in spelled.items()
    ]


def assumptions_of(plan: Plan, reach: str) -> list[str]:
    scenario, sites = plan.scenario, plan.dataset.sites
    starts = (
        f"The rides of a zone are spread over {CELL_METRES} m cells by a model."
        if plan.dataset.is_street_level
        else "The rides of a zone all start at one point."
    )
    lines = [
        f"A station reaches every ride that starts within {reach}, and no other."
        if scenario.kernel == "disc"
        else f"A station reaches every ride next to it, 37% of those at {reach}, and 2% at twice "
        "that. Stations reach a ride independently of each other.",
        f"{starts} Reach is measured from the station "
        f"{'in driving time' if scenario.minutes else 'in a straight line'}.",
        "Past pick-ups stand for demand. Queues and ports are worked out after the sites are "
        "chosen, and do not change them.",
    ]
    for name, positions in (("Kept", plan.rules.kept), ("Banned", plan.rules.banned)):
        if len(positions):
            lines.append(f"{name}: {'; '.join(sites.names[site] for site in positions)}.")
    return lines
