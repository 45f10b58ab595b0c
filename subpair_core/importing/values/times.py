"""Times as people write them, read to the hour: hours since 1970 on the city's wall clock."""

import re
import unicodedata
from datetime import UTC, date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

from subpair_core.errors import SubpairError
from subpair_core.importing.options import NeedsChoice

BAD_TIME = -(2**31)

_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.]\d\d(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<east>\d\d?):?(?P<east_minutes>\d\d)?)?"
)
_NUMERIC = re.compile(rf"(\d{{1,4}})([-/.]) ?(\d\d?)\2 ?(\d{{1,4}})\.?(?:[t ,]+{_CLOCK})?")


def time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise SubpairError(
            f"Unknown time zone {name!r}; use a name such as Europe/Paris."
        ) from None


def require_zone(zone: ZoneInfo | None) -> ZoneInfo:
    if zone is None:
        raise NeedsChoice(
            "The times are UTC or carry an offset from it, so the city's time zone is needed.",
            "--timezone, such as America/Chicago",
        )
    return zone


def hour_of_day(text: str) -> int:
    """From 7, 07:30 or 7 pm."""
    minute = minute_of_day(text)
    return BAD_TIME if minute == BAD_TIME else minute // 60


def minute_of_day(text: str) -> int:
    match = re.fullmatch(_CLOCK, re.sub(r"[.,]0$", "", _tidy(text)))
    if not match or _hour(match) > 23:
        return BAD_TIME
    return 60 * _hour(match) + min(int(match["minute"] or 0), 59)


def readings(text: str, zone: ZoneInfo | None, utc: bool | None = None) -> tuple[int, int]:
    """The hour if the month comes first, and if the day does. Mostly the two are the same.

    With `utc`, a time without an offset is UTC. If it is False, an offset is ignored.
    """
    month_first, day_first = (_hours(each, zone, utc) for each in _moments(text))
    return month_first, day_first


def from_utc(minutes: int, zone: ZoneInfo | None) -> int:
    """The city's hour, for minutes since 1970 in UTC."""
    try:
        return _hours(_EPOCH + timedelta(minutes=minutes), zone, True)
    except OverflowError:
        return BAD_TIME


def minutes_between(first: str, second: str) -> float | None:
    """From one moment or time of day to another, by the reading that brings them closest."""
    if BAD_TIME not in (clocks := [minute_of_day(first), minute_of_day(second)]):
        return (clocks[1] - clocks[0] + 720) % 1440 - 720
    gaps = [
        (end.replace(tzinfo=None) - start.replace(tzinfo=None)) / timedelta(minutes=1)
        for start, end in zip(_moments(first), _moments(second), strict=True)
        if start and end
    ]
    return min(gaps, key=abs, default=None)


def has_offset(text: str) -> bool:
    return any(moment and moment.tzinfo for moment in _moments(text))


def is_epoch(text: str) -> bool:
    return bool(re.fullmatch(r"\d{9,19}([.,]\d*)?|\d[.,]\d+[eE]\+?\d+", text))


def _moments(text: str) -> list[datetime | None]:
    text = _tidy(text)
    if not (match := _NUMERIC.fullmatch(text)):
        return [_other_form(text)] * 2
    first, mark, second, third = match.groups()[:4]
    if len(first) > 2:
        return [_moment((first, second, third), match)] * 2
    year = third if len(third) > 2 else f"20{third:0>2}"
    day_first = _moment((year, second, first), match)
    # With dots the day always comes first.
    return [day_first if mark == "." else _moment((year, first, second), match), day_first]


def kind_of(values: list[str]) -> str:
    """What most of these values are: a `stamp`, a `date`, an `hour` of the day, or `other`."""
    values = values[:: len(values) // 50 + 1]
    if 2 * sum(hour_of_day(value) != BAD_TIME for value in values) > len(values):
        return "hour"
    hours = [
        hour for value in values if (hour := max(readings(value, ZoneInfo("UTC")))) != BAD_TIME
    ]
    if 2 * len(hours) <= len(values):
        return "other"
    has_minutes = any(
        ":" in value or any(moment and moment.minute for moment in _moments(value))
        for value in values
    )
    return "stamp" if has_minutes or any(hour % 24 for hour in hours) else "date"


def day_number(day: date) -> int:
    return (day - _EPOCH.date()).days


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _hour(match: re.Match[str]) -> int:
    hour = int(match["hour"] or 0)
    return hour % 12 + 12 * (match["half"] == "p") if match["half"] and hour <= 12 else hour


def _moment(year_month_day: tuple[str, str, str], match: re.Match[str]) -> datetime | None:
    year, month, day = map(int, year_month_day)
    east = timedelta(hours=int(match["east"] or 0), minutes=int(match["east_minutes"] or 0))
    try:
        offset = (
            timezone(-east if match["sign"] == "-" else east)
            if match["sign"] or match["utc"]
            else None
        )
        return datetime(year, month, day, _hour(match), int(match["minute"] or 0), tzinfo=offset)
    except ValueError:
        return None


def _other_form(text: str) -> datetime | None:
    try:
        if re.fullmatch(r"(19|20)\d{6}(t[\d:.z+-]+)?", text):
            return datetime.fromisoformat(text.upper())
        if re.fullmatch(r"\d+([.,]\d+)?(e\+?\d+)?", text):
            return _from_number(float(text.replace(",", ".")))
        if re.search(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", text):
            # The default's year shows whether the text had one.
            zones = {"UTC": UTC, "GMT": UTC, "Z": UTC}
            moment = parser.parse(
                text.upper(),
                default=datetime.min,
                tzinfos=lambda name, east: zones.get(name or "", east),
            )
            moment.utcoffset()  # refuses an offset of a day or more
            return moment if moment.year > 1 else None
    except (ValueError, ArithmeticError):
        pass
    return None


def _from_number(number: float) -> datetime | None:
    """A spreadsheet's day number, or seconds (or their thousandths, and so on) since 1970."""
    if 30_000 < number < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(days=number, seconds=0.5)
    if number >= 1e20:
        return None
    while number >= 1e11:
        number /= 1000
    return _EPOCH + timedelta(seconds=number) if number >= 1e8 else None


def _hours(moment: datetime | None, zone: ZoneInfo | None, utc: bool | None) -> int:
    if moment is None:
        return BAD_TIME
    if utc and not moment.tzinfo:
        moment = moment.replace(tzinfo=UTC)
    if moment.tzinfo and utc is not False and 1 < moment.year < 9999:
        moment = moment.astimezone(require_zone(zone))
    return (moment.replace(tzinfo=None) - _EPOCH) // timedelta(hours=1)
