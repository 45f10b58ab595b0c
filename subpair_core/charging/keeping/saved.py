"""Saved plans: a request and its stations, as one JSON text. docs/data.md describes the format."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from subpair_core.caching import remember
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.request import Request, read_link
from subpair_core.charging.keeping.continuing import as_proposal, commitments, continued
from subpair_core.charging.model.finance import Finance, read_finance
from subpair_core.city.dataset import Dataset
from subpair_core.city.storage.shelf import Shelf, Version, opening, read_archive, version_of
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario

if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal

FORMAT, FORMAT_VERSION = "subpair-plan", 1
FILE_ENDING = ".subpair.json"

_MEMBER = "plan.json"
_MAX_LENGTHS = {"title": 150, "author": 100, "recommendation": 1200}


class Signature(NamedTuple):
    """In the user's own words, for the paper."""

    title: str = ""
    author: str = ""
    recommendation: str = ""

    def checked(self) -> Signature:
        tidy = Signature(*(" ".join(str(each).split()) for each in self))
        for name, text in tidy._asdict().items():
            if len(text) > _MAX_LENGTHS[name]:
                raise SubpairError(
                    f"The {name} has {len(text):,} characters, and the paper's first page has room "
                    f"for {_MAX_LENGTHS[name]:,}."
                )
        return tidy


@dataclass(frozen=True, eq=False)
class SavedPlan:
    name: str
    signature: Signature
    saved_on: str
    query: dict[str, str]
    """The request and the prices, as a link spells them."""
    stations: dict[str, Any]
    """The new ports, as the record of a `Proposal`."""
    costs: list[float]
    """What each of those stations cost."""
    served: float
    sites_hash: str
    places: dict[str, tuple[str, float, float]]
    """The name, longitude and latitude of each site that the request names by id."""

    @classmethod
    def of(
        cls,
        plan: Investment,
        name: str,
        signature: Signature | None = None,
        finance: Finance | None = None,
    ) -> SavedPlan:
        from subpair_core.importing.sites.proposal_format import to_record

        request, sites = continued(plan).but(start=None), plan.dataset.sites
        named = (
            *request.scenario.keep,
            *request.scenario.ban,
            *(it.site for it in commitments(request)),
        )
        return cls(
            checked_name(name),
            (signature or Signature()).checked(),
            date.today().isoformat(),
            request.spelled() | (finance or Finance()).spelled(),
            to_record(as_proposal(plan, checked_name(name))),
            [each.cost for each in plan.stations if each.ports > each.existing_ports],
            plan.served,
            hash_of_sites(plan.own_dataset),
            {
                each: (
                    sites.names[at],
                    round(float(sites.lon_lat[at, 0]), 6),
                    round(float(sites.lon_lat[at, 1]), 6),
                )
                for each in named
                if (at := sites.index.get(each)) is not None
            },
        )

    @property
    def proposal(self) -> Proposal:
        from subpair_core.importing.sites.proposal_format import from_record

        return from_record(self.stations)

    @property
    def request(self) -> Request:
        """With the ids of the sites as they were."""
        names = {each.name for each in fields(Scenario)}
        scenario = Scenario(**{name: it for name, it in self.query.items() if name in names})
        request, faults = read_link(self.query, scenario)
        if faults:
            raise ValueError(faults[0])
        return request

    @property
    def finance(self) -> Finance:
        finance, faults = read_finance(self.query)
        if faults:
            raise ValueError(faults[0])
        return finance

    def text(self) -> str:
        record = asdict(self) | self.signature._asdict()
        del record["signature"]
        head = {"format": FORMAT, "format_version": FORMAT_VERSION}
        return json.dumps(head | record, indent=1, allow_nan=False) + "\n"


def read_saved(content: bytes | str, label: str) -> SavedPlan:
    with opening(label):
        return _from_text(content)


def is_saved_plan(start: bytes) -> bool:
    """By a file's first bytes, in whichever encoding an editor saved it."""
    return f'"{FORMAT}"'.encode() in start.replace(b"\0", b"")


def hash_of_sites(dataset: Dataset) -> str:
    """Of what a plan rests on, and the same on every computer."""
    sites, listed = dataset.sites, dataset.site_list
    numbers = {name: it.tolist() for name, it in (listed.numbers if listed else {}).items()}
    facts = sites.ids, (sites.lon_lat * 1e5).round().tolist(), sorted(numbers.items())
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def _from_text(content: bytes | str) -> SavedPlan:
    try:
        record = json.loads(content)
    except json.JSONDecodeError as error:
        raise SubpairError(
            f"it is damaged, as its JSON breaks off in line {error.lineno}"
        ) from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise SubpairError("it is no saved plan")

    def part(name: str, read: Callable[[Any], Any] = str) -> Any:
        try:
            json.dumps(record[name], allow_nan=False)
            return read(record[name])
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            raise SubpairError(f"it is damaged, as “{name}” is missing or unreadable") from None

    if (version := part("format_version", int)) > FORMAT_VERSION:
        raise SubpairError(
            f"it has the newer format version {version}, and this Subpair reads up to "
            f"{FORMAT_VERSION}; upgrade Subpair to open it"
        )
    plan = SavedPlan(
        checked_name(part("name")),
        Signature(*map(part, Signature._fields)).checked(),
        part("saved_on", date.fromisoformat).isoformat(),
        part("query", lambda query: {name: str(value) for name, value in query.items()}),
        part("stations", dict),
        part("costs", lambda costs: [float(each) for each in costs]),
        part("served", float),
        part("sites_hash"),
        part("places", _places),
    )
    request, _ = part("query", lambda _: (plan.request, plan.finance))
    if len(plan.costs) != len(part("stations", lambda _: plan.proposal).ports) or request.start:
        raise SubpairError("it is damaged, as its parts do not fit together")
    return plan


def _places(by_id: dict[str, Any]) -> dict[str, tuple[str, float, float]]:
    return {site: (str(name), float(lon), float(lat)) for site, (name, lon, lat) in by_id.items()}


@remember(entries=256)
def _load(path: Path, _: Version) -> SavedPlan:
    return _from_text(read_archive(path)[_MEMBER])


_SHELF = Shelf("plans", "saved plan", _load, lambda _: None)
checked_name, exists, listing, remove = (
    _SHELF.checked_name,
    _SHELF.exists,
    _SHELF.listing,
    _SHELF.remove,
)


def require_free(name: str) -> None:
    if exists(name := checked_name(name)):
        raise SubpairError(
            f"A plan called {name!r} is saved already. Choose another, or remove it first."
        )


def save_plan(plan: SavedPlan, replace: bool = False) -> None:
    if not replace:
        require_free(plan.name)
    _SHELF.save(plan.name, {_MEMBER: plan.text()}, replace)


def load_plan(name: str) -> SavedPlan:
    if not exists(name):
        known = ", ".join(each.name for each in listing()[0])
        raise SubpairError(
            f"No saved plan is called {name!r}. {known and f'There are: {known}.'}".strip()
        )
    with opening(f"The saved plan {name!r}"):
        return _load(path := _SHELF.path(name), version_of(path))
