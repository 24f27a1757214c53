"""Progress, cancelling, other processes, a real Dask cluster on loopback, and the cache."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import sortscape
from sortscape import CancelledError, InputError, Runner, Scenario, SolveError, sweep
from sortscape.running import cluster as remote
from sortscape.running.result_cache import ResultCache

GRID = {"subsidy.Poor": (0, 4), "housing_elasticity": (0, 1.5)}
STUDIES = {
    "sweep": lambda model, runner: sweep(model, GRID, points=12, runner=runner),
    "optimize": lambda model, runner: sortscape.optimize(
        model, {"subsidy.Poor": (0, 4)}, budget=1, runner=runner
    ),
    "robustness": lambda model, runner: sortscape.robustness(
        model, model.presets[0], parameters={"rent": (-5, 5)}, samples=10, runner=runner
    ),
}


def assert_same(first, second):
    for name in first.table_names:
        pd.testing.assert_frame_equal(first.table(name), second.table(name), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("name", STUDIES)
def test_progress_rises_to_one_and_cancelling_stops_the_threads(west_germany, name):
    seen = []
    STUDIES[name](west_germany, Runner(progress=seen.append))
    assert seen == sorted(seen) and seen[-1] == 1 and len(set(seen)) > 5

    threads, late = threading.active_count(), []
    runner = Runner(progress=lambda done: (late.append(done), runner.cancel()))
    with pytest.raises(CancelledError):
        STUDIES[name](west_germany, runner)
    deadline = time.monotonic() + 30
    while threading.active_count() > threads and time.monotonic() < deadline:
        time.sleep(0.01)
    assert threading.active_count() <= threads and max(late) < 0.5


def test_running_out_of_time_is_an_error_and_not_a_gap(west_germany):
    with pytest.raises(SolveError, match="ran out of time"):
        sweep(west_germany, GRID, runner=Runner(time_limit=1e-9))


def test_joblib_s_processes_give_the_same_results(west_germany):
    with joblib.parallel_config(backend="loky"):
        apart = STUDIES["sweep"](west_germany, None)
    assert_same(apart, STUDIES["sweep"](west_germany, None))


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )  # fmt: skip


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as running:
        yield running


@pytest.mark.parametrize("name", STUDIES)
def test_a_cluster_gives_the_same_results(west_germany, cluster, name):
    there = STUDIES[name](west_germany, Runner(scheduler=cluster.scheduler_address))
    assert_same(there, STUDIES[name](west_germany, None))
    assert sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values())


@pytest.mark.slow
def test_a_cluster_gives_the_same_estimate(west_germany, cluster):
    spells = sortscape.simulate(west_germany, 2000)
    options = {"worker_types": 2, "firm_types": 2, "starts": 2, "draws": 2}
    there = sortscape.estimate(
        spells, runner=Runner(scheduler=cluster.scheduler_address), **options
    )
    assert there.to_dict() == sortscape.estimate(spells, **options).to_dict()


def test_a_worker_may_die_in_mid_work(west_germany, cluster):
    with Client(cluster, set_as_default=False) as client:
        before, killed = set(client.run(os.getpid).values()), []

        def kill_one(done):
            if not killed:
                killed.append(done)
                os.kill(min(before), getattr(signal, "SIGKILL", signal.SIGTERM))

        runner = Runner(scheduler=cluster.scheduler_address, progress=kill_one)
        there = sweep(west_germany, GRID, points=30, runner=runner)
        assert killed[0] < 0.1 and min(before) not in client.run(os.getpid).values()
    assert_same(there, sweep(west_germany, GRID, points=30))


def test_work_on_a_cluster_can_be_cancelled(west_germany, cluster):
    runner = Runner(scheduler=cluster.scheduler_address, progress=lambda _: runner.cancel())
    with pytest.raises(CancelledError):
        sweep(west_germany, GRID, points=100, runner=runner)


def test_a_worker_with_other_code_is_refused(west_germany, cluster, monkeypatch):
    monkeypatch.setattr(remote, "code_fingerprint", lambda: "another")
    with pytest.raises(InputError, match="another version"):
        STUDIES["sweep"](west_germany, Runner(scheduler=cluster.scheduler_address))


def test_a_missing_scheduler_or_workforce_is_explained(west_germany, monkeypatch):
    monkeypatch.setattr(remote, "WITHOUT_WORKERS", 0.3)
    with local_cluster(0) as empty, pytest.raises(SolveError, match="has no workers"):
        STUDIES["sweep"](west_germany, Runner(scheduler=empty.scheduler_address))
    monkeypatch.setattr(remote, "CONNECTING", 0.3)
    with socket.socket() as silent, pytest.raises(InputError, match="No Dask scheduler answers"):
        silent.bind(("127.0.0.1", 0))
        STUDIES["sweep"](west_germany, Runner(scheduler=f"127.0.0.1:{silent.getsockname()[1]}"))
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"sortscape\[dask\]"):
        STUDIES["sweep"](west_germany, Runner(scheduler=empty.scheduler_address))


def test_the_cache_answers_only_the_same_question(west_germany, two_regions, tmp_path):
    def cached(model, **levers):
        runner = Runner()
        runner.cache = ResultCache(tmp_path)
        result = sweep(model, {"subsidy.Poor": (0, 1)}, Scenario(**levers), points=5, runner=runner)
        assert_same(result, sweep(model, {"subsidy.Poor": (0, 1)}, Scenario(**levers), points=5))
        return len(list(tmp_path.iterdir()))

    assert [cached(west_germany), cached(west_germany), cached(two_regions)] == [1, 1, 2]
    assert cached(west_germany, financing="none") == 3
    assert cached(west_germany, housing_elasticity=1.25 + 1e-9) == 4


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_can_come_from_the_cache(west_germany, tmp_path, name):
    runner = Runner()
    runner.cache = ResultCache(tmp_path)
    computed = STUDIES[name](west_germany, runner)
    entries = set(tmp_path.iterdir())
    assert entries
    assert_same(STUDIES[name](west_germany, runner), computed)
    assert set(tmp_path.iterdir()) == entries


@pytest.mark.parametrize(
    "spoil",
    [lambda b: b"", lambda b: b[:-40], lambda b: b[:250] + bytes([b[250] ^ 1]) + b[251:]],
    ids=["emptied", "cut short", "one bit"],
)
def test_a_damaged_cache_entry_is_computed_again(tmp_path, spoil):
    cache, computed = ResultCache(tmp_path), []

    def fetch():
        return cache.fetch("question", lambda: computed.append(1) or [np.arange(50.0)])[0].tolist()

    assert fetch() == fetch() == list(range(50)) and len(computed) == 1
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(spoil(entry.read_bytes()))
    assert fetch() == fetch() == list(range(50)) and len(computed) == 2


def test_the_cache_is_bounded_and_optional(tmp_path):
    for question in range(9):
        ResultCache(tmp_path / "c", limit=30_000).fetch(question, lambda: [np.zeros(1000)])
    assert len(list((tmp_path / "c").iterdir())) == 3
    (tmp_path / "file").touch()
    assert ResultCache(tmp_path / "file").fetch(0, lambda: [np.ones(1)])[0] == 1


def test_a_damaged_compiled_kernel_is_compiled_again(tmp_path):
    script = (
        "from sortscape.families.job_ladder.solver.few_places.workers import _logit\n"
        "from sortscape.numerics.jit import announcing_compilation\n"
        "with announcing_compilation(lambda: print('compiling')): _logit(0.0, 1.0, True)"
    )

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)

    run()
    for entry in tmp_path.rglob("*.nb?"):
        entry.write_bytes(entry.read_bytes()[:20])
    assert [run(), run()] == ["compiling\n", ""]
