"""A user's own driving times, from a list of pairs or from a square table."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags
from subpair_core.city.dataset import Dataset, Travel
from subpair_core.city.storage import store
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.columns.roles import decimal_mark, listed, named
from subpair_core.importing.columns.vocabulary import OTHER, all_meanings, meanings, parts
from subpair_core.importing.files import scanning
from subpair_core.importing.files.tables import Table, open_table
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import (
    DECIMAL_MARKS,
    File,
    ImportOptions,
    NeedsChoice,
    Source,
    flag_of,
)
from subpair_core.importing.trips import choosing, summary
from subpair_core.importing.trips.locating import ById
from subpair_core.importing.trips.travel_checks import ROUTE_JOINT, doubts_about, oriented
from subpair_core.importing.values import samples

MAX_PAIRS = 5_000_000
_IN_A_MINUTE = {"seconds": 60, "minutes": 1, "hours": 1 / 60}
_OTHER_END = {"sites": "zones", "zones": "sites"}
_ON_A_CLOCK = r"(?:0 days )?(\d+):(\d\d):(\d\d(?:\.\d+)?)"


class _Reading(NamedTuple):
    pairs: Any
    """A frame of `minutes` with `from` and `to`, `route` or all three; and `is_chosen`."""
    roles: dict[str, str]
    unit: str
    warnings: list[str]
    notes: list[str]


def with_driving_times(
    dataset: Dataset,
    file: File,
    name: str,
    options: ImportOptions | None = None,
    left_out: LeftOut | None = None,
) -> Dataset:
    """A copy of `dataset` called `name`, with the file's times from its sites to its zones."""
    options, unused = options or ImportOptions(), LeftOut()
    table = open_table(
        Source.of(file), options.encoding, may_have_numbered_columns=True, where=options.where
    )
    choosing.narrow_sample(table)
    read = _read_pairs(table, dataset, options)
    chosen, others = read.pairs[read.pairs["is_chosen"]], read.pairs[~read.pairs["is_chosen"]]
    if chosen.empty and table.where:
        raise choosing.no_row_chosen([table])
    pairs, rows_are, about_direction = oriented(dataset, chosen, table.label, options.rows_are)
    is_total = _are_totals(pairs)
    pairs, totals = pairs[~is_total], pairs[is_total]
    used = pairs[(pairs["site"] >= 0) & (pairs["zone"] >= 0) & pairs["minutes"].notna()]
    if used.empty:
        raise SubpairError(
            f"No row of {table.label} has a time from a site to a zone of {dataset.about.name}, "
            f"whose {_ids_in_words(dataset)}. The columns are: {listed(table.header)}."
        )
    layout = f"{read.roles.get('duration')} is the driving time"
    if "duration" not in read.roles:
        layout = f"rows are {rows_are} and columns are {_OTHER_END[rows_are]}"
    notes = [*table.notes, f"In {table.label}, {layout}, in {read.unit}.", *read.notes]
    notes += choosing.notes_on_choice(table)
    warnings = read.warnings + about_direction + doubts_about(dataset, used, table.label, read.unit)
    warnings += choosing.doubts_about_hidden_rows(table, options.where)
    given = used.groupby(["site", "zone"], as_index=False)["minutes"].mean()
    if repeats := len(used) - len(given):
        notes.append(f"Times that repeat a pair, and were averaged with it: {repeats:,}.")
    if dataset.sites == dataset.zones:
        own = np.arange(len(dataset.zones))
        at_home = pd.DataFrame({"site": own, "zone": own, "minutes": 0.0})
        given = pd.concat([given, at_home]).drop_duplicates(["site", "zone"])
    if len(used) < len(pairs):
        _name_rows(table, pairs, used, unused)
        (warnings if _has_lost_many(pairs, used) else notes).append(
            f"{len(pairs) - len(used):,} of the {len(pairs):,} pairs in {table.label} were left "
            f"out, for an unknown id or no time. {unused.summary()}"
        )
    if len(totals):
        notes.append(f"In {table.label}, totals and remarks were passed over.")
    if left_out is not None:
        left_out.extend(unused)
        for reason, rows in ((choosing.NOT_CHOSEN, others), (choosing.TOTALS, totals)):
            if len(whole := rows.index.difference(pairs.index)):
                left_out.add(table.label, table.lines_of(whole), reason)
    lost = len(pairs) + len(others) - len(used)
    name, outdated = store.checked_name(name), dataset.about.provenance.get("travel_warnings", ())
    about = replace(
        dataset.about,
        name=name,
        title=name,
        warnings=(*(each for each in dataset.about.warnings if each not in outdated), *warnings),
        provenance=dataset.about.provenance
        | {
            "summary": summary.of_driving_times(used, read.roles, read.unit, lost),
            "travel": {"file": table.label, "pairs_read": len(read.pairs), "pairs_used": len(used)},
            "travel_roles": read.roles,
            "travel_rows_are": rows_are,
            "travel_notes": notes,
            "travel_warnings": warnings,
        },
    )
    travel = Travel(
        given["site"].to_numpy(np.intp),
        given["zone"].to_numpy(np.intp),
        given["minutes"].to_numpy(),
    )
    return replace(dataset, about=about, travel=travel)


