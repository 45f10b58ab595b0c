"""The shape of delimited text: its rows, its header, and where it may be cut."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest

from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.values import samples

_DATA_CELL = re.compile(r"[-+(]?\d[\d\W]*(T.*| ?[AP]M)?|(MULTI)?(POINT|POLYGON) ?\(+-?\d.*")
_HOUR_TITLE = re.compile(r"(?i)(?:h|hr|hour)?[ _]?(\d\d?)(?::00){0,2} ?(?:h|[ap]m)?(?: ?[-–].*)?")
_PERIOD = re.compile(
    r"(?i)(19|20)\d\d(\.0|( ?[-–/] ?\d{1,4}){1,2}( 00:00:00)?)?|\d\d?[./](\d\d?[./])?20\d\d"
    r"|\d\d?((:\d\d){1,2}( ?[ap]m)?| ?[ap]m)( ?[-–] ?\d[\d:]*)?|\d\d? ?[-–] ?\d\d?"
)
_CLOCK_TITLE = re.compile(r"(?i)\d\d?((:\d\d){1,2}( ?[ap]m)?| ?[ap]m|h(\d\d)?)( ?[-–].*)?")
_IN_ONE_CELL = re.compile(r'(?m)^"(?![(\[])((?:[^"\n]++|"")*+)"[,;\t]*$')
_ROWS_SEARCHED = 60
BLANK = ' \t\xa0"'
"""A row of nothing but these is no record."""
MAX_LINE_LENGTH = 2_000_000

# An outline in one cell is longer than the module allows by default.
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))


@dataclass(frozen=True)
class Header:
    names: list[str]
    delimiter: str
    end: int
    merit: tuple[int, int]
    """How many roles its names fill, and how many names it has."""
    above: list[str]
    """The text of each row above it."""


def rows_of(text: str, delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Rows, each with the place in `text` where it ends."""
    stream = io.StringIO(text)
    try:
        for row in csv.reader(
            iter(stream.readline, ""), delimiter=delimiter, skipinitialspace=True
        ):
            yield [cell.strip() for cell in row], stream.tell()
    except csv.Error:
        return


def has_rows_in_one_cell(text: str) -> bool:
    """A spreadsheet that opened a CSV with the wrong separator saves it so."""
    lines = [line for line in text.split("\n", _ROWS_SEARCHED)[:-1] if line.strip(BLANK + ",;")]
    wrapped = [line for line in lines if _IN_ONE_CELL.fullmatch(line)]
    if 2 * len(wrapped) <= len(lines):
        return False
    # One column of shapes or addresses is quoted too, but its title is no row of titles.
    rows = [row for mark in ",;\t|" for row, _ in rows_of(unwrapped(wrapped[0]), mark)]
    return any(
        len(row) > 1 and (wrapped[0] == lines[0] or names.known_roles(row) > 1) for row in rows
    )


def unwrapped(text: str) -> str:
    return _IN_ONE_CELL.sub(lambda found: found[1].replace('""', '"'), text)


def find_header(text: str, label: str, may_be_numbered: bool = False) -> Header:
    """Titles and notes may stand above it. In a square table, numbers may name the columns."""
    found = (
        header for mark in ",;\t|" for header in _possible_headers(text, mark, may_be_numbered)
    )
    best = max(found, key=lambda header: header.merit, default=None)
    if best is None or not best.merit[0]:
        for row, _ in (each for mark in ",;\t|" for each in top_rows(text, mark)[:5]):
            if names.known_roles(row):
                refuse_hours_across(row, label)
    if best is None or (best.merit == (0, 1) and re.search(r"\d", best.names[0])):
        raise SubpairError(
            f"{label} has no header: no row at its top names the columns. Add one, such as "
            "pickup_datetime,PULocationID."
        )
    return best


def refuse_hours_across(titles: list[str], label: str) -> None:
    hours = [match for title in titles if (match := _HOUR_TITLE.fullmatch(title))]
    are_in_order = sum(int(b[1]) == int(a[1]) + 1 for a, b in pairwise(hours)) >= 5
    clocks = [it[0] for it in hours] if are_in_order else [*filter(_CLOCK_TITLE.fullmatch, titles)]
    if len(clocks) > 1:
        raise SubpairError(
            f"{label} seems to have a column for each hour ({clocks[0]} to {clocks[-1]}). "
            "Give it one row for each place and hour, with the columns hour and trips."
        )


def top_rows(text: str, delimiter: str) -> list[tuple[list[str], int]]:
    return list(islice((each for each in rows_of(text, delimiter) if any(each[0])), _ROWS_SEARCHED))


