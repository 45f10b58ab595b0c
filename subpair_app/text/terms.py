"""The terms of a request in words: each in brief, and each that a plan does not keep to."""

from collections.abc import Iterable

from subpair_app.text import floor
from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment, Station
from subpair_core.charging.investment.constraints import Commitments, LeastBuild
from subpair_core.charging.investment.years import span
from subpair_core.charging.keeping.continuing import commitments
from subpair_core.city.chargers import CHARGERS, has_chargers
from subpair_core.city.dataset import COST
from subpair_core.money import dollars

_MAX_NAMED = 5


def in_brief(plan: Investment) -> list[str]:
    """For the line under a headline."""
    request, keep = plan.request, plan.scenario.keep
    with_chargers = CHARGERS in keep and has_chargers(plan.own_dataset)
    own, signed, refused = len(keep) - with_chargers, signed_sites(plan), refused_sites(plan)
    said = [
        with_chargers and "with today's chargers",
        own and f"{fmt.count(own, 'site')} of ours",
        request.years and span(request.years),
        request.floor and f"floor of {floor.spelled(request.floor)}",
        request.min_ports and f"builds of {request.min_ports.ports:,} ports or more",
        signed and f"{fmt.count(len(signed), 'site')} signed",
        refused and f"{fmt.count(len(refused), 'site')} refused",
        request.edits and f"edited: {fmt.count(len(request.edits), 'replacement')}",
    ]
    return [each for each in said if isinstance(each, str)]


def signed_sites(plan: Investment) -> dict[int, str]:
    """By site, what is committed to there."""
    index = plan.dataset.sites.index
    return {
        index[each.site]: fmt.count(each.ports, "port") + f" from {each.year}" * bool(each.year)
        for each in commitments(plan.request)
        if each.ports
    }


def refused_sites(plan: Investment) -> list[int]:
    ids = [*plan.scenario.ban, *(it.site for it in commitments(plan.request) if not it.ports)]
    return [plan.dataset.sites.index[each] for each in dict.fromkeys(ids)]


def remark(plan: Investment, station: Station) -> str:
    """What sets a station apart; empty for most."""
    said = [
        station.existing_ports and f"{fmt.count(station.existing_ports, 'port')} of ours already.",
        (signed := signed_sites(plan).get(station.site)) and f"Signed for {signed}.",
        plan.changes and station.site in plan.changes.opened and "New in this revision.",
        _beyond_room(plan, station),
        station.site in plan.rules.banned and "The site is banned.",
    ]
    return " ".join(each for each in said if isinstance(each, str) and each)


def _beyond_room(plan: Investment, station: Station) -> str:
    if (over := station.ports - plan.market.stated_room[station.site]) > 0:
        return f"{fmt.count(int(over), 'port')} more than the site holds."
    return f"More than the assumed room of {station.room:,}." * (station.ports > station.room)


def ports_of_room(ports: int, room: int, is_assumed: bool) -> str:
    """A room that is only our default says nothing about the site, and is left out."""
    return f"{ports:,}" if is_assumed else f"{ports:,} of {room:,}"


def broken(plan: Investment) -> list[str]:
    """A sentence for each term whose check fails."""
    if not plan.is_final:
        return []
    said = [floor.verdict(plan)] if plan.floor and not plan.floor.is_met else []
    for kind, fault in (
        (Commitments, "does not keep to the commitment"),
        (LeastBuild, "builds fewer ports at a time than the least build"),
    ):
        checks = (each for each in plan.checks if isinstance(each.constraint, kind))
        if sites := [site for each in checks for site in each.sites]:
            said.append(f"This plan {fault} at: {names(plan, sites)}.")
    if plan.cost > plan.money + 0.01:
        said.append(f"It costs {dollars(plan.cost - plan.money)} more than its money now.")
    return said


def of_commitments(plan: Investment) -> list[str]:
    """Where one goes beyond what the list says."""
    signed, own = signed_sites(plan), plan.own_dataset
    costs = own.site_numbers(COST)
    listed = [each for each in plan.stations if each.site in signed and each.site < len(own.sites)]
    over = [it.site for it in listed if it.ports > plan.market.stated_room[it.site]]
    unpriced = [it.site for it in listed if costs is not None and not costs[it.site] >= 0]
    unpriced = [each for each in unpriced if each not in plan.rules.kept]
    return [
        f"{what} at: {names(plan, sites)}."
        for what, sites in (
            ("A commitment has more ports than the list gives room for", over),
            ("The list gives no cost, so the assumed one counts for the commitment", unpriced),
        )
        if sites
    ]


def names(plan: Investment, sites: Iterable[int]) -> str:
    named = [plan.dataset.sites.names[each] for each in dict.fromkeys(sites)]
    more = f" and {len(named) - _MAX_NAMED:,} more" * (len(named) > _MAX_NAMED)
    return "; ".join(named[:_MAX_NAMED]) + more


def edits(plan: Investment) -> list[str]:
    if not plan.unedited:
        return []
    places = plan.dataset.sites
    changes = [
        " with ".join(places.names[places.index[each]] for each in pair)
        for pair in plan.request.edits
    ]
    return [
        f"This plan is edited: you replaced {fmt.listing(changes)}. It serves "
        f"{fmt.percent(plan.served, 2)}, and the plan that was found "
        f"{fmt.percent(plan.unedited.served, 2)}."
    ]
