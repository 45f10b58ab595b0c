"""A column of amounts of money, as people write them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from subpair_core import money
from subpair_core.arrays import Flags, Floats
from subpair_core.importing.columns.figure_columns import units_in
from subpair_core.money import DOLLARS


@dataclass(frozen=True)
class Amounts:
    values: Floats
    """NaN where a cell cannot be read, or is in another currency than the column."""
    currency: str
    is_foreign: Flags
    scale: float
    doubtful: int | None
    """The first row whose separator could be of decimals or of thousands."""
    is_guessed: bool
    """Whether nothing in the column settles that."""


def read_amounts(
    title: str,
    cells: Sequence[str],
    mark: str | None,
    usual_mark: str,
    scale: float | None = None,
    currencies: Sequence[str | None] = (),
) -> Amounts:
    """`mark` is the decimal mark if it is known, and `usual_mark` that of the rest of the file.

    `scale` overrules the title's. `currencies` has each row's, if another column gives them.
    """
    units = units_in(title)
    scale, named = scale or units.scale, units.currency
    written = [money.parse_amount(cell) for cell in cells]
    for row, (each, beside) in enumerate(zip(written, currencies, strict=False)):
        if each and beside and (not each.currency or each.currency in money.SHARED_SIGNS):
            written[row] = replace(each, currency=beside)

    def currency_of(each: money.WrittenAmount) -> str:
        if named and named in money.SHARED_SIGNS.get(each.currency or "", ()):
            return named
        return DOLLARS if each.currency == "$" else each.currency or named or DOLLARS

    found = Counter(currency_of(each) for each in written if each and each.digits != "0")
    currency = named or max(found, key=lambda each: (found[each], each == DOLLARS), default=DOLLARS)
    own = {
        row: each
        for row, each in enumerate(written)
        if each and (not each.currency or currency_of(each) == currency)
    }
    marks = Counter(filter(None, (each.own_mark for each in own.values())))
    mark = mark or max(marks, key=marks.__getitem__, default=None)
    amounts = np.full(len(cells), np.nan)
    for row, each in own.items():
        amounts[row] = each.value(mark, usual_mark, scale)
    is_foreign = np.array([bool(each) and row not in own for row, each in enumerate(written)])
    doubtful = next((row for row, each in own.items() if each.is_doubtful), None)
    return Amounts(amounts, currency, is_foreign, scale, doubtful, mark is None)
