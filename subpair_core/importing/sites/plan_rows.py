"""The rows of a plan that are not meant to be built, known by what their cells say."""

import re
from collections import defaultdict

import numpy as np

from subpair_core.importing.columns import contents, names
from subpair_core.importing.columns.roles import listed
from subpair_core.importing.files.conditions import SHEET
from subpair_core.importing.options import NeedsChoice
from subpair_core.importing.sites import status
from subpair_core.importing.sites.rows import Rows

_OFF = re.compile(
    r"(application |project |site )?(withdr[ae]wn?|cancell?ed|rejected|declined|denied|dropped"
    r"|unsuccessful|terminated|ineligible|void|deleted|removed|superseded|abandoned|rescinded"
    r"|unfunded|excluded|(not|non) (selected|awarded|chosen|funded|approved|recommended|accepted"
    r"|proceeding|viable|feasible|included|going ahead))\b.*"
)
_IN_DOUBT = re.compile(
    r"(wait ?list\w*|alternates?|back ?up|reserve|optional|on hold|paused|deferred|suspended"
    r"|closed|inactive)\b.*"
)
_STANDS = re.compile(r"(existing|operational|in service|live)( site| station)?")
_MENTION = re.compile(r"(?i)\b(withdrawn|withdrew|cancell?ed|not going ahead|do not build)\b")
_CHOICE = re.compile(
    r"(is )?(selected|chosen|included?|in plan|awarded|approved|funded|recommended|build|go)( .*)?"
)
_NO, _YES = {"no", "n", "false", "0"}, {"yes", "y", "true", "1", "x"}
_ALTERNATIVE = re.compile(r"(option|scenario|variant|alternative|alt)( \w+)?|(plan|case) \w")
_IN_TURN = re.compile(r"\b(phase|stage|wave|tranche|year|fy|20\d\d)\b")
_BIDDER = re.compile(r"\b(bidder|vendor|supplier|applicant|proposer)\b")


def leave_out_unbuilt(rows: Rows) -> None:
    """A column by which the user chose rows is left to them."""
    if rows.chosen.get("status", 0) is None:
        return
    for column in rows.describing_columns():
        _heed_standing(rows, column)
        title = rows.table.header[column]
        rows.drop("slow", status.are_slow(title, rows.text(column)), column=title)
        mixed = (it for it in rows.text(column) if contents.speed_of(it) == contents.MIXED)
        if cell := next((it for it in mixed if np.isnan(contents.ports_in(it))), None):
            rows.doubts.append(f"All ports count as fast ones, although {title} has “{cell[:60]}”.")


def require_one_plan(rows: Rows) -> None:
    """Alternatives must not be added up."""
    sheets = {SHEET: rows.table.mark_of(SHEET, rows.cells.index)}
    columns = {rows.table.header[at]: rows.text(at) for at in rows.describing_columns()}
    naming = rows.roles.get("id", rows.roles.get("name"))
    places = list(map(str, rows.lon_lat.round(4))) if rows.has_coordinates else rows.text(naming)
    for title, cells in (sheets | columns).items():
        if not 1 < len(values := list(dict.fromkeys(filter(None, cells)))) <= 12:
            continue
        said, titled = [contents.words_of(each) for each in values], contents.words_of(title)
        at_a_place = defaultdict(set)
        for place, cell in zip(places, cells, strict=True):
            at_a_place[place].add(cell)
        overlap = any(
            len(each) > 1 for place, each in at_a_place.items() if place and "nan" not in place
        )
        is_in_turn = all(map(_IN_TURN.search, said)) or any(map(contents.speed_of, values))
        are_rivals = overlap and not is_in_turn and (title == SHEET or _BIDDER.search(titled))
        is_named_so = all(map(_ALTERNATIVE.match, said)) or re.fullmatch(
            r"option|scenario|variant|alternative", titled
        )
        if are_rivals or (is_named_so and (overlap or len(values) < len(cells))):
            raise NeedsChoice(
                f"{rows.table.label} seems to hold several plans, one for each {title}: "
                f"{listed(values)}. Which is meant?",
                f"--where '{title}={values[0]}'",
            )


def _heed_standing(rows: Rows, column: int) -> None:
    title, cells = rows.table.header[column], rows.text(column)
    said = {cell: contents.words_of(cell) for cell in dict.fromkeys(cells)}
    off = [cell for cell, words in said.items() if _OFF.fullmatch(words)]
    answers = {names.canonical_id(each) for each in said} - {""}
    if _CHOICE.fullmatch(contents.words_of(title)) and answers <= _NO | _YES and answers & _YES:
        off = [cell for cell in said if names.canonical_id(cell) not in _YES]
    if off:
        state = listed([each or "blank" for each in off[:4]])
        rows.drop("not_in_use", np.isin(np.array(cells, object), off), column=title, state=state)
    doubtful = [
        cell
        for cell, words in said.items()
        if cell not in off
        and (
            _MENTION.search(cell)
            or (_IN_DOUBT.fullmatch(words) and len(words) < 25)
            or (
                _STANDS.fullmatch(words)
                and any(re.match("new|plan|propos", it) for it in said.values())
            )
        )
    ]
    if doubtful and len(said) > 1:
        rows.doubts.append(
            f"Rows whose {title} is {listed(doubtful[:4])} are built like the others. Leave them "
            f"out with --where '{title}!={doubtful[0][:40]}'."
        )
