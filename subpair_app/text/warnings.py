"""What is modelled, left out or overstated in a result. Every output takes its list from here."""

from subpair_app.text import formatting as fmt
from subpair_core.city.chargers import has_chargers, todays_chargers, with_chargers
from subpair_core.city.dataset import Dataset, Spread
from subpair_core.city.driving import driving_note
from subpair_core.city.siting import city_margin, spread_of
from subpair_core.city.streets import streets_note
from subpair_core.city.window import hours_in
from subpair_core.planning.goals import MAX_STATIONS
from subpair_core.planning.plan import Plan
from subpair_core.planning.rules import Rules, baseline_sites, kept_ids, rules_of
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.street_level import NOTABLE_GAP, rides_at_street_level


def of_plan(plan: Plan) -> list[str]:
    return of_scenario(plan.dataset, plan.scenario) + of_selections(plan)


def of_scenario(dataset: Dataset, scenario: Scenario, rules: Rules | None = None) -> list[str]:
    """Those that are known before any station is chosen. `rules` are the scenario's by default."""
    notes = list(dataset.about.warnings)
    if siting := _of_sites(dataset, scenario, rules):
        notes.append(" ".join(siting))
    if scenario.minutes:
        notes.append(driving_note(dataset))
    if has_chargers(dataset):
        notes += _of_chargers(dataset, scenario)
    is_part_of_day = scenario.hours != Scenario.hours and len(hours_in(scenario.hours)) < 24
    if is_part_of_day and not dataset.has_hours:
        notes.append(f"This dataset has no times of day, so hours {scenario.hours} has no effect.")
    if scenario.days != Scenario.days and not dataset.has_days:
        notes.append(f"This dataset has no dates, so days {scenario.days} has no effect.")
    return notes


def of_selections(plan: Plan) -> list[str]:
    """Those that depend on the stations that were chosen."""
    notes = [
        f"The cost for {fmt.label_in_sentence(name)} is incomplete: the list gives none for "
        f"{each.without_cost:,} of its {fmt.count(len(each.sites), 'new station')}."
        for name, each in plan.algorithms.items()
        if each.without_cost
    ]
    if plan.rules.is_capped and MAX_STATIONS in plan.counts.values():
        notes.append(f"A plan ends at {MAX_STATIONS:,} new stations, whatever the budget.")
    sentence, is_overstated = at_street_level(plan)
    return notes + _of_baseline(plan) + ([sentence] if is_overstated else [])


def at_street_level(plan: Plan) -> tuple[str, bool]:
    """What the shown plan covers once rides are spread, if known, and whether that differs much."""
    shown, spread = plan.shown, spread_of(plan.dataset)
    if (rides := rides_at_street_level(plan, shown)) is None or spread is None:
        return "", False
    whose = "this" if shown is plan.best else f"{fmt.label_in_sentence(shown.algorithm)}'s"
    covers = f"{fmt.percent(plan.share(rides))} ({fmt.rides(plan.dataset, rides)})"
    differs = abs(plan.share(rides - shown.rides_covered)) > NOTABLE_GAP
    instead = fmt.percent(plan.share(shown.rides_covered)) * differs
    return street_sentence(spread, whose, covers, instead), differs


def street_sentence(spread: Spread, whose: str, covers: str, instead: str) -> str:
    """`instead` is the share at the zones' centres, where that differs much."""
    cause = f", not {instead}: rides do not all start at their zone's centre" * bool(instead)
    return f"At street level {whose} plan covers {covers}{cause}. {streets_note(spread)}"


def _of_sites(dataset: Dataset, scenario: Scenario, rules: Rules | None) -> list[str]:
    notes = [streets_note(dataset.spread)] if dataset.spread else []
    if dataset.siting and (far := dataset.siting.left_out):
        notes.append(
            f"{far:,} of the list's {far + dataset.buildable:,} sites "
            f"{'is' if far == 1 else 'are'} left out, as over "
            f"{fmt.distance(city_margin(dataset.zones))} from all rides."
        )
    facts = dataset.site_list.provenance if dataset.site_list else {}
    if (currency := facts.get("currency", "USD")) != "USD":
        notes.append(f"The list's costs are in {currency}, and are taken as dollars unchanged.")
    if not dataset.siting:
        return notes
    rules = rules or rules_of(dataset, scenario.but(n=1, minimum=0))
    if rules.thinned_to:
        notes.append(
            f"For driving minutes the {dataset.buildable:,} sites are thinned to "
            f"{len(rules.candidates):,}, the busiest in each "
            f"{fmt.distance(rules.thinned_to)} square. Plans and proofs are for these."
        )
    if rules.without_cost:
        sites = fmt.count(rules.without_cost, "site")
        payer = "investment" if scenario.goal.fixes_count else "budget"
        notes.append(f"The {payer} leaves out {sites} for which the list gives no cost.")
    return notes


def _of_chargers(dataset: Dataset, scenario: Scenario) -> list[str]:
    chargers = todays_chargers(dataset)
    if not set(chargers.ids) <= set(with_chargers(dataset, scenario.keep)):
        return []
    kept = set(kept_ids(dataset, scenario))
    banned = [each for each in chargers.ids if each not in kept]
    names = fmt.listing([dataset.sites.names[site] for site in dataset.sites.find(banned, "ban")])
    return [f"{chargers.note} Banned, and so not kept: {names}." if banned else chargers.note]


def _of_baseline(plan: Plan) -> list[str]:
    """A baseline is a whole plan: the kept stations are not added to it."""
    kept, pinned = plan.rules.kept.tolist(), baseline_sites(plan.dataset, plan.scenario).tolist()
    if not (pinned and (lacking := len(set(kept) - set(pinned)))):
        return []
    part = f"{lacking:,} of " if lacking < len(kept) else ""
    return [
        f"The baseline lacks {part}the {fmt.count(len(kept), 'kept station')}, so what "
        f"{'that one adds' if lacking == 1 else 'they add'} counts as won."
    ]
