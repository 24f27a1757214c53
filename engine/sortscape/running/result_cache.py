"""Results of long work on disk. Any entry can be lost or damaged: it is then computed again."""

import hashlib
import io
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sortscape.errors import InputError
from sortscape.files.disk import write_bytes

Arrays = list[NDArray[Any]]
#: In bytes.
LARGEST_CACHE = 200 * 2**20
_SEAL_LENGTH = hashlib.sha256().digest_size


@cache
def code_fingerprint() -> str:
    """Return a hash of the engine's code, which can change while the version number does not."""
    package = Path(__file__).parents[1]
    names = sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    sources = ((package / name).read_text("utf-8") for name in names if "_app/" not in name)
    return hashlib.sha256("\0".join(sources).encode()).hexdigest()


class ResultCache:
    """A folder of at most `limit` bytes. An entry is a seal, and then an archive of arrays.

    `when_unwritten` is given the error if an entry cannot be written.
    """

    def __init__(
        self,
        folder: Path,
        limit: float = LARGEST_CACHE,
        when_unwritten: Callable[[Exception], None] = lambda _: None,
    ) -> None:
        self._folder = folder
        self._limit = limit
        self._when_unwritten = when_unwritten

    def fetch(self, request: object, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays that are stored for this request and this code, or compute them."""
        import joblib  # slow to import

        key = joblib.hash((code_fingerprint(), request), "sha1")
        with suppress(OSError):
            stored = self._read(key)
            if stored is not None:
                return stored
        results = compute()
        try:
            self._write(key, results)
        except (OSError, InputError) as error:  # a full or read-only disk must not cost the result
            self._when_unwritten(error)
        with suppress(OSError):
            self._trim()
        return results

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.result"

    def _read(self, key: str) -> Arrays | None:
        """Return the entry's arrays, or None if it is damaged."""
        path = self._path(key)
        entry = path.read_bytes()
        archive = entry[_SEAL_LENGTH:]
        if entry[:_SEAL_LENGTH] != _seal(key, archive):
            return None
        with suppress(OSError):
            os.utime(path)  # marks it as recently used
        with np.load(io.BytesIO(archive), allow_pickle=False) as arrays:
            return [arrays[name] for name in arrays.files]

    def _write(self, key: str, results: Arrays) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, *results)
        archive = buffer.getvalue()
        self._folder.mkdir(parents=True, exist_ok=True)
        write_bytes(self._path(key), _seal(key, archive) + archive)

    def _trim(self) -> None:
        """Delete the entries that were used longest ago, until the rest fit the limit."""
        entries = {path: path.stat() for path in self._folder.glob("*.result")}
        newest_first = sorted(entries, key=lambda path: -entries[path].st_mtime)
        total = 0
        for path in newest_first:
            total += entries[path].st_size
            if total > self._limit:
                path.unlink(missing_ok=True)


def _seal(key: str, archive: bytes) -> bytes:
    return hashlib.sha256(key.encode() + archive).digest()