def _are_totals(pairs: Any) -> Flags:
    """Or remarks. A pivot table adds a row and a column of totals."""
    is_unknown = ((pairs["site"] < 0) | (pairs["zone"] < 0)).to_numpy()
    is_total: Flags = is_unknown & np.asarray(pairs.get("is_remark", False), bool)
    for end in {"from", "to"} & {*pairs}:
        ids = pairs[end][is_unknown]
        labels = [it for it in ids.dropna().unique() if re.fullmatch(choosing.TOTAL, it)]
        is_total[is_unknown] |= ids.isin(labels).to_numpy()
    return is_total


def _has_lost_many(pairs: Any, used: Any) -> bool:
    """An empty time between known places is how routers say that a pair is out of reach."""
    is_beyond = (pairs["site"] >= 0) & (pairs["zone"] >= 0) & pairs.get("is_empty", False)
    beyond = min(int(is_beyond.sum()), len(used))
    return len(used) + beyond <= 0.95 * len(pairs)


def _ids_in_words(dataset: Dataset) -> str:
    site, zone = dataset.sites.ids[0], dataset.zones.ids[0]
    return f"sites have ids such as {site} and whose zones have ids such as {zone}"


def _name_rows(table: Table, pairs: Any, used: Any, unused: LeftOut) -> None:
    """A frame's index is the row of the file. In a square table a row may lose only some cells."""
    lines = table.lines_of(np.arange(pairs.index.max() + 1))
    for reason, is_lost in {
        "no site has this id": pairs["site"] < 0,
        "no zone has this id": (pairs["site"] >= 0) & (pairs["zone"] < 0),
        "no time": (pairs["site"] >= 0) & (pairs["zone"] >= 0) & pairs["minutes"].isna(),
    }.items():
        lost = pairs[is_lost]
        unused.add(table.label, lines[lost.index.difference(used.index)], reason)
        if len(cells := lost[lost.index.isin(used.index)]):
            where = f"under {listed(list(cells['to'].unique()))}"
            unused.add(table.label, lines[cells.index.unique()], f"{where}: {reason}")


