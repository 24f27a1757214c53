"""Bounded reads, and writes that happen wholly or not at all."""

import os
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sortscape.errors import InputError

MEGABYTE = 2**20


def read_bytes(path: Path, limit: int) -> bytes:
    """Return at most one byte more than `limit`, which is enough for `check_size` to refuse it."""
    try:
        with path.open("rb") as file:
            return file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({reason_of(error)}). Check the path.") from None


def reason_of(error: OSError | ValueError) -> str:
    """Return why a path could not be used, without the error's number."""
    return str(getattr(error, "strerror", None) or error)


def check_size(content: bytes, limit: int) -> None:
    if len(content) > limit:
        raise InputError(
            f"The file is larger than the limit of {limit // MEGABYTE} MB. Check that it is the "
            "right file."
        )


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """Turn any error into an `InputError`, since others' parsers raise all sorts on a bad file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The file is damaged or is not {kind} ({type(error).__name__}). Save it again."
        ) from None


def check_output(path: str | os.PathLike[str], endings: Collection[str]) -> Path:
    """Return the path, if it has one of the endings and its folder exists."""
    path = Path(path)
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: the ending gives the format. Use one of {', '.join(endings)}.")
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises on overlong names)
        raise InputError(f"{path}: there is no such folder. Create it, or choose another.")
    return path


def write_bytes(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    with _draft(path, content) as draft:
        draft.replace(path)


def create(path: Path, content: bytes) -> bool:
    """Make a new file in one step. Return False, and change nothing, if there is one already."""
    with _draft(path, content) as draft:
        try:
            os.link(draft, path)  # unlike a rename, this never replaces
        except FileExistsError:
            return False
        except OSError:  # some shared drives have no hard links
            if path.exists():
                return False
            draft.rename(path)
    return True


@contextmanager
def _draft(path: Path, content: bytes) -> Iterator[Path]:
    """Write a hidden file beside `path`, for the caller to put in its place."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            yield draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Check the folder."
        ) from None
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut."""
    with suppress(OSError):  # Windows cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
