"""Progress, cancelling, time limits and other processes."""

import threading
import time

import joblib
import pytest

from sortscape import CancelledError, Runner, SolveError, sweep
from tests.support.studies import SMALL_STUDIES, TWO_LEVERS, assert_same_tables, small_sweep


@pytest.mark.parametrize("run", SMALL_STUDIES)
def test_progress_rises_to_one(west_germany, run):
    reported = []
    run(west_germany, Runner(progress=reported.append))
    assert reported == sorted(reported)
    assert reported[-1] == 1
    assert len(set(reported)) > 5


@pytest.mark.parametrize("run", SMALL_STUDIES)
def test_cancelling_stops_the_threads(west_germany, run):
    threads_before = threading.active_count()
    reported = []

    def cancel(done):
        reported.append(done)
        runner.cancel()

    runner = Runner(progress=cancel)
    with pytest.raises(CancelledError):
        run(west_germany, runner)
    deadline = time.monotonic() + 30
    while threading.active_count() > threads_before and time.monotonic() < deadline:
        time.sleep(0.01)
    assert threading.active_count() <= threads_before
    assert max(reported) < 0.5


def test_running_out_of_time_is_an_error_and_not_a_gap(west_germany):
    with pytest.raises(SolveError, match="ran out of time"):
        sweep(west_germany, TWO_LEVERS, runner=Runner(time_limit=1e-9))


def test_joblib_s_processes_give_the_same_results(west_germany):
    with joblib.parallel_config(backend="loky"):
        in_processes = small_sweep(west_germany)
    assert_same_tables(in_processes, small_sweep(west_germany))
