"""The rows of a file that were not used, each with its line, the reason and its cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Ints
from subpair_core.errors import SubpairError
from subpair_core.importing.columns.names import told_apart
from subpair_core.importing.options import ImportOptions, Source
from subpair_core.spreadsheets import inert

_NAMED = 3
_WITH_CELLS = 10_000
"""Of each file and reason. A file of trips may lose millions of rows."""
_NUMBER = re.compile(r"-[0-9.,]+")
_TITLES = ("file", "line", "reason")


class LeftOut:
    def __init__(self) -> None:
        self._lines: dict[tuple[str, str], list[Ints]] = {}

    def __len__(self) -> int:
        return sum(len(lines) for pieces in self._lines.values() for lines in pieces)

    def add(self, file_label: str, lines: ArrayLike, reason: str) -> None:
        """`lines` as an editor shows them. In a file without lines, the records' numbers."""
        if len(numbers := np.asarray(lines, dtype=np.int64).ravel()):
            self._lines.setdefault((file_label, reason), []).append(numbers)

    def extend(self, other: "LeftOut") -> None:
        for key, pieces in other._lines.items():
            self._lines.setdefault(key, []).extend(pieces)

    def summary(self) -> str:
        """A sentence with the first few lines for each reason, or "" if there are none."""
        has_many_files = len({file for file, _ in self._lines}) > 1
        named = [
            f"{lines_in_words(np.concatenate(pieces))}{f' of {file}' if has_many_files else ''} "
            f"({reason})"
            for (file, reason), pieces in islice(self._lines.items(), 2 * _NAMED)
        ]
        more = "; and others" if len(self._lines) > len(named) else ""
        return f"See {'; '.join(named)}{more}." if named else ""

    def csv(self, files: Iterable[Source] = (), options: ImportOptions | None = None) -> bytes:
        """With the rows' own cells, which are read again from those of `files` that have any."""
        lines = {key: np.sort(np.concatenate(pieces)) for key, pieces in self._lines.items()}
        sources, cells = list(dict.fromkeys(files)), {}
        for source in sources:
            wanted = [it[:_WITH_CELLS] for (file, _), it in lines.items() if file == source.label]
            # Of two files with one name, it is not known whose line is meant.
            if wanted and sum(each.label == source.label for each in sources) == 1:
                cells[source.label] = _rows_at(
                    source, np.concatenate(wanted), options or ImportOptions()
                )
        firsts = (row for rows in cells.values() for row in islice(rows.values(), 1))
        titles = list(dict.fromkeys(title for row in firsts for title in row))
        out = io.BytesIO()
        out.write(codecs.BOM_UTF8 + _row([*_TITLES, *titles]))
        for (file, reason), numbers in lines.items():
            rows = cells.get(file, {})
            start, end = _row([file, ""]).removesuffix(b"\r\n"), _row([reason, *[""] * len(titles)])
            for line in numbers[:_WITH_CELLS].tolist():
                own = rows.get(line, {})
                out.write(_row([file, line, reason, *(own.get(title, "") for title in titles)]))
            out.writelines(b"%b%d,%b" % (start, line, end) for line in numbers[_WITH_CELLS:])
        return out.getvalue()


def lines_in_words(lines: Ints) -> str:
    first = ", ".join(map(str, np.sort(lines)[:_NAMED]))
    more = f" and {len(lines) - _NAMED:,} more" if len(lines) > _NAMED else ""
    return f"{'line' if len(lines) == 1 else 'lines'} {first}{more}"


def _rows_at(source: Source, lines: Ints, options: ImportOptions) -> dict[int, dict[str, str]]:
    """By line, the cells under their titles. A file that no longer reads gives none."""
    from subpair_core.importing.files import scanning
    from subpair_core.importing.files.tables import open_table

    rows: dict[int, dict[str, str]] = {}
    with suppress(SubpairError):
        try:
            table = open_table(source, options.encoding, where=options.where)
        except SubpairError:  # a square table of driving times
            table = open_table(source, options.encoding, True, where=options.where)
        titles = told_apart(table.header, _TITLES)
        fields = {f"field{column}": scanning.text_sql(column) for column in range(len(titles))}
        for batch in scanning.batches(table, fields, [0], with_lines=True):
            found = batch[batch["line"].isin(lines)].set_index("line")
            texts = found.reindex(columns=list(fields)).astype("string").fillna("")
            for line, row in zip(texts.index, texts.to_numpy().tolist(), strict=True):
                rows[int(line)] = dict(zip(titles, row, strict=True))
            if batch["line"].max() >= lines.max():
                break
    return rows


def _row(cells: Iterable[object]) -> bytes:
    out = io.StringIO()
    # A negative number is no formula.
    csv.writer(out).writerow(it if _NUMBER.fullmatch(str(it)) else inert(it) for it in cells)
    return out.getvalue().encode(errors="replace")
