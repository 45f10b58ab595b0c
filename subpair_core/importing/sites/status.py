"""What a list says about whether its places are in use, and open to a fleet."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags
from subpair_core.importing.columns import contents, names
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
_NO_SPEED = re.compile(r"\b(floor|parking|deck|stor[e]?y|priority|risk|tier|address|street)\b")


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


def are_private(title: str, cells: "pd.Series[str]") -> Flags:
    is_access = re.search("access|public|usage", names.plain(title)) is not None
    return np.asarray(cells.str.match(r"(?i)private\b") & is_access, bool)


def are_slow(title: str, cells: Sequence[str]) -> Flags:
    """All false unless the column gives each row's kind of charger, or its power."""
    words, given = contents.words_of(title), set(contents.filled(cells))
    if _NO_SPEED.search(words) or len(given) > 60:
        return np.zeros(len(cells), bool)
    if re.search(r"(?<!\d )\bkw\b", words) and not re.search("grid|available|spare|cost", words):
        cells = [
            each if re.search("(?i)kw", each) or not each.strip("0") else f"{each} kW"
            for each in cells
        ]
    elif "level" in words and given <= {"1", "2", "3"} and re.search("charg|ev|^level$", words):
        cells = [f"Level {each}" for each in cells]
    speeds = {each: contents.speed_of(each) for each in set(cells) if len(each) < 60}
    # In Britain, fast is what comes before rapid.
    if any(each.lower() == "rapid" for each in speeds):
        speeds |= {each: contents.SLOW for each in speeds if each.lower() == "fast"}
    says = [speeds.get(each, "") for each in cells]
    is_about_speed = 2 * sum(map(bool, says)) >= len(contents.filled(cells))
    return np.array([is_about_speed and each == contents.SLOW for each in says], bool)
