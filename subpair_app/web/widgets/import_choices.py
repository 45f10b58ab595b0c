"""What was taken for what in an upload, as controls that change it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from subpair_app.web import inputs
from subpair_app.web.readers import Request
from subpair_app.web.widgets import elements
from subpair_core.importing.options import LIST_ROLES, NO_COLUMN, ROLES, ImportOptions, Source
from subpair_core.printable import printable

_AUTOMATIC = "Recognise it"
_ENCODINGS = ["utf-8", *(f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)), "gbk"]
_ZONE_FIELDS = {"zone_id": "ids", "zone_name": "names", "zone_group": "groups"}


@dataclass
class Choices:
    """What a visitor has said about one upload."""

    kind: str
    file: Source
    zones: Source | None = None
    sites: Source | None = None
    options: ImportOptions = field(default_factory=ImportOptions)
    name: str | None = None
    replaces: bool = False
    offered: str | None = None
    """The name for which the page, and not the visitor, has ticked Replace."""

    def offer_to_replace(self, name: str) -> None:
        self.name, self.offered, self.replaces = name, name, True

    def set(self, option: str, value: Any) -> None:
        self.options = replace(self.options, **{option: value})

    def set_text(self, option: str, text: str) -> None:
        self.set(option, text.strip() or None)

    def set_column(self, role: str, roles_in_file: Collection[str], column: str) -> None:
        # A column has one role, so its new one ends the old.
        others = {
            other: name
            for other, name in self.options.columns.items()
            if other != role and (name != column or name == NO_COLUMN or other not in roles_in_file)
        }
        self.set("columns", others if column == _AUTOMATIC else others | {role: column})

    def use_zones(self, zones: Source | None) -> None:
        if zones != self.zones:
            self.zones = zones
            for option in _ZONE_FIELDS:
                self.set(option, None)

    def use_sites(self, sites: Source | None) -> None:
        if sites != self.sites:
            self.sites, columns = sites, self.options.columns
            self.set("columns", {role: columns[role] for role in columns if role not in LIST_ROLES})


def chosen(kind: str, first_file: Source) -> Choices:
    """Those made for one file do not carry over to another."""
    made: dict[str, Choices] = st.session_state.setdefault("import_choices", {})
    if kind not in made or made[kind].file != first_file:
        made[kind] = Choices(kind, first_file)
    return made[kind]


def reset(kind: str) -> None:
    st.session_state.get("import_choices", {}).pop(kind, None)


def show(
    choices: Choices,
    request: Request[Any],
    headers: Mapping[Source, Sequence[str]],
    taken: Mapping[str, str] | None,
    is_unfolded: bool,
) -> None:
    """`taken` has the column of each role, once an import has succeeded."""
    files = request.file_of_each_role()
    for file in dict.fromkeys(files.values()) if headers else ():
        if file == request.files[0]:
            elements.heading(
                "What was taken for what", "Change one, and it is read again.", level=3
            )
        else:
            elements.note(f"And in {file.label}:")
        roles = [role for role in files if files[role] == file]
        settings = [option for role in roles for option in request.settings.get(role, ())]
        cells = iter(_cells(len(roles) + len(settings), 3))
        for role in roles:
            _column(next(cells), choices, role, roles, headers[file], taken)
            for option in request.settings.get(role, ()):
                _menu(next(cells), choices, option)
    title = "Dates, clock, numbers and text" if "utc" in request.formats else "Numbers and text"
    with st.expander(title, expanded=is_unfolded):
        _formats(choices, request.formats)


def _column(
    cell: Any,
    choices: Choices,
    role: str,
    roles_in_file: Collection[str],
    header: Sequence[str],
    taken: Mapping[str, str] | None,
) -> None:
    columns = list(dict.fromkeys([_AUTOMATIC, NO_COLUMN, *filter(None, header)]))
    found = _AUTOMATIC if taken is None else taken.get(role, NO_COLUMN)
    value = choices.options.columns.get(role, found)
    cell.selectbox(
        ROLES[role][0].upper() + ROLES[role][1:],
        format_func=printable,
        **inputs.menu(
            f"{choices.kind}_column_{role}",
            value if value in columns else _AUTOMATIC,
            columns,
            partial(choices.set_column, role, roles_in_file),
        ),
    )


def _formats(choices: Choices, options: Sequence[str]) -> None:
    zone_fields = _ZONE_FIELDS if choices.zones else {}
    cells = iter(_cells(len(options) + len(zone_fields), 2))
    for option in options:
        _menu(next(cells), choices, option)
    for option, what in zone_fields.items():
        next(cells).text_input(
            f"Zone file's column of {what}",
            placeholder=_AUTOMATIC,
            **inputs.control(
                f"{choices.kind}_{option}",
                getattr(choices.options, option) or "",
                partial(choices.set_text, option),
            ),
        )


@cache
def _menus() -> dict[str, tuple[str, dict[str, Any]]]:
    return {
        "day_first": ("In 01/02/2024, first comes the", {"day": True, "month": False}),
        "decimal": ("Decimal mark", _as_written(["point", "comma"])),
        "timezone": ("The city's time zone", _as_written(sorted(available_timezones()))),
        "utc": ("The file's times are in", {"UTC": True, "the city's time": False}),
        "first_weekday": ("Numbered weekdays start on", {"Monday": "monday", "Sunday": "sunday"}),
        "encoding": ("Text encoding", _as_written(_ENCODINGS)),
        "cost_scale": (
            "Scale of the costs",
            {"as written": 1, "in thousands": 1000, "in millions": 10**6},
        ),
        "rows_are": ("Each row starts at a", {"site": "sites", "zone": "zones"}),
        "unit": ("Unit", _as_written(["minutes", "seconds", "hours"])),
    }


def _menu(cell: Any, choices: Choices, option: str) -> None:
    label, values = _menus()[option]
    values = {_AUTOMATIC: None, **values}
    current = getattr(choices.options, option)
    shown = next(word for word, value in values.items() if value == current)
    cell.selectbox(
        label,
        **inputs.menu(
            f"{choices.kind}_{option}",
            shown,
            list(values),
            lambda word: choices.set(option, values[word]),
        ),
    )


def _cells(count: int, across: int) -> list[Any]:
    return [cell for _ in range(0, count, across) for cell in st.columns(across)]


def _as_written(values: Sequence[str]) -> dict[str, str]:
    return {value: value for value in values}
