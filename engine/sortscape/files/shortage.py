"""Telling a full disk and a lack of memory from other failures, wherever they strike."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from sortscape.errors import InputError, SortscapeError

#: The last is a limit on the size of one file.
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
#: What Python's `tempfile` and lxml say of a full disk, with no error number.
_WORDS_FOR_NO_ROOM = ("No usable temporary directory", "IO_ENOSPC", "IO_EFBIG")
#: What Python, Arrow and the loader of libraries say when there is no memory for them.
_WORDS_FOR_NO_MEMORY = (
    "can't start new thread",
    "Failed to launch worker thread",
    "failed to map segment",
)


class OutOfMemoryError(SortscapeError):
    """It is no `SolveError`, since it says nothing about the model."""


class DiskFullError(InputError):
    """A file, a temporary file or the output could not be written."""


def is_disk_full(error: BaseException) -> bool:
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return True
    return _says(error, _WORDS_FOR_NO_ROOM)


def is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError):  # NumPy's and Arrow's too
        return True
    if isinstance(error, OSError) and error.errno == errno.ENOMEM:
        return True
    return _says(error, _WORDS_FOR_NO_MEMORY)


def _says(error: BaseException, phrases: tuple[str, ...]) -> bool:
    if isinstance(error, SortscapeError):  # ours can quote a user's text
        return False
    return any(phrase in str(error) for phrase in phrases)


def shortage_behind(error: BaseException) -> SortscapeError | None:
    """Return an error for readers if this one comes from a lack of memory or of disk space."""
    if isinstance(error, OutOfMemoryError | DiskFullError):
        return error
    if is_out_of_memory(error):
        return OutOfMemoryError(
            "The computer ran out of memory. Close other programs, use less data or a smaller "
            "model, or move to a computer with more memory."
        )
    if is_disk_full(error):
        return DiskFullError(
            "The disk is full, or its quota is used up. Free some space, both where the output "
            "goes and in the temporary folder (TMPDIR), and try again."
        )
    return None


@contextmanager
def reporting_shortage() -> Iterator[None]:
    """Turn a lack of memory or of disk space into an error that names a remedy."""
    try:
        yield
    except SortscapeError:
        raise
    except Exception as error:
        if shortage := shortage_behind(error):
            raise shortage from None
        raise
