"""The years of a schedule as people write them: which, with what money, and how electric."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from subpair_core import readers
from subpair_core.charging.model.assumptions import GREEN_RIDES
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError

USUAL_YEARS = (2027, 2028, 2029, 2030)
MAX_YEARS = 15

_YEARS = re.compile(r"([12]\d{3})(?: ?(?:[-–]|to) ?([12]\d{3}))?")
_DASH = re.compile(r"(?<=[\d%.]) ?(?:[-–]|to) ?")
# A comma between thousands belongs to its amount, but "2,000,000,500k" is two amounts.
_THOUSANDS = r"[1-9]\d{0,2},\d{3}(?!\d)(?:,(?![1-9]\d\d[kKmM])\d{3}(?!\d))*"
_AMOUNT = re.compile(rf"(?:^|[,;])([^\d,;]*{_THOUSANDS}[^,;]*|[^,;]*)")


class Period(NamedTuple):
    year: int | None
    """None for the one period of a plan without a schedule."""
    electric_share: float
    money: float
    """What is new in it."""
    years_left: int


def read_years(value: Any) -> tuple[int, ...]:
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
    return tuple(years)


def read_amounts(money: Any, years: Sequence[int]) -> tuple[float, ...]:
    """One amount in all, or one for each year, as in "10M,8M,8M,14M"."""
    parts = list(money) if _is_list(money) else _AMOUNT.findall(str(money))
    if not years:
        try:
            return (readers.money("money", parts[0] if len(parts) == 1 else money),)
        except SubpairError as error:
            hint = " An amount for each year needs years, such as 2027-2030." * (len(parts) > 1)
            raise SubpairError(f"{error}{hint}") from None
    amounts = tuple(readers.money("money", part) for part in parts)
    if len(amounts) not in (1, len(years)):
        raise SubpairError(
            f"There are {len(amounts)} amounts of money for {span(years)}. Give one for each "
            "year, or one in all to split evenly."
        )
    readers.money("All years' money", sum(amounts))
    return amounts


def split_evenly(money: float, years: int) -> tuple[float, ...]:
    """In whole dollars. The last year gets the rest."""
    part = math.floor(money / years)
    return (*[part] * (years - 1), money - part * (years - 1))


def scaled(amounts: Sequence[float], total: float) -> list[float]:
    """In the same proportions and in whole dollars. The last gets the rest."""
    parts = [int(each * total // sum(amounts)) for each in amounts[:-1]] if any(amounts) else []
    return [*parts, total - sum(parts)]


def shares_between(ends: Sequence[float], years: Sequence[int]) -> list[float]:
    """In even steps from a first to a last share. Without them, those of Green Rides."""
    if not ends:
        return [GREEN_RIDES[min(max(year, min(GREEN_RIDES)), max(GREEN_RIDES))] for year in years]
    shares: list[float] = np.linspace(ends[0], ends[-1], len(years)).round(12).tolist()
    return shares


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


def why_not_green_rides(years: Sequence[int], dataset: Dataset) -> str:
    """Empty if the rule gives these years their electric shares."""
    if not dataset.about.new_york:
        return "Green Rides is New York's rule"
    if years[0] < min(GREEN_RIDES):
        return f"The Green Rides shares here start in {min(GREEN_RIDES)}"
    return ""


def _between(text: str) -> range:
    found = _YEARS.fullmatch(text)
    return range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)
