"""Work on a real Dask cluster, which the tests start on loopback."""

import os
import signal
import socket
import sys

import pytest
from distributed import Client, LocalCluster

import sortscape
from sortscape import CancelledError, InputError, Runner, SolveError, sweep
from tests.support.studies import SMALL_STUDIES, TWO_LEVERS, assert_same_tables, small_sweep


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as running:
        yield running


@pytest.mark.parametrize("run", SMALL_STUDIES)
def test_a_cluster_gives_the_same_results(west_germany, cluster, run):
    on_cluster = run(west_germany, Runner(scheduler=cluster.scheduler_address))
    assert_same_tables(on_cluster, run(west_germany))
    task_groups = cluster.scheduler.task_prefixes.values()
    assert sum(group.state_counts["memory"] for group in task_groups) > 0


@pytest.mark.slow
def test_a_cluster_gives_the_same_estimate(west_germany, cluster):
    spells = sortscape.simulate(west_germany, 2000)
    options = {"worker_types": 2, "firm_types": 2, "starts": 2, "draws": 2}
    runner = Runner(scheduler=cluster.scheduler_address)
    on_cluster = sortscape.estimate(spells, runner=runner, **options)
    assert on_cluster.to_dict() == sortscape.estimate(spells, **options).to_dict()


def test_a_worker_may_die_in_mid_work(west_germany, cluster):
    with Client(cluster, set_as_default=False) as client:
        worker_pid = min(client.run(os.getpid).values())
        killed_at = []

        def kill_worker_once(done):
            if not killed_at:
                killed_at.append(done)
                os.kill(worker_pid, getattr(signal, "SIGKILL", signal.SIGTERM))

        runner = Runner(scheduler=cluster.scheduler_address, progress=kill_worker_once)
        on_cluster = sweep(west_germany, TWO_LEVERS, points=30, runner=runner)
        assert killed_at[0] < 0.1
        assert worker_pid not in client.run(os.getpid).values()
    assert_same_tables(on_cluster, sweep(west_germany, TWO_LEVERS, points=30))


def test_work_on_a_cluster_can_be_cancelled(west_germany, cluster):
    runner = Runner(scheduler=cluster.scheduler_address, progress=lambda _: runner.cancel())
    with pytest.raises(CancelledError):
        sweep(west_germany, TWO_LEVERS, points=100, runner=runner)


def test_a_worker_with_other_code_is_refused(west_germany, cluster, monkeypatch):
    monkeypatch.setattr("sortscape.running.cluster.code_fingerprint", lambda: "another")
    with pytest.raises(InputError, match="another version"):
        small_sweep(west_germany, Runner(scheduler=cluster.scheduler_address))


def test_a_cluster_without_workers_is_explained(west_germany, monkeypatch):
    monkeypatch.setattr("sortscape.running.cluster.WITHOUT_WORKERS", 0.3)
    with local_cluster(0) as empty, pytest.raises(SolveError, match="has no workers"):
        small_sweep(west_germany, Runner(scheduler=empty.scheduler_address))


@pytest.fixture
def silent_address():
    """The address of a socket that is ours, and does not listen."""
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{silent.getsockname()[1]}"


def test_a_missing_scheduler_is_explained(west_germany, silent_address, monkeypatch):
    monkeypatch.setattr("sortscape.running.cluster.CONNECTING", 0.3)
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        small_sweep(west_germany, Runner(scheduler=silent_address))


def test_without_dask_its_extra_is_named(west_germany, silent_address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"sortscape\[dask\]"):
        small_sweep(west_germany, Runner(scheduler=silent_address))
