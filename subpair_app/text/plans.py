"""What a plan shows, in sentences computed from it."""

from subpair_app.text import formatting as fmt
from subpair_app.text import goals
from subpair_core.city.chargers import CHARGERS
from subpair_core.city.dataset import Dataset
from subpair_core.city.window import hours_in
from subpair_core.money import dollars
from subpair_core.planning.goals import MAX_STATIONS
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.proof import Proof
from subpair_core.planning.rules import is_group
from subpair_core.planning.scenario import Scenario

RIDES_HELP = "A ride is covered if it starts within reach of a station."
NO_RIDES_HEADLINE = "No rides in this window"
NO_RIDES = "There are no rides in this window, so any stations are as good as any others."


def headline(plan: Plan, selection: Selection) -> str:
    if not plan.total_demand:
        return NO_RIDES_HEADLINE
    return " ".join(
        [
            stations_cover(len(selection.sites), len(plan.rules.kept)),
            fmt.percent(plan.share(selection.rides_covered)),
            of_the_rides(plan.dataset, plan.scenario.hours, plan.total_demand),
        ]
    )


def stations_cover(new: int, kept: int) -> str:
    stations = fmt.count(kept, "kept station") if kept else fmt.count(new, "station")
    if kept and new:
        stations = f"{new:,} new and {stations}"
    return f"{stations} {'covers' if new + kept == 1 else 'cover'}"


def of_the_rides(dataset: Dataset, hours: str, total: float) -> str:
    """With "a day", a window's rides would be quoted as the whole day's."""
    if not dataset.has_hours or len(hours_in(hours)) == 24:
        return f"of {fmt.rides(dataset, total)}"
    return f"of the {fmt.plain_rides(total)} from {fmt.clock(hours).replace('–', ' to ')}"


def rides_help(plan: Plan, selection: Selection) -> str:
    mean = ", on an average day" * plan.dataset.has_days
    whole = of_the_rides(plan.dataset, plan.scenario.hours, plan.total_demand)
    return f"{fmt.amount(selection.rides_covered)} {whole}{mean}. {RIDES_HELP}"


def chargers_alone(share: float | None, scenario: Scenario) -> str:
    """`share` is None where today's chargers are not known."""
    if share is None:
        return ""
    said = f"Today's fast chargers alone cover {fmt.percent(share)} of these rides"
    return f"{said}." if CHARGERS in scenario.keep else f"{said}; this plan is made without them."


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
    elif proof.ceiling >= plan.total_demand * (1 - 1e-9):
        return "Not proven yet: no ceiling below all of the rides has been found."
    else:
        outcome = f"is within {fmt.proven_gap(share)} of that"
    ceiling = fmt.at_most(proof.ceiling)
    return (
        f"Proven: no {_rivals(plan, len(selection.sites))} can cover more than {ceiling} "
        f"{fmt.rides_unit(plan.dataset, ceiling)}. {fmt.label(selection.algorithm)} {outcome}."
    )


def _rivals(plan: Plan, n: int) -> str:
    """The plans that a ceiling is about."""
    scenario, rules = plan.scenario, plan.rules
    ruled = " under these rules" if scenario.keep or scenario.ban or scenario.minimum else ""
    if not scenario.goal.fixes_count:
        cap = f" of up to {MAX_STATIONS:,} new stations" if rules.is_capped else ""
        subject = f"plan{cap}{ruled} {goals.words(scenario.goal).size}"
    elif ruled:
        subject = f"plan{ruled} with {fmt.count(n, 'new station')}"
    else:
        subject = "single station" if n == 1 else fmt.count(n, "station")
    if rules.thinned_to:
        return f"{subject} on the {len(rules.candidates):,} thinned sites"
    if rules.without_cost:
        subject += " at the sites with a cost"
    return f"{subject} {fmt.where_sites_are(plan.dataset)}".rstrip()


def group_shares(plan: Plan, selection: Selection) -> dict[str, float]:
    """The rides covered in each borough or group, busiest first. Newark Airport is no borough."""
    shares = plan.share_by_group(selection)
    return {name: share for name, share in shares.items() if is_group(plan.dataset, name)}


def known_cost(selection: Selection) -> float | None:
    """None, and not 0, if none of its sites has a cost."""
    return None if 0 < selection.without_cost == len(selection.sites) else selection.cost


def cost(selection: Selection) -> str:
    """That of its sites, which is never said to be known where it is not."""
    if (known := known_cost(selection)) is None:
        return "unknown"
    unknown = f" and {selection.without_cost:,} unknown" if selection.without_cost else ""
    return dollars(known) + unknown


def bought(selection: Selection) -> str:
    return f"{fmt.count(len(selection.sites), 'station')} for {cost(selection)}"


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
    shares = group_shares(plan, plan.best)
    if len(shares) < 2:
        return []
    most, least = max(shares, key=shares.__getitem__), min(shares, key=shares.__getitem__)
    if shares[most] - shares[least] < 0.01:
        return []
    return [
        f"{fmt.label(plan.best.algorithm)} covers {fmt.percent(shares[most])} of the rides in "
        f"{most} and {fmt.percent(shares[least])} of those in {least}."
    ]
