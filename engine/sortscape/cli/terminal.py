"""What all commands read their flags and print with."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from sortscape.cli.streams import say
from sortscape.core.fields import quoted
from sortscape.core.strict_json import plain
from sortscape.errors import InputError
from sortscape.running.runner import Runner

_BLANK_LINE = "\r" + " " * 70 + "\r"


def tell(message: str) -> None:
    """Print on standard error, over any progress that is shown there."""
    _clear_progress()
    say(message)


def _clear_progress() -> None:
    if sys.stderr.isatty():
        print(_BLANK_LINE, end="", file=sys.stderr, flush=True)


def print_json(content: object) -> None:
    print(json.dumps(plain(content), allow_nan=False))


@contextmanager
def running(options: Namespace, doing: str = "Working") -> Iterator[Runner]:
    """Provide a runner that shows its progress on a terminal, and whose threads Ctrl-C stops."""

    def show(done: float) -> None:
        print(f"\r{doing}: {done:4.0%}. Ctrl-C cancels.", end="", file=sys.stderr, flush=True)

    scheduler = getattr(options, "scheduler", None)
    runner = Runner(scheduler=scheduler, progress=show if sys.stderr.isatty() else None)
    try:
        yield runner
    finally:
        runner.cancel()
        _clear_progress()


def given(options: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Return those of the named flags that the user has given."""
    values = {name: getattr(options, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def column_roles(options: Namespace) -> dict[str, str]:
    """Return the column that each `--column ROLE=NAME` names, by role."""
    columns = {}
    for entry in options.column or ():
        role, equals, name = entry.partition("=")
        if not equals or role in columns:
            raise InputError(f"--column is {quoted(entry)}. Write ROLE=NAME, once for each role.")
        columns[role] = name
    return columns
