"""Limits on how much is computed at once, and long work in a thread of its own."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from sortscape import Model
from sortscape.analysis.ensemble import is_small
from sortscape.errors import CancelledError, SortscapeError
from sortscape.files.resources import data_folder
from sortscape.files.shortage import reporting_shortage
from sortscape.running.result_cache import ResultCache
from sortscape.running.runner import Runner
from sortscape.server import log
from sortscape.server.launcher import SCHEDULER

__all__ = ["Job", "logging_failure", "seconds_between_looks", "slot_count"]

#: Seconds for each solve. A superseded run keeps computing until it next draws, so all need an end.
TIME_LIMIT = 30.0
#: Long work holds up no slider, and one solve that runs out of time would cost all the others.
_LONG_WORK_TIME_LIMIT = 180.0
_MOST_MINUTES = 15
#: Seconds without a connection, after which a visitor has left.
_LONGEST_ABSENCE = 60.0


def slot_count(purpose: str) -> int:
    """Return how many computations for one purpose, such as "sliders" or "paths", run at once."""
    cores = os.cpu_count() or 1
    if purpose == "sliders":
        return max(4, cores)
    if purpose == "slow ranges":  # nobody has asked for them, so they leave most cores free
        return max(1, cores // 4)
    return max(2, min(4, cores // 2))


def seconds_between_looks(model: Model) -> float:
    """Return how often a page asks after its background work, which each time costs a redraw."""
    return 0.4 if is_small(model) else 1.5


@contextmanager
def logging_failure(work: str) -> Iterator[None]:
    """Note a failure in the server's log. A lack of memory or of disk space gets its message."""
    try:
        with reporting_shortage():
            yield
    except CancelledError:
        raise
    except SortscapeError as error:
        log.failure(work, error)
        raise


class Job:
    """Long work, which starts as soon as one of the `slots` is free.

    `work` is called with a `runner`. `request` says what was asked for, so that a result is never
    shown beside other settings. Only if the work is `cached` may its results go to the disk.
    """

    def __init__(
        self,
        request: object,
        work: Callable[..., object],
        slots: threading.Semaphore,
        cached: bool,
    ) -> None:
        self.request = request
        self.result: object = None
        self.error = ""
        self.cancelled = False
        #: The share that is done, or None while the job waits for a slot.
        self.progress: float | None = None
        #: How long the work took, without the wait for a slot.
        self.seconds = math.inf

        self._runner = Runner(
            scheduler=os.environ.get(SCHEDULER) or None,
            progress=self._record_progress,
            time_limit=_LONG_WORK_TIME_LIMIT,
        )
        self._runner.threads = 1
        if cached:
            folder = data_folder() / "cache"
            self._runner.cache = ResultCache(folder, when_unwritten=partial(log.failure, "cache"))
        self._thread = threading.Thread(target=self._run, args=(work, slots), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.cancelled

    def wait(self, seconds: float) -> None:
        """Return when the work has ended, or after `seconds`."""
        self._thread.join(seconds)

    def cancel(self) -> None:
        """Stop the work. A job that has its result already keeps it."""
        self.cancelled = self.result is None
        self._runner.cancel()

    def supervise(self, is_connected: Callable[[], bool]) -> None:
        """From now on, stop the work if its visitor leaves or if it takes too long."""
        threading.Thread(target=self._watch, args=(is_connected,), daemon=True).start()

    def _record_progress(self, share: float) -> None:
        self.progress = share

    def _watch(self, is_connected: Callable[[], bool]) -> None:
        started = last_seen = time.monotonic()
        while self.running:
            self.wait(1.0)
            now = time.monotonic()
            if is_connected():
                last_seen = now
            if self.progress is None:  # waiting for a slot does not count
                started = now
            if now - last_seen > _LONGEST_ABSENCE:
                self.cancel()
            elif now - started > 60 * _MOST_MINUTES:
                self._runner.cancel()
                log.failure("background", TimeoutError())
                return

    def _run(self, work: Callable[..., object], slots: threading.Semaphore) -> None:
        try:
            while not slots.acquire(timeout=0.2):
                self._runner.check()
            try:
                self.progress = 0.0
                start = time.monotonic()
                with logging_failure("background"):
                    self.result = work(runner=self._runner)
                self.seconds = time.monotonic() - start
            finally:
                slots.release()
        except CancelledError:
            # The pages show this only if the job was not `cancelled` on the visitor's behalf.
            self.error = (
                f"This took more than the limit of {_MOST_MINUTES} minutes. Ask for less, or use "
                "the command line, which has no limit."
            )
        except SortscapeError as error:
            self.error = str(error)
        except Exception as error:
            log.fault("background", error)
            self.error = "Sortscape has failed. Please report it, with the server's log."