def _joined_titles(upper: list[str], lower: list[str]) -> list[str]:
    """For a header of two rows, in which a title of the upper spans several of the lower."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    if sum(map(bool, upper)) < 2 or not any(own and not top for top, own in pairs):
        return []
    spans = [next(filter(None, upper[at::-1]), "") for at in range(len(pairs))]
    return [
        f"{span} {own}".strip() if own and lower.count(own) > 1 else own or top
        for span, (top, own) in zip(spans, pairs, strict=True)
    ]


def _possible_headers(text: str, delimiter: str, may_be_numbered: bool) -> Iterator[Header]:
    rows = top_rows(text, delimiter)
    usual = Counter(len(row) for row, _ in rows).most_common(1)[0][0] if rows else 0
    texts = [" ".join(filter(None, row)) for row, _ in rows]
    has_full_header = False
    for at, (row, end) in enumerate(rows):
        filled, roles = sum(map(bool, row)), names.known_roles(row)
        header = Header(row, delimiter, end, (roles, filled), texts[:at])
        below = [cells for cells, _ in rows[at + 1 : at + 6]]
        if may_be_numbered and not roles and _lacks_a_corner(row, below):
            yield Header(["", *row], delimiter, end, header.merit, header.above)
            return
        if not any(map(_DATA_CELL.fullmatch, row)) or _has_periods_as_titles(row, below):
            has_full_header = len(row) == usual and all(row[1:])
            if 2 * filled >= usual or roles > 1:
                yield header
            if at and roles and (both := _joined_titles(rows[at - 1][0], row)):
                merit = names.known_roles(both), sum(map(bool, both))
                yield Header(both, delimiter, end, merit, texts[: at - 1])
        elif filled > 2 and 2 * filled > usual:  # the data have begun
            # Under a square table's ids of text, a row of times is no second header.
            is_first_row = has_full_header and row[0] in rows[at - 1][0][1:]
            is_first_row |= (
                has_full_header and not rows[at - 1][0][0] and bool(row[0]) and not roles
            )
            if may_be_numbered and not _DATA_CELL.fullmatch(row[0]) and not is_first_row:
                yield header
            return


def _has_periods_as_titles(row: list[str], below: list[list[str]]) -> bool:
    """Years, dates and clock times are titles in a row whose words stand above numbers."""
    periods = [at for at, cell in enumerate(row) if _DATA_CELL.fullmatch(cell)]
    words = [at for at, cell in enumerate(row) if cell.lower() not in names.MISSING]
    words = [at for at in words if at not in periods]
    if not words or not all(_PERIOD.fullmatch(row[at]) for at in periods):
        return False
    columns = [[each[at] for each in below if each[at:] and each[at]] for at in range(len(row))]
    if any(2 * sum(map(bool, map(_PERIOD.fullmatch, columns[at]))) > len(below) for at in periods):
        return False
    over_numbers = sum(bool(columns[at]) and samples.may_be_numbers(columns[at]) for at in words)
    return over_numbers + (len(periods) > 1) + min(names.known_roles(row), 1) > 1


def _lacks_a_corner(row: list[str], below: list[list[str]]) -> bool:
    """R writes no title above the names of a square table's rows."""
    is_short = all(len(each) == len(row) + 1 and each[-1] for each in below)
    return len(row) > 1 and all(row) and bool(below) and is_short


def whole_rows(text: str, delimiter: str, width: int, is_last: bool) -> tuple[str, str]:
    """The rows, without quotes that would swallow the rows below them; and the unfinished rest."""
    stop = text.rfind("\n") + 1
    if '"' not in text:
        return text[:stop], text[stop:]

    def row(quoted: str) -> str:
        field = rf'(?: *"(?:{quoted}++|"")*+" *|(?! *")[^{delimiter}\n]*+)'
        return rf"(?:{field}(?:[{delimiter}]{field})*+\n)"

    one_line_rows, long_row = re.compile(row('[^"\n]') + "*+"), re.compile(row('[^"]'))
    parts, start = [], 0
    while start < stop:
        end = match.end() if (match := one_line_rows.match(text, start)) else start
        parts.append(text[start:end])
        start, match = end, long_row.match(text, end)
        if start == stop or not (match or is_last or len(text) - start > MAX_LINE_LENGTH):
            break
        lines = filter(None, match[0].split("\n") if match else [])
        # If each of its lines is a full row, two stray quotes have met.
        if match and (width < 3 or any(each.count(delimiter) != width - 1 for each in lines)):
            parts.append(match[0])
            start = match.end()
        else:
            end = text.index("\n", start) + 1
            parts.append(text[start:end].replace('"', ""))
            start = end
    return "".join(parts), text[start:]


def record_lines(text: str, delimiter: str, width: int, is_sheet: bool) -> list[int]:
    """The line, from 0, on which each record starts. In a sheet, a cell's line breaks are none."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines, line = [], 0
    for row in reader:
        if "".join(row[:width]).strip(BLANK):
            lines.append(line)
        line = line + 1 if is_sheet else reader.line_num
    return lines


def shifted_sql(sample: list[list[str]], width: int) -> str:
    """Whether a row has over `width` cells, and shows that one of them was split in two."""
    regular = [row for row in sample if len(row) == width]
    columns = [[row[at] for row in regular if row[at]] for at in range(width)] + [[]]
    numeric = [at for at, cells in enumerate(columns) if cells and samples.may_be_numbers(cells)]
    signs = [f"regexp_matches(c{at}, '^\\D*\\pL{{2}}\\D*$')" for at in numeric]
    signs += [f"regexp_matches(c{width}, '^ *-?[\\d.]+$')"] if width - 1 in numeric else []
    signs += [
        rf"regexp_matches(c{at - 1} || ',' || c{at}, '^\D{{0,4}}\d{{1,3}},\d{{3}}(\.\d+)?$')"
        for at in range(1, width + 1)
        if not columns[at] or not samples.are_whole_within(columns[at], 100, 999)
    ]
    # A last cell that is never empty would have been pushed into the extra one.
    is_last_filled = len(regular) > 5 and len(columns[-2]) == len(regular)
    is_long = f"c{width} <> ''" if is_last_filled else f"c{width} IS NOT NULL"
    return f"CASE WHEN {is_long} THEN coalesce({' OR '.join(signs)}, false) ELSE false END"
