"""Long work, in a thread of its own, with a progress bar and a button that cancels it."""

import logging
import os
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.widgets import engine
from pages.widgets.session import Session
from pages.widgets.style import literal
from sortscape import CancelledError, Runner, SortscapeError
from sortscape.files.resources import data_folder
from sortscape.running.result_cache import ResultCache
from sortscape.server.launcher import SCHEDULER

Result = TypeVar("Result")
_MOST_MINUTES = 15
_ABSENCE = 60.0  # seconds without a connection, after which a visitor has left


class Job:
    def __init__(self, request: object, work: Callable[..., object], cached: bool) -> None:
        self.request, self.error, self.cancelled = request, "", False
        self.result: object = None
        self.progress: float | None = None  # while it waits for its turn
        self._runner = Runner(
            scheduler=os.environ.get(SCHEDULER) or None,
            progress=partial(setattr, self, "progress"),
            time_limit=engine.TIME_LIMIT,
        )
        self._runner.threads = 1
        self._runner.cache = ResultCache(data_folder() / "cache") if cached else None
        arguments = work, engine.slots("long work")
        self.thread = threading.Thread(target=self._run, args=arguments, daemon=True)
        self.thread.start()
        if run := get_script_run_ctx():
            threading.Thread(target=self._supervise, args=(run.session_id,), daemon=True).start()

    @property
    def running(self) -> bool:
        return self.thread.is_alive() and not self.cancelled

    def cancel(self) -> None:
        self.cancelled = self.result is None
        self._runner.cancel()

    def _supervise(self, session: str) -> None:
        started = seen = time.monotonic()
        while self.running:
            self.thread.join(1.0)
            now = time.monotonic()
            seen = now if runtime.get_instance().is_active_session(session) else seen
            started = now if self.progress is None else started
            if now - seen > _ABSENCE:
                self.cancel()
            elif now - started > 60 * _MOST_MINUTES:
                self._runner.cancel()

    def _run(self, work: Callable[..., object], slots: threading.Semaphore) -> None:
        try:
            while not slots.acquire(timeout=0.2):
                self._runner.check()
            try:
                self.progress = 0.0
                self.result = work(runner=self._runner)
            finally:
                slots.release()
        except CancelledError:
            self.error = (
                f"This took more than the limit of {_MOST_MINUTES} minutes. Ask for less, or use "
                "the command line, which has no limit."
            )
        except SortscapeError as error:
            self.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("Long work failed")
            self.error = "Sortscape has failed. Please report it, with the server's log."


def result_of(
    state: Session,
    kind: str,
    work: "partial[Result]",
    start: str,
    at_once: bool = False,
    doing: Callable[[], str] = lambda: "Working",
) -> Result | None:
    """The result of exactly this `work`, if it is ready. Otherwise the way to it is drawn.

    `start` labels the button that starts it, which work done `at_once` needs only after a stop.
    """
    request, job = (work.args, work.keywords), state.jobs.get(kind)
    if job and job.request != request:
        job.cancel()  # its numbers would belong to other settings
        job = None
    with st.container():
        if job and job.running:
            _watch(job, doing)
            return None
        if job and job.cancelled:
            st.info("Cancelled.")
        elif job and job.error:
            st.error(literal(job.error))
        idle = not job or job.cancelled or bool(job.error)
        if (at_once and not job) or (idle and st.button(start, type="primary")):
            public = state.public_name is not None  # nothing of a private model goes to disk
            job = state.jobs[kind] = Job(request, work, cached=public)
            job.thread.join(1.0 if at_once else 0.1)
            st.rerun()
    return cast(Result | None, job.result if job and not job.cancelled else None)


@st.fragment(run_every=0.5)
def _watch(job: Job, doing: Callable[[], str]) -> None:
    if job.progress is None:
        st.progress(0.0, "Waiting for other long work to finish")
    else:
        st.progress(job.progress, f"{doing()}: {job.progress:.0%}")
    if st.button("Cancel"):
        job.cancel()
    if not job.running:
        st.rerun()
