"""Compiles kernels on two cores at once, since numba compiles one at a time in a process.

The second process only fills numba's cache. If it fails, its kernels are compiled on their first
call as usual.
"""

import gc
import importlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import Any

import numba

from sortscape.numerics.jit import announcing_compilation

#: A kernel, and arguments of the types that it will get. Their sizes and values do not matter.
Call = tuple[Any, tuple[Any, ...]]

_ONE_AT_A_TIME = threading.Lock()
_LONGEST_WAIT_SECONDS = 300


def is_ready(kernel: Any) -> bool:
    """Return whether this process has compiled or loaded the kernel, or runs it uncompiled."""
    return bool(getattr(kernel, "overloads", True))


def compile_together(here: Sequence[Call], elsewhere: Call) -> None:
    """Make the kernels `here` ready. If they are not cached, compile another one meanwhile."""
    with _ONE_AT_A_TIME, ExitStack() as helpers:

        def start_helper() -> None:
            with suppress(OSError):
                helpers.callback(_finish, _start(*elsewhere))

        with announcing_compilation(start_helper if _can_be_helped() else lambda: None):
            for kernel, arguments in here:
                kernel.compile(_types_of(arguments))


def _can_be_helped() -> bool:
    # In a frozen program, `sys.executable` would start that program again.
    return (os.cpu_count() or 1) > 1 and bool(sys.executable) and not hasattr(sys, "frozen")


def _types_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(numba.typeof(argument) for argument in arguments)


def _start(kernel: Any, arguments: tuple[Any, ...]) -> "subprocess.Popen[bytes]":
    # The helper must find the same files as we do, and none that lie in the working folder.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    helper = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
    )
    assert helper.stdin is not None
    with suppress(OSError), helper.stdin:
        pickle.dump((kernel.__module__, kernel.__name__, _types_of(arguments)), helper.stdin)
    return helper


def _finish(helper: "subprocess.Popen[bytes]") -> None:
    try:
        with suppress(subprocess.TimeoutExpired):
            helper.wait(_LONGEST_WAIT_SECONDS)
    finally:
        helper.kill()
        helper.wait()


def _help() -> None:
    """Compile the kernel that the parent process names."""
    gc.disable()  # this process is short-lived, and collecting takes a tenth of its time
    module, name, types = pickle.load(sys.stdin.buffer)
    getattr(importlib.import_module(module), name).compile(types)
    os._exit(0)  # the cache is written, and the parent need not wait for us to tidy up


if __name__ == "__main__":
    _help()
