"""A city's demand, and the places where stations may go."""

import hashlib
import json
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import ReadOnlyDict, make_read_only
from subpair_core.city.window import days_in, hours_in
from subpair_core.errors import SubpairError

ZONES, GRID = "zones", "grid"
"""The choices of sites that every dataset has."""
COST, MAX_PORTS, MAX_KW = "cost", "max_ports", "max_kw"
"""The keys of `SiteList.numbers`."""


@dataclass(frozen=True, eq=False)
class _ByContent(ABC):
    """Equal and hashed by content, so that caches never confuse two things of one name."""

    @abstractmethod
    def _content(self) -> Iterable[bytes]: ...

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(b"|".join(self._content())).hexdigest()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByContent) and self.fingerprint == other.fingerprint

    def __reduce__(self) -> tuple[Any, ...]:
        # A plain copy would have writable arrays under the original's fingerprint.
        return type(self), tuple(getattr(self, each.name) for each in fields(self))


@dataclass(frozen=True, eq=False)
class Places(_ByContent):
    """Named points: the zones where rides start, or the candidate sites."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    groups: tuple[str, ...]
    """A borough or the like for each place; empty text where it has none."""
    lon_lat: Floats
    xy: Floats
    """Metres, in a projection that suits the city."""

    def __post_init__(self) -> None:
        make_read_only(self, "lon_lat", "xy")

    def __repr__(self) -> str:
        return f"<Places: {len(self):,}>"

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> Mapping[str, int]:
        return ReadOnlyDict({place_id: position for position, place_id in enumerate(self.ids)})

    def find(self, ids: Iterable[str], purpose: str) -> Ints:
        """The positions of `ids`; an unknown one is an error that names it."""
        wanted = list(ids)
        if unknown := [place_id for place_id in wanted if place_id not in self.index]:
            raise SubpairError(f"{purpose}: no site has the id {', '.join(unknown[:10])}.")
        return np.array([self.index[place_id] for place_id in wanted], dtype=np.intp)

    def only(self, positions: Ints) -> "Places":
        ids, names, groups = (
            tuple(each[at] for at in positions) for each in (self.ids, self.names, self.groups)
        )
        return Places(ids, names, groups, self.lon_lat[positions], self.xy[positions])

    def joined(self, others: "Places") -> "Places":
        """These places and then the others, whose ids give way where they are taken."""
        ids = list(others.ids)
        while not self.index.keys().isdisjoint(ids):
            ids = [f"{each}+" for each in ids]
        return Places(
            (*self.ids, *ids),
            self.names + others.names,
            self.groups + others.groups,
            np.vstack([self.lon_lat, others.lon_lat]),
            np.vstack([self.xy, others.xy]),
        )

    def nearest(self, xy: Floats) -> tuple[Ints, Floats]:
        """For each point the nearest of these places, and how many metres away it is."""
        from scipy.spatial import KDTree

        metres, positions = KDTree(self.xy).query(xy)
        return np.asarray(positions), np.asarray(metres)

    def public_ids(self, positions: Iterable[int]) -> list[int | str]:
        """Ids for JSON: numbers where all of the dataset's ids are plain numbers, else text."""
        return [int(self.ids[at]) if self._numbered else self.ids[at] for at in positions]

    @cached_property
    def _numbered(self) -> bool:
        return all(re.fullmatch(r"0|[1-9][0-9]{0,14}", place_id) for place_id in self.ids)

    def _content(self) -> Iterable[bytes]:
        text = json.dumps([self.ids, self.names, self.groups]).encode()
        return text, self.lon_lat.tobytes(), self.xy.tobytes()


@dataclass(frozen=True, eq=False)
class Travel(_ByContent):
    """Minutes of driving, for some pairs of positions."""

    sites: Ints
    zones: Ints
    minutes: Floats

    def __post_init__(self) -> None:
        make_read_only(self, "sites", "zones", "minutes")

    def __repr__(self) -> str:
        return f"<Travel: {len(self.minutes):,} pairs>"

    def _content(self) -> Iterable[bytes]:
        return self.sites.tobytes(), self.zones.tobytes(), self.minutes.tobytes()


