"""Each algorithm's guarantees, from the weakest to the strongest, as a table of text."""

from subpair_app.text import formatting as fmt
from subpair_app.text import goals
from subpair_core.planning.plan import Plan
from subpair_core.planning.problem import build_problem
from subpair_core.planning.proof import Proof, has_corollary

HEADER = (
    "Algorithm",
    "The paper's corollary",
    "Post-hoc bound (pairs only)",
    "Sharper certificate (pairs only)",
    "Proven by the ceiling (needs everything)",
)
POST_HOC_HELP = (
    "The paper's post-hoc bound γ (Algorithm 1): a guaranteed share of the best possible, worked "
    "out from single stations and pairs. It is cautious, and never above 1 − 1/e (63%)."
)
IN_PLAIN_WORDS = (
    ("Promised in advance", "The paper's corollary. Only pessimistic's needs no more than pairs."),
    ("Sure from pairs", POST_HOC_HELP),
    (
        "From pairs and the total",
        "The sharper certificate: the same pairs, and the sum of all rides.",
    ),
    ("Proven from everything", "Against the ceiling on all plans, which needs all of the data."),
)
"""The columns of `HEADER` after the first, each with its help."""


def note(plan: Plan, *, is_brief: bool = False) -> str:
    """`is_brief` leaves out what the help of `IN_PLAIN_WORDS` says."""
    goal = plan.scenario.goal
    lines = [f"Each figure is a floor under the share of {goals.words(goal).best}."]
    if not goal.fixes_count:
        return lines[0] if is_brief else f"{lines[0]} {goals.NO_BOUNDS}"
    if not is_brief:
        lines.append(
            "Of the corollaries only the pessimistic one needs no more than pairs. The sharper "
            "certificate also uses the total number of rides."
        )
    if plan.scenario.minimum:
        lines.append("The corollaries do not hold under a minimum; the other figures do.")
    elif "pessimistic" in plan.algorithms and not has_corollary(
        build_problem(plan.dataset, plan.scenario), "pessimistic"
    ):
        lines.append("The pessimistic corollary is left out: it needs every pair of so many sites.")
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
