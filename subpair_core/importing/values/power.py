"""A column of electric power, as people write it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from subpair_core import money
from subpair_core.arrays import Floats

KW_IN = {"kw": 1, "kva": 1, "mw": 1000, "mva": 1000}
"""Chargers have a power factor near 1, so a kVA counts as a kW."""

_CELL = re.compile(
    r"(?:up to|max\.?|≤|<=|~|approx\.?|ca\.)? ?(\d(?:[\d.,'’ ]*\d)?(?:e[-+]?\d\d?)?|[.,]\d+) ?"
    rf"({'|'.join(KW_IN)})?"
)


class Power(NamedTuple):
    kw: Floats
    """NaN where a cell cannot be read."""
    units: set[str | None]
    """Those of the cells that were read; None where neither cell nor title has one."""
    guessed: int | None
    """The first row whose separator could be of decimals or of thousands, if nothing settles it."""


def read_power(cells: Sequence[str], unit: str | None, mark: str | None, usual_mark: str) -> Power:
    """`unit` is the title's, and a cell's own wins. `mark` is the decimal mark if it is known."""
    written = {
        row: (number, found[2] or unit)
        for row, cell in enumerate(cells)
        if (found := _CELL.fullmatch(" ".join(cell.lower().split())))
        and (number := money.parse_amount(found[1]))
    }
    marks = Counter(filter(None, (number.own_mark for number, _ in written.values())))
    mark = mark or max(marks, key=marks.__getitem__, default=None)
    kw, guessed = np.full(len(cells), np.nan), []
    for row, (number, own) in written.items():
        scale = KW_IN[own or "kw"]
        kw[row] = number.value(mark, usual_mark, scale)
        # 1,200 kW is plain. 1.200 kW and 1,200 MW are so only in some countries.
        is_plain = usual_mark == "." and ("," in number.digits) == (scale == 1)
        if number.is_doubtful and not mark and not is_plain:
            guessed.append(row)
    return Power(kw, {own for _, own in written.values()}, min(guessed, default=None))
