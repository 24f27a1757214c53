"""Finished stages of an estimation, kept so that an interrupted run resumes."""

import json
import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from sortscape.core.strict_json import plain
from sortscape.errors import InputError
from sortscape.running.result_cache import ResultCache

Stage = Mapping[str, Any]


class Stages:
    """In a folder, or else in memory. A stage is found by its name and all that it depends on."""

    def __init__(
        self,
        folder: str | os.PathLike[str] | None = None,
        announce: Callable[[str], object] = lambda _: None,
    ) -> None:
        self._listen, self._kept = announce, dict[str, tuple[object, Stage]]()
        self._folder, self.current = None if folder is None else Path(folder), "Starting"

    def announce(self, name: str) -> None:
        self.current = name
        self._listen(name)

    def check_folder(self) -> None:
        if self._folder is None:
            return
        try:
            self._folder.mkdir(mode=0o700, exist_ok=True)  # stages hold individuals' effects
            if not os.access(self._folder, os.W_OK):
                raise PermissionError(0, "Permission denied")
        except OSError as error:
            raise InputError(
                f"{self._folder}: stages cannot be kept there ({error.strerror}). Choose another "
                "folder."
            ) from None

    def run(self, name: str, inputs: object, compute: Callable[[], Stage]) -> Stage:
        """`compute` gives arrays and what JSON holds, by name."""
        fresh = False

        def announced() -> Stage:
            nonlocal fresh
            fresh = True
            self.announce(name)
            return compute()

        if self._folder is None:
            if name not in self._kept or self._kept[name][0] != inputs:
                self._kept[name] = inputs, _unpack(_pack(announced()))
            stage = self._kept[name][1]
        else:
            cache = ResultCache(self._folder, math.inf)
            stage = _unpack(cache.fetch((name, json.dumps(inputs)), lambda: _pack(announced())))
        if not fresh:
            self.announce(f"{name}: kept from an earlier run")
        return stage

    def remove(self) -> None:
        """Only our own files go."""
        for path in self._folder.glob("*.result") if self._folder else ():
            path.unlink(missing_ok=True)
        self.remove_if_empty()

    def remove_if_empty(self) -> None:
        if self._folder is not None:
            with suppress(OSError):
                self._folder.rmdir()


def _pack(stage: Stage) -> list[Any]:
    arrays = {name: value for name, value in stage.items() if isinstance(value, np.ndarray)}
    rest = {name: plain(value) for name, value in stage.items() if name not in arrays}
    return [np.frombuffer(json.dumps([list(arrays), rest]).encode(), np.uint8), *arrays.values()]


def _unpack(packed: list[Any]) -> Stage:
    names, rest = json.loads(packed[0].tobytes())
    return {**rest, **dict(zip(names, packed[1:], strict=True))}
