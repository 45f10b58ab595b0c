"""What a revision changed, and what starting afresh would give."""

from subpair_app.text import formatting as fmt
from subpair_app.text import terms
from subpair_core.charging.investment.appraisal import Investment

ALIKE = "Many lists of sites serve almost alike, so a revision keeps what it can."


def sentence(plan: Investment) -> str:
    """Empty for a plan that revises none."""
    if not (changes := plan.changes):
        return ""
    opened, closed, resized, stayed = map(len, changes)
    if not opened + closed:
        said = "No site changes" + (f", and {_do(resized, 'get')} other ports" if resized else "")
    else:
        parts = [(opened, "change")] if opened == closed else [(opened, "open"), (closed, "close")]
        (first, verb), *others = [each for each in (*parts, (stayed, "stay")) if each[0]]
        lead = f"{fmt.count(first, 'site')} {verb}{'s' * (first == 1)}"
        said = fmt.listing([lead, *(_do(*each) for each in others)])
        said += f", {resized:,} of them with other ports" * bool(resized)
    return f"{said}. {_afresh(plan)}".strip()


def sites(plan: Investment) -> str:
    """Those that opened and closed, by name."""
    kinds = zip(("Opened", "Closed"), plan.changes or (), strict=False)
    return " ".join(f"{kind}: {terms.names(plan, at.tolist())}." for kind, at in kinds if len(at))


def _do(number: int, verb: str) -> str:
    return f"{number:,} {verb}{'s' * (number == 1)}"


def _afresh(plan: Investment) -> str:
    if plan.served_afresh is None:
        return ""
    if not (points := fmt.points_between(plan.served, plan.served_afresh)):
        return "Starting afresh would serve as much."
    size = f"{abs(points):.1f} point{'s' * (abs(points) > 1)}"
    return f"Starting afresh would serve {size} {'more' if points > 0 else 'less'}."
