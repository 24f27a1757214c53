"""Runs the tasks of long work through joblib or on a Dask cluster, and reports or cancels them."""

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

from sortscape.core.fields import Bounds, number, quoted, text
from sortscape.core.model import Model
from sortscape.errors import CancelledError, InputError
from sortscape.running.result_cache import ResultCache

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
#: Solves hold the GIL for part of their time, so more threads than this gain nothing.
_MOST_THREADS = 4


class Pulse:
    """A task's line to its runner. In another process, only the time limit is left of it."""

    def __init__(self, time_limit: float, listen: Callable[[float], None] | None = None) -> None:
        self._time_limit, self._listen, self._done = time_limit, listen, 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        return Pulse, (self._time_limit,)

    def advance(self, done: float) -> None:
        """Report the share of the task that is done. Raises if the work has been cancelled."""
        self._done = done
        if self._listen:
            self._listen(done)

    def deadline(self) -> float:
        """For the next solve. Raises if the work has been cancelled."""
        self.advance(self._done)
        return time.monotonic() + self._time_limit


class Runner:
    """Where long work runs, and how to watch and stop it.

    `scheduler` is the address of a Dask cluster; without one, joblib runs the work in threads.
    `progress` is called, from any thread, with the share that is done. `time_limit` is in seconds
    for each solve.
    """

    def __init__(
        self,
        *,
        scheduler: str | None = None,
        progress: Callable[[float], object] | None = None,
        time_limit: float = math.inf,
    ) -> None:
        self._scheduler = None if scheduler is None else text(scheduler, "scheduler", 500)
        self._progress = progress
        self._time_limit = number(time_limit, "time_limit", Bounds(0, math.inf, open_low=True))
        self._cancelled = threading.Event()
        self.threads = min(_MOST_THREADS, os.cpu_count() or 1)
        self.cache: ResultCache | None = None

    def cancel(self) -> None:
        """From any thread. The work raises `CancelledError`, as does any later use."""
        self._cancelled.set()

    def check(self) -> None:
        if self._cancelled.is_set():
            raise CancelledError("The work was cancelled. Start it again for a result.")

    def pulse(self, stage: tuple[float, float] | None = None) -> Pulse:
        """For work outside any task. With a `stage` of the whole work, its progress is reported."""
        tally = _Tally(1, stage or (0.0, 0.0), self._progress if stage else None)

        def listen(done: float) -> None:
            self.check()
            tally.record(0, done)

        return Pulse(self._time_limit, listen)

    def map(
        self,
        function: Callable[[Shared, Task, Pulse], Result],
        shared: Shared,
        tasks: Sequence[Task],
        stage: tuple[float, float] | None = (0.0, 1.0),
    ) -> list[Result]:
        """Results in the order of `tasks`, which are this `stage` of the whole work, if any.

        If they share a model, the results are arrays and can come from the cache.
        """
        tally = _Tally(len(tasks), stage or (0.0, 0.0), self._progress if stage else None)
        failed = threading.Event()

        def listen(place: int, done: float) -> None:
            self.check()
            if failed.is_set():  # threads cannot be stopped from outside
                raise CancelledError("Another task has failed.")
            tally.record(place, done)

        def compute() -> list[Any]:
            calls = [
                (shared, task, Pulse(self._time_limit, lambda done, i=i: listen(i, done)))  # type: ignore[misc]
                for i, task in enumerate(tasks)
            ]
            if self._scheduler:
                from sortscape.running.cluster import on_cluster

                finished = on_cluster(self._scheduler, function, calls, self.check)
            else:
                from joblib import Parallel, delayed

                parallel = Parallel(self.threads, prefer="threads", return_as="generator")
                finished = enumerate(parallel(delayed(function)(*call) for call in calls))
            results = {}
            try:
                for place, result in finished:
                    results[place] = result
                    tally.record(place, 1.0)
            finally:
                failed.set()
            return [results[place] for place in range(len(tasks))]

        self.check()
        if self.cache and tasks and isinstance(shared, Model):
            request = function.__qualname__, shared.fingerprint, tasks
            results = cast(list[Result], self.cache.fetch(request, compute))
        else:
            results = compute()
        self.check()
        tally.finish()
        return results


def runner_or_default(runner: object) -> Runner:
    if runner is None:
        return Runner()
    if not isinstance(runner, Runner):
        raise InputError(f"runner is {quoted(runner)}. Pass a Runner, or leave it out.")
    return runner


class _Tally:
    def __init__(
        self, tasks: int, stage: tuple[float, float], report: Callable[[float], object] | None
    ) -> None:
        self._done, self._total = [0.0] * tasks, 0.0
        self._stage, self._report, self._lock = stage, report, threading.Lock()

    def record(self, place: int, done: float) -> None:
        if self._report and done > self._done[place]:
            with self._lock:
                self._total += (done - self._done[place]) / len(self._done)
                self._done[place] = done
                first, last = self._stage
                self._report(min(last, first + (last - first) * self._total))

    def finish(self) -> None:
        if self._report:
            self._report(self._stage[1])
