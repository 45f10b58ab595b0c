"""What a user can say about an import, and the limits on one."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from subpair_core.errors import SubpairError

MAX_PLACES = 200_000
MAX_PLACES_WITH_TIMES = 50_000
MAX_TEXT_BYTES = 100 * 2**30
"""Unpacked. Text is read piece by piece."""
MAX_BYTES_IN_MEMORY = 2**30
"""Unpacked, for workbooks and zone files, which are read whole."""

ROLES = {
    "time": "pick-up time or date",
    "hour": "hour of the day",
    "weekday": "day of the week",
    "zone": "pick-up zone",
    "lon": "longitude",
    "lat": "latitude",
    "count": "number of trips",
    "id": "id",
    "name": "name",
    "group": "group",
    "site_lon": "longitude of a site",
    "site_lat": "latitude of a site",
    "cost": "cost",
    "ports": "ports",
    "max_ports": "most ports",
    "max_kw": "most kW",
    "status": "status",
    "from": "start of a drive",
    "to": "end of a drive",
    "duration": "driving time",
}
LIST_ROLES = {
    "id": "id",
    "name": "name",
    "group": "group",
    "site_lon": "lon",
    "site_lat": "lat",
    "status": "status",
}
"""The roles of an import that go to its list of sites, if it has one, and their names there."""
ROLES_OF = {
    "trips": ("time", "hour", "weekday", "zone", "lon", "lat", "count", *LIST_ROLES),
    "sites": ("id", "name", "group", "lon", "lat", "cost", "max_ports", "max_kw", "status"),
    "keep": ("id", "name", "lon", "lat", "ports", "status"),
    "plan": ("id", "name", "lon", "lat", "ports", "cost", "max_ports", "status"),
    "travel": ("from", "to", "duration"),
}
NO_COLUMN = "none"
DECIMAL_MARKS: dict[str | None, str] = {"point": ".", "comma": ","}

Progress = Callable[[float, str], object]
"""Takes the share that is done, and what is being done."""


class NeedsChoice(SubpairError):
    """The file can be read in more than one way; an option settles it."""

    def __init__(self, question: str, flags: str) -> None:
        super().__init__(f"{question} Choose with {flags}.")
        self.question, self.flags = question, flags


def roles_of_trips(has_list: bool) -> list[str]:
    """Those that are looked for in the files of trips themselves."""
    others = LIST_ROLES.keys() if has_list else LIST_ROLES.keys() - {"id", "name", "group"}
    return [role for role in ROLES_OF["trips"] if role not in others]


def flag_of(role: str) -> str:
    return f"--{role.replace('_', '-')}-column"


def without_flags(text: str) -> str:
    """A message for a page, where nobody can give a flag."""
    clauses = re.split(r"(?<=[.;]) ", text)
    kept = " ".join(each for each in clauses if not re.search(r"(?<!\S)--[a-z]|`subpair ", each))
    return re.sub(r";(?= [A-Z]|$)", ".", kept) if len(kept) < len(text) else text


@dataclass(frozen=True)
class Source:
    """A file, and the name by which its owner knows it."""

    path: Path
    label: str

    @classmethod
    def of(cls, file: "File") -> "Source":
        return file if isinstance(file, Source) else cls(Path(file), Path(file).name or str(file))

    def start(self, length: int = 16) -> bytes:
        try:
            with self.path.open("rb") as file:
                return file.read(length)
        except (OSError, ValueError) as error:
            raise SubpairError(
                f"Cannot read {self.path}: {getattr(error, 'strerror', error)}."
            ) from None


File = Source | Path | str


class Condition(NamedTuple):
    """A row is used if it has one of the values that are named for each column."""

    column: str
    value: str
    is_negated: bool = False

    @classmethod
    def of(cls, text: str) -> "Condition":
        if not (found := re.fullmatch(r"(?s)(.+?)(!?)=(.*)", text)):
            raise SubpairError(
                f"--where must be COLUMN=VALUE or COLUMN!=VALUE, such as Status=Open, not {text!r}."
            )
        return cls(found[1].strip(), found[3].strip(), bool(found[2]))


@dataclass(frozen=True)
class ImportOptions:
    """All of these are needed only where the files leave a doubt."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """A column name, or "none", for any of `ROLES`."""
    zone_id: str | None = None
    zone_name: str | None = None
    zone_group: str | None = None
    day_first: bool | None = None
    decimal: str | None = None
    """`point` or `comma`."""
    timezone: str | None = None
    encoding: str | None = None
    utc: bool | None = None
    """Whether times are UTC, or the city's clock whatever they say. None goes by the file."""
    first_weekday: str | None = None
    """`monday` or `sunday`: the day that has the lowest number."""
    cost_scale: float | None = None
    """What a list's costs are multiplied by, whatever their title says."""
    rows_are: str | None = None
    """`sites` or `zones`: where the drives in a table of driving times start."""
    unit: str | None = None
    """Of driving times."""
    where: tuple[Condition, ...] = ()
    mended: tuple[tuple[int, int, str], ...] = ()
    """Cells of a list that were typed anew: the row and the column, from 0, and the text."""


def require_few_places(count: int, what: str, most: int = MAX_PLACES) -> None:
    if count > most:
        raise SubpairError(
            f"There are more than {most:,} {what}, which is the limit. Round the coordinates, or "
            "add a zone file with fewer zones to count the trips in."
        )


def require_small_enough(label: str, unpacked_bytes: int, most: int = MAX_BYTES_IN_MEMORY) -> None:
    if unpacked_bytes > most:
        raise SubpairError(f"{label} unpacks to more than {most / 2**30:g} GB, which is the limit.")


def dropped_in_words(counts: Mapping[str, float]) -> str:
    meanings = {
        "no_zone": "with no zone",
        "unknown_zone": "in an unknown zone",
        "bad_time": "with a bad time",
        "stray_date": "with a stray date",
        "far": "far from all others",
        "not_chosen": "not chosen",
        "totals": "with totals or a remark",
    }
    return ", ".join(
        f"{count:,.0f} {meanings.get(reason, reason)}" for reason, count in counts.items() if count
    )