def _read_pairs(table: Table, dataset: Dataset, options: ImportOptions) -> _Reading:
    ends = ById(dataset.sites), ById(dataset.zones)

    def share_of_ids(cells: list[str]) -> float:
        found = [end.positions(pd.Series(cells or [""])) >= 0 for end in ends]
        return float(np.any(found, axis=0).mean())

    header, times = table.header, _time_columns(table)
    found = {"from": names.first_named(header, "origin"), "to": names.first_named(header, "target")}
    found["duration"] = next(iter(times), None)
    chosen = {role: named(header, title, table.label) for role, title in options.columns.items()}
    roles = {role: at for role, at in found.items() if at not in chosen.values()} | chosen
    taken = {role: at for role, at in roles.items() if at is not None}
    route = None if chosen.keys() & {"from", "to"} else _route_column(table)
    is_list = len(set(taken.values())) == 3 or ("duration" in taken and route is not None)
    if not is_list and chosen.get("to") is None and share_of_ids(header[1:]):
        # A column that only chooses rows, such as a period, may stand before the ids.
        first = (at for at in (0, 1) if at not in table.where or share_of_ids(table.values(at)))
        return _read_square(table, chosen.get("from") or next(first, 0), options)
    warnings, notes = [], []
    if not is_list and "duration" in taken:
        missing = [role for role in ("from", "to") if role not in taken | chosen]
        others = (at for at in range(len(header)) if at not in taken.values())
        with_ids = [at for at in others if share_of_ids(table.values(at)) > 0.5]
        if len(with_ids) == len(missing):
            taken |= dict(zip(missing, with_ids, strict=True))
        if is_list := len(set(taken.values())) == 3:
            notes.append(
                f"In {table.label}, drives were taken to go from {header[taken['from']]} to "
                f"{header[taken['to']]}. Change it with --from-column and --to-column."
            )
    if not is_list:
        has_distances = any("distance" in all_meanings(title) for title in header)
        cause = " A distance is no driving time." if has_distances else ""
        if any(_is_a_time_of_day(table, at) for at in range(len(header))):
            cause += " A time of day is no driving time."
        raise NeedsChoice(
            f"{table.label} needs the columns from, to and minutes, or a column for each zone of "
            f"{dataset.about.name}, whose {_ids_in_words(dataset)}. It has: {listed(header)}."
            + ("" if "duration" in taken else cause),
            ", ".join(flag_of(role) for role in found if role not in taken or len(taken) == 3),
        )
    if "duration" not in chosen and len(times) > 1:
        warnings.append(
            f"{table.label} has several columns of times ({listed([header[at] for at in times])}), "
            "and the first was used. Change it with --duration-column."
        )
    time = taken["duration"]
    unit = "h:mm:ss" if _is_on_a_clock(table, time) else _unit(table, time, options.unit)
    texts: dict[str, int] = {role: taken[role] for role in ("from", "to") if role in taken}
    texts |= {} if route is None else {"route": route}
    fields = {f"{role}_": scanning.text_sql(at) for role, at in texts.items()}  # FROM is SQL
    fields["minutes"] = _minutes_sql(table, time, unit, options)
    blank = ", ".join(f"'{each}'" for each in sorted({*names.MISSING, "inf"}))
    fields["is_empty"] = f"lower(trim({scanning.text_sql(time)})) IN ({blank})"
    fields["is_remark"] = f"{fields['minutes']} IS NULL AND {choosing.remark_sql(table, [time])}"
    pairs = _read(table, fields, 1).rename(columns={f"{role}_": role for role in texts})
    pairs[["is_empty", "is_remark"]] = pairs[["is_empty", "is_remark"]].eq(True)
    titles = {role: header[at] for role, at in taken.items()}
    return _Reading(pairs, titles, unit, warnings, notes)


def _read_square(table: Table, ids: int, options: ImportOptions) -> _Reading:
    unit = _unit(table, ids, options.unit)
    columns = {f"to{at}": at for at in range(len(table.header)) if at != ids}
    times = {field: _minutes_sql(table, at, unit, options) for field, at in columns.items()}
    for field, at in columns.items():
        # An empty cell is out of reach, but "ca. 5" or #REF! is a time that was lost.
        if samples.may_be_numbers(table.values(at)):
            is_lost = f"regexp_matches(c{at}::VARCHAR, '[0-9]|^#.*!')"
            times[field] = f"coalesce({times[field]}, CASE WHEN {is_lost} THEN -1 END)"
    square = _read(table, {"origin": scanning.text_sql(ids)} | times, len(columns))
    square = square.rename(columns={"origin": "from"})
    pairs = square.melt(
        ["from", "is_chosen"], var_name="to", value_name="minutes", ignore_index=False
    )
    pairs["to"] = pairs["to"].map({field: table.header[at] for field, at in columns.items()})
    return _Reading(pairs.dropna(subset="minutes"), {"from": table.header[ids]}, unit, [], [])


def _route_column(table: Table) -> int | None:
    for column, title in enumerate(table.header):
        sample = table.values(column)
        if meanings(title) == {"name"} and sample and all(ROUTE_JOINT in each for each in sample):
            return column
    return None


