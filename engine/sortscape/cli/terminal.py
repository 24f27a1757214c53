"""What all commands read their flags and print with."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from sortscape.core.fields import quoted
from sortscape.core.strict_json import plain
from sortscape.errors import InputError
from sortscape.running.runner import Runner

_BLANK_LINE = "\r" + " " * 30 + "\r"


def tell(message: str) -> None:
    """On standard error, over any progress that is shown there."""
    print(_BLANK_LINE * sys.stderr.isatty() + message, file=sys.stderr, flush=True)


def print_json(content: object) -> None:
    print(json.dumps(plain(content), allow_nan=False))


@contextmanager
def running(options: Namespace) -> Iterator[Runner]:
    """On a terminal it shows progress. Ctrl-C stops its threads too."""

    def show(done: float) -> None:
        print(f"\r{done:4.0%} done. Ctrl-C cancels.", end="", file=sys.stderr, flush=True)

    scheduler = getattr(options, "scheduler", None)
    runner = Runner(scheduler=scheduler, progress=show if sys.stderr.isatty() else None)
    try:
        yield runner
    finally:
        runner.cancel()
        print(_BLANK_LINE * sys.stderr.isatty(), end="", file=sys.stderr, flush=True)


def given(options: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def column_roles(options: Namespace) -> dict[str, str]:
    columns = {}
    for entry in options.column or ():
        role, equals, name = entry.partition("=")
        if not equals or role in columns:
            raise InputError(f"--column is {quoted(entry)}. Write ROLE=NAME, once for each role.")
        columns[role] = name
    return columns
