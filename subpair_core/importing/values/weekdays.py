"""Days of the week, by name or by number. Monday is 0."""

from collections.abc import Callable

from subpair_core.importing.columns.vocabulary import plain
from subpair_core.importing.options import NO_COLUMN, NeedsChoice
from subpair_core.importing.values import samples

_WEEKS = [
    week.split()
    for week in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "lunes martes miercoles jueves viernes sabado domingo",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "segundafeira tercafeira quartafeira quintafeira sextafeira sabado domingo",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    )
]


def fit(sample: list[str]) -> bool:
    return samples.are_whole_within(sample, 0, 7) or _share_named(sample) > 0.5


def are_named(sample: list[str]) -> bool:
    """Sure enough without a header that says so: MO may be Missouri, and Mar a month."""
    return _share_named(sample) == 1 and len({plain(each) for each in sample}) > 2


def lowest_number(sample: list[str]) -> int:
    return 0 if 0 in map(samples.whole, sample) else 1


def reader(sample: list[str], first_weekday: str | None) -> Callable[[str], int | None]:
    """Abbreviations differ by language, and numbers by program, so the sample settles both."""
    week = _language(sample)
    monday = lowest_number(sample) + (first_weekday == "sunday")

    def read(text: str) -> int | None:
        if (number := samples.whole(text)) is None:
            return _by_name(text, week)
        return (number - monday) % 7 if number <= 7 else None

    return read


def not_weekdays(label: str, title: str) -> NeedsChoice:
    return NeedsChoice(
        f"In {label}, {title} holds neither dates nor days of the week, so its days would add up "
        "to one. Write them as dates, or have them added up.",
        f"--weekday-column {NO_COLUMN}",
    )


def _by_name(text: str, week: list[str]) -> int | None:
    start = plain(text).lstrip("0123456789")
    days = [day for day, name in enumerate(week) if len(start) > 1 and name.startswith(start)]
    return days[0] if len(days) == 1 else None


def _language(sample: list[str]) -> list[str]:
    some = list(dict.fromkeys(sample))[:50]
    return max(_WEEKS, key=lambda week: sum(_by_name(each, week) is not None for each in some))


def _share_named(sample: list[str]) -> float:
    week = _language(sample)
    return sum(_by_name(each, week) is not None for each in sample) / (len(sample) or 1)
