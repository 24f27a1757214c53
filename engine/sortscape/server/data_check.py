"""The check of the data folder, so that its faults show at the start and not to a visitor."""

import logging
import os
import tempfile
from pathlib import Path

from sortscape.errors import InputError
from sortscape.files.disk import reason_of
from sortscape.files.resources import data_folder
from sortscape.files.shortage import is_disk_full

_PARTS = ("models", "scenarios", "cache")


def check_data_folder() -> None:
    """Refuse a chosen folder that cannot be read, and warn of any other fault.

    A library that is only read, or whose disk is full, still serves its models.
    """
    folder = data_folder().absolute()
    for part in _PARTS:
        nearest = _nearest_existing(folder / part)
        try:
            _try_using(nearest, must_list=nearest.is_relative_to(folder))
        except OSError as error:
            message = (
                f"The data folder {folder} cannot be used ({nearest}: {reason_of(error)}). "
                f"{_remedy(error)}, or choose another with --data-dir or SORTSCAPE_DATA."
            )
            if os.environ.get("SORTSCAPE_DATA") and not _is_readable(nearest, folder):
                raise InputError(message) from None
            logging.getLogger(__name__).warning(f"{message} Until then, nothing can be published.")
            return


def _nearest_existing(path: Path) -> Path:
    """Return the path, or else the folder in which it would be made."""
    return next((place for place in (path, *path.parents) if os.path.lexists(place)), path)


def _try_using(folder: Path, must_list: bool) -> None:
    with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
        probe.write(b"x")
    if must_list:
        os.scandir(folder).close()


def _is_readable(nearest: Path, folder: Path) -> bool:
    """Return whether it can be listed, or is a folder in which the data folder would lie."""
    return nearest.is_dir() and (not nearest.is_relative_to(folder) or os.access(nearest, os.R_OK))


def _remedy(error: OSError) -> str:
    if is_disk_full(error):
        return "Free some space"
    if isinstance(error, NotADirectoryError | FileNotFoundError):
        return "Put a folder in that place"
    return "Let the server's account read and write there"
