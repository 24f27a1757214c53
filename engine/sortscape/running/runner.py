"""Runs the tasks of long work through joblib or on a Dask cluster, and reports or cancels them."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar, cast

from sortscape.core.fields import Bounds, number, quoted, text
from sortscape.core.model import Model
from sortscape.errors import CancelledError, InputError
from sortscape.running.result_cache import ResultCache

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
#: The shares of the whole work that are done before and after one part of it.
Stage = tuple[float, float]
#: Solves hold the GIL for part of their time, so more threads than this gain nothing.
_MOST_THREADS = 4
_LONGEST_ADDRESS = 500


class Pulse:
    """A task's line to its runner. In another process, only the time limit is left of it."""

    def __init__(self, time_limit: float, listen: Callable[[float], None] | None = None) -> None:
        self._time_limit = time_limit
        self._listen = listen
        self._done = 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        return Pulse, (self._time_limit,)

    def advance(self, done: float) -> None:
        """Report the share of the task that is done, or raise if the work has been cancelled."""
        self._done = done
        if self._listen:
            self._listen(done)

    def deadline(self) -> float:
        """Return the deadline of the next solve, or raise if the work has been cancelled."""
        self.advance(self._done)
        return time.monotonic() + self._time_limit


class _Tally:
    """Adds up the progress of one stage's tasks. Without a stage, it reports nothing."""

    def __init__(
        self, task_count: int, stage: Stage | None, report: Callable[[float], object] | None
    ) -> None:
        self._done = [0.0] * task_count
        self._total = 0.0
        self._first, self._last = stage or (0.0, 0.0)
        self._report = report if stage else None
        self._lock = threading.Lock()

    def record(self, task_index: int, done: float) -> None:
        if self._report and done > self._done[task_index]:
            with self._lock:
                self._total += (done - self._done[task_index]) / len(self._done)
                self._done[task_index] = done
                of_whole_work = self._first + (self._last - self._first) * self._total
                self._report(min(self._last, of_whole_work))

    def finish(self) -> None:
        if self._report:
            self._report(self._last)


class Runner:
    """Where long work runs, and how to watch and stop it. Pass one as `runner`.

    Parameters
    ----------
    scheduler : str, optional
        The address of a Dask cluster, whose workers have the same Sortscape. Without one, joblib
        runs the work in threads.
    progress : callable, optional
        It is called, from any thread, with the share of the work that is done.
    time_limit : float, default inf
        The seconds that each solve may take. One that takes longer raises `SolveError`.

    Raises
    ------
    InputError
        If the address is no text, or the time limit is no positive number.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> shares = []
    >>> runner = sortscape.Runner(progress=shares.append)
    >>> study = sortscape.sweep(model, {"subsidy.Poor": (0, 2)}, points=5, runner=runner)
    >>> shares[-1]
    1.0
    """

    def __init__(
        self,
        *,
        scheduler: str | None = None,
        progress: Callable[[float], object] | None = None,
        time_limit: float = math.inf,
    ) -> None:
        if scheduler is not None:
            scheduler = text(scheduler, "scheduler", _LONGEST_ADDRESS)
        self._scheduler = scheduler
        self._progress = progress
        self._time_limit = number(time_limit, "time_limit", Bounds(0, math.inf, open_low=True))
        self._cancelled = threading.Event()
        self.threads = min(_MOST_THREADS, os.cpu_count() or 1)
        self.cache: ResultCache | None = None

    @property
    def has_cluster(self) -> bool:
        return self._scheduler is not None

    def cancel(self) -> None:
        """Stop the work, from any thread, once its current solve ends.

        The work raises `CancelledError`, and so does any later work with this runner.

        Examples
        --------
        >>> model = sortscape.load_model("west-germany")
        >>> runner = sortscape.Runner()
        >>> runner.cancel()
        >>> try:
        ...     sortscape.sweep(model, {"subsidy.Poor": (0, 2)}, runner=runner)
        ... except sortscape.CancelledError as error:
        ...     print(error)
        The work was cancelled. Start it again for a result.
        """
        self._cancelled.set()

    def check(self) -> None:
        """Raise `CancelledError` if the work has been cancelled."""
        if self._cancelled.is_set():
            raise CancelledError("The work was cancelled. Start it again for a result.")

    def pulse(self, stage: Stage | None = None) -> Pulse:
        """Return a pulse for work outside any task. It reports progress if it has a `stage`."""
        tally = _Tally(1, stage, self._progress)

        def listen(done: float) -> None:
            self.check()
            tally.record(0, done)

        return Pulse(self._time_limit, listen)

    def map(
        self,
        function: Callable[[Shared, Task, Pulse], Result],
        shared: Shared,
        tasks: Sequence[Task],
        stage: Stage | None = (0.0, 1.0),
    ) -> list[Result]:
        """Return the function's result for each task, and report progress if there is a `stage`.

        The function and its arguments must survive pickling. If the tasks share a model, the
        results must be arrays, and can come from the cache.
        """
        tally = _Tally(len(tasks), stage, self._progress)

        def compute() -> list[Any]:
            return self._run_tasks(function, shared, tasks, tally)

        self.check()
        if self.cache and tasks and isinstance(shared, Model):
            request = (function.__qualname__, shared.fingerprint, tasks)
            results = cast(list[Result], self.cache.fetch(request, compute))
        else:
            results = compute()
        self.check()
        tally.finish()
        return results

    def _run_tasks(
        self,
        function: Callable[[Shared, Task, Pulse], Result],
        shared: Shared,
        tasks: Sequence[Task],
        tally: _Tally,
    ) -> list[Result]:
        over = threading.Event()

        def listen(task_index: int, done: float) -> None:
            self.check()
            if over.is_set():  # threads cannot be stopped from outside
                raise CancelledError("Another task has failed.")
            tally.record(task_index, done)

        calls = [
            (shared, task, Pulse(self._time_limit, partial(listen, task_index)))
            for task_index, task in enumerate(tasks)
        ]
        finished = self._start(function, calls)
        results = {}
        try:
            for task_index, result in finished:
                results[task_index] = result
                tally.record(task_index, 1.0)
        finally:
            over.set()
        return [results[task_index] for task_index in range(len(tasks))]

    def _start(
        self, function: Callable[..., Result], calls: Sequence[tuple[Any, ...]]
    ) -> Iterator[tuple[int, Result]]:
        """Start the calls, and give each one's index and result as it arrives."""
        if self._scheduler:
            from sortscape.running.cluster import on_cluster

            return on_cluster(self._scheduler, function, calls, self.check)

        from joblib import Parallel, delayed  # slow to import

        parallel = Parallel(self.threads, prefer="threads", return_as="generator")
        return enumerate(parallel(delayed(function)(*arguments) for arguments in calls))


def runner_or_default(runner: object) -> Runner:
    if runner is None:
        return Runner()
    if not isinstance(runner, Runner):
        raise InputError(f"runner is {quoted(runner)}. Pass a Runner, or leave it out.")
    return runner
