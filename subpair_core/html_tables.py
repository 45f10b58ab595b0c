"""Results as tables for Jupyter. Every text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from subpair_core.printable import printable

MAX_ROWS = 60
# Jupyter would typeset the text between two dollar signs as a formula.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def html_table(
    caption: str,
    header: Sequence[str],
    rows: Sequence[Sequence[object]],
    notes: Iterable[str] = (),
) -> str:
    if len(rows) > MAX_ROWS:
        notes = [f"These are the first {MAX_ROWS} of {len(rows):,} rows.", *notes]
    body = "".join(_row("td", row) for row in rows[:MAX_ROWS])
    below = "".join(f"<p><small>{escape(note)}</small></p>" for note in notes)
    return printable(
        f'<div class="{_NO_FORMULAS}"><p>{escape(caption)}</p>'
        f"<table><thead>{_row('th', header)}</thead><tbody>{body}</tbody></table>{below}</div>"
    )


def _row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"
