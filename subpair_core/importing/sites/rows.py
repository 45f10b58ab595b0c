"""The rows of a list that are in use, and the account of all others."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags
from subpair_core.caching import ReadOnlyDict
from subpair_core.city.dataset import Places
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import contents, names
from subpair_core.importing.columns.roles import find_coordinates, label_columns, listed, named
from subpair_core.importing.files import conditions
from subpair_core.importing.files.conditions import HIDDEN, VISIBILITY
from subpair_core.importing.files.tables import Table, open_table
from subpair_core.importing.left_out import LeftOut, lines_in_words
from subpair_core.importing.options import NO_COLUMN, ROLES_OF, ImportOptions, NeedsChoice, Source
from subpair_core.importing.said_back import ending
from subpair_core.importing.sites import status
from subpair_core.importing.trips.geography import whole_table
from subpair_core.importing.trips.locating import on_earth

ALL_ROWS = f"--status-column {NO_COLUMN}"

_REASONS = {
    "not_electric": "with another fuel than electricity",
    "not_in_use": "marked as {state} under {column}",
    "slow": "without fast ports under {column}",
    "private": "marked as private under {column}",
    "hidden": "that the workbook hides or filters away",
    "no_coordinates": "without usable coordinates",
    "far": "over {km:,.0f} km from {near}",
    "unknown_id": "with an unknown id",
    "repeated": "repeating an earlier row",
    "not_chosen": "as only those are chosen whose {asked}",
    "no_site": "with totals or a footnote",
}
_HARMLESS = ("not_chosen", "no_site")
_TOTAL = re.compile(
    r"(?i)\W*(\w+ ){0,3}((sub-? ?)?totals?|summe?|gesamt)\b.{0,30}|all (sites|stations)"
)
_FOOTNOTE = re.compile(r"(?i)[*†].*|(notes?|sources?)\b.*|(\S+ ){6}.*")


@dataclass(frozen=True, eq=False)
class PlaceList:
    places: Places
    columns: Mapping[str, tuple[str, ...]]
    """The list's own columns as text, with a cell for each of `places`."""
    rows_read: int
    rows_dropped: Mapping[str, int]
    """By reason. With `places`, they add up to `rows_read`."""
    notes: tuple[str, ...]
    """What was guessed or left out, as sentences."""
    warnings: tuple[str, ...]
    """Those of `notes` that tell of rows left out, or of a doubt."""
    roles: Mapping[str, str]
    """The title of the column that took each role."""

    def said_back(self, what: str) -> str:
        """One line by which the file's author can check the reading."""
        lost = sum(count for reason, count in self.rows_dropped.items() if reason != "no_site")
        return what + ending(lost)


def has_lost_rows(rows_dropped: Mapping[str, int]) -> bool:
    """If so, their account is the first warning."""
    return any(count for reason, count in rows_dropped.items() if reason not in _HARMLESS)


