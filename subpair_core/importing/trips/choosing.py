"""The rows of trips or times that are no loss to leave out: those not chosen, and totals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags
from subpair_core.errors import SubpairError
from subpair_core.importing.columns.roles import listed
from subpair_core.importing.files import conditions, scanning
from subpair_core.importing.files.conditions import VISIBILITY
from subpair_core.importing.files.tables import Table
from subpair_core.importing.left_out import lines_in_words
from subpair_core.importing.options import Condition

NOT_CHOSEN, TOTALS = "not chosen", "totals or a remark"
TOTAL = (
    r"(?i)\W*(?:(?:\S+ ){0,3}(?:(?:sub-? ?)?tota+l[es]?|summe?|(?:ins)?gesamt\w*)\b.{0,30}"
    r"|all(?: \w+s)?\W*)"
)
"""Python and DuckDB read it alike."""
_FOOTNOTE = r"(?i)[*#].*|(notes?|sources?)\b.*|(\pL\S* ){3}.*"
_UNIT = r"(?i) *([(\[]\D*[)\]]|°|deg(rees)?|min(utes)?|s|sec(onds)?|k?m|units?) *"


def narrow_sample(table: Table) -> None:
    """Columns are judged by the chosen rows, if the sample has any."""
    rows = table.sample
    for column, asked in table.where.items():
        cells = (row[column] if column < len(row) else "" for row in rows)
        rows = [rows[at] for at in np.flatnonzero(conditions.are_wanted(cells, asked))]
    table.sample = rows or table.sample


def fields(table: Table) -> dict[str, str]:
    """The SQL of the fields that `are_chosen` needs."""
    return {f"where{column}": scanning.text_sql(column) for column in table.where}


def are_chosen(table: Table, batch: pd.DataFrame) -> Flags:
    """The stump of a last row has no cells to tell by, and counts as chosen."""
    is_chosen = np.ones(len(batch), bool)
    for column, asked in table.where.items():
        if (cells := batch.get(f"where{column}")) is not None:
            codes, distinct = pd.factorize(cells)
            is_chosen &= np.append(conditions.are_wanted(distinct, asked), True)[codes]
    return is_chosen


def no_row_chosen(tables: Sequence[Table]) -> SubpairError:
    table = tables[0]
    values = (
        f" {table.header[column]} has values such as: {listed(found[:12])}."
        for column in table.where
        if (found := list(dict.fromkeys(table.values(column))))
    )
    labels = ", ".join(each.label for each in tables)
    return SubpairError(f"In {labels} there is no row whose {_asked(table)}.{''.join(values)}")


def notes_on_choice(table: Table) -> list[str]:
    return [f"Of {table.label}, the rows are used whose {_asked(table)}."] if table.where else []


def doubts_about_hidden_rows(table: Table, where: Sequence[Condition]) -> list[str]:
    """A filter is often left on by chance, so hidden rows are read."""
    if conditions.on(VISIBILITY, where) or not len(lines := table.hidden_lines()):
        return []
    return [conditions.hidden_rows_read(table.label, lines_in_words(lines))]


def remark_sql(table: Table, needed: Sequence[int]) -> str:
    """Whether a row calls itself a total, gives the units, or is a lone sentence."""
    columns = range(len(table.header))
    cells = [scanning.text_sql(column) for column in columns]
    signs = [f"regexp_full_match({cells[at]}, '{TOTAL}')" for at in {*columns[:3], *needed}]
    signs.append(
        " AND ".join(f"regexp_full_match({cells[at]}, '{_UNIT}| *')" for at in needed)
        + f" AND ({' OR '.join(f'length({cells[at]}) > 0' for at in needed)})"
    )
    signs.append(f"regexp_full_match(concat({', '.join(cells[:8])}), '[`~=_ -]+')")  # a rule
    is_alone = " AND ".join(f"{cell} = ''" for cell in cells[1:4]) or "true"
    return f"({' OR '.join(signs)} OR {is_alone} AND regexp_full_match({cells[0]}, '{_FOOTNOTE}'))"


def _asked(table: Table) -> str:
    return conditions.in_words(each for asked in table.where.values() for each in asked)
