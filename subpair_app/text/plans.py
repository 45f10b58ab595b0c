"""What a plan shows, in sentences computed from it."""

from subpair_app.text import formatting as fmt
from subpair_app.text import money
from subpair_core.city.window import hours_in
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.proof import Proof
from subpair_core.planning.rules import MAX_STATIONS

NO_RIDES_HEADLINE = "No rides in this window"
NO_RIDES = "There are no rides in this window, so any stations are as good as any others."


def headline(plan: Plan, selection: Selection) -> str:
    if not plan.total_demand:
        return NO_RIDES_HEADLINE
    new, kept = len(selection.sites), len(plan.rules.kept)
    stations = f"{new:,} new and {kept:,} kept stations" if kept else fmt.count(new, "station")
    if kept and not new:
        stations = fmt.count(kept, "kept station")
    # Without its hours, the figure would be quoted as the whole day's.
    is_part_of_day = plan.dataset.has_hours and len(hours_in(plan.scenario.hours)) < 24
    window = f", {fmt.clock(plan.scenario.hours)}" * is_part_of_day
    return (
        f"{stations} {'covers' if new + kept == 1 else 'cover'} "
        f"{fmt.percent(plan.share(selection.rides_covered))} of "
        f"{fmt.rides(plan.dataset, plan.total_demand)}{window}"
    )


def winner(plan: Plan) -> str:
    leaders = [fmt.label(each.algorithm) for each in _leaders(plan)]
    share = fmt.percent(plan.share(plan.best.rides_covered))
    if len(plan.algorithms) == 1:
        return f"{leaders[0]} covers {share} of the rides"
    if len(leaders) == len(plan.algorithms):
        return f"The algorithms tie, with {share} of the rides covered"
    verb = "covers" if len(leaders) == 1 else "cover"
    compared = f"of the {len(plan.algorithms)} compared"
    return f"{fmt.listing(leaders)} {verb} the most rides {compared}: {share}"


def sentences(plan: Plan) -> list[str]:
    if not plan.total_demand:
        return [NO_RIDES]
    leaders = _leaders(plan)
    behind = sorted(
        (each for each in plan.algorithms.values() if each not in leaders),
        key=lambda each: -each.rides_covered,
    )
    return [*(_shortfall(plan, each) for each in behind), *agreement(plan), *_spread(plan)]


def ceiling(plan: Plan, selection: Selection, proof: Proof) -> str:
    share = proof.share(selection)
    if fmt.is_all(share):
        outcome = "finds the best plan"
    elif fmt.is_optimal(share):
        outcome = f"is proven optimal, {fmt.NEARLY_EXACT}"
    else:
        outcome = f"is within {fmt.proven_gap(share)} of that"
    n = len(selection.sites)
    subject = "single station" if n == 1 else fmt.count(n, "station")
    has_rules = bool(plan.scenario.keep or plan.scenario.ban or plan.scenario.minimum)
    if (budget := plan.scenario.budget) is not None:
        cap = f" of up to {MAX_STATIONS:,} new stations" * plan.rules.is_capped
        subject = f"plan{cap}{' under these rules' * has_rules} within {money.exact(budget)}"
    elif has_rules:
        subject = f"plan under these rules with {fmt.count(n, 'new station')}"
    if plan.rules.thinned_to:
        subject += f" on the {len(plan.rules.candidates):,} thinned sites"
    elif where := fmt.where_sites_are(plan.dataset):
        subject += " at the sites with a cost" * bool(plan.rules.without_cost) + f" {where}"
    ceiling = fmt.at_most(proof.ceiling)
    return (
        f"Proven: no {subject} can cover more than {ceiling} "
        f"{fmt.rides_unit(plan.dataset, ceiling)}. {fmt.label(selection.algorithm)} {outcome}."
    )


def shared_sites(plan: Plan) -> set[int]:
    """The sites that every algorithm chose."""
    return set.intersection(*(set(each.sites.tolist()) for each in plan.algorithms.values()))


def _leaders(plan: Plan) -> list[Selection]:
    top = plan.best.rides_covered * (1 - 1e-9)
    return [each for each in plan.algorithms.values() if each.rides_covered >= top]


def _shortfall(plan: Plan, selection: Selection) -> str:
    best = plan.best
    missing = fmt.amount(best.rides_covered - selection.rides_covered)
    return (
        f"{fmt.label(selection.algorithm)} covers "
        f"{fmt.percent(selection.rides_covered / best.rides_covered, 1)} as many as "
        f"{fmt.label_in_sentence(best.algorithm)}: "
        f"{missing} fewer {fmt.rides_unit(plan.dataset, missing)}."
    )


def agreement(plan: Plan) -> list[str]:
    shared, stations = len(shared_sites(plan)), len(plan.best.sites)
    if len(plan.algorithms) == 1 or not stations:
        return []
    if (fewest := min(plan.counts.values())) < (most := max(plan.counts.values())):
        return [f"They choose {fewest:,} to {most:,} stations, and agree on {shared or 'none'}."]
    if shared == stations:
        return ["They all choose the same stations."]
    return [f"They agree on {shared or 'none'} of the {fmt.count(stations, 'station')}."]


def _spread(plan: Plan) -> list[str]:
    shares = plan.share_by_group(plan.best)
    if len(shares) < 2:
        return []
    most, least = max(shares, key=shares.__getitem__), min(shares, key=shares.__getitem__)
    if shares[most] - shares[least] < 0.01:
        return []
    return [
        f"{fmt.label(plan.best.algorithm)} covers {fmt.percent(shares[most])} of the rides in "
        f"{most} and {fmt.percent(shares[least])} of those in {least}."
    ]
