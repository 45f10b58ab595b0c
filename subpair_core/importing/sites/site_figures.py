"""Each site's cost, port limit and power, from a list's own columns, with an account of each."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.city.dataset import COST, MAX_KW, MAX_PORTS
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import contents, figure_columns, names
from subpair_core.importing.columns.roles import listed, named
from subpair_core.importing.files.tables import Table
from subpair_core.importing.left_out import LeftOut, lines_in_words
from subpair_core.importing.options import DECIMAL_MARKS, NO_COLUMN, ImportOptions, flag_of
from subpair_core.importing.values import samples
from subpair_core.importing.values.amounts import Amounts, read_amounts
from subpair_core.importing.values.power import read_power
from subpair_core.money import CURRENCIES, DOLLARS, MAX_MONEY, clear_mark

_MIN_PRICE = 1000
_MAX_DOLLARS = 10**9
_MAX_RATIO = 1000
"""Between a site's cost and the median. Beyond it, the two are likely in different units."""
_USUAL_KW = (20, 200_000)
"""A site's power beyond these is likely in another unit."""
_SCALE_FLAG = "Choose with --cost-scale, such as 1, 1k or 1M."
_UNIT_TITLE = re.compile(
    r"currenc|ccy|wahrung|devise|moneda|multiplier|^scale$|(cost|price|capex)(unit|basis|scale)"
)
_UNIT_REMARK = re.compile(
    r"(?i)\b(in|of) (\S+ )?(hundred|thousand|million|billion|lakh|crore|tausend|millier|mil\b)"
    r"|\bunits? ?[:=]|[千万萬億亿][元円]"
)
_KEPT_WITHOUT_COST = (
    "They stay in the list and are not taken as free: a plan with a budget leaves them out."
)
_NO_LIMIT = {"unlimited", "no limit", *names.MISSING}


@dataclass(frozen=True)
class _Kind:
    key: str
    noun: str
    rank: Callable[[str], int | None]
    is_mentioned: Callable[[str], bool]


_COSTS = _Kind(COST, "cost", figure_columns.cost_rank, figure_columns.mentions_cost)
_LIMITS = _Kind(MAX_PORTS, "port limit", figure_columns.limit_rank, figure_columns.mentions_ports)
_POWER = _Kind(MAX_KW, "power limit", figure_columns.power_rank, figure_columns.may_be_supply)


@dataclass
class Figures:
    numbers: dict[str, Floats] = field(default_factory=dict)
    facts: dict[str, Any] = field(
        default_factory=lambda: {"cost_column": None, "max_ports_column": None}
    )
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_figures(
    table: Table,
    columns: Mapping[str, Sequence[str]],
    rows: Ints,
    remarks: Sequence[str],
    options: ImportOptions,
    left_out: LeftOut,
    without_cost: str = _KEPT_WITHOUT_COST,
    with_power: bool = False,
    needs_costs: bool = True,
) -> Figures:
    """`columns` have a cell for each of the table's `rows`. `remarks` stand above or among them."""
    if options.cost_scale is not None and not 0 < options.cost_scale <= MAX_MONEY:
        raise SubpairError("The scale of the costs must be a number above 0, such as 1 or 1000.")
    reader = _Reader(table, columns, rows, remarks, options, left_out, without_cost)
    cost = reader.choose(_COSTS)
    if cost is not None:
        reader.read_costs(cost, needs_costs and COST in options.columns)
    if (limit := reader.choose(_LIMITS)) is not None:
        if limit == cost:
            raise SubpairError(
                f"In {table.label}, {cost} cannot be both the cost and the port limit."
            )
        reader.read_limits(limit)
    if with_power:
        reader.figures.facts["max_kw_column"] = None
        if (power := reader.choose(_POWER)) is not None:
            if power in (cost, limit):
                other = _COSTS if power == cost else _LIMITS
                raise SubpairError(
                    f"In {table.label}, {power} cannot be both the {other.noun} and the "
                    "power limit."
                )
            reader.read_power(power)
    return reader.figures


