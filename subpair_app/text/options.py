"""Plans side by side, in a table and in sentences."""

from collections.abc import Mapping, Sequence

import numpy as np

from subpair_app.text import accounts, invest
from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment, Station
from subpair_core.charging.investment.placing import SAME_PLACE_METRES
from subpair_core.charging.model.finance import Finance

HEADER = (*invest.RIVALS_HEADER, "Use", "NPV")
DIFFERENCES_HEADER = ("Sites that differ", "Ports in the first", "In the second")


def name_for_money(money: float) -> str:
    return f"With {invest.amount(money)}"


def headline(options: Mapping[str, Investment]) -> str:
    """Empty unless there are others than this plan, which comes first."""
    if len(options) < 2:
        return ""
    (_, ours), *others = options.items()
    served = sorted(each.served for _, each in others)
    lead = f"This plan serves {fmt.percent(ours.served)} for {accounts.rough(ours.cost)}"
    if len(others) == 1:
        other = f"{fmt.percent(served[0])} for {accounts.rough(others[0][1].cost)}"
        return f"{lead}, and “{others[0][0]}” {other}."
    shares = dict.fromkeys(map(fmt.percent, (served[0], served[-1])))
    return f"{lead}, and {len(others)} other options {' to '.join(shares)}."


def left_out(saved: Sequence[str], too_little: Sequence[str]) -> str:
    kinds = (
        ("Not shown, as they are of another city or too many", saved),
        ("Too little money for these terms", too_little),
    )
    return " ".join(f"{why}: {fmt.listing(names)}." for why, names in kinds if names)


def rows(options: Mapping[str, Investment], finance: Finance) -> list[list[str]]:
    """Under `HEADER`."""
    return [
        [*invest.plan_row(name, each.service), *accounts.use_and_npv(each, finance)]
        for name, each in options.items()
    ]


def note(options: Mapping[str, Investment]) -> str:
    said = ["All are judged on this plan's demand, assumptions and prices. " + accounts.USE_AND_NPV]
    if any(each.is_moved_to_streets for each in options.values()):
        said.append(
            "One has places of its own, so all are judged at street level here, where the figures "
            "differ from those by zone."
        )
    if short := [name for name, it in options.items() if it.floor and not it.floor.is_met]:
        said.append(f"Below the floor: {fmt.listing(short)}.")
    if banned := [name for name, it in options.items() if it.on_banned_sites]:
        said.append(f"With a site that was refused: {fmt.listing(banned)}.")
    return " ".join(said)


def paired(first: Investment, second: Investment) -> list[tuple[Station | None, Station | None]]:
    """Every station of two plans, beside the other plan's at the same site or spot."""
    left, pairs = second.stations, list[tuple[Station | None, Station | None]]()
    own = len(first.own_dataset.sites)
    for station in first.stations:
        xy = second.dataset.sites.xy[[each.site for each in left]]
        metres = np.linalg.norm(xy - first.dataset.sites.xy[station.site], axis=1)
        # Two sites of our list are two sites, however near.
        for at, other in enumerate(left):
            if max(station.site, other.site) < own:
                metres[at] = 0 if station.site == other.site else np.inf
        is_shared = metres.min(initial=np.inf) <= SAME_PLACE_METRES
        pairs.append((station, left.pop(int(metres.argmin())) if is_shared else None))
    return [*pairs, *((None, each) for each in left)]


def difference_rows(first: Investment, second: Investment) -> list[list[str]]:
    """A site's name and its ports in each plan. Those that only one plan has come first."""
    pairs = sorted(paired(first, second), key=lambda pair: all(pair))
    return [
        [
            fmt.site_name(first.dataset, a.site)
            if a
            else fmt.site_name(second.dataset, b.site if b else 0),
            *(f"{each.ports:,}" if each else "–" for each in (a, b)),
        ]
        for a, b in pairs
        if not (a and b and a.ports == b.ports)
    ]


def comparison(names: tuple[str, str], first: Investment, second: Investment) -> str:
    shared = sum(all(pair) for pair in paired(first, second))
    served = invest.told_apart(first.served, second.served)
    return (
        f"“{names[0]}” serves {served[0]} and “{names[1]}” {served[1]}. They share "
        f"{fmt.count(shared, 'site') if shared else 'no site'}."
    )
