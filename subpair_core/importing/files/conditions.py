"""The choice of a file's rows by their values."""

from collections.abc import Iterable, Sequence

import numpy as np

from subpair_core.arrays import Flags
from subpair_core.importing.columns import names
from subpair_core.importing.options import Condition

SHEET, VISIBILITY = "sheet", "visibility"
"""In a workbook these can be chosen by like columns, unless a column has that title."""
VISIBLE, HIDDEN = "visible", "hidden"


def on(title: str, where: Iterable[Condition]) -> list[Condition]:
    return [
        each
        for each in where
        if (names.plain(each.column) or each.column) == (names.plain(title) or title)
    ]


def on_marks(where: Sequence[Condition]) -> list[Condition]:
    return [*on(SHEET, where), *on(VISIBILITY, where)]


def are_wanted(cells: Iterable[object], conditions: Sequence[Condition]) -> Flags:
    """`conditions` are those on one column. Case, spaces and trailing zeros do not count."""
    wanted, unwanted = (
        {_spelled(each.value) for each in conditions if each.is_negated == is_negated}
        for is_negated in (False, True)
    )
    values = map(_spelled, cells)
    return np.array([it not in unwanted and (it in wanted or not wanted) for it in values], bool)


def in_words(where: Iterable[Condition]) -> str:
    """Such as "Status is Awarded or Signed, and Level is not 2"."""
    values: dict[tuple[str, bool], list[str]] = {}
    for each in where:
        values.setdefault((each.column, each.is_negated), []).append(each.value or "blank")
    return ", and ".join(
        f"{column} is{' not' * is_negated} {' or '.join(named)}"
        for (column, is_negated), named in values.items()
    )


def hidden_rows_read(label: str, lines: str) -> str:
    return (
        f"Rows that {label} hides are read too ({lines}). "
        f"Leave them out with --where {VISIBILITY}={VISIBLE}."
    )


def _spelled(cell: object) -> str:
    return " ".join(names.canonical_id(cell).split())
