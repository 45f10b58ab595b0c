"""Warnings about columns that were not used, and about words left over in those that were."""

import re
from collections.abc import Mapping

from subpair_core.importing.columns.roles import Columns, has_a_row_for_each_trip, times_of_day
from subpair_core.importing.columns.vocabulary import meanings
from subpair_core.importing.files.tables import Table
from subpair_core.importing.values import clocks, samples

_NO_RIDE = re.compile(r"(?i)cancel|no.?show|reject|declin|fail|void|abort|expired|unfulfil|storn")
_SCALED = re.compile(
    r"(?i)%|\b0{3}s?\b|1.?000|\b(k|m|\d+s)\b|thousand|million|hundred|percent|\blog(\d|\b)"
)
_YES, _NO = {"1", "1.0", "true", "t", "yes", "y"}, {"0", "0.0", "false", "f", "no", "n"}


def doubts_about_columns(table: Table, columns: Columns, chosen: Mapping[str, str]) -> list[str]:
    doubts = []
    if not clocks.has_days_and_hours(table, columns)[1] and not {"time", "hour"} & chosen.keys():
        doubts += [
            f"{table.header[column]} seems to hold times of day, but is not used, so the trips "
            f"have no hours. Choose with --{role}-column."
            for column, role in times_of_day(table, columns).items()
        ]
    for column, title in enumerate(table.header):
        is_settled = column in columns.values() or column in table.where
        if is_settled or not (sample := table.values(column)):
            continue
        states = sorted(set(sample)) if len(set(sample)) <= 12 else []
        marks = [each for each in states if _NO_RIDE.match(each)]
        if _NO_RIDE.search(title) and {each.lower() for each in states} <= _YES | _NO:
            marks = [each for each in states if each.lower() in _YES]
        if marks:
            flags = " ".join(f'--where "{title}!={each}"' for each in marks)
            doubts.append(
                f"{title} seems to mark rides that did not take place, but all rows are counted. "
                f"Leave those out with {flags}."
            )
        elif (
            meanings(title) == {"trip", "id"}
            and has_a_row_for_each_trip(table, columns)
            and len(set(sample)) < 0.9 * len(sample)
        ):
            doubts.append(f"{title} repeats, but each row is counted as a trip of its own.")
    if "count" in columns:
        title = table.header[columns["count"]]
        if _SCALED.search(re.sub(r"(?i)\b[ap]\.m\b|_", " ", title)):
            doubts.append(f"{title} is read as plain numbers of trips, whatever its title says.")
    if "lon" in columns and "lon" not in chosen:
        title = table.header[columns["lon"]]
        remark = "".join(re.findall(r"[(\[](.*)[)\]]", title))
        is_bare = "x" in meanings(title) and "lon" not in meanings(title)
        if is_bare and remark and not re.search("deg|lon|wgs|4326|dd|°", remark.lower()):
            doubts.append(f"{title} is read as degrees of longitude, whatever its title says.")
        elif is_bare and samples.are_whole_within(table.values(columns["lon"]), 0, 360):
            doubts.append(f"{title} has whole numbers, which are read as degrees of longitude.")
    return [f"In {table.label}, {doubt}" for doubt in doubts]
