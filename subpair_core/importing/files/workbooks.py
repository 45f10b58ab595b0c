"""A workbook as one table: its best sheet, and the others that have the same columns."""

import csv
import io
import json
import re
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.files import conditions, decoding, delimited, sheet_reader
from subpair_core.importing.files.conditions import HIDDEN, SHEET, VISIBILITY, VISIBLE
from subpair_core.importing.options import Condition, Source, require_small_enough

_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"
_MIN_MEMORY, _MAX_MEMORY = 2**28, 2**31
_MEMORY_PER_BYTE = 40
_MAX_SECONDS = 300
_MAX_NAMES = 12
_TOP_CHARACTERS = 2**20
_TOO_LARGE = re.compile("MemoryError|memory allocation|capacity over|[Cc]ell limit")


@dataclass(frozen=True)
class _Sheet:
    name: str
    is_visible: bool
    text: str
    hidden_rows: frozenset[int]
    """From 1."""

    def rank(self) -> tuple[int, bool, int]:
        top = delimited.top_rows(self.text[:_TOP_CHARACTERS], ",")
        roles = max((names.known_roles(row) for row, _ in top), default=0)
        return roles, self.is_visible, len(re.findall("\n+", self.text))

    def header(self) -> delimited.Header | None:
        try:
            return delimited.find_header(self.text[:_TOP_CHARACTERS], self.name)
        except SubpairError:
            return None


@dataclass(frozen=True)
class Workbook:
    text: str
    """The table as CSV. A row that was not chosen is an empty line, so that others keep theirs."""
    notes: list[str]
    marks: dict[str, list[str]]
    """For each line, its `SHEET` and its `VISIBILITY`; where there is a choice."""
    heeded: list[Condition]
    sheets: list[str]


def is_workbook(source: Source) -> bool:
    if not source.start().startswith(decoding.ZIP_START):
        return source.start().startswith(_OLD_EXCEL_START)
    with decoding.archive_of(source) as archive:
        return any(name.startswith(("xl/", "content.xml")) for name in archive.namelist())


def read_workbook(source: Source, may_join: bool, where: Sequence[Condition]) -> Workbook:
    sheets = [sheet for sheet in _read_sheets(source) if sheet.text.strip()]
    header = max(sheets, key=_Sheet.rank).header() if sheets else None
    own = [
        each for title in (header.names if header else ()) for each in conditions.on(title, where)
    ]
    by_sheet, by_sight = (
        [it for it in conditions.on(mark, where) if it not in own] for mark in (SHEET, VISIBILITY)
    )
    is_wanted = conditions.are_wanted(titles := [each.name for each in sheets], by_sheet)
    if sheets and not is_wanted.any():
        raise SubpairError(
            f"In {source.label}, no {conditions.in_words(by_sheet)}. "
            f"There are: {names_in_words(titles)}."
        )
    parts, notes = _joined(source, list(compress(sheets, is_wanted)), may_join)
    if len(parts) < 2 and not any(each.hidden_rows for each in parts):
        return Workbook("".join(parts.values()), notes, {}, [*by_sheet, *by_sight], titles)
    records, marks = list[str](), {SHEET: list[str](), VISIBILITY: list[str]()}
    for sheet, text in parts.items():
        records += (rows := _records(text))
        first = len(_records(sheet.text)) - len(rows) + 1 if sheet.hidden_rows else 0
        marks[SHEET] += [sheet.name] * len(rows)
        marks[VISIBILITY] += [
            HIDDEN if at in sheet.hidden_rows else VISIBLE for at in range(first, first + len(rows))
        ]
    if by_sight:
        is_kept = conditions.are_wanted(marks[VISIBILITY], by_sight)
        top = next(iter(parts))
        is_kept[: len(_records(top.text[: above.end])) if (above := top.header()) else 0] = True
        records = [each if keeps else "\n" for each, keeps in zip(records, is_kept, strict=True)]
        notes.append(
            f"Of {source.label}, the rows were read whose {conditions.in_words(by_sight)}."
        )
    return Workbook("".join(records), notes, marks, [*by_sheet, *by_sight], titles)


