"""One station's card in sentences and a table."""

from subpair_app.text import formatting as fmt
from subpair_app.text import terms
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.questions.site_cards import SiteCard, Substitute
from subpair_core.money import dollars

HEADER = ("Substitute", "Away", "Ports", "Cost", "Loss")
SUBSTITUTES_NOTE = (
    "Each takes this station's place alone, with the ports that its room and this station's cost "
    "allow. The loss is a share of all charging, against keeping this station."
)
_NEXT_TO_NOTHING = 0.00005


def headline(plan: Investment, card: SiteCard) -> str:
    name = plan.dataset.sites.names[card.station.site]
    verb = "lost" if card.loss >= 0 else "gained"
    return f"Without {name}, {_share(abs(card.loss))} of all charging is {verb}."


def substitute_sentence(plan: Investment, card: SiteCard) -> str:
    if card.station.existing_ports or card.station.site in terms.signed_sites(plan):
        return terms.remark(plan, card.station)
    if not card.substitutes:
        return (
            f"It has no substitute: its {dollars(card.station.cost)} pays for a port at no free "
            "site."
        )
    best = card.substitutes[0]
    if len(card.substitutes) > 1 and all(map(_is_as_good, card.substitutes)):
        farthest = max(card.substitutes, key=lambda each: each.metres)
        return (
            f"Any of these will do: {len(card.substitutes)} substitutes within {_away(farthest)} "
            "serve as much."
        )
    if _is_as_good(best):
        return (
            f"The best substitute found is {plan.dataset.sites.names[best.site]}, "
            f"{_away(best)} away, which serves as much."
        )
    return (
        f"The best substitute found is {plan.dataset.sites.names[best.site]}, "
        f"{_away(best)} away, which {'loses' if best.loss >= 0 else 'gains'} "
        f"{_share(abs(best.loss))}."
    )


def vacant(plan: Investment, site: int) -> str:
    """For a site at which the plan has no station."""
    market = plan.market
    if signed := terms.signed_sites(plan).get(site):
        return f"It is signed for {signed}, but this plan does not build it."
    if site in terms.refused_sites(plan):
        return "This site is refused."
    said = "Another company has chargers here. " * (site in market.public.sites)
    if not market.room[site]:
        return f"{said}It has no room for a port, unless it is signed."
    return (
        f"{said}This plan builds nothing here. The site costs "
        f"{dollars(float(market.site_costs[site]))}, and "
        f"{'is assumed to hold' if market.is_room_assumed[site] else 'holds'} "
        f"{fmt.count(int(market.room[site]), 'port')} "
        f"at {dollars(plan.assumptions.port_cost)} each."
    )


def figures(plan: Investment, card: SiteCard) -> list[tuple[str, str]]:
    """Each with its meaning."""
    station, given = card.station, plan.assumptions
    sessions = abs(card.loss) * plan.market.total * 60 / given.session_minutes
    ports = terms.ports_of_room(station.ports, station.room, station.is_room_assumed)
    noun = "port" if ports == "1" else "ports"
    shown = [
        (ports, f"{noun}, for {dollars(station.cost)}"),
        (fmt.amount(sessions), f"sessions a day {'lost' if card.loss >= 0 else 'won'} without it"),
        (fmt.percent(station.use), "in use over the day"),
    ]
    if (hour := card.busiest_hour) is not None:
        clock = fmt.clock(f"{hour}-{hour + 1}")
        shown.append((fmt.percent(card.busiest_use), f"in its busiest hour, {clock}"))
    return shown


def row(plan: Investment, substitute: Substitute) -> list[str]:
    """Under `HEADER`."""
    loss = _share(abs(substitute.loss))
    is_gain = substitute.loss <= -_NEXT_TO_NOTHING
    return [
        fmt.site_name(plan.dataset, substitute.site),
        _away(substitute),
        terms.ports_of_room(
            substitute.ports, substitute.room, plan.market.is_room_assumed[substitute.site]
        ),
        dollars(substitute.cost),
        (f"gains {loss}" if is_gain else loss) + ", and misses the floor" * substitute.breaks_floor,
    ]


def _is_as_good(substitute: Substitute) -> bool:
    return abs(substitute.loss) < _NEXT_TO_NOTHING and not substitute.breaks_floor


def _share(part: float) -> str:
    return "under 0.01%" if part < _NEXT_TO_NOTHING else fmt.percent(part, 2 if part < 0.1 else 1)


def _away(substitute: Substitute) -> str:
    return fmt.distance(float(f"{round(substitute.metres):.2g}"))
