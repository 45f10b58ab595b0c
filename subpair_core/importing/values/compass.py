"""Degrees west or south that are written without their minus sign."""

from collections.abc import Sequence

from subpair_core.importing.columns.vocabulary import COMPASS, all_meanings, meanings, parts

_NEGATIVE = {"lon": "west", "lat": "south"}


def unsigned_side(title: str, sample: Sequence[str], beside: Sequence[str]) -> str:
    """West or south, if the title or the next column's cells say so and the numbers do not."""
    if not (axes := meanings(title) & _NEGATIVE.keys()):
        return ""
    side = _NEGATIVE[min(axes)]
    # A remark such as "west is negative" has further words, and explains signs that are there.
    is_plain = all_meanings(title) <= meanings(title) | {"centre"}
    titled = {COMPASS[word] for word in parts(title) if word in COMPASS and is_plain}
    is_said = {side} in (titled, {COMPASS.get(each.lower()) for each in beside})
    is_signed = 2 * sum(each[0] in "-−－" for each in sample) >= len(sample)
    return side if is_said and not is_signed else ""
