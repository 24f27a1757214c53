"""Results of long work on disk. Any entry can be lost or damaged: it is then computed again."""

import hashlib
import io
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from sortscape.errors import InputError
from sortscape.files.disk import write_bytes
from sortscape.numerics.arrays import Array

LARGEST_CACHE = 200 * 2**20


@cache
def code_fingerprint() -> str:
    """Results depend on the code, which can change while the version number does not."""
    package = Path(__file__).parents[1]
    names = sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    sources = ((package / name).read_text("utf-8") for name in names if "_app/" not in name)
    return hashlib.sha256("\0".join(sources).encode()).hexdigest()


class ResultCache:
    def __init__(self, folder: Path, limit: float = LARGEST_CACHE) -> None:
        self._folder, self._limit = folder, limit

    def fetch(self, request: object, compute: Callable[[], list[Array]]) -> list[Array]:
        import joblib

        key = joblib.hash((code_fingerprint(), request), "sha1")
        path = self._folder / f"{key}.result"
        with suppress(OSError):
            stored = path.read_bytes()
            if stored[:32] == _seal(key, stored[32:]):
                with suppress(OSError):
                    os.utime(path)
                with np.load(io.BytesIO(stored[32:]), allow_pickle=False) as arrays:
                    return [arrays[name] for name in arrays.files]
        results, packed = compute(), io.BytesIO()
        np.savez(packed, *results)
        with suppress(OSError, InputError):  # a full or read-only disk must not cost the result
            self._folder.mkdir(parents=True, exist_ok=True)
            write_bytes(path, _seal(key, packed.getvalue()) + packed.getvalue())
            self._trim()
        return results

    def _trim(self) -> None:
        """The entries used longest ago go first."""
        entries = [(path.stat(), path) for path in self._folder.glob("*.result")]
        total = 0
        for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
            total += status.st_size
            if total > self._limit:
                path.unlink(missing_ok=True)


def _seal(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
