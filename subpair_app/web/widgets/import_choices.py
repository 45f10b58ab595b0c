"""What was taken for what in an upload, as controls that change it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from subpair_app.web import inputs
from subpair_app.web.widgets import elements
from subpair_core.importing.options import NO_COLUMN, ROLES, ImportOptions, Source

_AUTOMATIC = "Recognise it"
_ENCODINGS = ["utf-8", *(f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)), "gbk"]
_ZONE_FIELDS = {"zone_id": "ids", "zone_name": "names", "zone_group": "groups"}


def chosen(first_file: Source, zones: Source | None) -> ImportOptions:
    """The visitor's choices. Those made for one file do not carry over to another."""
    earlier_file, earlier_zones = st.session_state.get("import_choices_for", (None, None))
    st.session_state["import_choices_for"] = first_file, zones
    if earlier_file != first_file:
        reset()
    elif earlier_zones != zones:
        for option in _ZONE_FIELDS:
            _set(option, None)
    return _options()


def reset() -> None:
    st.session_state["import_choices"] = ImportOptions()


def show(
    header: Sequence[str], taken: Mapping[str, str] | None, has_zones: bool, is_unfolded: bool
) -> None:
    """`taken` has the column of each role, once an import has succeeded."""
    if header:
        elements.heading("What was taken for what", "Change one, and it is read again.", level=3)
        _columns(header, taken)
    with st.expander("Dates, clock, numbers and text", expanded=is_unfolded):
        _formats(has_zones)


def _columns(header: Sequence[str], taken: Mapping[str, str] | None) -> None:
    choices = list(dict.fromkeys([_AUTOMATIC, NO_COLUMN, *filter(None, header)]))
    for (role, meaning), cell in zip(ROLES.items(), _cells(len(ROLES), 3), strict=False):
        found = _AUTOMATIC if taken is None else taken.get(role, NO_COLUMN)
        value = _options().columns.get(role, found)
        cell.selectbox(
            meaning.capitalize(),
            **inputs.menu(
                f"column_{role}",
                value if value in choices else _AUTOMATIC,
                choices,
                partial(_set_column, role),
            ),
        )


def _formats(has_zones: bool) -> None:
    menus: dict[str, tuple[str, dict[str, Any]]] = {
        "day_first": ("In 01/02/2024, first comes the", {"day": True, "month": False}),
        "decimal": ("Decimal mark", _as_written(["point", "comma"])),
        "timezone": ("The city's time zone", _time_zones()),
        "utc": ("The file's times are in", {"UTC": True, "the city's time": False}),
        "first_weekday": ("Numbered weekdays start on", {"Monday": "monday", "Sunday": "sunday"}),
        "encoding": ("Text encoding", _as_written(_ENCODINGS)),
    }
    cells = iter(_cells(len(menus) + len(_ZONE_FIELDS) * has_zones, 2))
    for option, (label, values) in menus.items():
        _menu(next(cells), option, label, values)
    for option, what in _ZONE_FIELDS.items() if has_zones else ():
        next(cells).text_input(
            f"Zone file's column of {what}",
            placeholder=_AUTOMATIC,
            **inputs.control(option, getattr(_options(), option) or "", partial(_set_text, option)),
        )


def _menu(cell: Any, option: str, label: str, values: Mapping[str, Any]) -> None:
    values = {_AUTOMATIC: getattr(ImportOptions(), option), **values}
    current = getattr(_options(), option)
    shown = next(word for word, value in values.items() if value == current)
    cell.selectbox(
        label, **inputs.menu(option, shown, list(values), lambda word: _set(option, values[word]))
    )


def _cells(count: int, across: int) -> list[Any]:
    return [cell for _ in range(0, count, across) for cell in st.columns(across)]


def _as_written(values: Sequence[str]) -> dict[str, str]:
    return {value: value for value in values}


@cache
def _time_zones() -> dict[str, str]:
    return _as_written(sorted(available_timezones()))


def _options() -> ImportOptions:
    options: ImportOptions = st.session_state["import_choices"]
    return options


def _set(option: str, value: Any) -> None:
    st.session_state["import_choices"] = replace(_options(), **{option: value})


def _set_text(option: str, text: str) -> None:
    _set(option, text.strip() or None)


def _set_column(role: str, column: str) -> None:
    # A column has one role, so its new one ends the old.
    others = {
        other: name
        for other, name in _options().columns.items()
        if other != role and (name != column or name == NO_COLUMN)
    }
    _set("columns", others if column == _AUTOMATIC else others | {role: column})
