"""What more information is worth, in sentences computed from the plans."""

import math

from subpair_app.text import formatting as fmt
from subpair_core.city.dataset import Dataset
from subpair_core.studies.information import Worth

QUESTION = "What is more information worth?"
HOW_TO_READ = "Each dot is a plan. Further right, its algorithm may measure more stations together."
IN_THE_PAPER = (
    "Beyond pairs, the optimistic line is the paper's k-wise algorithm, and the pessimistic line "
    "is our k-pessimistic."
)


def title(found: Worth, dataset: Dataset) -> str:
    greedy, swaps = found.greedy, found.pair_swaps
    if len(found.sizes) == 1:
        return "A single station overlaps with no other, so there are no groups to see"
    if swaps is not None and swaps > greedy and not _ties(swaps, greedy):
        more = fmt.amount(swaps - greedy)
        return (
            f"Pairs are enough here: pair swaps covers {more} more {fmt.rides_unit(dataset, more)} "
            "than full greedy, which sees everything"
        )
    from_pairs = {} if swaps is None else {"pair-swaps": swaps}
    from_pairs |= {name: rides[2] for name, rides in found.families.items() if 2 in rides}
    best = max(from_pairs, key=from_pairs.__getitem__)
    subject = f"From pairs alone, {fmt.label_in_sentence(best)} covers"
    if _ties(from_pairs[best], greedy):
        return f"{subject} as many rides as full greedy, which sees everything"
    if from_pairs[best] > greedy:
        return f"{subject} more rides than full greedy, which sees everything"
    return f"{subject} {fmt.percent(from_pairs[best] / greedy, 1)} as many rides as full greedy"


def gaps(found: Worth) -> str:
    """Which plans were not made, and why; empty if all were."""
    lines = []
    if missing := found.missing("optimistic"):
        k, stations = missing[0], found.sizes[-1]
        lines.append(
            f"Optimistic would take too long at {_listed(missing)}: it tries each site in every "
            f"group of its stations, and at {k} there are {math.comb(stations - 1, k - 1):,}."
        )
    if missing := found.missing("pessimistic"):
        lines.append(f"Pessimistic would take too long at {_listed(missing)}.")
    if lines:
        lines.append("A dotted line only bridges such a gap.")
    if found.pair_swaps is None and len(found.sizes) > 1:
        lines.append("Pair swaps would take too long here.")
    return " ".join(lines)


def _listed(sizes: list[int]) -> str:
    return fmt.listing([str(size) for size in sizes])


def _ties(rides: float, others: float) -> bool:
    return math.isclose(rides, others, rel_tol=1e-9)
