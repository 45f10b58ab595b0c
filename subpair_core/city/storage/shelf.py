"""The user's data folder, and shelves in it: named things, each in one zip file of texts."""

import errno
import hashlib
import io
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, Protocol, TypeVar

import platformdirs

from subpair_core.city.storage.safe_writing import AlreadyThere, clear_old_drafts, write_safely
from subpair_core.errors import SubpairError

_MAX_NAME_LENGTH = 80
_reasons_to_hide: list[Callable[[], bool]] = []

Version = tuple[int, int, int]
"""Of a file: it changes whenever the file is replaced."""


class _Named(Protocol):
    @property
    def name(self) -> str: ...


Summary = TypeVar("Summary", bound=_Named)


def home() -> Path:
    chosen = os.environ.get("SUBPAIR_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("subpair", False)


def hide_when(applies: Callable[[], bool]) -> None:
    """Whenever `applies()`, the folder looks empty and refuses changes: for a server's visitors."""
    _reasons_to_hide.append(applies)


def is_hidden() -> bool:
    return any(applies() for applies in _reasons_to_hide)


@dataclass(frozen=True)
class Shelf(Generic[Summary]):
    folder: str
    noun: str
    summary: Callable[[Path, Version], Summary]
    """Reads what a listing shows of a file."""
    refuse_reserved: Callable[[str], None]

    def checked_name(self, name: str) -> str:
        """Any one line of text will do: the name is never used as a path."""
        name = unicodedata.normalize("NFC", name.strip())
        if not 0 < len(name) <= _MAX_NAME_LENGTH or not name.isprintable():
            raise SubpairError(
                f"A {self.noun}'s name must be one line of 1 to {_MAX_NAME_LENGTH} characters."
            )
        self.refuse_reserved(name)
        return name

    def path(self, name: str) -> Path:
        name = unicodedata.normalize("NFC", name.strip())
        readable = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40]
        digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:10]
        return home() / self.folder / f"{readable or self.noun.split()[-1]}-{digest}.zip"

    def exists(self, name: str) -> bool:
        # Path.is_file raises on a closed folder.
        return not is_hidden() and os.path.isfile(self.path(name))  # noqa: PTH113

    def require_free(self, name: str) -> None:
        if self.exists(self.checked_name(name)):
            raise self._taken(name)

    def save(self, name: str, files: Mapping[str, str], replace: bool) -> None:
        """If it fails, whatever was stored is left as it was."""
        name = self.checked_name(name)
        if not replace:
            self.require_free(name)
        try:
            write_archive(self.path(name), files, replace)
        except AlreadyThere:
            raise self._taken(name) from None

    def listing(self) -> tuple[list[Summary], dict[str, str]]:
        """What is stored, and by file name a message for each that does not open."""
        if is_hidden():
            return [], {}
        if fault := self.folder_fault():
            return [], {self.folder: fault}
        found, faults = [], {}
        for path in sorted((home() / self.folder).glob("*.zip")):
            try:
                with opening(f"The stored {self.noun} {path.name}"):
                    summary = self.summary(path, version_of(path))
                    if path != (own := self.path(summary.name)):
                        raise SubpairError(f"its file must be called {own.name}")
                    found.append(summary)
            except SubpairError as error:
                faults[path.name] = str(error)
        return found, faults

    def folder_fault(self) -> str:
        """Why the shelf cannot be listed; empty if it can, or if nothing is on it."""
        try:
            if not is_hidden():
                os.scandir(home() / self.folder).close()
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            return _unreadable(f"The folder of stored {self.noun}s", error)
        return ""

    def remove(self, name: str) -> None:
        """By its name, or a damaged one by the name of its file."""
        require_shown()
        is_file = name in self.listing()[1]
        path = home() / self.folder / name if is_file else self.path(self.checked_name(name))
        try:
            path.unlink()
        except FileNotFoundError:
            raise SubpairError(f"No stored {self.noun} is called {name!r}.") from None
        except OSError as error:
            raise SubpairError(f"Cannot remove {name!r}: {error.strerror}.") from None

    def _taken(self, name: str) -> AlreadyThere:
        return AlreadyThere(
            f"A {self.noun} called {name!r} exists. Choose another name, or ask for it to be "
            "replaced (--replace)."
        )


def require_shown() -> None:
    if is_hidden():
        raise SubpairError("This visit has no access to what is stored on the server.")


def version_of(path: Path) -> Version:
    facts = path.stat()
    return facts.st_ino, facts.st_mtime_ns, facts.st_size


@contextmanager
def opening(what: str) -> Iterator[None]:
    try:
        yield
    except SubpairError as error:
        raise SubpairError(f"{what} does not open: {str(error).removesuffix('.')}.") from None
    except (
        OSError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        ArithmeticError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        # A damaged archive can ask for a position before its start, which is EINVAL.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise SubpairError(_unreadable(what, error)) from None
        raise SubpairError(f"{what} is damaged. Remove it, or import it again.") from None


def read_archive(path: Path) -> dict[str, str]:
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def write_archive(path: Path, files: Mapping[str, str], replace: bool) -> None:
    require_shown()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SubpairError(
            f"Cannot write to {path.parent}: {error.strerror}. Nothing was changed."
        ) from None
    for folder in (home(), *home().glob("*/")):
        clear_old_drafts(folder)
    write_safely(path, packed.getvalue(), replace=replace)


def _unreadable(what: str, error: OSError) -> str:
    advice = " Its owner can allow it with chmod." if isinstance(error, PermissionError) else ""
    return f"{what} cannot be read: {error.strerror}.{advice}"
