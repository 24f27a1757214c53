"""The command line. Bad input or a full disk exits with 2, a failed solve or no memory with 3."""

import argparse
import os
import sys
from collections.abc import Sequence

from sortscape.cli import streams
from sortscape.cli.arguments import parser
from sortscape.errors import InputError, SortscapeError
from sortscape.files.shortage import reporting_shortage


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not _names_a_command(arguments):
        arguments.insert(0, "serve")
    streams.spell_out_missing_signs()
    try:
        with reporting_shortage():
            try:
                _run(parser(arguments[0]).parse_args(arguments))
            finally:
                sys.stdout.flush()  # also after --help, which exits
    except SortscapeError as error:
        streams.say(f"sortscape: {error}")
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if not streams.is_closed_pipe(error):  # the reader, such as `head`, has seen enough
            raise
    finally:
        streams.drop_unwritable_output()
    return 0


def _names_a_command(arguments: Sequence[str]) -> bool:
    if not arguments:
        return False
    return not arguments[0].startswith("-") or arguments[0] in ("-h", "--help", "--version")


def _run(options: argparse.Namespace) -> None:
    """Run a command. It imports only what it needs, since Streamlit and the engine load slowly."""
    if options.data_dir:
        os.environ["SORTSCAPE_DATA"] = options.data_dir
    if options.command == "serve":
        # Visitors are threads already, and BLAS's own would spin against them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        if not options.ranges:
            os.environ["SORTSCAPE_RANGES"] = "off"
        from sortscape.server.launcher import serve

        serve(options, _prepare_first_page)
    else:
        from sortscape.cli.commands import run

        run(options)


def _prepare_first_page() -> None:
    from sortscape.dashboard.catalogue import shared_catalogue

    shared_catalogue()
