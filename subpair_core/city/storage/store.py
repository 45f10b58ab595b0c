"""The user's data folder: one zip file for each dataset, and one for the official outlines."""

import errno
import hashlib
import io
import json
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.dataset import About, Dataset
from subpair_core.city.storage import file_format
from subpair_core.city.storage.bundled import BUNDLED_NAMES
from subpair_core.city.storage.safe_writing import AlreadyThere, write_safely
from subpair_core.errors import SubpairError

_LONGEST_NAME = 80
_FOLDER = "datasets"
_reasons_to_hide: list[Callable[[], bool]] = []

Version = tuple[int, int, int]
"""Of a file: it changes whenever the file is replaced."""


def home() -> Path:
    chosen = os.environ.get("SUBPAIR_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("subpair", False)


def hide_when(applies: Callable[[], bool]) -> None:
    """Whenever `applies()`, the folder looks empty and refuses changes: for a server's visitors."""
    _reasons_to_hide.append(applies)


def is_hidden() -> bool:
    return any(applies() for applies in _reasons_to_hide)


def checked_name(name: str) -> str:
    """Any one line of text will do: the name is never used as a path."""
    name = unicodedata.normalize("NFC", name.strip())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise SubpairError(f"A dataset's name must be one line of 1 to {_LONGEST_NAME} characters.")
    if name in BUNDLED_NAMES:
        raise SubpairError(f"{name!r} is a bundled dataset, which cannot be changed.")
    return name


def exists(name: str) -> bool:
    # Path.is_file raises on a closed folder.
    return not is_hidden() and os.path.isfile(_path(name))  # noqa: PTH113


def require_free(name: str) -> None:
    if exists(checked_name(name)):
        raise _taken(name)


def save_dataset(dataset: Dataset, replace: bool = False) -> None:
    """Store it under its own name. If that fails, whatever was stored is left as it was."""
    name = checked_name(dataset.about.name)
    if not replace:
        require_free(name)
    try:
        _write(_path(name), file_format.dataset_to_files(dataset), replace)
    except AlreadyThere:
        raise _taken(name) from None
    if dataset.about.new_york and dataset.outlines and not taxi_outlines():
        with suppress(SubpairError):  # the dataset is stored, and has its own copy
            save_taxi_outlines(dataset.outlines, dataset.about.source)


def load(name: str) -> Dataset:
    _require_shown()
    with _opening(f"The dataset {name!r}"):
        return _load(_path(name), _version(_path(name)))


def listing() -> tuple[list[About], dict[str, str]]:
    """The stored datasets, and by file name a message for each that does not open."""
    if is_hidden():
        return [], {}
    if fault := folder_fault():
        return [], {_FOLDER: fault}
    found, faults = [], {}
    for path in sorted((home() / _FOLDER).glob("*.zip")):
        try:
            with _opening(f"The stored dataset {path.name}"):
                about = _about(path, _version(path))
                if path != _path(about.name):
                    raise SubpairError(f"its file must be called {_path(about.name).name}")
                found.append(about)
        except SubpairError as error:
            faults[path.name] = str(error)
    return found, faults


def folder_fault() -> str:
    """Why the stored datasets cannot be listed; empty if they can, or if there are none."""
    try:
        if not is_hidden():
            os.scandir(home() / _FOLDER).close()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        return _unreadable("The folder of stored datasets", error)
    return ""


def remove(name: str) -> None:
    """Remove a dataset by its name, or a damaged one by the name of its file."""
    _require_shown()
    path = home() / _FOLDER / name if name in listing()[1] else _path(checked_name(name))
    try:
        path.unlink()
    except FileNotFoundError:
        raise SubpairError(f"No stored dataset is called {name!r}.") from None
    except OSError as error:
        raise SubpairError(f"Cannot remove {name!r}: {error.strerror}.") from None


def save_taxi_outlines(geojson: str, source: str) -> None:
    manifest = json.dumps({"format_version": file_format.FORMAT_VERSION, "source": source})
    files = {"manifest.json": manifest, "outlines.geojson": geojson}
    _write(home() / "taxi-zones.zip", files, replace=True)


def taxi_outlines() -> str:
    """As GeoJSON; empty if none are stored or they do not open, so that they are fetched anew."""
    path = home() / "taxi-zones.zip"
    try:
        _require_shown()
        with _opening("The outlines"):
            return _outlines(path, _version(path))
    except SubpairError:
        return ""


def _require_shown() -> None:
    if is_hidden():
        raise SubpairError("This visit has no access to what is stored on the server.")


def _taken(name: str) -> AlreadyThere:
    return AlreadyThere(
        f"A dataset called {name!r} exists. Choose another name, or ask for it to be replaced "
        "(--replace)."
    )


def _unreadable(what: str, error: OSError) -> str:
    advice = " Its owner can allow it with chmod." if isinstance(error, PermissionError) else ""
    return f"{what} cannot be read: {error.strerror}.{advice}"


def _path(name: str) -> Path:
    name = unicodedata.normalize("NFC", name.strip())
    readable = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "dataset"
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:10]
    return home() / _FOLDER / f"{readable}-{digest}.zip"


def _version(path: Path) -> Version:
    facts = path.stat()
    return facts.st_ino, facts.st_mtime_ns, facts.st_size


@contextmanager
def _opening(what: str) -> Iterator[None]:
    try:
        yield
    except SubpairError as error:
        raise SubpairError(f"{what} does not open: {error}.") from None
    except (
        OSError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        # A damaged archive can ask for a position before its start, which is EINVAL.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise SubpairError(_unreadable(what, error)) from None
        raise SubpairError(f"{what} is damaged. Remove it, or import it again.") from None


@remember(
    256 * MEGABYTE, lambda dataset: dataset.counts.nbytes + len(dataset.outlines) + 8 * MEGABYTE
)
def _load(path: Path, _: Version) -> Dataset:
    return file_format.dataset_from_files(_read(path))


@remember(256)
def _about(path: Path, _: Version) -> About:
    with zipfile.ZipFile(path) as archive:
        return file_format.about_from_manifest(archive.read("manifest.json").decode())


@remember(1)
def _outlines(path: Path, _: Version) -> str:
    files = _read(path)
    file_format.check_version(json.loads(files["manifest.json"])["format_version"])
    return files["outlines.geojson"]


def _read(path: Path) -> dict[str, str]:
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def _write(path: Path, files: Mapping[str, str], replace: bool) -> None:
    _require_shown()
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
    write_safely(path, packed.getvalue(), replace=replace)
