"""What a plan earns, costs and draws from the grid, in sentences and tables."""

from typing import NamedTuple

import numpy as np

from subpair_app.text import build, money
from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.accounts import Accounts
from subpair_core.charging.model.finance import PRICES, Finance
from subpair_core.money import dollars

HEADER = ("Year", "Capital", "Revenue", "Electricity", "Running", "Margin", "Running sum")
POWER_HEADER = ("Year", "Ports", "Installed", "Peak", "Energy sold")
MARGIN_HEADER = ("Station", "Ports", "Yearly margin")
SOLD_TODAY = "280 to 350"
"""The kWh a port and day of EVgo's network in 2025 and of NYC DOT at Queens Borough Hall."""
REAL_USE = "22% to 51%"
"""Of four large stations in Shenzhen, as `benchmarks` computes it."""
USE_AND_NPV = (
    "Use is the share of the day for which a port is taken, and NPV the net present value."
)
REAL_FIGURES = (
    "Today's sales are second-hand reports of EVgo's network in 2025 and of NYC DOT's chargers at "
    "Queens Borough Hall."
)


class Margin(NamedTuple):
    site: int
    ports: int
    dollars: float
    """In the plan's last year."""


def break_even(plan: Investment, accounts: Accounts) -> str:
    needed, expected = accounts.break_even_kwh_a_port_day, accounts.kwh_a_port_day
    if expected is None:
        return "No port is built, so there is nothing to earn back."
    if needed is None:
        price, cost = map(a_kwh, (accounts.finance.price, accounts.finance.energy_cost))
        return f"No sales can make it pay: a kWh sells for {price}, and costs {cost}."
    port = "new port" if len(plan.market.existing) else "port"
    limit = ", more than it can deliver" * (needed > 24 * plan.assumptions.session_kw)
    digits = next((it for it in (2, 3) if _kwh(needed, it) != _kwh(expected, it)), 4)
    return (
        f"It pays if each {port} sells {_kwh(needed, digits)} kWh a day{limit}. The model expects "
        f"{_kwh(expected, digits)}; ports in service today sell {SOLD_TODAY}."
    )


def figures(plan: Investment, accounts: Accounts) -> list[tuple[str, str]]:
    """Each with its meaning."""
    rate, price = build.share(accounts.finance.discount_rate), accounts.break_even_price
    years, payback = fmt.count(len(accounts.capital), "year"), accounts.payback_years
    installed, peak = megawatts(plan, accounts.finance)
    return [
        (rough(accounts.npv), f"net present value (NPV), over {years} at {rate}"),
        ("No payback", f"within {years}")
        if payback is None
        else (f"{payback:.1f} years", "to pay back, if the model's sales come"),
        ("–" if price is None else a_kwh(price, 2), "a kWh is the break-even price"),
        (installed, f"installed, with a peak of {peak}"),
    ]


def summary(plan: Investment, accounts: Accounts) -> str:
    """`figures` as a sentence."""
    (npv, _), _, (price, _), (installed, _) = figures(plan, accounts)
    years, payback = fmt.count(len(accounts.capital), "year"), accounts.payback_years
    back = (
        f"does not pay back in {years}" if payback is None else f"pays back in {payback:.1f} years"
    )
    return (
        f"On the model's sales, the net present value over {years} is {npv}, and the plan {back}."
        + f" It breaks even at a price of {price} a kWh." * (accounts.break_even_price is not None)
        + f" It has {installed} installed, with a peak of {megawatts(plan, accounts.finance)[1]}."
    )


def megawatts(plan: Investment, finance: Finance) -> tuple[str, str]:
    """Installed, and at the peak; of all our ports."""
    installed = int(plan.network.ours.ports.sum()) * plan.assumptions.port_kw / 1000
    return _mw(installed), _mw(finance.peak_share * installed)


def cash_title(accounts: Accounts) -> str:
    ends, years = accounts.running_sum, fmt.count(len(accounts.capital), "year")
    standing = "ahead" if ends[-1] >= 0 else "behind"
    return f"After {years} the plan is {rough(abs(ends[-1]))} {standing}, undiscounted"


def rows(accounts: Accounts) -> list[list[str]]:
    """Under `HEADER`, and then the total."""
    names = "capital", "revenue", "electricity", "running", "margin"
    table = np.column_stack([*map(accounts.total, names), accounts.running_sum])
    by_year = zip(accounts.year_numbers, table.tolist(), strict=True)
    total = ["All years", *map(exact, table.sum(axis=0)[:-1].tolist()), ""]
    return [*([str(year), *map(exact, each)] for year, each in by_year), total]


