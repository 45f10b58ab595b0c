"""Hours of the day and days of the week, as users spell them."""

import re

from subpair_core.errors import SubpairError

DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAY_CODES = tuple(name[:3].lower() for name in DAY_NAMES)
DAY_SETS = {"all": (0, 1, 2, 3, 4, 5, 6), "weekdays": (0, 1, 2, 3, 4), "weekends": (5, 6)}
TWO_HOUR_WINDOWS = tuple(f"{start}-{start + 2}" for start in range(0, 24, 2))
_TWELVE_HOUR_CLOCK = re.compile(r"\b(0?[1-9]|1[0-2])(?::00)? ?([ap])\.?m\b\.?")


def hours_in(hours: str) -> list[int]:
    """The clock hours of a window: `16-18` is 16 and 17; `22-2` wraps midnight."""
    text = _TWELVE_HOUR_CLOCK.sub(_on_24_hour_clock, str(hours).lower())
    match = re.fullmatch(r"\s*(\d{1,2})(?::00)?\s*[-–]\s*(\d{1,2})(?::00)?\s*", text)
    # In 4-6pm, the 4 is not four in the morning.
    is_mixed = len(_TWELVE_HOUR_CLOCK.findall(str(hours).lower())) == 1
    if (
        not match
        or is_mixed
        or int(match[1]) > 23
        or int(match[2]) > 24
        or int(match[1]) == int(match[2])
    ):
        raise SubpairError(
            "hours must be two different whole hours from 0 to 24, such as 16-18, 22-2 or 0-24, "
            f"not {hours!r}."
        )
    start, end = int(match[1]), int(match[2])
    return [(start + step) % 24 for step in range((end - start) % 24 or 24)]


def _on_24_hour_clock(time: re.Match[str]) -> str:
    return str(int(time[1]) % 12 + (12 if time[2] == "p" else 0))


def spell_hours(start: int, length: int) -> str:
    return "0-24" if length == 24 else f"{start}-{(start + length) % 24 or 24}"


def days_in(days: str) -> tuple[int, ...]:
    """The weekdays meant by `all`, `weekdays`, `weekends` or `mon,tue`; Monday is 0."""
    known = {
        spelling.lower(): (day,)
        for day in range(7)
        for spelling in (DAY_CODES[day], DAY_NAMES[day])
    }
    chosen: set[int] = set()
    for word in str(days).lower().split(","):
        found = DAY_SETS.get(word.strip()) or known.get(word.strip())
        if found is None:
            raise SubpairError(
                f"days must be all, weekdays, weekends or a list such as mon,tue, not {days!r}."
            )
        chosen.update(found)
    return tuple(sorted(chosen))


def spell_days(days: tuple[int, ...]) -> str:
    named = [name for name, members in DAY_SETS.items() if members == days]
    return named[0] if named else ",".join(DAY_CODES[day] for day in days)
