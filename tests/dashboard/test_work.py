"""Long work in a thread of its own."""

import threading

from sortscape import InputError
from sortscape.dashboard.work import Job


def finished(work):
    job = Job("a request", work, threading.Semaphore(), cached=False)
    job.wait(60)
    return job


def test_a_job_waits_for_a_slot_and_can_be_cancelled_meanwhile():
    job = Job("a request", lambda runner: 42, threading.Semaphore(0), cached=False)
    assert job.running
    assert job.progress is None
    job.cancel()
    job.wait(60)
    assert job.cancelled
    assert job.result is None


def test_a_finished_job_keeps_its_result():
    job = finished(lambda runner: 42)
    job.cancel()
    assert not job.cancelled
    assert job.result == 42


def test_only_errors_that_are_meant_for_readers_reach_them():
    def refuse(runner):
        raise InputError("Choose another range.")

    assert finished(refuse).error == "Choose another range."
    assert finished(lambda runner: 1 / 0).error.startswith("Sortscape has failed.")


def test_running_out_of_memory_is_explained_and_logged_without_a_traceback(caplog):
    def exhaust(runner):
        raise MemoryError

    assert "ran out of memory" in finished(exhaust).error
    assert caplog.messages == ["failed work=background error=OutOfMemoryError"]
    assert "Traceback" not in caplog.text
