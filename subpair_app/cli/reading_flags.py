"""The flags that settle how a user's file is read, for every command that reads one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from subpair_core import readers
from subpair_core.city.storage.safe_writing import require_writable, write_safely
from subpair_core.errors import SubpairError
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import (
    NO_COLUMN,
    ROLES,
    ROLES_OF,
    Condition,
    ImportOptions,
    Source,
    flag_of,
)

_Command = Callable[..., Any]

# By their fields in `ImportOptions`.
_SETTINGS: dict[str, dict[str, Any]] = {
    "cost_scale": {"metavar": "FACTOR", "help": "Multiply the costs by this, such as 1, 1k or 1M."},
    "rows_are": {
        "type": click.Choice(["sites", "zones"]),
        "help": "What the rows of a square table are, or the from column of a list.",
    },
    "unit": {
        "type": click.Choice(["minutes", "seconds", "hours"]),
        "help": "If the header does not say.",
    },
    "decimal": {"type": click.Choice(["point", "comma"]), "help": "How to read 1.234."},
    "encoding": {"metavar": "NAME", "help": "Such as cp1250, if names come out wrong."},
}
_SETTINGS_OF = {
    "trips": ("decimal", "encoding"),
    "sites": ("cost_scale", "decimal", "encoding"),
    "keep": ("encoding",),
    "plan": ("cost_scale", "decimal", "encoding"),
    "travel": ("rows_are", "unit", "decimal", "encoding"),
}


def reading_options(
    reader: str, heading: str = "", also: str = ""
) -> Callable[[_Command], _Command]:
    """The flags of one of `ROLES_OF`. `heading` starts the help of each.

    `also` is a second reader, whose flags `Reading.take` must then be told of.
    """
    options: dict[str, dict[str, Any]] = {
        flag_of(role): {
            "metavar": "NAME",
            "help": f"The column with the {ROLES[role]}, or {NO_COLUMN}.",
        }
        for each in filter(None, (reader, also))
        for role in ROLES_OF[each]
    }
    names = *_SETTINGS_OF[reader], *_SETTINGS_OF.get(also, ())
    options |= {f"--{name.replace('_', '-')}": _SETTINGS[name] for name in names}
    options["--where"] = {
        "metavar": "COLUMN=VALUE",
        "multiple": True,
        "help": "Use only the rows with this value, or with != those without it. May be repeated.",
    }
    options["--left-out"] = {
        "type": click.Path(dir_okay=False, path_type=Path),
        "help": "Write each row that was left out to this CSV, with its line and reason.",
    }

    def add_to(command: _Command) -> _Command:
        for flag, option in reversed(options.items()):
            labelled: dict[str, Any] = option | {"help": f"{heading}{option['help']}"}
            command = click.option(flag, **labelled)(command)
        return command

    return add_to


@dataclass(frozen=True)
class Reading:
    """What the flags ask of a reader. Pass it `options` and `left_out`, then call `finish`."""

    options: ImportOptions
    left_out_file: Path | None
    left_out: LeftOut = field(default_factory=LeftOut)
    files: tuple[Source, ...] = ()

    @classmethod
    def take(
        cls, reader: str, flags: dict[str, Any], files: Iterable[str | None], also: str = ""
    ) -> "Reading":
        """Removes the reader's flags from `flags`. `files` are those that will be read."""
        titles = {role: flags.pop(f"{role}_column") for role in ROLES_OF[reader]}
        settings = {name: flags.pop(name) for name in _SETTINGS_OF[reader]}
        if (scale := settings.get("cost_scale")) is not None:
            settings["cost_scale"] = _factor(scale)
        for name in (
            *(f"{it}_column" for it in ROLES_OF.get(also, ())),
            *_SETTINGS_OF.get(also, ()),
        ):
            if flags.pop(name, None) is not None:
                raise SubpairError(
                    f"--{name.replace('_', '-')} is not for the file that is read here."
                )
        target, paths = flags.pop("left_out"), list(filter(None, files))
        if target and any(_is_same_file(target, file) for file in paths):
            raise SubpairError(f"--left-out would overwrite {target}, which is being read.")
        if target:
            require_writable(target)
        columns = {role: title for role, title in titles.items() if title}
        where = tuple(map(Condition.of, flags.pop("where")))
        return cls(
            ImportOptions(columns, where=where, **settings),
            target,
            files=tuple(map(Source.of, paths)),
        )

    @property
    def is_default(self) -> bool:
        return self.options == ImportOptions() and not self.left_out_file

    def finish(self) -> list[str]:
        """Writes the rows left out if that was asked for, and says where to find them."""
        if self.left_out_file:
            rows = self.left_out.csv(self.files, self.options)
            write_safely(self.left_out_file, rows, replace=True, keep_mode=True)
            return [f"Rows left out: {len(self.left_out):,}, listed in {self.left_out_file}."]
        return ["Add --left-out FILE to list every row left out."] if len(self.left_out) else []


def _factor(text: str) -> float:
    try:
        if factor := readers.money("--cost-scale", text):
            return factor
    except SubpairError:
        pass
    raise SubpairError(f"--cost-scale must be above 0, such as 1, 1000, 1k or 1M, not {text!r}.")


def _is_same_file(first: Path, second: str) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False
