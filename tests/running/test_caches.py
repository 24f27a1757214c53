"""The cache of results and that of compiled kernels, either of which may be damaged."""

import os
import subprocess
import sys

import numpy as np
import pytest

from sortscape import Runner, Scenario, optimize, sweep
from sortscape.running.result_cache import ResultCache
from tests.support.studies import SMALL_STUDIES, assert_same_tables


def runner_with_cache(folder):
    runner = Runner()
    runner.cache = ResultCache(folder)
    return runner


def test_the_cache_answers_only_the_same_question(west_germany, two_regions, tmp_path):
    def entries_after_sweep(model, **levers):
        request = (model, {"subsidy.Poor": (0, 1)}, Scenario(**levers))
        cached = sweep(*request, points=5, runner=runner_with_cache(tmp_path))
        assert_same_tables(cached, sweep(*request, points=5))
        return len(list(tmp_path.iterdir()))

    assert entries_after_sweep(west_germany) == 1
    assert entries_after_sweep(west_germany) == 1
    assert entries_after_sweep(two_regions) == 2
    assert entries_after_sweep(west_germany, financing="none") == 3
    assert entries_after_sweep(west_germany, housing_elasticity=1.25 + 1e-9) == 4


def test_the_cache_tells_appraised_studies_from_others(west_germany, tmp_path):
    request = (west_germany, {"subsidy.Poor": (0, 1)})
    runner = runner_with_cache(tmp_path)
    for appraise in (False, True, False):
        points = sweep(*request, points=2, appraise=appraise, runner=runner).table("points")
        assert ("net_total" in set(points["outcome"])) == appraise
    for objective in ("mean", "net-total"):
        best = optimize(*request, objective=objective, frontier=None, runner=runner)
        assert ("net_total" in set(best.table("outcomes")["outcome"])) == (objective != "mean")


@pytest.mark.parametrize("run", SMALL_STUDIES)
def test_every_study_can_come_from_the_cache(west_germany, tmp_path, run):
    computed = run(west_germany, runner_with_cache(tmp_path))
    entries = set(tmp_path.iterdir())
    assert entries
    assert_same_tables(run(west_germany, runner_with_cache(tmp_path)), computed)
    assert set(tmp_path.iterdir()) == entries


def emptied(content):
    return b""


def cut_short(content):
    return content[:-40]


def with_one_bit_flipped(content):
    damaged = bytearray(content)
    damaged[250] ^= 1
    return bytes(damaged)


@pytest.mark.parametrize("damage", [emptied, cut_short, with_one_bit_flipped])
def test_a_damaged_cache_entry_is_computed_again(tmp_path, damage):
    cache = ResultCache(tmp_path)
    computations = 0

    def compute():
        nonlocal computations
        computations += 1
        return [np.arange(50.0)]

    def fetch():
        return cache.fetch("question", compute)[0].tolist()

    assert fetch() == fetch() == list(range(50))
    assert computations == 1
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert fetch() == fetch() == list(range(50))
    assert computations == 2


def test_the_cache_is_bounded(tmp_path):
    for question in range(9):
        ResultCache(tmp_path, limit=30_000).fetch(question, lambda: [np.zeros(1000)])
    assert len(list(tmp_path.iterdir())) == 3


def test_a_cache_that_cannot_be_written_does_not_cost_the_result(tmp_path):
    not_a_folder = tmp_path / "file"
    not_a_folder.touch()
    assert ResultCache(not_a_folder).fetch(0, lambda: [np.ones(1)])[0] == 1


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
    assert run() == "compiling\n"
    assert run() == ""
