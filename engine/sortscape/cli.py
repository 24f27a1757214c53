"""The command line. Bad input exits with 2 and a failed solve with 3."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from sortscape import __version__
from sortscape.errors import InputError, SortscapeError


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not arguments or (
        arguments[0].startswith("-") and arguments[0] not in ("-h", "--help", "--version")
    ):
        arguments.insert(0, "serve")
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy code page lacks some of our signs
        sys.stdout.reconfigure(errors="replace")
    try:
        _run(options)
        sys.stdout.flush()
    except SortscapeError as error:
        print(f"sortscape: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "sortscape",
        description="Regional policy in models where workers and firms sort across places.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sortscape {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, help: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=help, description=help, allow_abbrev=False)

    serve = command("serve", "start the dashboard on this computer (the default)")
    serve.add_argument("--port", type=int, help="default: the first free one from 8501")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    models = command("models", "list the bundled models")
    solve = command("solve", "solve a model's baseline and a scenario")
    fit = command("fit", "show a model's targets beside what it produces")
    for each in (solve, fit):
        each.add_argument("model", metavar="MODEL", help="a bundled model's name, or a model file")
    solve.add_argument("--scenario", metavar="FILE", help="a scenario file")
    for each in (models, solve, fit):
        each.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def _run(options: argparse.Namespace) -> None:
    """Each side imports only what it needs, since Streamlit and the engine are slow to load."""
    if options.command == "serve":
        from sortscape.server import serve

        serve(options.port, open_browser=not options.no_browser)
    else:
        from sortscape.commands import run

        run(options)
