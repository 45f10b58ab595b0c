"""How many stations a share of the rides takes: what was found, and what is proven."""

from subpair_app.text import formatting as fmt
from subpair_core.city.dataset import Dataset
from subpair_core.planning.goals import MAX_STATIONS
from subpair_core.planning.rules import Rules, rules_of
from subpair_core.planning.scenario import Scenario
from subpair_core.planning.targets import Target, with_any_count
from subpair_core.studies.fewest import Fewest

HOW_TO_PROVE = (
    "Add --certify 10 to look for a smaller plan, and to prove how many it takes at least."
)


def verdict(dataset: Dataset, scenario: Scenario, fewest: Fewest) -> str:
    """Such as "32 stations cover 90%; fewer than 30 cannot"."""
    target, found, least = fewest.target, fewest.found, fewest.at_least
    if found == 0:
        return headline(target)
    rules = _rules(dataset, scenario)
    noun = "new station" if len(rules.kept) else "station"
    if least is None:
        claim = headline(target)
    elif found is None:
        claim = f"no plan was found that covers {_wanted(target)}"
        if least > 1:
            claim += f"; fewer than {fmt.count(least, noun)} cannot"
    else:
        claim = f"{fmt.count(found, noun)} {'covers' if found == 1 else 'cover'} {_wanted(target)}"
        if least == found > 1:
            claim += "; no fewer can"
        elif least > 1:
            claim += f"; fewer than {least:,} cannot"
    conditions = [
        f"on the {len(rules.candidates):,} thinned sites"
        if rules.thinned_to
        else fmt.where_sites_are(dataset),
        "under these rules" if scenario.ban or scenario.minimum else "",
        f"with the {fmt.count(len(rules.kept), 'kept station')}" if len(rules.kept) else "",
    ]
    sentence = ", ".join(filter(None, [*conditions, claim]))
    return sentence[0].upper() + sentence[1:]


def grounds(dataset: Dataset, scenario: Scenario, fewest: Fewest) -> str:
    """Who found the verdict's plan, which sites its proof is for, and what it leaves open."""
    target, found, least = fewest.target, fewest.found, fewest.at_least
    if found == 0:
        return "No new station is needed."
    sites = fmt.count(len(_rules(dataset, scenario).candidates), "allowed site")
    if least is None:
        return f"This holds for the {sites}."
    need = target.needs[target.best]
    if found is None:
        said = [
            f"{fmt.label(target.best)} comes closest: {fmt.short_of(need.share, target.share)} "
            f"with {fmt.count(need.stations, 'new station')}."
        ]
    else:
        said = [f"Found by {fmt.label_in_sentence(target.best)}."]
    if names := [fmt.label_in_sentence(name) for name in fewest.left_out]:
        said.append(f"Plans of this size are too much work for {fmt.listing(names)}.")
    if least > 1:
        said.append(f"The proof holds for any choice among the {sites}.")
    if found and least < found:
        doubted = f"{least:,}"
        if least < found - 1:
            doubted += f" {'or' if found - least == 2 else 'to'} {found - 1:,}"
        said.append(f"Whether {doubted if least > 1 else 'fewer'} would do is open.")
    return " ".join(said)


def _rules(dataset: Dataset, scenario: Scenario) -> Rules:
    return rules_of(dataset, with_any_count(dataset, scenario))


def comparison(target: Target) -> str:
    """Like `headline`, where other algorithms than these may have found fewer."""
    if not (target.stations and target.needs[target.best].is_enough):
        return "Rides covered as stations are added"
    return (
        f"{fmt.label(target.best)} reaches {_wanted(target)} with "
        f"{fmt.count(target.stations, 'new station')}"
    )


def headline(target: Target) -> str:
    need, wanted = target.needs[target.best], _wanted(target)
    stations, who = fmt.count(need.stations, "new station"), fmt.label_in_sentence(target.best)
    if not target.is_possible:
        return (
            f"{wanted} cannot be reached: a station at every allowed site would cover "
            f"{fmt.short_of(target.possible, target.share)}"
        )
    if not need.is_enough:
        return (
            f"{wanted} was not reached: {who} covers {fmt.short_of(need.share, target.share)} "
            f"with {stations}"
        )
    if not need.stations:
        return f"The kept stations already cover {fmt.percent(need.share, 1)} of the rides"
    return f"The fewest found for {wanted} of the rides: {stations}, by {who}"


def notes(target: Target) -> list[str]:
    """What stopped a search short of the target."""
    said = [
        f"{fmt.label(name)} refuses more than {fmt.count(need.stations, 'station')} in this "
        "search, as too much work."
        for name, need in target.needs.items()
        if need.stopped_by == "algorithm"
    ]
    if any(need.stopped_by == "search" for need in target.needs.values()):
        said.append(f"The search ends at its limit of {MAX_STATIONS:,} stations.")
    if said and target.is_possible:
        possible = fmt.percent(target.possible, 1)
        said.append(f"A station at every allowed site would cover {possible}.")
    return said


HEADER = ("Algorithm", "New stations", "Rides covered")


def rows(target: Target) -> list[list[str]]:
    return [
        [
            fmt.label(name),
            f"{need.stations:,}",
            fmt.percent(need.share, 1)
            if need.is_enough
            else f"{fmt.short_of(need.share, target.share)} (not enough)",
        ]
        for name, need in target.needs.items()
    ]


def _wanted(target: Target) -> str:
    return f"{target.share * 100:.10g}%"
