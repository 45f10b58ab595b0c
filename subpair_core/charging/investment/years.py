"""The years of a schedule as people write them: which, with what money, and how electric."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from subpair_core import readers
from subpair_core.charging.model.assumptions import GREEN_RIDES
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError

USUAL_YEARS = range(2027, 2031)
MAX_YEARS = 15

_YEARS = re.compile(r"([12]\d{3})(?: ?(?:[-–]|to) ?([12]\d{3}))?")
_DASH = re.compile(r"(?<=[\d%.]) ?(?:[-–]|to) ?")
# A comma between thousands belongs to its amount, but "2,000,000,500k" is two amounts.
_THOUSANDS = r"[1-9]\d{0,2},\d{3}(?!\d)(?:,(?![1-9]\d\d[kKmM])\d{3}(?!\d))*"
_AMOUNT = re.compile(rf"(?:^|[,;])([^\d,;]*{_THOUSANDS}[^,;]*|[^,;]*)")


class Year(NamedTuple):
    year: int
    electric_share: float
    cost: float
    """What is spent in this year."""
    served: float


def read_years(value: Any) -> range:
    """Such as "2027-2030", (2027, 2030) or range(2027, 2031)."""
    text = str(value).strip()
    if _is_list(value) and (each := [str(it) for it in value]):
        text = f"{each[0]}-{each[-1]}"
        if len(each) > 2 and each != [str(it) for it in _between(text)]:
            text = ""
    if not 1 <= len(years := _between(text)) <= MAX_YEARS:
        raise SubpairError(
            f"The years must run from a first to a last, such as 2027-2030, and be at most "
            f"{MAX_YEARS}, not {value!r}."
        )
    return years


def read_amounts(money: Any, years: range) -> tuple[float, ...]:
    """One amount for each year, as in "10M,8M,8M,14M", or one to split evenly."""
    parts = list(money) if _is_list(money) else _AMOUNT.findall(str(money))
    amounts = tuple(readers.money("money", part) for part in parts)
    if len(amounts) == 1:
        return split_evenly(amounts[0], len(years))
    if len(amounts) != len(years):
        raise SubpairError(
            f"There are {len(amounts)} amounts of money for {span(years)}. Give one for each "
            "year, or one in all to split evenly."
        )
    return amounts


def split_evenly(money: float, years: int) -> tuple[float, ...]:
    """In whole dollars. The last year gets the rest."""
    part = math.floor(money / years)
    return (*[part] * (years - 1), money - part * (years - 1))


def read_shares(value: Any, years: range, dataset: Dataset) -> dict[int, float]:
    """In even steps from a first to a last share, such as "0.2-1". None means Green Rides."""
    if value is None:
        return _green_rides(years, dataset)
    first, last = read_ends(value)
    if len(years) == 1 and first != last:
        raise SubpairError(f"{years[0]} is one year, so its first and last share must be the same.")
    return dict(zip(years, np.linspace(first, last, len(years)).round(12).tolist(), strict=True))


def read_ends(value: Any) -> tuple[float, float]:
    ends = list(value) if _is_list(value) else _DASH.split(str(value).strip())
    if len(ends) != 2:
        raise SubpairError(
            f"A schedule takes a first and a last electric share, such as 0.2-1 or "
            f"0.6-0.6, not {value!r}."
        )
    first, last = (readers.share("The electric share", each) for each in ends)
    return first, last


def is_share_range(text: str) -> bool:
    return bool(_DASH.search(text))


def span(years: Iterable[int]) -> str:
    first, *later = years
    return f"{first} to {later[-1]}" if later else str(first)


def _green_rides(years: range, dataset: Dataset) -> dict[int, float]:
    if not dataset.about.new_york:
        cause = "Green Rides is New York's rule"
    elif years[0] < min(GREEN_RIDES):
        cause = f"The Green Rides shares here start in {min(GREEN_RIDES)}"
    else:
        return {year: GREEN_RIDES[min(year, max(GREEN_RIDES))] for year in years}
    raise SubpairError(
        f"{cause}, so give the electric share of the first and the last year, such as 0.2-1."
    )


def _between(text: str) -> range:
    found = _YEARS.fullmatch(text)
    return range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)
