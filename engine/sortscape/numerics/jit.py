"""How kernels are compiled and cached.

numba invalidates a cached kernel only when its own file changes. So a kernel calls no kernel in
another file, or an upgrade could leave it running the old equations.
"""

import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function of arrays, to run serially and without the GIL.

    Callers may be threads, under which numba's `parallel` would abort.
    """

    def compiled(cache: bool) -> Function:
        # The NumPy error model turns a division by zero into a non-finite value that we test for.
        dispatcher = numba.njit(
            function, cache=cache, nogil=True, error_model="numpy", no_cfunc_wrapper=True
        )
        if store := getattr(dispatcher, "_cache", None):
            _forgive_damage(store)
        return cast(Function, dispatcher)

    try:
        return compiled(cache=True)
    except RuntimeError:
        # Neither the install nor the home folder is writable.
        folder = _private_temporary_folder()
        if folder is not None:
            numba.config.CACHE_DIR = str(folder)
        return compiled(cache=folder is not None)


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
        except Exception:
            store.flush()
            return None

    store.load_overload = load_or_forget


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
