"""HTML from templates, and Markdown escaping: users' text stays text in both."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from subpair_app.render import palette
from subpair_app.text import formatting as fmt
from subpair_app.text import goals, guarantees, money, plans
from subpair_core.money import dollars
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.printable import printable

TEMPLATES = Path(__file__).parent / "templates"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(
        fmt=fmt,
        goals=goals,
        plans=plans,
        guarantees=guarantees,
        money=money,
        dollars=dollars,
        palette=palette,
        ALGORITHMS=ALGORITHMS,
    )
    return environment


def render(template: str, **values: Any) -> str:
    return printable(_environment().get_template(template).render(values))


def plain(text: str) -> str:
    """`text`, safe from Markdown, for labels and messages."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(printable(text).split()))
    # Web and mail addresses become links even after a backslash; an unseen joiner prevents it.
    escaped = re.sub(r"(?i)\\:(?=\\/\\/)|www(?=\\\.)|\\@", "\\g<0>\u2060", escaped)
    # Streamlit turns :name: into an icon and arrows into signs even after a backslash.
    return re.sub(r"(\\[:<-])(?=\\[>=-]|[a-z]+(\\?[_/]|\\:))", "\\1\u2060", escaped)
