"""Dollars and other figures, as roughly as a model deserves."""

from decimal import ROUND_HALF_UP, Context

from subpair_core.money import dollars

_LARGE = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))


def to_digits(value: float, digits: int = 2) -> float:
    """Halves go up, where Python's own rounding would turn 125 into 120."""
    return float(Context(digits, ROUND_HALF_UP).create_decimal(f"{value:.12g}"))


def rough(amount: float, digits: int = 2) -> str:
    """To two digits, and under a million to three, as a port's price has: $35 million, $125,000."""
    rounded = to_digits(amount, 3 if amount < 1e6 else digits)
    for size, name in _LARGE:
        if rounded >= size:
            return f"${rounded / size:,g}{name}"
    return dollars(rounded)
