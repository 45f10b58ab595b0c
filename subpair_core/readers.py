"""Readers of the numbers in flags, URLs and arguments. Each takes the value's name, for errors."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from math import isnan, nan
from string import ascii_lowercase
from typing import Any

from subpair_core.errors import SubpairError
from subpair_core.money import MAX_MONEY as MAX_MONEY
from subpair_core.money import parse_amount

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPELLINGS = {
    "metres": {"m": 1, "metre": 1, "meter": 1, "meters": 1, "km": 1000},
    "minutes": {"min": 1, "mins": 1, "minute": 1, "h": 60, "hour": 60, "hours": 60},
}


def share(name: str, value: Any) -> float:
    text = str(value).strip()
    part = _as_float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 <= part <= 1:
        raise SubpairError(
            f"{name} must be a share from 0 to 1, such as 0.9 or 90%, not {value!r}."
        )
    return part


def money(name: str, value: Any) -> float:
    """Such as 1250000, "$1,250,000" or "1.25M"."""
    amount = _as_float(value)
    # What Python reads as a number stays that number, so that a link gives back a budget of 1.125.
    if isnan(amount) and (written := parse_amount(str(value))):
        amount = written.value()
    if not 0 <= amount <= MAX_MONEY:
        raise SubpairError(
            f"{name} must be an amount of 0 or more, such as 1250000, $1,250,000 or 1.25M, "
            f"not {value!r}."
        )
    return _whole_if_it_is(amount)


def number(least: float, most: float, unit: str = "") -> Callable[[str, Any], float]:
    def read(name: str, value: Any) -> float:
        if not least <= (given := _quantity(value, unit.strip())) <= most:
            raise SubpairError(
                f"{name} must be a number from {least:,} to {most:,}{unit}, not {value!r}."
            )
        return _whole_if_it_is(given)

    return read


def count(least: int, most: int | None = None) -> Callable[[str, Any], int]:
    def read(name: str, value: Any) -> int:
        given = _quantity(value)
        if not (given.is_integer() and least <= given <= (most or given)):
            allowed = f"from {least} to {most:,}" if most else f"of at least {least}"
            raise SubpairError(f"{name} must be a whole number {allowed}, not {value!r}.")
        return int(given)

    return read


def entries(name: str, value: str | Iterable[object]) -> list[str]:
    """From a list, or from text such as `4,79`; an entry with a comma goes in double quotes."""
    try:
        is_text = isinstance(value, str)
        cells = next(csv.reader([str(value)], skipinitialspace=True)) if is_text else value
        return list(filter(None, (str(each).strip() for each in cells)))
    except (csv.Error, TypeError):
        raise SubpairError(
            f"{name} must be a list of site ids such as 4,79, not {value!r}."
        ) from None


def spell_entries(values: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(values)
    return line.getvalue()


def _quantity(value: Any, unit: str = "") -> float:
    """Also "1,000", and a number followed by its unit."""
    if not isinstance(value, str):
        return _as_float(value)
    text = value.strip().lower()
    digits = text.rstrip(ascii_lowercase)
    factors = {"": 1, unit.lower(): 1, **_SPELLINGS.get(unit, {})}
    factor, digits = factors.get(text[len(digits) :], nan), digits.strip()
    given = _as_float(digits.replace(",", "") if _THOUSANDS.fullmatch(digits) else digits)
    return given if factor == 1 else round(given * factor, 9)


def _whole_if_it_is(value: float) -> float:
    return int(value) if value.is_integer() else value


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return nan