@dataclass(frozen=True, eq=False)
class Spread(_ByContent):
    """How each zone's rides are shared among the cells of a grid."""

    xy: Floats
    """The cells' centres."""
    zone: Ints
    """The zone after which each cell is named."""
    shares: Any
    """Sparse, [zone, cell]; each row adds up to 1."""
    source: str

    def __post_init__(self) -> None:
        make_read_only(self, "xy", "zone")

    def __repr__(self) -> str:
        return f"<Spread: {len(self.xy):,} cells>"

    def over_cells(self, by_zone: Floats) -> Floats:
        by_cell: Floats = by_zone @ self.shares
        return by_cell

    def _content(self) -> Iterable[bytes]:
        return self.xy.tobytes(), self.shares.indices.tobytes(), self.shares.data.tobytes()


class KnownSite(NamedTuple):
    """What a site is recognised by in a later file. Its own id and its name may be empty."""

    id: str
    own_id: str
    name: str
    lon: float
    lat: float


@dataclass(frozen=True, eq=False)
class SiteList(_ByContent):
    """A planner's own candidate sites. It serves every dataset of its city."""

    name: str
    places: Places
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The list's own columns as text, with a cell for each of `places`."""
    provenance: dict[str, Any] = field(default_factory=dict)
    numbers: Mapping[str, Floats] = field(default_factory=dict)
    """Figures by their meaning, with one for each of `places`; NaN where a site has none."""
    former: tuple[KnownSite, ...] = ()
    """The sites that only its earlier files had. Their ids stay theirs."""

    def __post_init__(self) -> None:
        make_read_only(self, "columns", "provenance", "numbers")

    @property
    def nbytes(self) -> int:
        """Roughly what it takes in memory."""
        return len(self.places) * (400 + 80 * len(self.columns)) + 400 * len(self.former)

    def __repr__(self) -> str:
        return f"<SiteList {self.name!r}: {len(self.places):,} sites>"

    def only(self, positions: Ints) -> "SiteList":
        columns = {
            title: tuple(cells[at] for at in positions) for title, cells in self.columns.items()
        }
        numbers = {name: values[positions] for name, values in self.numbers.items()}
        return replace(self, places=self.places.only(positions), columns=columns, numbers=numbers)

    def _content(self) -> Iterable[bytes]:
        text = json.dumps([self.name, self.columns, list(self.numbers), self.provenance]).encode()
        numbers = (values.tobytes() for values in self.numbers.values())
        return self.places.fingerprint.encode(), text, *numbers


@dataclass(frozen=True, eq=False)
class Siting:
    """What sets a dataset with other candidate sites apart from the one that it was made from."""

    base: "Dataset"
    buildable: int
    listed: SiteList | None
    """The part of the list that lies in this city; None for the grid."""
    left_out: int
    """Sites of the list that are far from all rides."""
    spread: Spread | None
    cells: Places | None
    """Those of `spread`."""


