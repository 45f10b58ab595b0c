"""The prices that an investment's accounts rest on, each with its unit and its source."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from subpair_core import readers
from subpair_core.charging.model.assumptions import Fact, read_each, spelling


@dataclass(frozen=True)
class Finance:
    """What stations earn and what they cost to run. It never changes a plan.

    The defaults are New York's. Every value may also be text.

    Parameters
    ----------
    price, energy_cost : float
        Dollars for a kWh that is sold, and for one that is bought.
    demand_charge : float
        Dollars a month for each kW of a station's peak.
    peak_share : float
        A station's peak, as a share of its installed power.
    running_cost : float
        Dollars a year for a port's rent and upkeep.
    discount_rate : float
        A share a year, such as 0.08.
    horizon : int
        The years for which the accounts run, unless the plan has more.

    Raises
    ------
    SubpairError
        If a value is malformed or out of range.

    Examples
    --------
    >>> prices = Finance(price="$0.50", discount_rate="6%")
    >>> prices.price, prices.discount_rate
    (0.5, 0.06)
    """

    price: float = 0.54
    energy_cost: float = 0.1
    demand_charge: float = 54
    peak_share: float = 0.8
    running_cost: float = 10_000
    discount_rate: float = 0.08
    horizon: int = 10

    if TYPE_CHECKING:
        # Text may be passed, though the fields hold numbers once it is read.
        def __init__(
            self,
            price: float | str = ...,
            energy_cost: float | str = ...,
            demand_charge: float | str = ...,
            peak_share: float | str = ...,
            running_cost: float | str = ...,
            discount_rate: float | str = ...,
            horizon: int | str = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        for name, fact in PRICES.items():
            object.__setattr__(self, name, fact.read(spelling(name), getattr(self, name)))

    def but(self, **changes: Any) -> "Finance":
        """A copy with some values changed.

        Parameters
        ----------
        **changes
            Any of the parameters of `Finance`.

        Returns
        -------
        Finance

        Examples
        --------
        >>> Finance().but(horizon=15).horizon
        15
        """
        return replace(self, **changes)

    def spelled(self) -> dict[str, str]:
        """Those that differ from the default, as in a URL or a flag.

        Returns
        -------
        dict of str

        Examples
        --------
        >>> Finance(energy_cost=0.12).spelled()
        {'energy-cost': '0.12'}
        """
        changed = (each.name for each in fields(self) if getattr(self, each.name) != each.default)
        return {spelling(name): str(getattr(self, name)) for name in changed}


def _dollars_a_kwh(name: str, value: Any) -> float:
    """Such as 0.54, "$0.54" or "54¢". A bare 54 is surely cents too, but is refused."""
    text = str(value).strip()
    if (cents := text.removesuffix("¢").removesuffix("c")) != text:
        return round(readers.number(0, 1000, " cents")(name, cents) / 100, 10)
    return readers.number(0, 10, " dollars")(name, text.removeprefix("$"))


PRICES = {
    "price": Fact(
        "Price",
        "$ a kWh",
        "Revel's prices in New York, $0.52 to $0.61 before tax, as the US Department of Energy "
        "lists them.",
        _dollars_a_kwh,
    ),
    "energy_cost": Fact(
        "Cost of energy",
        "$ a kWh",
        "Con Edison's SC 9 tariff of 2026: about 8¢ of supply and 2¢ of delivery.",
        _dollars_a_kwh,
    ),
    "demand_charge": Fact(
        "Demand charge",
        "$ a kW and month",
        "The same tariff: $643 to $672 a year. Its lower rate for lightly used chargers is "
        "left out.",
        readers.money,
    ),
    "peak_share": Fact(
        "Peak",
        "share of installed power",
        "NREL's modelled load profiles: 75% at 20 ports, and 92% at 4.",
        readers.share,
    ),
    "running_cost": Fact("Rent and upkeep", "$ a port and year", "Our assumption.", readers.money),
    "discount_rate": Fact("Discount rate", "share a year", "Our assumption.", readers.share),
    "horizon": Fact(
        "Horizon",
        "years",
        "Our assumption. Nothing is left over after it.",
        readers.count(1, 100),
    ),
}


def read_finance(text: Mapping[str, str]) -> tuple[Finance, list[str]]:
    """From the query of a URL, with a notice for each value that makes no sense."""
    values, notices = read_each(PRICES, text)
    return Finance(**values), notices
