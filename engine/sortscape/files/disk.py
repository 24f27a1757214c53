"""Bounded reads, and writes that happen wholly or not at all."""

import os
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sortscape.errors import InputError


def read_bytes(path: Path, limit: int) -> bytes:
    """At most one byte more than `limit`, which is enough for `check_size` to refuse it."""
    try:
        with path.open("rb") as file:
            return file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check the path.") from None


def check_size(content: bytes, limit: int) -> None:
    if len(content) > limit:
        raise InputError(
            f"The file is larger than the limit of {limit // 2**20} MB. Check that it is the right "
            "file."
        )


def check_output(path: str | os.PathLike[str], endings: Collection[str]) -> Path:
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
    """Make a new file in one step. False, and no change, if there is one already."""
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
    with suppress(OSError):  # the new name must outlast a power cut; Windows cannot sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
