"""What a list says about whether its places are in use, and open to a fleet."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags
from subpair_core.importing.columns import names
from subpair_core.importing.columns.vocabulary import parts

_IN_USE = (
    "open|active|operational|operating|existing|available|live|online"
    "|in (use|service|operation|betrieb)"
)
_STATES = {
    "closed": r"(permanently )?(closed|removed|decommissioned|retired|inactive|cancell?ed"
    r"|demolished|rejected|withdrawn|sold|out of service"
    rf"|(not|non|no longer) ({_IN_USE}))\b.*",
    "planned": r"(planned|proposed|future|(under|in) construction|coming soon|not yet|geplant)\b.*",
    "open": _IN_USE,
}
_AFDC_CODES = {"e": "open", "t": "open", "p": "planned"}
"""Of the US Alternative Fuels Data Center. T is out of use for a while only."""
_STATUS_TITLE = re.compile(r"(?!.*(geocod|match)).*(status|statut|lifecycle).*|estado|etat|zustand")
_FLAG_TITLE = re.compile(
    r"(is|date)?(active|operational|inservice|closed|removed|planned|decommissioned)(date|on|at)?"
)
_FAST_TITLE = re.compile(r"(ev|num|numberof)?(dcfast|dcfc|fast|rapid)(count|num|ports|chargers)")
_SPEED_TITLE = re.compile(r"(ev|charger|charging)?(level|speed|type)")


def status_column(header: Sequence[str], cells: pd.DataFrame) -> int | None:
    """Words that are understood count for more than a title."""

    def rank(column: int) -> tuple[bool, bool]:
        title, values = names.plain(header[column]), set(cells[column]) - {""}
        is_titled = bool(
            values and (_STATUS_TITLE.fullmatch(title) or _FLAG_TITLE.fullmatch(title))
        )
        found = states(list(values)) if len(values) <= 12 else []
        has_words = "open" in found and len(set(found) - {""}) > 1 and max(map(len, values)) > 1
        return has_words or (is_titled and any(found)), is_titled

    best = max(range(len(header)), key=rank)
    return best if any(rank(best)) else None


def states(cells: Sequence[str]) -> list[str]:
    """For each cell "open", "planned" or "closed", or "" if it is not understood."""
    words = {cell: " ".join(parts(cell[:80])) for cell in set(cells)}
    if "e" in words.values() and set(words.values()) <= {"", *_AFDC_CODES}:
        return [_AFDC_CODES.get(words[cell], "") for cell in cells]
    found = {
        cell: next((state for state, said in _STATES.items() if re.fullmatch(said, text)), "")
        for cell, text in words.items()
    }
    return [found[cell] for cell in cells]


def without_fast_ports(title: str, cells: "pd.Series[str]") -> Flags | None:
    """If the column counts each station's fast ports."""
    if not _FAST_TITLE.fullmatch(names.plain(title)):
        return None
    return np.asarray(cells.map(names.canonical_id).isin(("", "0")))


def are_private(title: str, cells: "pd.Series[str]") -> Flags:
    is_access = re.search("access|public|usage", names.plain(title)) is not None
    return np.asarray(cells.str.match(r"(?i)private\b") & is_access, bool)


def are_slow(title: str, cells: "pd.Series[str]") -> Flags:
    is_speed = _SPEED_TITLE.fullmatch(names.plain(title)) is not None
    return np.asarray(cells.str.match(r"(?i)(slow|ac|l(evel)? ?[12])\b") & is_speed, bool)
