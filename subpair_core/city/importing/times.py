"""Times as people write them, read to the hour: hours since 1970 on the city's wall clock."""

import re
import unicodedata
from datetime import UTC, date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

from subpair_core.city.importing.options import NeedsChoice
from subpair_core.errors import SubpairError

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
            "The times carry an offset from UTC, so the city's time zone is needed.",
            "--timezone, such as America/Chicago",
        )
    return zone


def hour_of_day(text: str) -> int:
    """From 7, 07:30 or 7 pm."""
    match = re.fullmatch(_CLOCK, re.sub(r"[.,]0$", "", _tidy(text)))
    hour = _hour(match) if match else BAD_TIME
    return hour if 0 <= hour < 24 else BAD_TIME


def readings(text: str, zone: ZoneInfo | None) -> tuple[int, int]:
    """The hour if the month comes first, and if the day does. Mostly the two are the same."""
    text = _tidy(text)
    if not (match := _NUMERIC.fullmatch(text)):
        hour = _hours(_other_form(text), zone)
        return hour, hour
    first, mark, second, third = match.groups()[:4]
    if len(first) > 2:
        dates = [(first, second, third)] * 2
    else:
        year = third if len(third) > 2 else f"20{third:0>2}"
        # With dots the day always comes first.
        dates = [
            (year, second, first) if mark == "." else (year, first, second),
            (year, second, first),
        ]
    month_first, day_first = (_hours(_moment(each, match), zone) for each in dates)
    return month_first, day_first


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
    return (
        "stamp"
        if any(hour % 24 for hour in hours) or any(":" in each for each in values)
        else "date"
    )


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
            return moment if moment.year > 1 else None
    except (ValueError, OverflowError):
        pass
    return None


def _from_number(number: float) -> datetime | None:
    """A spreadsheet's day number, or seconds (or their thousandths, and so on) since 1970."""
    if 30_000 < number < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(days=number, seconds=0.5)
    while number >= 1e11:
        number /= 1000
    return _EPOCH + timedelta(seconds=number) if number >= 1e8 else None


def _hours(moment: datetime | None, zone: ZoneInfo | None) -> int:
    if moment is None:
        return BAD_TIME
    if moment.tzinfo and 1 < moment.year < 9999:
        moment = moment.astimezone(require_zone(zone))
    return (moment.replace(tzinfo=None) - _EPOCH) // timedelta(hours=1)
