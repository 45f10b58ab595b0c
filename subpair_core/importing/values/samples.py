"""What a sample of a column's values looks like."""

import re
from collections.abc import Callable
from itertools import pairwise

NUMBER = re.compile(r"[-+−－]?[\d.．,\s'’]*\d([eE][-+]?\d+)?°?")

_SIDES = "l r left right n s e w north south east west both even odd b o"
_GEOMETRY = re.compile(r"(?i)(srid=\d+;)?(multi)?(point|polygon)\b.*\(|\W*\d+\.\d+[ ,;]+-?\d+\.\d+")


def may_be_numbers(sample: list[str]) -> bool:
    return not sample or _mostly(sample, NUMBER.fullmatch)


def may_be_coordinates(sample: list[str]) -> bool:
    """Half are enough, so that one bad row in a list of two costs only that row."""
    return 2 * sum(bool(NUMBER.fullmatch(value)) for value in sample) >= len(sample)


def are_projected(sample: list[str]) -> bool:
    """Too large for degrees. Zero stands for a missing coordinate."""

    def is_large(value: str) -> bool:
        digits = re.sub(r"[\s'’]", "", value).replace("．", ".")
        try:
            return abs(float(digits.replace(",", "."))) > 360
        except ValueError:
            return bool(NUMBER.fullmatch(value)) and len(re.findall("[.,]", value)) > 1

    return _mostly([value for value in sample if value.strip("0.,-")], is_large)


def are_geometries(sample: list[str]) -> bool:
    return _mostly(sample, _GEOMETRY.match)


def have_fractions(sample: list[str]) -> bool:
    return _mostly(sample, re.compile(r"\d*[.,]\d*[1-9]\d*").fullmatch)


def have_cents(sample: list[str]) -> bool:
    return any(re.fullmatch(r"\d+[.,](\d?[1-9]|[1-9]0)", value) for value in sample)


def whole(value: str) -> int | None:
    match = re.fullmatch(r"(\d{1,18})([.,]0*)?", value.strip())
    return int(match[1]) if match else None


def are_whole_within(sample: list[str], low: int, high: int) -> bool:
    numbers = [number for number in map(whole, sample) if number is not None]
    return 2 * len(numbers) > len(sample) and low <= min(numbers) and max(numbers) <= high


def are_serial(sample: list[str]) -> bool:
    """Each is one more than the last, as rows and tickets are numbered."""
    return len(sample) > 2 and all(
        first is not None and second == first + 1 for first, second in pairwise(map(whole, sample))
    )


def are_distinct(sample: list[str]) -> bool:
    return len(set(sample)) == len(sample)


def are_sides_of_a_street(sample: list[str]) -> bool:
    return _mostly(sample, lambda value: value.lower() in _SIDES.split())


def are_halves_of_a_day(sample: list[str]) -> bool:
    return _mostly(sample, re.compile(r"(?i)[ap]\.? ?m\.?").fullmatch)


def _mostly(sample: list[str], fits: Callable[[str], object]) -> bool:
    return 2 * sum(bool(fits(value)) for value in sample) > len(sample)
