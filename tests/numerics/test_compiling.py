"""Compiling on two cores."""

import os
import subprocess
import sys

import numba
import pytest

from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.few_places import conditions
from tests.support.internals import inside

KERNELS = """
from sortscape.numerics.jit import kernel

@kernel
def double(x):
    return 2 * x

@kernel
def square(x):
    return x * x
"""
PROGRAM = """
import sys
from sortscape.numerics.compiling import compile_together
from two_kernels import double, square

if sys.argv[1] == "lost":
    sys.executable += "-that-is-not-there"
compile_together([(double, (1.0,))], elsewhere=(square, (1.0,)))
print(double(3.0), square(3.0), len(square.stats.cache_hits))
"""


@pytest.mark.skipif(os.cpu_count() == 1, reason="one core gets no helper")
@pytest.mark.parametrize(("python", "from_cache"), [("found", 1), ("lost", 0)])
def test_a_second_process_compiles_a_kernel_or_else_the_first_does(tmp_path, python, from_cache):
    (tmp_path / "two_kernels.py").write_text(KERNELS)
    (tmp_path / "program.py").write_text(PROGRAM)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, tmp_path / "program.py", python]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert printed == f"6.0 9.0 {from_cache}\n"


def test_the_job_ladder_compiles_ahead_just_what_it_calls(west_germany, monkeypatch):
    model = inside(west_germany)
    economy = Economy(model.parameters)
    policy = economy.no_policy()
    ahead = {}
    called = {}

    def types_of(arguments):
        return [numba.typeof(argument) for argument in arguments]

    def note_ahead(here, elsewhere):
        ahead.update((kernel, types_of(arguments)) for kernel, arguments in (*here, elsewhere))

    def noting(kernel):
        def call(*arguments):
            called[kernel] = types_of(arguments)
            return kernel(*arguments)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(conditions, "compile_together", note_ahead)
        conditions._compile(economy, policy)
    for kernel in ahead:
        monkeypatch.setattr(conditions, kernel.__name__, noting(kernel))
    conditions.evaluate(economy, policy, economy.unit(economy.contact), None)
    assert len(called) == 3
    assert called == ahead
