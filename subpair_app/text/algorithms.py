"""The algorithms as the chooser presents them."""

from subpair_core.optimize.algorithms.table import ALGORITHMS

FROM_THE_PAPER = ("greedy", "optimistic", "pessimistic", "uninformed", "k-wise")


def by_what_they_see() -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, algorithm in ALGORITHMS.items():
        groups.setdefault(algorithm.sees.capitalize(), []).append(name)
    return groups


def choice(name: str) -> str:
    """In Markdown: its name, whose it is, and its idea."""
    origin = ":gray-badge[the paper's]" if name in FROM_THE_PAPER else ":blue-badge[ours]"
    return f"**{ALGORITHMS[name].label}** {origin}  \n:small[{ALGORITHMS[name].idea}]"
