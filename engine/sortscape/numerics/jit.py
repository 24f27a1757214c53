"""How kernels are compiled and cached.

numba invalidates a cached kernel only when its own file changes. So a kernel calls no kernel in
another file, or an upgrade could leave it running the old equations.
"""

import logging
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function of arrays, to run serially and without the GIL.

    Callers may be threads, under which numba's `parallel` would abort.
    """

    def compiled(cached: bool) -> Function:
        # The NumPy error model turns a division by zero into a non-finite value that we test for.
        dispatcher = numba.njit(
            function, cache=cached, nogil=True, error_model="numpy", no_cfunc_wrapper=True
        )
        if store := getattr(dispatcher, "_cache", None):
            _forgive_damage(store)
            _forgive_full_disk(store)
        return cast(Function, dispatcher)

    with suppress(RuntimeError):
        return compiled(cached=True)
    # Neither the install nor the home folder is writable.
    if folder := _private_temporary_folder():
        numba.config.CACHE_DIR = str(folder)
        with suppress(RuntimeError):
            return compiled(cached=True)
    _say_once_that_nothing_is_kept()
    return compiled(cached=False)


def inlined(function: Function) -> Function:
    """Mark a part of a kernel that is called in one place, and is compiled only as part of it.

    numba would otherwise optimise the part twice: on its own, and again within its caller.
    """
    return cast(Function, numba.njit(function, inline="always", error_model="numpy"))


def _forgive_damage(store: Any) -> None:
    """Make a kernel's cache forget a damaged file, on which numba would fail at every start."""
    load = store.load_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except MemoryError:
            raise
        except Exception:
            _forget(store)
            return None

    store.load_overload = load_or_forget


def _forgive_full_disk(store: Any) -> None:
    """Let a kernel run even though its compiled code cannot be written."""
    save = store.save_overload

    def save_or_go_on(*arguments: Any) -> None:
        try:
            save(*arguments)
        except OSError:
            # numba writes its index first, which may now point to an older version's code.
            _forget(store)
            _say_once_that_nothing_is_kept()

    store.save_overload = save_or_go_on


def _forget(store: Any) -> None:
    """Delete a kernel's index, which unlike emptying it works on a full disk."""
    try:
        Path(store._cache_file._index_path).unlink(missing_ok=True)
    except OSError:
        store.disable()


@cache
def _say_once_that_nothing_is_kept() -> None:
    logging.getLogger(__name__).warning(
        "The compiled engine cannot be kept, because the disk is full or read-only. Sortscape goes "
        "on, but must compile at every start. Free some space, or set NUMBA_CACHE_DIR to another "
        "folder."
    )


def _private_temporary_folder() -> Path | None:
    """Return a folder to which nobody else can write, since numba unpickles its cache."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir()) / f"sortscape-cache-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    if status.st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | 0o700:
        return folder
    return None


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything is compiled, rather than loaded from disk, meanwhile."""

    class Listener(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
