"""Paths over time, which are found in the background while a page shows the long run."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from sortscape import Model, Runner
from sortscape.dashboard.session import Session
from sortscape.dashboard.work import Job

__all__ = ["PathWork"]

Result = TypeVar("Result")
#: In seconds. The first path must also compile its kernels.
_TIME_LIMIT = 180.0
#: Work that takes fewer seconds than this is waited for, since a page drawn twice would flicker.
_MOMENT = 0.5


@dataclass(frozen=True)
class PathWork(Generic[Result]):
    """Work that needs paths. A visitor has one job of each `kind`, for their latest `request`."""

    state: Session
    kind: str
    model: Model
    #: Everything that the result depends on, besides the model.
    request: object
    #: It takes a deadline, and a function for the share that is done.
    compute: Callable[[float, Callable[[float], None]], Result]

    def result(self, patient: bool = True) -> Result | None:
        """Return the result of exactly this request, if it is ready.

        If the model's last one took only a moment, a `patient` caller starts this one and gives it
        as long.
        """
        if patient and self._job is None and self._last_was_quick:
            self.start().wait(_MOMENT)
        return cast(Result, self._job.result) if self._job else None

    @property
    def error(self) -> str:
        return self._job.error if self._job else ""

    def start(self) -> Job:
        """Return the job for this request. One for any other request is dropped."""
        if job := self._job:
            return job
        if earlier := self.state.jobs.get(self.kind):
            earlier.cancel()
        job = Job((self.model, self.request), self._run, self.state.path_slot, cached=False)
        self.state.jobs[self.kind] = job
        return job

    @property
    def _job(self) -> Job | None:
        job = self.state.jobs.get(self.kind)
        return job if job and job.request == (self.model, self.request) else None

    @property
    def _last_was_quick(self) -> bool:
        job = self.state.jobs.get(self.kind)
        if job is None:
            return False
        model, _ = cast(tuple[object, object], job.request)
        return model is self.model and job.seconds < _MOMENT

    def _run(self, runner: Runner) -> Result:
        with self.state.path_turn:
            runner.check()
            return self.compute(time.monotonic() + _TIME_LIMIT, runner.pulse((0.0, 1.0)).advance)