@dataclass
class _Reader:
    _table: Table
    _columns: Mapping[str, Sequence[str]]
    _rows: Ints
    _remarks: Sequence[str]
    _options: ImportOptions
    _left_out: LeftOut
    _without_cost: str
    """What becomes of a site that has no cost, as a sentence."""

    def __post_init__(self) -> None:
        self.figures = Figures()
        self._warn, self._note = self.figures.warnings.append, self.figures.notes.append

    def choose(self, kind: _Kind) -> str | None:
        """A doubt leaves the list without this figure, and says so: its sites are still of use."""
        titles = list(self._columns)
        if (chosen := self._options.columns.get(kind.key)) is not None:
            column = named(titles, chosen, self._table.label)
            return None if column is None else titles[column]
        ranks = {
            title: rank
            for title, written in zip(titles, self._table.header, strict=False)
            if (rank := kind.rank(written)) is not None
            and any(self._columns[title])
            and (kind is not _POWER or self._may_hold_power(title))
        }
        best = [title for title in ranks if ranks[title] == min(ranks.values())]
        spoken_for = {*best, self._options.columns.get("ports")}
        spoken_for |= {self._options.columns.get(it.key) for it in (_COSTS, _LIMITS, _POWER)}
        others = [each for each in titles if each not in spoken_for and self._may_be(kind, each)]
        flag = f"{flag_of(kind.key)} NAME or {flag_of(kind.key)} {NO_COLUMN}"
        if len(best) > 1:
            self._warn(
                f"No {kind.noun}s were read, as they could be in any of: {listed(best)}. Choose "
                f"with {flag}."
            )
            return None
        if best and (len(ranks) > 1 or ranks[best[0]] == figure_columns.DOUBTFUL):
            self._warn(
                f"{best[0]} is taken for a site's whole {kind.noun}"
                + (f", and not {listed(others)}" if others else "")
                + f". Change it with {flag}."
            )
        elif others:
            is_missed = kind is not _LIMITS or any(map(figure_columns.mentions_limit, others))
            (self._warn if is_missed and not best else self._note)(
                f"Not taken for a site's {kind.noun}: {listed(others)}."
                + ("" if best else f" Choose with {flag}.")
            )
        return best[0] if best else None

    def _may_be(self, kind: _Kind, title: str) -> bool:
        """By its contents too, so that text is not offered as a figure, nor money overlooked."""
        cells = self._columns[title]
        if kind is _COSTS and not kind.is_mentioned(title) and contents.has_currency_signs(cells):
            return bool(np.nanmax(contents.amounts(cells[:500]), initial=0) >= 10 * _MIN_PRICE)
        if kind is _LIMITS and not figure_columns.mentions_limit(title):
            is_plan = "ports" in self._options.columns
            return not is_plan and kind.is_mentioned(title) and contents.holds_ports(cells)
        return kind.is_mentioned(title)

    def read_costs(self, title: str, is_chosen: bool) -> None:
        cells, column = self._columns[title], list(self._columns).index(title)
        self._require_whole_cells(column)
        mark = DECIMAL_MARKS.get(self._options.decimal)
        is_text = self._table.types[column] == "VARCHAR"
        scale, beside = self._options.cost_scale, self._unit_columns(title)
        currencies = [
            CURRENCIES.get(cell.lower().rstrip("."))
            for each in [each for each in beside if beside[each] <= CURRENCIES.keys()][:1]
            for cell in self._columns[each]
        ]
        read = read_amounts(
            title, cells, mark if is_text else ".", self._usual_mark(), scale, currencies
        )
        costs, is_missing = read.values, np.isnan(read.values)
        if not self._has_any(_COSTS, title, is_missing, is_chosen):
            return
        if not is_chosen and figure_columns.is_price(title) and np.nanmax(costs) < _MIN_PRICE:
            self._warn(
                f"{title} is not taken for a site's cost, as all its amounts are under "
                f"${_MIN_PRICE:,}. Choose with {flag_of(COST)} NAME, or give --cost-scale."
            )
            return
        self._keep(_COSTS, title, costs)
        self.figures.facts["currency"] = read.currency
        free = int((costs == 0).sum())
        self._note(
            f"Costs are from the column {title}"
            + (f", times {read.scale:,.15g}" if read.scale != 1 else "")
            + (" as its title says" if read.scale != 1 and not scale else "")
            + f": ${_figure(np.nanmin(costs))} to ${_figure(np.nanmax(costs))}."
            + (f" Free sites: {free:,}." if free else "")
        )
        if is_missing.any():
            has_dash = any(re.fullmatch(r"[$€£]\s*-+|-+\s*[$€£]", cell) for cell in cells)
            self._warn(
                f"No cost for {is_missing.sum():,} of the {len(cells):,} sites: {title} has "
                f"{examples(cells, is_missing)} ({self._record(is_missing, _COSTS)}). "
                + self._without_cost
                + (
                    " A spreadsheet's “$ -” may mean nothing or 0; write 0 for a free site."
                    if has_dash
                    else ""
                )
            )
        self._account_for_notation(title, read, is_text and not mark)
        self._account_for_units(title, read, beside)
        self._check_amounts(title, read)

    def read_limits(self, title: str) -> None:
        cells = self._columns[title]
        limits = np.array([contents.ports_in(cell) for cell in cells], np.float64)
        is_missing = np.isnan(limits)
        if not self._has_any(_LIMITS, title, is_missing, MAX_PORTS in self._options.columns):
            return
        self._keep(_LIMITS, title, limits)
        self._note(
            f"Port limits are from the column {title}: {np.nanmin(limits):,.0f} to "
            f"{np.nanmax(limits):,.0f}."
            + (f" Sites without one: {is_missing.sum():,}." if is_missing.any() else "")
        )
        self._warn_of_unread(_LIMITS, title, is_missing, "a whole number")

    def read_power(self, title: str) -> None:
        cells, column = self._columns[title], list(self._columns).index(title)
        is_text = self._table.types[column] == "VARCHAR"
        mark = DECIMAL_MARKS.get(self._options.decimal) if is_text else "."
        kw, units, guessed = read_power(
            cells, figure_columns.power_unit(title), mark, self._usual_mark()
        )
        is_missing = np.isnan(kw)
        if not self._has_any(_POWER, title, is_missing, MAX_KW in self._options.columns):
            return
        self._keep(_POWER, title, kw)
        self._note(
            f"Power limits are from the column {title}: {_figure(np.nanmin(kw))} to "
            f"{_figure(np.nanmax(kw))} kW."
            + (" A kVA is taken as a kW." if units & {"kva", "mva"} else "")
            + (f" Sites without one: {is_missing.sum():,}." if is_missing.any() else "")
        )
        self._warn_of_unread(_POWER, title, is_missing, "a number of kW or MW")
        if guessed is not None:
            self._warn(
                f"Under {title}, {cells[guessed]} is read as {_figure(kw[guessed])} kW, and its "
                "like in the same way. Change it with --decimal point or --decimal comma."
            )
        is_odd = (kw > 0) & ((kw < _USUAL_KW[0]) | (kw > _USUAL_KW[1]))
        if None in units:
            self._warn(
                f"{title} names no unit, so its bare numbers are taken as kW. Put (kW) or (MW) "
                "in its title."
            )
        elif is_odd.any():
            lines = lines_in_words(self._table.lines_of(self._rows[is_odd]))
            self._warn(
                f"A site hardly has {_figure(kw[is_odd][0])} kW: check the unit of {title} "
                f"({lines})."
            )

    def _warn_of_unread(self, kind: _Kind, title: str, is_missing: Flags, expected: str) -> None:
        cells = self._columns[title]
        is_unread = is_missing & np.array([cell.lower() not in _NO_LIMIT for cell in cells])
        if is_unread.any():
            self._warn(
                f"No {kind.noun} for {is_unread.sum():,} of the {len(cells):,} sites, as it is not "
                f"{expected}: {title} has {examples(cells, is_unread)} "
                f"({self._record(is_unread, kind)})."
            )

    def _may_hold_power(self, title: str) -> bool:
        """A title such as Grid connection may as well stand over yes and no."""
        if figure_columns.power_unit(title):
            return True
        cells = {cell.lower() for cell in self._columns[title]} - {"0", "1"}
        return bool(read_power(list(cells), None, None, ".").units)

    def _record(self, is_unread: Flags, kind: _Kind) -> str:
        lines = self._table.lines_of(self._rows[is_unread])
        self._left_out.add(
            self._table.label, lines, f"in the list, but with no readable {kind.noun}"
        )
        return lines_in_words(lines)

    def _unit_columns(self, title: str) -> dict[str, set[str]]:
        """The other columns that may give the costs' currency or scale, with their values."""
        found = {}
        for other, cells in self._columns.items():
            values = {cell.lower().rstrip(".") for cell in cells} - names.MISSING
            # Bare letters are as likely the codes of boroughs.
            may_be_units = "unit" in other.lower() or not values <= {"k", "m", "b"}
            are_units = may_be_units and all(map(_is_unit, values))
            if values and other != title and (are_units or _UNIT_TITLE.search(names.plain(other))):
                found[other] = values
        return found

    def _account_for_units(self, title: str, read: Amounts, beside: dict[str, set[str]]) -> None:
        doubts, unknown = [], figure_columns.units_in(title).unknown
        # Amounts of this size are not in thousands, whatever else their title says.
        is_large = np.nanmedian(read.values) >= 50 * _MIN_PRICE and read.scale == 1
        if is_large and all(
            each.isascii()
            and each.isalpha()
            and not _is_unit(each)
            and each not in ("cents", "hundreds")
            for each in unknown
        ):
            unknown = []
        # A column that the user named may be called anything.
        if unknown and (figure_columns.mentions_cost(title) or re.search(r"[(\[\d]| in ", title)):
            doubts.append(f"its title has “{' '.join(unknown)}”")
        for other, values in beside.items():
            if not values <= CURRENCIES.keys():
                doubts.append(f"the column {other} has “{listed(sorted(values)[:4])}”")
            elif len(values) > 1 or read.currency != DOLLARS:
                self._warn(f"The costs' currencies are taken from the column {other}.")
        for remark in self._remarks:
            units = figure_columns.units_in(remark[:300])
            if units.scale != read.scale if units.scale > 1 else _UNIT_REMARK.search(remark):
                doubts.append(f"the file says “{remark[:80]}”")
            elif units.currency not in (None, DOLLARS, read.currency):
                self._warn(
                    f"The file says “{remark[:80]}”, but {title} is read as {read.currency}."
                )
        if doubts and not self._options.cost_scale:
            taken = "as they stand" if read.scale == 1 else f"times {read.scale:,}"
            self._warn(
                f"The amounts under {title} are taken {taken}, but {' and '.join(doubts[:3])}, "
                f"which may give them another unit or scale. {_SCALE_FLAG}"
            )

    def _check_amounts(self, title: str, read: Amounts) -> None:
        costs = read.values
        if not (costs > 0).any():
            return
        median = np.median(costs[costs > 0])
        least = _MIN_PRICE if median < _MIN_PRICE else median / _MAX_RATIO
        # A billion is an ordinary price in some currencies.
        most = _MAX_DOLLARS * (1 if read.currency in (DOLLARS, "EUR", "GBP") else 1000)
        is_odd = (costs > 0) & ((costs < least) | (costs > min(most, median * _MAX_RATIO)))
        if is_odd.any():
            lines = self._table.lines_of(self._rows[is_odd])
            self._warn(
                f"A site hardly costs ${_figure(costs[is_odd][0])}: check the unit and scale of "
                f"{title} ({lines_in_words(lines)}). {_SCALE_FLAG}"
            )

    def _account_for_notation(self, title: str, read: Amounts, may_be_misread: bool) -> None:
        cells = self._columns[title]
        if read.currency != DOLLARS:
            self._warn(
                f"The costs are in {read.currency}. They are shown with a dollar sign, and are "
                f"not converted: give the budget and the cost of a port in {read.currency} too."
            )
        if read.is_foreign.any():
            self._warn(
                f"Amounts in another currency than {read.currency} count as missing: "
                f"{examples(cells, read.is_foreign)}. Convert them in the file."
            )
        if not may_be_misread or read.doubtful is None:
            return
        cell, reading = cells[read.doubtful], f"${_figure(read.values[read.doubtful])}"
        if cell.replace(" ", "") != reading:
            (self._warn if read.is_guessed else self._note)(
                f"Under {title}, {cell} is read as {reading}, and its like in the same way. "
                "Change it with --decimal point or --decimal comma."
            )

    def _keep(self, kind: _Kind, title: str, numbers: Floats) -> None:
        self.figures.numbers[kind.key] = numbers
        self.figures.facts[f"{kind.key}_column"] = title
        self.figures.facts[f"sites_without_{kind.key}"] = int(np.isnan(numbers).sum())

    def _has_any(self, kind: _Kind, title: str, is_missing: Flags, is_chosen: bool) -> bool:
        if not is_missing.all():
            return True
        fault = (
            f"No {kind.noun} can be read in the column {title} of {self._table.label}: it has "
            f"{examples(self._columns[title], is_missing)}."
        )
        if is_chosen:
            raise SubpairError(fault)
        self._warn(fault)
        return False

    def _usual_mark(self) -> str:
        cells = (cell for row in self._table.sample[:200] for cell in row)
        numbers = filter(samples.NUMBER.fullmatch, cells)
        marks = Counter(filter(None, map(clear_mark, numbers)))
        return max(
            marks, key=marks.__getitem__, default="," if self._table.delimiter == ";" else "."
        )

    def _require_whole_cells(self, column: int) -> None:
        """Typed without quotes between commas, $1,250,000 would be read as $1."""
        table = self._table
        for row in table.sample if table.delimiter == "," else ():
            start = ",".join(row[column : column + 2])
            extra = row[len(table.header) :]
            is_too_long = any(extra) or (extra and start.startswith("$"))
            if is_too_long and re.fullmatch(r"\D*\d{1,3},\d{3}(\.\d+)?", start):
                raise SubpairError(
                    f"In {table.label}, the commas in a cost that starts with {start} split it "
                    "into several cells. Put such amounts in quotes, or write them without commas."
                )


def _is_unit(cell: str) -> bool:
    units = figure_columns.units_in(cell[:80])
    is_amount = re.search(r"[1-9]", cell) or figure_columns.mentions_cost(cell)
    return bool(units.currency or units.scale > 1) and not units.unknown and not is_amount


def _figure(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


def examples(cells: Sequence[str], is_meant: Flags) -> str:
    found = Counter(" ".join(cells[row].split())[:30] for row in np.flatnonzero(is_meant).tolist())
    shown = [
        f"“{cell}”" + (f" ({count:,} times)" if count > 1 else "") if cell else f"{count:,} blank"
        for cell, count in found.most_common(6)
    ]
    return ", ".join(shown) + (" and others" if len(found) > len(shown) else "")