def power_rows(plan: Investment, finance: Finance) -> list[list[str]]:
    """Under `POWER_HEADER`: the plan's own years, with the ports that stand already."""
    years = {str(year): plan.in_year(year) for year in plan.request.years} or {"Every year": plan}
    return [
        [
            name,
            f"{each.network.ours.ports.sum():,}",
            *megawatts(each, finance),
            f"{each.service.kwh_a_year[~each.network.is_public].sum() / 1000:,.0f} MWh",
        ]
        for name, each in years.items()
    ]


def margins(plan: Investment, accounts: Accounts) -> list[Margin]:
    """The lowest first."""
    lines = zip(plan.stations, accounts.margin[-1].tolist(), strict=False)
    found = (Margin(station.site, station.ports, margin) for station, margin in lines)
    return sorted(found, key=lambda each: each.dollars)


def margin_title(plan: Investment, accounts: Accounts) -> str:
    found, when = margins(plan, accounts), f" in {plan.years[-1].year}" if plan.years else ""
    if not (losing := sum(round(each.dollars) < 0 for each in found)):
        return f"No station loses money{when}"
    verb = "loses" if losing == 1 else "lose"
    return f"{losing:,} of {fmt.count(len(found), 'station')} {verb} money{when}"


def margin_rows(plan: Investment, accounts: Accounts) -> list[list[str]]:
    """Under `MARGIN_HEADER`."""
    return [
        [fmt.site_name(plan.dataset, site), f"{ports:,}", exact(margin).replace("−", "loses ")]
        for site, ports, margin in margins(plan, accounts)
    ]


def margin_total(plan: Investment, accounts: Accounts) -> list[str]:
    """As in the accounts."""
    name = "All, less what ours earn anyway" if len(plan.market.existing) else "All stations"
    return [name, f"{plan.network.ours.ports.sum():,}", exact(accounts.total("margin")[-1])]


def note(plan: Investment) -> str:
    said = [
        "Sales are modelled, from our drivers' charging alone. A margin is revenue less "
        "electricity, rent and upkeep, before capital. Tax, grants and inflation are left out."
    ]
    if len(plan.market.existing):
        said.append("What our own stations would earn with nothing built is subtracted.")
    if plan.years:
        said.append(f"The years after {plan.years[-1].year} repeat it.")
    if not plan.dataset.about.new_york:
        said.append("The default prices are New York's, so put in your own.")
    return " ".join([*said, REAL_FIGURES])


def use_sentence(plan: Investment) -> str:
    """Empty without a station."""
    return (
        f"Our ports are in use {fmt.percent(plan.use)} of the day; large stations measured in "
        f"Shenzhen reach {REAL_USE}."
    ) * bool(len(plan.network.ours))


def use_and_npv(plan: Investment, finance: Finance) -> list[str]:
    return [fmt.percent(plan.use), short(plan.accounts(finance).npv)]


def values(finance: Finance) -> dict[str, str]:
    """Each as a person would write it, and as it reads back."""
    return {
        "price": a_kwh(finance.price),
        "energy_cost": a_kwh(finance.energy_cost),
        "demand_charge": dollars(finance.demand_charge),
        "peak_share": build.share(finance.peak_share),
        "running_cost": dollars(finance.running_cost),
        "discount_rate": build.share(finance.discount_rate),
        "horizon": str(finance.horizon),
    }


def price_rows(finance: Finance) -> list[list[str]]:
    """Like those of the assumptions."""
    given, usual = values(finance), values(Finance())
    return [
        [
            f"{fact.label} ({fact.unit})",
            given[name],
            f"Changed from {usual[name]}. " * (given[name] != usual[name]) + fact.source,
        ]
        for name, fact in PRICES.items()
    ]


def a_kwh(price: float, decimals: int = 6) -> str:
    whole, part = f"{abs(price):,.{decimals}f}".split(".")
    return f"{'−' * (round(price, decimals) < 0)}${whole}.{part.rstrip('0').ljust(2, '0')}"


def exact(amount: float) -> str:
    return "−" * (round(amount) < 0) + dollars(round(abs(amount)))


def rough(amount: float) -> str:
    return "−" * (round(amount) < 0) + money.rough(round(abs(amount)), 3)


def short(amount: float) -> str:
    """For a narrow column."""
    return rough(amount).replace(" million", "M").replace(" billion", "B")


def _kwh(kwh: float, digits: int) -> str:
    return f"{money.to_digits(kwh, digits):,.15g}".replace("-", "−")


def _mw(megawatts: float) -> str:
    return f"{money.to_digits(megawatts, 3):,.15g} MW"