@dataclass(frozen=True)
class About:
    """What a dataset says of itself."""

    name: str
    title: str
    source: str
    new_york: bool = False
    """Whether its zones are the 263 taxi zones."""
    warnings: tuple[str, ...] = ()
    """Shown wherever the dataset is used: modelled parts, or a large share of dropped rows."""
    provenance: dict[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        make_read_only(self, "warnings", "provenance")


@dataclass(frozen=True, eq=False)
class Dataset(_ByContent):
    """Pick-ups by zone, weekday and hour. It is shared between callers, so all is read-only."""

    about: About
    zones: Places
    sites: Places
    counts: Floats
    """[zone, weekday, hour]. An axis has length 1 where the data do not tell it."""
    days: Floats
    """How many calendar days stand behind each weekday of `counts`."""
    outlines: str = ""
    """GeoJSON with a feature for each zone, if the dataset came with outlines."""
    travel: Travel | None = None
    siting: Siting | None = None
    """Set by `with_sites`, where the candidates are a grid or a list."""

    def __post_init__(self) -> None:
        make_read_only(self, "counts", "days")

    def __repr__(self) -> str:
        return (
            f"<Dataset {self.about.name!r}: {len(self.zones):,} zones, {len(self.sites):,} sites, "
            f"{self.counts.sum():,.0f} trips>"
        )

    @property
    def has_days(self) -> bool:
        return bool(self.counts.shape[1] == 7)

    @property
    def has_hours(self) -> bool:
        return bool(self.counts.shape[2] == 24)

    @property
    def base(self) -> "Dataset":
        """With its own candidate sites."""
        return self.siting.base if self.siting else self

    plain = base  # a released name

    @property
    def site_list(self) -> SiteList | None:
        """The list that its candidates come from, row for row."""
        return self.siting.listed if self.siting else None

    @property
    def sites_name(self) -> str:
        """The value of `Scenario.sites` that it stands for."""
        return self.site_list.name if self.site_list else GRID if self.siting else ZONES

    @property
    def buildable(self) -> int:
        """How many of `sites` may get a new station. Those after them are today's chargers."""
        return self.siting.buildable if self.siting else len(self.sites)

    def site_numbers(self, meaning: str) -> Floats | None:
        """A figure of the list, such as `COST`, for each of `sites`; NaN where one has none.

        Parameters
        ----------
        meaning : str
            "cost", "max_ports" or "max_kw".

        Returns
        -------
        ndarray or None
            None if no site has it.

        Examples
        --------
        >>> from subpair_core import load_dataset
        >>> load_dataset().site_numbers("cost") is None
        True
        """
        values = self.site_list.numbers.get(meaning) if self.site_list else None
        if values is None or np.isnan(values).all():
            return None
        return np.pad(values, (0, len(self.sites) - len(values)), constant_values=np.nan)

    def site_cells(self, site: int) -> dict[str, str]:
        """A site's cells in its list; blank for today's chargers, which are in no list."""
        columns = self.site_list.columns if self.site_list else {}
        return {title: cells[site] if site < len(cells) else "" for title, cells in columns.items()}

    @property
    def is_street_level(self) -> bool:
        """Whether its rides are spread over 250 m cells: in New York, on the grid or a list."""
        return self.spread is not None

    @property
    def spread(self) -> Spread | None:
        """How, at street level, the rides are shared among the cells."""
        return self.siting.spread if self.siting else None

    @property
    def points(self) -> Places:
        """Where the rides start: the cells if they are spread, else the zones."""
        return (self.siting and self.siting.cells) or self.zones

    def at_points(self, rides_by_zone: Floats) -> Floats:
        return self.spread.over_cells(rides_by_zone) if self.spread else rides_by_zone

    def mean_by_zone(self, by_point: Floats) -> Floats:
        """For each zone, the mean over its rides."""
        return self.spread.shares @ by_point if self.spread else by_point

    def demand(self, hours: str = "0-24", days: str = "all") -> Floats:
        """Each zone's mean pick-ups a day in these hours, over these days.

        Parameters
        ----------
        hours : str
            From and to, such as "22-2". No effect on a dataset without times.
        days : str
            "all", "weekdays", "weekends" or a list such as "mon,tue". No effect without dates.

        Returns
        -------
        ndarray
            One number for each zone, in a new array.

        Raises
        ------
        SubpairError
            If the hours or days are malformed.

        Examples
        --------
        >>> from subpair_core import load_dataset
        >>> load_dataset().demand("7-10", "weekdays").shape
        (263,)
        """
        weekdays = self._weekdays(days)
        window = self.counts[:, :, hours_in(hours)] if self.has_hours else self.counts
        rides: Floats = window[:, weekdays].sum(axis=(1, 2))
        return rides / (self.days[weekdays].sum() or 1.0)

    def day_curve(self, days: str = "all") -> Floats:
        """The whole city's mean pick-ups in each hour, over these days.

        Parameters
        ----------
        days : str
            "all", "weekdays", "weekends" or a list such as "mon,tue". No effect without dates.

        Returns
        -------
        ndarray
            24 numbers, or one for a dataset without times.

        Raises
        ------
        SubpairError
            If the days are malformed.

        Examples
        --------
        >>> from subpair_core import load_dataset
        >>> load_dataset().day_curve("weekends").shape
        (24,)
        """
        weekdays = self._weekdays(days)
        rides: Floats = self._city_counts[weekdays].sum(axis=0)
        return rides / (self.days[weekdays].sum() or 1.0)

    def _weekdays(self, days: str) -> list[int]:
        return list(days_in(days)) if self.has_days else [0]

    @cached_property
    def _city_counts(self) -> Floats:
        counts: Floats = self.counts.sum(axis=0)
        return counts

    def _content(self) -> Iterable[bytes]:
        if self.siting:
            sited = (self.base, self.sites, self.site_list, self.spread)
            return [each.fingerprint.encode() for each in sited if each]
        parts = [each.fingerprint for each in (self.zones, self.sites, self.travel) if each]
        facts = json.dumps([asdict(self.about), self.counts.shape, parts])
        return facts.encode(), self.outlines.encode(), self.counts.tobytes(), self.days.tobytes()
