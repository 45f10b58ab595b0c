"""The paper's small instances, drawn."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from subpair_app.render import palette
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.web.widgets import elements
from subpair_core import post_hoc_bound, select, theory
from subpair_core.caching import remember
from subpair_core.optimize.paper.examples import Sensors


@dataclass(frozen=True)
class Panel:
    algorithm: str
    svg: str
    figure: str
    lines: list[str]


@remember(entries=1)
def three_estimates() -> str:
    scene = Sensors(np.array([[0, 0], [-0.6, -0.7], [0.7, -0.7]]), n=3)
    knows = fmt.percent(scene.f.gains([1, 2])[0])
    hopes = fmt.percent(theory.upper_estimate(scene.f, 0, [1, 2]))
    is_sure = fmt.at_least(theory.lower_estimate(scene.f, 0, [1, 2]))

    def panel(name: str, claim: str, how: str, subtracted: list[int], twice: bool = False) -> Panel:
        drawing = {"centres": scene.centres, "subtracted": subtracted, "twice": twice}
        svg = render("estimate.svg", colour=palette.colour(name), **drawing)
        return Panel(name, svg, f"{claim} of the site is new", [how])

    together = "It measures the site against all stations together."
    largest = "It subtracts only the largest overlap, and so crowds."
    each = "It subtracts each overlap, some twice, and so spreads."
    panels = [
        panel("greedy", f"Knows that {knows}", together, [1, 2]),
        panel("optimistic", f"Hopes that {hopes}", largest, [1]),
        panel("pessimistic", f"Is sure that {is_sure}", each, [1, 2], twice=True),
    ]
    idea = (
        "Each algorithm adds one station at a time, where it expects the most new rides. The "
        "catch is overlap, which can often be measured only in pairs. Here is a sketch."
    )
    return render("panels.html", panels=panels, tall=False, lead=idea)


def playground() -> None:
    elements.heading(
        "Tight piles: more can be promised for optimistic",
        "Pick four discs to cover the most ground. Optimistic and pessimistic both cover four "
        "discs' worth, but less is promised beforehand for pessimistic. Loosen the piles, and its "
        "promise rises.",
        level=3,
        help="The upper estimate is close, while a large τ₂ weakens the pessimistic corollary.",
    )
    spread = st.slider("Looseness of the piles, in radii", 0.0, 1.0, 0.1, 0.05, width=320)
    _sensors(theory.piles(spread), "uninformed")
    elements.heading(
        "Light overlaps: optimistic can be misled where pessimistic is not",
        "Pick five discs. The middle one overlaps four others. Optimistic counts only one of these "
        "overlaps and covers less; pessimistic counts them all. From a distance of 1.75 they cover "
        "the same. The outer discs overlap at any distance.",
        level=3,
    )
    spacing = st.slider("Distance to the middle disc, in radii", 1.0, 2.0, 1.5, 0.05, width=320)
    _sensors(theory.light_overlaps(spacing), "greedy")
    elements.heading(
        "Decoys: without an assumption, small groups tell nothing",
        "Every site is worth 1, but the decoys together never more than k. In groups of up to k "
        "they look just like real sites, so no algorithm that sees only such groups is safe.",
        level=3,
    )
    with st.container(horizontal=True, gap="large"):
        n = st.slider("Sites to pick, n", 5, 12, 8, width=320)
        k = st.slider("Largest group seen, k", 1, 5, 2, width=320)
    _decoys(k, n)


def _sensors(layout: Sensors, yardstick: str) -> None:
    panels = []
    for name in (yardstick, "optimistic", "pessimistic"):
        order = select(layout.f, layout.n, name).order
        corollary = fmt.at_least(theory.corollary_bound(layout.f, layout.n, name))
        post_hoc = fmt.at_least(post_hoc_bound(layout.f, order))
        svg = render(
            "sensors.svg", centres=layout.centres, order=order, colour=palette.colour(name)
        )
        lines = [
            f"Promised in advance: at least {corollary} of the best",
            f"Post-hoc bound: at least {post_hoc}",
        ]
        area = layout.f.value(order)
        panels.append(Panel(name, svg, f"Covers the area of {area:.2f} discs", lines))
    st.html(render("panels.html", panels=panels, tall=True, lead=""))
    st.caption(
        f"Largest overlap of two discs (τ₂): {theory.cardinality_curvature(layout.f):.0%}. "
        "The promises are the paper's corollaries; only the pessimistic one follows from pairs."
    )


def _decoys(k: int, n: int) -> None:
    f, panels = theory.impossibility(k, n), []
    for name, order in (
        ("greedy", select(f, n).order),
        ("k-wise", select(f, n, "k-wise", k=k).order),
    ):
        svg = render("decoys.svg", n=n, order=order, colour=palette.colour(name))
        panels.append(Panel(name, svg, f"Gets {f.value(order):g} of a possible {n}", []))
    st.html(render("panels.html", panels=panels, tall=False, lead=""))