def _time_columns(table: Table) -> list[int]:
    """The column of driving times, followed by any that its title does not rule out."""

    def is_duration(column: int) -> bool:
        is_timed = samples.may_be_numbers(table.values(column)) or _is_on_a_clock(table, column)
        is_distance = "distance" in all_meanings(table.header[column])
        return is_timed and not is_distance and not _is_a_time_of_day(table, column)

    for tier in names.tiers(table.header, "duration"):
        if fitting := list(filter(is_duration, tier)):
            # A bare "time" may be the departure. Of r5's percentiles, the median.
            fitting.sort(key=lambda each: all_meanings(table.header[each]) == {"time"})
            medians = [each for each in fitting if "50" in table.header[each]]
            is_vague = OTHER in meanings(table.header[fitting[0]])
            return medians[:1] or (fitting if is_vague else fitting[:1])
    return []


def _is_on_a_clock(table: Table, column: int) -> bool:
    sample = table.values(column)
    return 2 * sum(bool(re.fullmatch(_ON_A_CLOCK, each)) for each in sample) > len(sample)


def _is_a_time_of_day(table: Table, column: int) -> bool:
    """Drives in a city differ, and some take less than an hour."""
    if meanings(table.header[column]) & {"duration", "drive"} or not _is_on_a_clock(table, column):
        return False
    sample = table.values(column)
    is_constant = len(sample) > 2 and len(set(sample)) == 1
    return is_constant or not any(re.match("(0 days )?0+:", each) for each in sample)


def _clock_sql(column: int) -> str:
    hours, minutes, seconds = (
        f"TRY_CAST(regexp_extract(c{column}::VARCHAR, '{_ON_A_CLOCK}', {part}) AS DOUBLE)"
        for part in (1, 2, 3)
    )
    return f"60 * {hours} + {minutes} + {seconds} / 60"


def _minutes_sql(table: Table, column: int, unit: str, options: ImportOptions) -> str:
    if unit not in _IN_A_MINUTE:
        return _clock_sql(column)
    mark: str | None
    try:
        mark = DECIMAL_MARKS.get(options.decimal) or decimal_mark(table, column)
    except NeedsChoice:
        # Take the plausible reading: 1,234 is about one minute, or over a thousand seconds.
        marked = [each for each in table.values(column) if re.search("[.,]", each)]
        has_thousands = unit == "seconds" and all(re.match(r"[12]?\d[.,]", each) for each in marked)
        mark = ("," if "." in marked[0] else ".") if has_thousands else None
    return f"{scanning.number_sql(table, column, mark)} / {_IN_A_MINUTE[unit]}"


def _read(table: Table, fields: dict[str, str], pairs_in_a_row: int) -> Any:
    batches = []
    for batch in scanning.batches(table, fields | choosing.fields(table), [0]):
        is_chosen = choosing.are_chosen(table, batch)
        batches.append(batch.reindex(columns=list(fields)).assign(is_chosen=is_chosen))
        if sum(map(len, batches)) * pairs_in_a_row > MAX_PAIRS:
            raise SubpairError(
                f"{table.label} has more than {MAX_PAIRS:,} pairs; leave out those that are far "
                "apart."
            )
    return pd.concat(batches, ignore_index=True)


def _unit(table: Table, column: int, chosen: str | None) -> str:
    if chosen in _IN_A_MINUTE:
        return chosen
    title = table.header[column]
    found = all_meanings(re.sub(r"['’]s\b", "", title))
    said = [unit for unit in _IN_A_MINUTE if unit in found]
    if len(said) > 1 and parts(title)[0] == "min":  # the minimum
        said.remove("minutes")
    # The unit may be glued to an unknown word, as in ttmin.
    said = said or [unit for unit in ("minutes", "seconds") if unit[:3] in title.lower()]
    if len(said) == 1:
        return said[0]
    if re.fullmatch(r"travel_time_p\d+", title):  # r5 writes minutes
        return "minutes"
    raise NeedsChoice(
        f"{table.label} does not say whether its times are minutes or seconds.", "--unit"
    )
