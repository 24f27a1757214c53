"""Finished stages of an estimation, kept so that an interrupted run resumes."""

import json
import math
import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from sortscape.core.strict_json import plain
from sortscape.errors import InputError
from sortscape.running.result_cache import ResultCache

#: By name, arrays and values that JSON holds.
Stage = Mapping[str, Any]


class Stages:
    """Keeps stages in a folder, or else in memory, by their name and all that they depend on.

    `announce` is told the name of each stage as it begins.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] | None = None,
        announce: Callable[[str], object] = lambda _: None,
    ) -> None:
        self._folder = None if folder is None else Path(folder)
        self._listener = announce
        self._in_memory: dict[str, tuple[object, Stage]] = {}
        #: What is being done.
        self.current = "Starting"

    def announce(self, name: str) -> None:
        self.current = name
        self._listener(name)

    def check_folder(self) -> None:
        """Make the folder, so that a wrong one is refused before the long work."""
        if self._folder is None:
            return
        try:
            self._folder.mkdir(mode=0o700, exist_ok=True)  # Stages hold individuals' effects.
            if not os.access(self._folder, os.W_OK):
                raise PermissionError(0, "Permission denied")
        except OSError as error:
            raise InputError(
                f"{self._folder}: stages cannot be kept there ({error.strerror}). Choose another "
                "folder."
            ) from None

    def run(self, name: str, inputs: object, compute: Callable[[], Stage]) -> Stage:
        """Return the stage that was kept for these `inputs`, or else compute and keep it.

        A fresh stage is packed and unpacked too, so that a resumed run gets the same values.
        """
        computed = False

        def compute_packed() -> list[Any]:
            nonlocal computed
            computed = True
            self.announce(name)
            return _pack(compute())

        if self._folder is None:
            if name not in self._in_memory or self._in_memory[name][0] != inputs:
                self._in_memory[name] = inputs, _unpack(compute_packed())
            _, stage = self._in_memory[name]
        else:
            cache = ResultCache(self._folder, math.inf, self._warn_of_unkept_stage)
            stage = _unpack(cache.fetch((name, json.dumps(inputs)), compute_packed))
        if not computed:
            self.announce(f"{name}: kept from an earlier run")
        return stage

    def _warn_of_unkept_stage(self, _: Exception) -> None:
        warnings.warn(
            f"{self._folder}: a stage cannot be kept there, because the disk is full or read-only. "
            "The work goes on, but would repeat that stage after a stop. Free some space.",
            stacklevel=1,
        )

    def remove(self) -> None:
        """Remove the stages' files, and the folder unless it holds anything else."""
        if self._folder is not None:
            for path in self._folder.glob("*.result"):
                path.unlink(missing_ok=True)
        self.remove_if_empty()

    def remove_if_empty(self) -> None:
        if self._folder is not None:
            with suppress(OSError):
                self._folder.rmdir()


def _pack(stage: Stage) -> list[Any]:
    """Return the stage as arrays. The first holds, as JSON, their names and all other values."""
    arrays = {name: value for name, value in stage.items() if isinstance(value, np.ndarray)}
    others = {name: plain(value) for name, value in stage.items() if name not in arrays}
    index = json.dumps([list(arrays), others]).encode()
    return [np.frombuffer(index, np.uint8), *arrays.values()]


def _unpack(packed: list[Any]) -> Stage:
    index, *arrays = packed
    names, others = json.loads(index.tobytes())
    return {**others, **dict(zip(names, arrays, strict=True))}
