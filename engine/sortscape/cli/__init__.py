"""The command line."""

from sortscape.cli.entry import main

__all__ = ["main"]
