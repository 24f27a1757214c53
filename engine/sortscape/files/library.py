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
from sortscape.files.disk import MEGABYTE, create, read_bytes
from sortscape.files.model_file import LARGEST_MODEL_FILE, model_text, parse_model
from sortscape.files.resources import data_folder, stored_files
from sortscape.files.scenario_file import LARGEST_SCENARIO_FILE, parse_scenario, scenario_text
from sortscape.files.shortage import is_disk_full

Item = TypeVar("Item")
_MOST_BYTES_ON_A_SHELF = 100 * MEGABYTE
_SECONDS_UNTIL_ABANDONED = 3600
#: On Windows these name devices, whatever ending follows.
_RESERVED_STEMS = re.compile(r"aux|con|nul|prn|(com|lpt)\d")


@dataclass(frozen=True)
class Shelf(Generic[Item]):
    """The stored files of one kind, in a folder of that name."""

    kind: str
    suffix: str
    most_files: int
    largest_file: int
    #: It takes a file's content, and the name to put in front of any error.
    parse: Callable[[bytes, str], Item]

    @property
    def folder(self) -> Path:
        return data_folder() / self.kind

    def entries(self) -> Iterator[tuple[str, Item | InputError]]:
        """Yield each name with its item. A damaged file gives its error, and hides no others."""
        for path, status in self._files():
            yield path.stem, _parse_file(self, path, (status.st_mtime_ns, status.st_size))

    def items(self) -> dict[str, Item]:
        """Return the undamaged items by name."""
        return {name: item for name, item in self.entries() if not isinstance(item, InputError)}

    def add(self, title: str, digest: str, content: bytes) -> str:
        """Store the content, and return its name."""
        self.parse(content, "It cannot be stored")
        self._check_room(len(content))
        self._make_folder()
        self._remove_abandoned_drafts()
        stem = f"{file_stem(title)}-{digest[:8]}"
        name = stem
        for copy in range(2, self.most_files + 2):
            path = self.folder / f"{name}{self.suffix}"
            if create(path, content) or read_bytes(path, self.largest_file) == content:
                break
            name = f"{stem}-{copy}"  # someone has edited the file of that name
        return name

    def _files(self) -> list[tuple[Path, os.stat_result]]:
        files = []
        for path in stored_files(self.kind, self.suffix).values():
            with suppress(OSError):  # it was removed meanwhile
                files.append((path, path.stat()))
        return files

    def _check_room(self, size: int) -> None:
        sizes = [status.st_size for _, status in self._files()]
        if len(sizes) >= self.most_files or sum(sizes) + size > _MOST_BYTES_ON_A_SHELF:
            raise InputError(
                f"The library is full: it holds up to {self.most_files:,} {self.kind}, and "
                f"{_MOST_BYTES_ON_A_SHELF // MEGABYTE} MB of them. Ask whoever runs it to remove "
                "some."
            )

    def _make_folder(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            remedy = "Free some space, or choose" if is_disk_full(error) else "Choose"
            raise InputError(
                f"The data folder cannot be written ({error.strerror}). {remedy} another with "
                "--data-dir or SORTSCAPE_DATA."
            ) from None

    def _remove_abandoned_drafts(self) -> None:
        for draft in self.folder.glob(".*.tmp"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _SECONDS_UNTIL_ABANDONED:
                    draft.unlink()


MODELS = Shelf[Model](
    kind="models",
    suffix=".json",
    most_files=200,
    largest_file=LARGEST_MODEL_FILE,
    parse=parse_model,
)
SCENARIOS = Shelf[Scenario](
    kind="scenarios",
    suffix=".toml",
    most_files=1000,
    largest_file=LARGEST_SCENARIO_FILE,
    parse=parse_scenario,
)


@lru_cache(maxsize=1300)  # enough for both shelves when they are full
def _parse_file(shelf: Shelf[Any], path: Path, version: tuple[int, int]) -> Any:
    """Return the file's item or its error. `version` makes the cache notice an edit."""
    try:
        return shelf.parse(read_bytes(path, shelf.largest_file), path.name)
    except InputError as error:
        return InputError(str(error))


def damaged() -> list[InputError]:
    """Return an error for each stored file that cannot be read."""
    entries = (*MODELS.entries(), *SCENARIOS.entries())
    return [item for _, item in entries if isinstance(item, InputError)]


def file_stem(title: str) -> str:
    """Return a form of the title that is safe as a file's name on any system."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
    stem = re.sub(r"[^a-z0-9]+", "-", plain)[:50].strip("-") or "unnamed"
    return f"{stem}-file" if _RESERVED_STEMS.fullmatch(stem) else stem


def publish(item: Model | Scenario) -> str:
    """Store a model or a scenario in the library, for everyone who uses the data folder.

    Nothing that is stored is ever replaced. Publishing the same item again gives the same name.

    Parameters
    ----------
    item : Model or Scenario
        What to store. A scenario needs a name.

    Returns
    -------
    str
        The stored name, which `load_model` or `load_scenario` takes. It is made from the item's
        own name and a hash of its content.

    Raises
    ------
    InputError
        If a scenario has no name, the library is full, or the data folder cannot be written.

    Examples
    --------
    >>> name = sortscape.publish(sortscape.Scenario("My plan", subsidy={"Poor": 5}))
    >>> name.startswith("my-plan-")
    True
    >>> sortscape.load_scenario(name).name
    'My plan'
    """
    if isinstance(item, Scenario):
        return _publish_scenario(item)
    if isinstance(item, Model):
        return _publish_model(item)
    raise InputError(f"{quoted(item)} is neither a model nor a scenario. Load one first.")


def _publish_scenario(scenario: Scenario) -> str:
    if not scenario.name:
        raise InputError("The scenario has no name. Give it one, so that others can find it.")
    content = scenario_text(scenario).encode()
    return SCENARIOS.add(scenario.name, hashlib.sha256(content).hexdigest(), content)


def _publish_model(model: Model) -> str:
    for name, stored in MODELS.items().items():
        if stored.fingerprint == model.fingerprint:
            return name
    return MODELS.add(model.name, model.fingerprint, model_text(model).encode())
