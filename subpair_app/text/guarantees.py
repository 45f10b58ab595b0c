"""Each algorithm's guarantees, from the weakest to the strongest, as a table of text."""

import math

from subpair_app.text import formatting as fmt
from subpair_app.text import goals
from subpair_core.planning.plan import Plan
from subpair_core.planning.problem import build_problem
from subpair_core.planning.proof import Proof, has_corollary

POST_HOC = "Post-hoc bound"
SHARPER = "Sharper bound"
POST_HOC_HELP = (
    "The plan covers at least this share of what the best possible plan does, as single stations "
    "and pairs are enough to prove. It is the paper's γ (Algorithm 1): cautious, and never above "
    "1 − 1/e (63%)."
)
ALWAYS_HELP = (
    "On any data, full greedy reaches at least 1 − 1/e of the best possible. That takes seeing "
    "everything; the post-hoc bound proves less about the same stations."
)
COLUMNS = (
    ("Promised in advance", "The paper's corollary. Only pessimistic's needs no more than pairs."),
    (POST_HOC, POST_HOC_HELP),
    (SHARPER, "From the same pairs as the post-hoc bound, and the sum of all rides."),
    ("Proven", "By the ceiling on all plans, which needs all of the data."),
)
"""The columns after the algorithm's name, each with its help."""
HEADER = ("Algorithm", *(title for title, _ in COLUMNS))


def always(plan: Plan, algorithm: str) -> str:
    """The share that full greedy has on any data, if no rule keeps it from its favourite."""
    is_free = plan.scenario.goal.fixes_count and not plan.scenario.minimum
    if algorithm == "greedy" and is_free and plan.algorithms[algorithm].order:
        return fmt.at_least(1 - 1 / math.e)
    return ""


def post_hoc_help(plan: Plan, algorithm: str) -> str:
    said = [POST_HOC_HELP, *gain_note(plan), *[ALWAYS_HELP] * bool(always(plan, algorithm))]
    return " ".join(said) if plan.scenario.goal.fixes_count else goals.NO_BOUNDS


def pairs_note(plan: Plan) -> str:
    """The help of the two columns from pairs, for a terminal."""
    said = "Each bound is a share of the best possible that pairs are enough to prove."
    if "greedy" in plan.algorithms and (share := always(plan, "greedy")):
        return f"{said} Full greedy always has {share}."
    return said


def note(plan: Plan, *, is_brief: bool = False) -> str:
    """`is_brief` leaves out what the help of `COLUMNS` says."""
    goal = plan.scenario.goal
    lines = [f"Each figure is a floor under the share of {goals.words(goal).best}."]
    if not goal.fixes_count:
        return lines[0] if is_brief else f"{lines[0]} {goals.NO_BOUNDS}"
    if not is_brief:
        lines.append(
            "The promises are the paper's corollaries; only the pessimistic one needs no more than "
            "pairs. The post-hoc bound needs only pairs, and the sharper one also the sum of all "
            "rides. The last column is proven by the ceiling, which needs all of the data."
        )
    if plan.scenario.minimum:
        lines.append("The promises do not hold under a minimum; the other figures do.")
    elif "pessimistic" in plan.algorithms and not has_corollary(
        build_problem(plan.dataset, plan.scenario), "pessimistic"
    ):
        lines.append("The pessimistic promise is left out: it needs every pair of so many sites.")
    return " ".join(lines + gain_note(plan))


def gain_note(plan: Plan) -> list[str]:
    note = (
        "With kept stations, all guarantees but the ceiling's are shares of the best possible gain "
        "over them."
    )
    return [note] if len(plan.rules.kept) and plan.scenario.goal.fixes_count else []


def floor(share: float | None) -> str:
    return "none here" if share is None else fmt.at_least(share, 1)


def _proven(share: float) -> str:
    if fmt.is_optimal(share) and not fmt.is_all(share):
        return f"optimal, {fmt.NEARLY_EXACT}"
    return fmt.proven(share)


def rows(plan: Plan, corollaries: dict[str, float] | None, proof: Proof | None) -> list[list[str]]:
    """What is None is still being worked out."""
    return [
        [
            fmt.label(name),
            "…" if corollaries is None else floor(corollaries.get(name)),
            floor(selection.post_hoc_bound),
            floor(selection.sharper_bound),
            _proven(proof.share(selection)) if proof else "…",
        ]
        for name, selection in plan.algorithms.items()
    ]
