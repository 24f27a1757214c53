"""What all commands print with."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from sortscape.analysis.runner import Runner
from sortscape.models.family import plain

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

    runner = Runner(scheduler=options.scheduler, progress=show if sys.stderr.isatty() else None)
    try:
        yield runner
    finally:
        runner.cancel()
        print(_BLANK_LINE * sys.stderr.isatty(), end="", file=sys.stderr, flush=True)
