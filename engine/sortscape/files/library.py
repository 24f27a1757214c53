"""The models and scenarios that people have shared, as ordinary files in the data folder.

A file's name comes from its content, and no file is ever replaced. So nobody can overwrite what
someone else has stored, even from another process.
"""

import hashlib
import os
import re
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from sortscape.core.fields import quoted
from sortscape.core.model import Model
from sortscape.core.scenario import Scenario
from sortscape.errors import InputError
from sortscape.files.disk import create, read_bytes
from sortscape.files.model_file import LARGEST_MODEL_FILE, model_text, parse_model
from sortscape.files.resources import data_folder, stored_files
from sortscape.files.scenario_file import LARGEST_SCENARIO_FILE, parse_scenario, scenario_text

Item = TypeVar("Item")
_MOST_BYTES = 100 * 2**20  # on each shelf


@dataclass(frozen=True)
class Shelf(Generic[Item]):
    kind: str
    suffix: str
    most: int
    largest: int
    parse: Callable[[bytes, str], Item]

    @property
    def folder(self) -> Path:
        return data_folder() / self.kind

    def _files(self) -> list[tuple[Path, os.stat_result]]:
        files = []
        for path in stored_files(self.kind, self.suffix).values():
            with suppress(OSError):  # removed meanwhile
                files.append((path, path.stat()))
        return files

    def entries(self) -> Iterator[tuple[str, Item | InputError]]:
        """By name. A damaged file gives its error, and does not hide the others."""
        for path, status in self._files():
            yield path.stem, _parsed(self, path, status.st_mtime_ns, status.st_size)

    def items(self) -> dict[str, Item]:
        return {name: item for name, item in self.entries() if not isinstance(item, InputError)}

    def add(self, title: str, digest: str, content: bytes) -> str:
        """The name under which the content is now stored."""
        self.parse(content, "It cannot be stored")
        sizes = [status.st_size for _, status in self._files()]
        if len(sizes) >= self.most or sum(sizes) + len(content) > _MOST_BYTES:
            raise InputError(
                f"The library is full: it holds up to {self.most:,} {self.kind}, and "
                f"{_MOST_BYTES // 2**20} MB of them. Ask whoever runs it to remove some."
            )
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The data folder cannot be written ({error.strerror}). Choose another with "
                "--data-dir or SORTSCAPE_DATA."
            ) from None
        self._remove_abandoned_drafts()
        name = stem = f"{file_stem(title)}-{digest[:8]}"
        for copy in range(2, self.most + 2):
            path = self.folder / f"{name}{self.suffix}"
            if create(path, content) or read_bytes(path, self.largest) == content:
                break
            name = f"{stem}-{copy}"  # someone has edited the file of that name
        return name

    def _remove_abandoned_drafts(self) -> None:
        for draft in self.folder.glob(".*.tmp"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > 3600:
                    draft.unlink()


MODELS = Shelf[Model]("models", ".json", 200, LARGEST_MODEL_FILE, parse_model)
SCENARIOS = Shelf[Scenario]("scenarios", ".toml", 1000, LARGEST_SCENARIO_FILE, parse_scenario)


@lru_cache(maxsize=1300)
def _parsed(shelf: Shelf[Any], path: Path, *version: int) -> Any:
    try:
        return shelf.parse(read_bytes(path, shelf.largest), path.name)
    except InputError as error:
        return InputError(str(error))


def damaged() -> list[InputError]:
    entries = (*MODELS.entries(), *SCENARIOS.entries())
    return [item for _, item in entries if isinstance(item, InputError)]


def file_stem(title: str) -> str:
    """A name that is safe on any system."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "-", plain)[:50].strip("-") or "unnamed"


def publish(item: Model | Scenario) -> str:
    """Store a model or a named scenario for everyone who uses the data folder. Returns its name."""
    if isinstance(item, Scenario):
        if not item.name:
            raise InputError("The scenario has no name. Give it one, so that others can find it.")
        content = scenario_text(item).encode()
        return SCENARIOS.add(item.name, hashlib.sha256(content).hexdigest(), content)
    if not isinstance(item, Model):
        raise InputError(f"{quoted(item)} is neither a model nor a scenario. Load one first.")
    stored = (name for name, each in MODELS.items().items() if each.fingerprint == item.fingerprint)
    return next(stored, None) or MODELS.add(item.name, item.fingerprint, model_text(item).encode())
