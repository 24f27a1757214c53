"""Bounded reads, and writes that happen wholly or not at all."""

import errno
import os
import shutil
import stat
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sortscape.errors import InputError, SortscapeError
from sortscape.files.shortage import DiskFullError, is_disk_full, reporting_shortage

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
    """Turn any error into an `InputError`, since others' parsers raise all sorts on a bad file.

    A lack of memory or of disk space is not the file's fault, and is reported as what it is.
    """
    try:
        with reporting_shortage():
            yield
    except SortscapeError:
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
    """Replace the file in one step, so that a failure leaves the old one whole.

    The file keeps its permissions. A symbolic link stays, and the file that it leads to changes.
    """
    with _reporting_unwritten(path):
        old = _status_of(path)
        if old is not None and not stat.S_ISREG(old.st_mode):
            path.write_bytes(content)  # a device or a pipe must never be replaced
            return
        if old is not None and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "Permission denied")
        target = Path(os.path.realpath(path))
        with _draft(target, content, old) as draft:
            draft.replace(target)


def create(path: Path, content: bytes) -> bool:
    """Make a new file in one step. Return False, and change nothing, if there is one already."""
    with _reporting_unwritten(path), _draft(path, content) as draft:
        try:
            os.link(draft, path)  # unlike a rename, this never replaces
        except FileExistsError:
            return False
        except OSError:  # some shared drives have no hard links
            if path.exists():
                return False
            draft.rename(path)
    return True


def _status_of(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


@contextmanager
def _reporting_unwritten(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        cause = f"{path}: cannot be written ({reason_of(error)})."
        if is_disk_full(error):
            raise DiskFullError(f"{cause} Free some space, or choose another disk.") from None
        if isinstance(error, PermissionError):  # Windows also says so of a file that is open
            raise InputError(
                f"{cause} Close it in any other program, and check its permissions and its "
                "folder's."
            ) from None
        raise InputError(f"{cause} Check the folder.") from None


@contextmanager
def _draft(path: Path, content: bytes, old: os.stat_result | None = None) -> Iterator[Path]:
    """Write a hidden file beside `path`, for the caller to put in its place."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        draft.touch(0o666 if old is None else 0o600, exist_ok=False)
        with draft.open("wb") as file:
            if old is not None:
                _copy_permissions(path, old, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
    _sync_folder(path.parent)


def _copy_permissions(path: Path, status: os.stat_result, draft: Path) -> None:
    """Copy as much as this account may, and as this kind of disk can hold."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, status.st_gid)
            os.chown(draft, status.st_uid, -1)
    with suppress(OSError):
        shutil.copystat(path, draft)  # on Linux, with any access control list
        os.utime(draft)


def _sync_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut."""
    with suppress(OSError):  # Windows cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
