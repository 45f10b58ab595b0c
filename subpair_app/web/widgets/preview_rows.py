"""A preview's rows: the first few, or all to be mended, and the choice among them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from subpair_app.render.markup import render
from subpair_app.web import inputs
from subpair_app.web.heads import FIRST_ROWS, Head
from subpair_app.web.readers import Reading, Request
from subpair_app.web.widgets import elements
from subpair_app.web.widgets.import_choices import Choices
from subpair_core.errors import SubpairError
from subpair_core.importing.files import conditions
from subpair_core.importing.options import ROLES, Condition
from subpair_core.printable import printable

_BESIDE = "where"
_MAX_COLUMNS = 60


def show(head: Head, request: Request[Any], reading: Reading[Any] | None, choices: Choices) -> None:
    roles: dict[str, str] = {}
    first, files = request.files[0], request.file_of_each_role()
    for role, title in reading.taken.items() if reading else ():
        if files.get(role, first) == first:
            roles[title] = ", ".join(filter(None, [roles.get(title), ROLES.get(role, role)]))
    header = head.headers[first]
    if head.is_whole and len(header) <= _MAX_COLUMNS:
        _editor(header, head.rows, choices)
    else:
        _first_rows(header, head.rows, roles)
    _picker(head.values, choices)


def _first_rows(header: list[str], rows: list[list[str]], roles: Mapping[str, str]) -> None:
    shown = sorted(range(len(header)), key=lambda at: header[at] not in roles)
    note = f"{_MAX_COLUMNS} of the {len(shown):,} columns." if len(shown) > _MAX_COLUMNS else ""
    elements.heading("The first rows", note, level=3)
    shown = shown[:_MAX_COLUMNS]
    st.html(
        render("first_rows.html", header=header, rows=rows[:FIRST_ROWS], roles=roles, shown=shown)
    )


def _editor(header: list[str], rows: list[list[str]], choices: Choices) -> None:
    elements.heading(
        "Its rows", "Double-click a wrong cell to mend it. Your file stays as it is.", 3
    )
    cells = [[printable(cell) for cell in row] for row in rows]
    for row, column, text in choices.options.mended:
        if row < len(cells) and column < len(header):
            cells[row][column] = text
    # The browser keeps its edits by position, so another table needs another key.
    key = f"rows_{choices.kind}_{hash((choices.file, str(rows)))}"
    st.data_editor(
        pd.DataFrame(cells, columns=[str(at) for at in range(len(header))]),
        column_config={
            str(at): st.column_config.TextColumn(printable(title) or " ")
            for at, title in enumerate(header)
        },
        hide_index=True,
        key=key,
        on_change=inputs.listener(key, partial(_mend, choices), bool),
    )


def _mend(choices: Choices, sent: Mapping[str, Any]) -> None:
    typed = {(row, column): text for row, column, text in choices.options.mended}
    for row, cells in sent["edited_rows"].items():
        typed |= {(int(row), int(column)): text or "" for column, text in cells.items()}
    choices.set("mended", tuple((*cell, text) for cell, text in typed.items()))


def _picker(values: Mapping[str, list[str]], choices: Choices) -> None:
    offered = [
        Condition(title, value, is_negated)
        for title, its in values.items()
        for is_negated in (False, True)[: 1 + (len(its) > 2)]
        for value in its
    ]
    chosen = {_label(each): each for each in choices.options.where}
    known = {_label(each): each for each in offered} | chosen

    def choose(labels: list[str]) -> None:
        where = tuple(known.get(each) or _typed(each) for each in labels)
        if conditions.on_marks(where) != conditions.on_marks(choices.options.where):
            choices.set("mended", ())  # they were cells of another table
        choices.set("where", where)

    st.multiselect(
        "Use only the rows where",
        list(known),
        default=list(chosen),
        placeholder="All rows. Pick a value, or type Column = value",
        accept_new_options=True,
        **inputs.wired(
            f"{choices.kind}_where",
            list(chosen),
            choose,
            lambda new: isinstance(new, list),
            _BESIDE,
        ),
    )
    inputs.show_refusal(_BESIDE)


def _label(condition: Condition) -> str:
    sign = "≠" if condition.is_negated else "="
    return printable(f"{condition.column} {sign} {condition.value}")


def _typed(text: str) -> Condition:
    if "=" not in (spelled := text.replace("≠", "!=")).lstrip("="):
        raise SubpairError("Type a column's title, = and a value, such as Status = Open.")
    return Condition.of(spelled)
