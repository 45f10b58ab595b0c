"""Readers of the numbers in flags, URLs and arguments. Each takes the value's name, for errors."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from subpair_core.errors import SubpairError

MAX_MONEY = 10**15

_MONEY = re.compile(
    r"(?:us)?[$€£]?\s*(\d{1,3}(?:[,_ ]\d{3})+|\d{0,30})(\.\d{0,30})?(e\+?\d\d?)?\s*([a-z]*)"
)
SCALES = {
    **dict.fromkeys(("k", "thousand", "tsd"), 10**3),
    **dict.fromkeys(("m", "mm", "mn", "mln", "mio", "million", "millionen"), 10**6),
    **dict.fromkeys(("b", "bn", "billion", "mrd"), 10**9),
}
_ENDINGS = {"": 1, "usd": 1, **SCALES}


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
    found = _MONEY.fullmatch(str(value).strip().lower())
    if found and found[4] in _ENDINGS and (found[1] or (found[2] or "")[1:]):
        digits = re.sub("[,_ ]", "", found[1]) + (found[2] or "") + (found[3] or "")
        amount = float(Decimal(digits) * _ENDINGS[found[4]])
    if not 0 <= amount <= MAX_MONEY:
        raise SubpairError(
            f"{name} must be an amount of 0 or more, such as 1250000, $1,250,000 or 1.25M, "
            f"not {value!r}."
        )
    return _whole_if_it_is(amount)


def number(least: float, most: float, unit: str = "") -> Callable[[str, Any], float]:
    def read(name: str, value: Any) -> float:
        if not least <= (given := _as_float(value)) <= most:
            raise SubpairError(
                f"{name} must be a number from {least:,} to {most:,}{unit}, not {value!r}."
            )
        return _whole_if_it_is(given)

    return read


def count(least: int, most: int | None = None) -> Callable[[str, Any], int]:
    def read(name: str, value: Any) -> int:
        given = _as_float(value)
        if not (given.is_integer() and least <= given <= (most or given)):
            allowed = f"from {least} to {most:,}" if most else f"of at least {least}"
            raise SubpairError(f"{name} must be a whole number {allowed}, not {value!r}.")
        return int(given)

    return read


def _whole_if_it_is(value: float) -> float:
    return int(value) if value.is_integer() else value


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return float("nan")