def _records(text: str) -> list[str]:
    ends = [0, *(end for _, end in delimited.rows_of(text, ","))]
    return [text[start:end] for start, end in pairwise(ends)]


def _joined(
    source: Source, sheets: list[_Sheet], may_join: bool
) -> tuple[dict[_Sheet, str], list[str]]:
    """The text that each sheet adds, and notes on those that were joined or left out."""
    if len(sheets) < 2:
        return {sheet: sheet.text for sheet in sheets}, []
    best = max(sheets, key=_Sheet.rank)
    header = best.header() if may_join else None
    parts = {best: best.text}
    seen = {best.text.lstrip()}
    for sheet in sheets:
        # A copy of a sheet would count its trips twice.
        if header and sheet.is_visible and sheet.text.lstrip() not in seen:
            seen.add(sheet.text.lstrip())
            if (rows := _rows_under(header, sheet)) is not None:
                parts[sheet] = rows
    used = names_in_words([sheet.name for sheet in sheets if sheet in parts])
    notes = []
    if len(parts) > 1:
        notes.append(f"In {source.label} the sheets {used} have the same columns and were joined.")
    if left := [sheet.name for sheet in sheets if sheet not in parts]:
        notes.append(
            f"Of the sheets in {source.label}, Subpair read {used} and left out "
            f"{names_in_words(left)}. Choose another with --where {SHEET}=NAME."
        )
    return parts, notes


def names_in_words(titles: list[str]) -> str:
    rest = f" and {len(titles) - _MAX_NAMES} more" if len(titles) > _MAX_NAMES else ""
    return ", ".join(repr(title[:60]) for title in titles[:_MAX_NAMES]) + rest


def _rows_under(header: delimited.Header, sheet: _Sheet) -> str | None:
    """The sheet's rows in the order of `header`, or None if it has other columns."""
    own = sheet.header()
    if own is None or own.delimiter != header.delimiter:
        return None
    wanted, found = ([names.plain(name) for name in each.names] for each in (header, own))
    if wanted == found:
        return sheet.text[own.end :]
    named = sorted(filter(None, wanted))
    if named != sorted(set(filter(None, found))) or len(named) != sum(map(bool, found)):
        return None
    order = [found.index(name) if name else len(found) for name in wanted]
    text = io.StringIO()
    csv.writer(text, delimiter=header.delimiter, lineterminator="\n").writerows(
        [row[column] if column < len(row) else "" for column in order]
        for row, _ in delimited.rows_of(sheet.text[own.end :], own.delimiter)
    )
    return text.getvalue()


def _read_sheets(source: Source) -> list[_Sheet]:
    size = source.path.stat().st_size
    require_small_enough(source.label, size)
    if source.start().startswith(decoding.ZIP_START):
        with decoding.archive_of(source) as archive:
            size = decoding.unpacked_size(source, archive.infolist())
    memory = min(_MIN_MEMORY + _MEMORY_PER_BYTE * size, _MAX_MEMORY)
    command = [sys.executable, "-P", sheet_reader.__file__, str(source.path), str(memory)]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_MAX_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise SubpairError(f"{source.label} takes too long to read; save it as CSV.") from None
    lines = done.stdout.split(b"\n")[:-1]
    if done.returncode == 0:
        return [
            _Sheet(
                name, is_visible, text.replace("\r\n", "\n").replace("\r", "\n"), frozenset(hidden)
            )
            for (name, is_visible), (text, hidden) in zip(
                map(json.loads, lines[::2]), map(json.loads, lines[1::2]), strict=True
            )
        ]
    complaint = done.stderr.decode(errors="replace").strip()
    if done.returncode < 0 or _TOO_LARGE.search(complaint):
        sheet = f"the sheet {json.loads(lines[-1])[0]!r}" if len(lines) % 2 else "a sheet"
        raise SubpairError(
            f"{source.label}: {sheet} spans too many cells to read. Delete any stray cell far "
            "below or beside the table (Ctrl+End finds it), or save the table as CSV."
        )
    cause = complaint.rpartition("\n")[2].split(": ", 1)[-1]
    raise SubpairError(f"{source.label} is not a readable workbook ({cause[:150]}).")
