"""The algorithms as the chooser presents them."""

from subpair_core.optimize.algorithms.table import ALGORITHMS


def by_what_they_see() -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, algorithm in ALGORITHMS.items():
        groups.setdefault(algorithm.sees.capitalize(), []).append(name)
    return groups


def choice(name: str) -> str:
    """In Markdown: its name, whose it is, and its idea."""
    algorithm = ALGORITHMS[name]
    origin = ":gray-badge[the paper's]" if algorithm.is_from_the_paper else ":blue-badge[ours]"
    return f"**{algorithm.label}** {origin}  \n:small[{algorithm.idea}]"
