"""Write a file whole or not at all, and leave no scratch files behind."""

import errno
import os
import secrets
import signal
import stat
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from subpair_core.errors import SubpairError

_SECONDS_TO_WRITE = 3600
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class AlreadyThere(SubpairError):
    """The file exists, and was not to be replaced."""


def write_safely(
    path: Path,
    content: bytes,
    *,
    replace: bool,
    keep_mode: bool = False,
    written: Sequence[str] = (),
) -> None:
    """Write beside `path`, then rename: a reader sees the old file or the new, never a part.

    Without `replace`, one of several writers wins and the others get `AlreadyThere`.
    Permissions follow the umask, or with `keep_mode` the file that is replaced.
    `written` are the files that the same command has written already, which a failure names.
    """
    try:
        if replace and path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device, such as /dev/stdout
            return
        with cleaning_up_when_ended():
            _write(Path(os.path.realpath(path)), content, replace, keep_mode)
    except FileExistsError:
        raise AlreadyThere(f"{path} exists. Nothing was changed.") from None
    except OSError as error:
        raise _not_written(path, error.strerror, written) from None


def require_writable(path: Path) -> None:
    """What can be told before the work whose result is to go there."""
    folder, cause = Path(os.path.realpath(path)).parent, 0
    if not os.path.isdir(folder):  # noqa: PTH112, as Path.is_dir raises on a closed folder
        cause = errno.ENOENT
    elif not os.access(path if os.path.exists(path) else folder, os.W_OK):  # noqa: PTH110
        cause = errno.EACCES
    if cause:
        raise _not_written(path, os.strerror(cause), ())


def _not_written(path: Path, cause: str | None, written: Sequence[str]) -> SubpairError:
    done = f"Only this was written: {', '.join(written)}." if written else ""
    return SubpairError(f"Cannot write {path}: {cause}. {done or 'Nothing was changed.'}")


def clear_old_drafts(folder: Path) -> None:
    """Remove what killed processes left behind. A recent draft may still be being written."""
    for draft in folder.glob(f".{'[0-9a-f]' * 16}.part"):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - _SECONDS_TO_WRITE:
                draft.unlink()


@contextmanager
def cleaning_up_when_ended() -> Iterator[None]:
    """Let `finally` and `with` blocks run before SIGTERM or SIGHUP ends the process.

    A program that handles these signals itself is left to do so.
    """
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    taken = [each for each in _ENDINGS if is_main and signal.getsignal(each) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, unwind)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def _write(path: Path, content: bytes, replace: bool, keep_mode: bool) -> None:
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            if keep_mode and path.exists():
                if not os.access(path, os.W_OK):
                    raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
                with suppress(OSError):  # some file systems have no modes
                    draft.chmod(stat.S_IMODE(path.stat().st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if replace:
            draft.replace(path)
        else:
            _create_from(draft, path)
        _sync(path.parent)
    finally:
        with suppress(OSError):
            draft.unlink()


def _create_from(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:
        # FAT and some network drives have no hard links: claim the name, then fill it.
        path.touch(exist_ok=False)
        try:
            draft.replace(path)
        except OSError:
            path.unlink()
            raise


def _sync(folder: Path) -> None:
    """Make the new name outlast a power cut, where the system can."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