class Rows:
    def __init__(
        self, source: Source, reader: str, options: ImportOptions, left_out: LeftOut | None
    ) -> None:
        if unknown := options.columns.keys() - ROLES_OF[reader]:
            raise SubpairError(
                f"No column of {source.label} can be chosen as {min(unknown)!r}, only as "
                f"{', '.join(ROLES_OF[reader])}."
            )
        self.table = table = open_table(source, options.encoding, where=options.where)
        self.chosen = {
            role: named(table.header, title, table.label)
            for role, title in options.columns.items()
            if (reader, role) != ("plan", "cost")  # which may be a sum of columns
        }
        coordinates = _coordinates(table, self.chosen)
        self.has_coordinates, self._coordinates = coordinates is not None, coordinates or ()
        self.cells, self.lon_lat = whole_table(table, coordinates)
        self.notes, self.doubts = list(table.notes), list[str]()
        self._mend(options)
        found = {
            **label_columns(table),
            **dict(zip(("lon", "lat"), self._coordinates, strict=False)),
            "status": status.status_column(table.header, self.cells),
        }
        self.roles = {
            role: column
            for role, column in (found | self.chosen).items()
            if column is not None and role in ROLES_OF[reader]
        }
        self.left_out = LeftOut() if left_out is None else left_out
        # A row of units, or a footnote, has no place and few cells.
        is_remark = np.isnan(self.lon_lat).all(axis=1) & np.asarray(
            (self.cells != "").sum(axis=1) <= 3
        )
        notes = self.cells[is_remark].head(20).to_numpy() if self.has_coordinates else ()
        self.remarks = [*table.preamble, *(cell for row in notes for cell in row if cell)]
        self._read, self._dropped = len(self.cells), dict.fromkeys(_REASONS, 0)
        self._left_out: list[str] = []
        self._all = self.cells
        self._totals = self._without_totals()
        self._choose(hides=reader == "plan", options=options)

    def text(self, *columns: int | None) -> list[str]:
        """Each row's cells in these columns, joined."""
        cells = self.cells[[column for column in columns if column is not None]].to_numpy()
        return [" ".join(filter(None, row)) for row in cells]

    def lines(self, is_meant: Flags) -> str:
        return lines_in_words(self.table.lines_of(self.cells.index.to_numpy()[is_meant]))

    @property
    def titles(self) -> list[str]:
        """Each differs. The longitude and latitude that were added for a geometry have none."""
        end = self.table.coordinates[0] if self.table.coordinates else None
        return names.told_apart(self.table.header[:end])

    def columns(self) -> dict[str, tuple[str, ...]]:
        return {title: tuple(self.cells[column]) for column, title in enumerate(self.titles)}

    def describing_columns(self) -> list[int]:
        """Those that do not name or place a row, and by which the user did not choose rows."""
        taken = {self.roles.get(role) for role in ("id", "name", "lon", "lat")} | {
            *self.table.where
        }
        return [column for column in range(len(self.titles)) if column not in taken]

    def drop(self, reason: str, is_dropped: Flags, **facts: object) -> None:
        if count := int(is_dropped.sum()):
            self._dropped[reason] += count
            why = _REASONS[reason].format(**facts)
            lines = self.table.lines_of(self.cells.index.to_numpy()[is_dropped])
            self.left_out.add(self.table.label, lines, why)
            self._left_out.append(f"{count:,} {why} ({lines_in_words(lines)})")
            if is_dropped.all():
                raise NeedsChoice(f"{self.table.label} has only rows {why}.", ALL_ROWS)
            self.cells, self.lon_lat = self.cells[~is_dropped], self.lon_lat[~is_dropped]

    def as_list(self, places: Places) -> PlaceList:
        account = (
            f"Of the {self._read:,} rows of {self.table.label}, {len(places):,} used, and left out "
            f"{', '.join(self._left_out)}."
        )
        if any(self._dropped[reason] for reason in ("not_in_use", "slow", "private")):
            account += f" Change it with {ALL_ROWS}."
        agreed, off = self._checked_totals()
        is_lossy = has_lost_rows(self._dropped)
        warnings = (*[account] * is_lossy, *self.doubts, *off)
        notes = (*warnings, *[account] * (bool(self._left_out) > is_lossy), *agreed, *self.notes)
        roles = {role: self.table.header[column] for role, column in self.roles.items()}
        columns, dropped = ReadOnlyDict(self.columns()), ReadOnlyDict(self._dropped)
        return PlaceList(places, columns, self._read, dropped, notes, warnings, roles)

    def _mend(self, options: ImportOptions) -> None:
        self.lon_lat = self.lon_lat.copy()
        for row, column, text in options.mended:
            if row < len(self.cells) and column < len(self.titles):
                self.cells.loc[row, column] = text.strip()
                if column in self._coordinates:
                    degrees = pd.to_numeric(text.replace(",", "."), errors="coerce")
                    self.lon_lat[row, self._coordinates.index(column)] = degrees
        if options.mended:
            self.notes.append(f"Cells that were typed anew: {len(options.mended):,}.")

    def _choose(self, hides: bool, options: ImportOptions) -> None:
        """A plan is what its author sees. In a list, a filter is more often left on by chance."""
        for column, asked in self.table.where.items():
            if not (is_wanted := conditions.are_wanted(cells := self.text(column), asked)).any():
                raise SubpairError(
                    f"{self.table.label} has no row whose {conditions.in_words(asked)}. There are: "
                    f"{listed(list(dict.fromkeys(cells))[:12])}."
                )
            self.drop("not_chosen", ~is_wanted, asked=conditions.in_words(asked))
        is_hidden = np.array(self.table.mark_of(VISIBILITY, self.cells.index)) == HIDDEN
        if not is_hidden.any() or is_hidden.all() or conditions.on(VISIBILITY, options.where):
            return
        if hides:
            self.drop("hidden", is_hidden)
        else:
            self.doubts.append(conditions.hidden_rows_read(self.table.label, self.lines(is_hidden)))

    def _without_totals(self) -> list[int]:
        """Footnotes go too. Gives the positions of the totals."""
        is_placeless = ~on_earth(*self.lon_lat.T)  # a total may add up the coordinates too
        totals, footnotes = [], []
        for row in np.flatnonzero(is_placeless)[-2000:].tolist():
            cells = contents.filled(self._row(row))
            is_number = ~np.isnan(contents.amounts(cells))
            is_bare = self.has_coordinates and is_number.all() and any(self._sums(row).values())
            if is_bare or any(map(_TOTAL.fullmatch, cells[:3])):
                totals.append(row)
            elif self.has_coordinates and _is_remark(cells):
                footnotes.append(row)
        if len(totals) + len(footnotes) < len(self.cells):
            self.drop("no_site", self.cells.index.isin([*totals, *footnotes]))
            return totals
        return []

    def _row(self, row: int) -> list[str]:
        return [str(cell) for cell in self._all.loc[row]]

    def _sums(self, row: int, totals: tuple[int, ...] = ()) -> dict[int, bool]:
        """By column, whether the row's number is that of all others, its block, or those in use."""
        others = self._all.index.difference([row, *totals])
        since = max((each for each in totals if each < row), default=-1)
        block = others[(others > since) & (others < row)]
        blocks = others, block, self.cells.index.difference([row])
        found = {}
        for column, stated in enumerate(contents.amounts(self._row(row))):
            if stated > 0 and len(others) and column not in self._coordinates:
                values = pd.Series(contents.amounts(self._all[column].loc[others]), others)
                is_sum = any(
                    np.isclose(values.reindex(it).sum(), stated, rtol=0.001) for it in blocks
                )
                # A mean, or a count of the rows, is no claim about the sum.
                if is_sum or (stated > values.max() and stated != len(others)):
                    found[column] = is_sum
        return found

    def _checked_totals(self) -> tuple[list[str], list[str]]:
        """A note if they agree with the rows, or else warnings."""
        checks = {row: self._sums(row, tuple(self._totals)) for row in self._totals[-20:]}
        off = [
            f"In {self.table.label}, the total under {self.table.header[column]} is "
            f"{self._row(row)[column]} ({lines_in_words(self.table.lines_of([row]))}), but the "
            "rows add up to another. A row may be missing or misread."
            for row, sums in checks.items()
            for column, is_sum in sums.items()
            if not is_sum
        ]
        has_passed = any(checks.values()) and not off
        return ["The file's totals agree with its rows."] * has_passed, off[:2]


def _is_remark(cells: list[str]) -> bool:
    """A footnote, or nothing but signs, as in a row of units."""
    is_footnote = len(cells) == 1 and _FOOTNOTE.fullmatch(cells[0])
    return bool(is_footnote) or not any(map(str.isalnum, "".join(cells)))


def _coordinates(table: Table, chosen: Mapping[str, int | None]) -> tuple[int, int] | None:
    if not (axes := [chosen[role] for role in ("lon", "lat") if role in chosen]):
        return find_coordinates(table)
    if None in axes:
        return None
    lon, lat = (chosen.get(role, names.first_named(table.header, role)) for role in ("lon", "lat"))
    if lon is None or lat is None or lon == lat:
        question = f"{table.label} needs a column for the longitude and another for the latitude."
        raise NeedsChoice(question, "--lon-column and --lat-column")
    return lon, lat
