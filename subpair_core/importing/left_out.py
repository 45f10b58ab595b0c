"""The rows of a file that were not used, each with its line and the reason."""

import csv
import io
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Ints
from subpair_core.spreadsheets import inert

_NAMED = 3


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

    def csv(self) -> bytes:
        out = io.BytesIO()
        out.write("file,line,reason\r\n".encode("utf-8-sig"))
        for (file, reason), pieces in self._lines.items():
            start, end = _cell(file) + b",", b"," + _cell(reason) + b"\r\n"
            out.writelines(b"%b%d%b" % (start, n, end) for n in np.sort(np.concatenate(pieces)))
        return out.getvalue()


def lines_in_words(lines: Ints) -> str:
    first = ", ".join(map(str, np.sort(lines)[:_NAMED]))
    more = f" and {len(lines) - _NAMED:,} more" if len(lines) > _NAMED else ""
    return f"{'line' if len(lines) == 1 else 'lines'} {first}{more}"


def _cell(text: str) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerow([inert(text)])
    return out.getvalue().removesuffix("\r\n").encode(errors="replace")
