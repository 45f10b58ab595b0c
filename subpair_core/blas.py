"""One BLAS thread for work on small matrices, where more threads would only spin."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock
from typing import Any

# Without it, two callers could each take the other's limit for the one to restore.
_lock = Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Also a decorator. The limit is the whole process's, and is restored afterwards."""
    with ExitStack() as restoring:
        with _lock:
            if any(each.num_threads != 1 for each in _blas().lib_controllers):
                restoring.enter_context(_blas().limit(limits=1))
        yield


@cache
def _blas() -> Any:
    """Finding the libraries takes milliseconds, so it is done once."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
