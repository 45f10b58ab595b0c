"""Money out and money back, on arrays alone. docs/method.md has the formulas."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.charging.model.finance import Finance
from subpair_core.html_tables import html_table
from subpair_core.money import dollars

DAYS_A_YEAR = 365
YEARLY = ("capital", "mwh", "revenue", "electricity", "running", "margin")


@dataclass(frozen=True, eq=False, repr=False)
class Accounts:
    """Each array is [year, line]. A line is a station, or minus what one would have done anyway.

    Capital is spent at the start of its year, and the margin comes at its end.
    """

    finance: Finance
    capital: Floats
    ports: Floats
    kwh: Floats
    port_kw: float
    first_year: int = 1

    @classmethod
    def over_the_horizon(
        cls, finance: Finance, by_year: tuple[Floats, Floats, Floats], port_kw: float, first: int
    ) -> "Accounts":
        """From the plan's capital, ports and kWh. Later years repeat its last, without capital."""
        capital, ports, kwh = by_year
        more = (0, max(finance.horizon - len(capital), 0)), (0, 0)
        later = (np.pad(each, more, "edge") for each in (ports, kwh))
        return cls(finance, np.pad(capital, more), next(later), next(later), port_kw, first)

    def __repr__(self) -> str:
        return f"<Accounts of {len(self.capital)} years: NPV {self.npv:,.0f}>"

    @property
    def mwh(self) -> Floats:
        return self.kwh / 1000

    @property
    def installed_kw(self) -> Floats:
        return self.ports * self.port_kw

    @property
    def peak_kw(self) -> Floats:
        return self.finance.peak_share * self.installed_kw

    @property
    def revenue(self) -> Floats:
        return self.finance.price * self.kwh

    @property
    def electricity(self) -> Floats:
        return self.finance.energy_cost * self.kwh + 12 * self.finance.demand_charge * self.peak_kw

    @property
    def running(self) -> Floats:
        return self.finance.running_cost * self.ports

    @cached_property
    def margin(self) -> Floats:
        return self.revenue - self.electricity - self.running

    @property
    def year_numbers(self) -> list[int]:
        """A schedule's own years, and else from 1."""
        return list(range(self.first_year, self.first_year + len(self.capital)))

    def total(self, name: str) -> Floats:
        """One of the arrays, by year."""
        by_year: Floats = getattr(self, name).sum(axis=1)
        return by_year

    @property
    def years(self) -> Any:
        """A DataFrame by year, with the columns of `YEARLY`."""
        import pandas as pd

        columns = {name: self.total(name) for name in YEARLY}
        return pd.DataFrame(columns, pd.Index(self.year_numbers, name="year"))

    @property
    def running_sum(self) -> Floats:
        """Undiscounted, at the end of each year."""
        return np.cumsum(self.total("margin") - self.total("capital"))

    @cached_property
    def npv(self) -> float:
        spent = self._present(self.capital) * (1 + self.finance.discount_rate)
        return self._present(self.margin) - spent

    @property
    def payback_years(self) -> float | None:
        """From when on the running sum stays at or above 0. A margin accrues evenly in its year."""
        ends, margins = self.running_sum, self.total("margin")
        if ends[-1] < 0:
            return None
        if not len(short := np.flatnonzero(ends < margins)):
            return 0.0
        return float(short[-1] + 1 - ends[short[-1]] / margins[short[-1]])

    @property
    def break_even_price(self) -> float | None:
        """It makes the NPV 0. None if nothing more is sold."""
        sold = self._present(self.kwh)
        return self.finance.price - self.npv / sold if sold > 1e-6 else None

    @property
    def kwh_a_port_day(self) -> float | None:
        """What a new port adds, as a mean over the years in which each counts as in the NPV."""
        port_days = DAYS_A_YEAR * self._present(self.ports)
        return self._present(self.kwh) / port_days if port_days > 0 else None

    @property
    def break_even_kwh_a_port_day(self) -> float | None:
        """In all years alike, it makes the NPV 0. None unless a kWh sells above its cost."""
        gain = self.finance.price - self.finance.energy_cost
        if gain <= 0 or (expected := self.kwh_a_port_day) is None:
            return None
        return max(expected - self.npv / (gain * DAYS_A_YEAR * self._present(self.ports)), 0.0)

    def _present(self, at_year_ends: Floats) -> float:
        years = np.arange(1.0, len(at_year_ends) + 1)
        return float(at_year_ends.sum(axis=1) @ (1 + self.finance.discount_rate) ** -years)

    def _repr_html_(self) -> str:
        columns = (map("{:,.0f}".format, self.total(name)) for name in YEARLY)
        return html_table(
            f"The net present value is {'−' * (self.npv < 0)}{dollars(round(abs(self.npv)))}.",
            ["Year", *(name.replace("mwh", "MWh") for name in YEARLY)],
            list(zip(self.year_numbers, *columns, strict=True)),
            ["The sales are modelled. Tax, grants and inflation are left out."],
        )
