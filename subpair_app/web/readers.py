"""Each kind of upload as a request to read it, which a preview can show whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from subpair_app.text import imports
from subpair_core.city.dataset import Dataset, SiteList
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import (
    LIST_ROLES,
    ROLES_OF,
    ImportOptions,
    Progress,
    Source,
    roles_of_trips,
)
from subpair_core.importing.remembered import with_choices

if TYPE_CHECKING:
    from subpair_core.importing.sites.existing import Existing
    from subpair_core.importing.sites.proposals import Proposal

Result = TypeVar("Result")
_UNNAMED = "preview"


@dataclass(frozen=True)
class Reading(Generic[Result]):
    result: Result
    summary: str
    """What was read, in one line."""
    taken: Mapping[str, str]
    """The column of each role."""
    notes: Sequence[str]
    warnings: Sequence[str]
    has_doubts: bool = False
    """Whether a list has a warning other than the account of its rows left out."""


@dataclass(frozen=True)
class Request(ABC, Generic[Result]):
    """All that a reading depends on: an equal request is not read again."""

    files: tuple[Source, ...]
    options: ImportOptions

    roles: ClassVar[Sequence[str]]
    settings: ClassVar[Mapping[str, Sequence[str]]] = {}
    """The options that are offered after a role's picker."""
    formats: ClassVar[Sequence[str]] = ("decimal", "encoding")
    """The options that are folded away."""
    may_have_numbered_columns: ClassVar[bool] = False
    is_editable: ClassVar[bool] = False
    """Whether the preview has all rows, and takes new text for a cell."""

    def file_of_each_role(self) -> dict[str, Source]:
        """Whose columns each picker offers."""
        return dict.fromkeys(self.roles, self.files[0])

    @abstractmethod
    def read(self, progress: Progress, left_out: LeftOut) -> Reading[Result]:
        """Nothing is stored. The importer is loaded here, as it would slow the server's start."""


@dataclass(frozen=True)
class Trips(Request[Dataset]):
    zones: Source | None
    sites: Source | None

    roles = ROLES_OF["trips"]
    formats = ("day_first", "decimal", "timezone", "utc", "first_weekday", "encoding")

    def file_of_each_role(self) -> dict[str, Source]:
        own = dict.fromkeys(roles_of_trips(has_list=bool(self.sites)), self.files[0])
        return own | dict.fromkeys(LIST_ROLES, self.sites) if self.sites else own

    def read(self, progress: Progress, left_out: LeftOut) -> Reading[Dataset]:
        from subpair_core.importing.trips.importer import import_dataset

        dataset = import_dataset(
            self.files, _UNNAMED, self.zones, self.sites, self.options, progress, left_out
        )
        facts = dataset.about.provenance
        taken = {
            role: title
            for role, title in facts["columns"].items()
            if role in roles_of_trips(has_list=bool(self.sites))
        } | facts.get("site_list", {}).get("columns", {})
        summary, notes = facts["summary"], imports.sentences(dataset)
        return Reading(dataset, summary, taken, notes, dataset.about.warnings)


@dataclass(frozen=True)
class Sites(Request[SiteList]):
    dataset: Dataset

    roles = ROLES_OF["sites"]
    settings: ClassVar = {"cost": ("cost_scale",)}

    def read(self, progress: Progress, left_out: LeftOut) -> Reading[SiteList]:
        from subpair_core.importing.sites.place_lists import read_site_list

        cities = [self.dataset.zones]
        listed = read_site_list(self.files[0], _UNNAMED, cities, self.options, left_out)
        listed = with_choices(listed, self.options)
        facts = listed.provenance
        has_doubts = _has_doubts(facts["warnings"], facts["rows_dropped"])
        account = facts["summary"], facts["roles"], facts["notes"], facts["warnings"]
        return Reading(listed, *account, has_doubts)


@dataclass(frozen=True)
class Stations(Request["Existing"]):
    """The sites to keep, and their ports."""

    dataset: Dataset

    roles = ROLES_OF["keep"]
    formats = ("encoding",)

    def read(self, progress: Progress, left_out: LeftOut) -> "Reading[Existing]":
        from subpair_core.importing.sites.existing import existing_stations

        kept = existing_stations(self.dataset, self.files[0], self.options, left_out)
        has_doubts = _has_doubts(kept.read.warnings, kept.read.rows_dropped)
        return Reading(kept, kept.summary, kept.roles, kept.notes, kept.read.warnings, has_doubts)


@dataclass(frozen=True)
class AnotherPlan(Request["Proposal"]):
    dataset: Dataset

    roles = ROLES_OF["plan"]
    is_editable = True
    settings: ClassVar = {"cost": ("cost_scale",)}

    def read(self, progress: Progress, left_out: LeftOut) -> "Reading[Proposal]":
        from subpair_core.importing.sites.proposals import read_proposal

        plan = read_proposal(self.dataset, self.files[0], self.options, left_out)
        return Reading(plan, plan.summary, plan.roles, plan.notes, plan.warnings)


@dataclass(frozen=True)
class DrivingTimes(Request[Dataset]):
    dataset: Dataset

    roles = ROLES_OF["travel"]
    settings: ClassVar = {"to": ("rows_are",), "duration": ("unit",)}
    may_have_numbered_columns = True

    def read(self, progress: Progress, left_out: LeftOut) -> Reading[Dataset]:
        from subpair_core.importing.trips.travel import with_driving_times

        copy = with_driving_times(self.dataset, self.files[0], _UNNAMED, self.options, left_out)
        facts = copy.about.provenance
        account = facts["travel_roles"], facts["travel_notes"], facts["travel_warnings"]
        return Reading(copy, facts.get("summary", ""), *account)


def _has_doubts(warnings: Sequence[str], rows_dropped: Mapping[str, int]) -> bool:
    from subpair_core.importing.sites.rows import has_lost_rows

    return len(warnings) > has_lost_rows(rows_dropped)


def read_at_once(request: Request[Result]) -> Reading[Result]:
    return request.read(lambda *_: None, LeftOut())
