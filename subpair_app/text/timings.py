"""The Runtime page's sentences: plain words first, and the paper's terms as help."""

from subpair_app.text import formatting as fmt
from subpair_app.text.runtimes import Runtimes, how_timed

FROM_SCRATCH = "The paper's setting: each black-box call is worked out afresh."
TUNED = "It remembers the rides still uncovered from pick to pick."


def headline(costs: Runtimes) -> str:
    """Full greedy against pessimistic, whose calls optimistic and product share."""
    greedy, pairwise = costs["greedy"].cost, costs["pessimistic"].cost
    assert greedy and pairwise
    ratio = f"{greedy / pairwise:.1f}"
    work = "about as much" if ratio == "1.0" else f"{ratio}× as much"
    return f"Full greedy does {work} black-box work as pessimistic, which sees only pairs"


def note(costs: Runtimes) -> str:
    said = [
        "Black-box work adds up the sizes of the sets of stations asked about.",
        how_timed(costs),
    ]
    if searches := [fmt.label_in_sentence(name) for name, it in costs.items() if it.calls is None]:
        said.append(f"Not counted, as it depends on what is found: {fmt.listing(searches)}.")
    return " ".join(said)
