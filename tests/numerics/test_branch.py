"""Branch following, on systems whose folds and stability are known in closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sortscape.numerics.branch import DeadEnd, follow_branch
from sortscape.numerics.jacobian import Dense
from sortscape.numerics.system import Point


class Toy:
    """A system with the residuals `formula(*unknowns, t)`, all of them of guessed unknowns."""

    def __init__(self, formula, size=1):
        self.formula = formula
        self.guessed = size

    def residual(self, position):
        return np.array(self.formula(*position), ndmin=1)

    def evaluate(self, position, near=None):
        # A complex step gives derivatives without rounding error.
        steps = 1e-30j * np.eye(position.size)
        jacobian = np.array([self.residual(position + step).imag for step in steps]).T / 1e-30
        return Point(position, self.residual(position), Dense(jacobian), state=None)

    def obstacle(self, point):
        return "ran off" if np.abs(point.unknowns).max() > 30 else None

    def follow(self, *start):
        return follow_branch(self, self.evaluate(np.array([*start, 0.0])))


@given(width=st.floats(0.05, 2), push=st.floats(0.05, 40))
def test_the_fold_of_a_cubic_is_found_however_narrow(width, push):
    fold = 2 * width**3 / 27**0.5
    force = push * fold
    end = Toy(lambda x, t: width**2 * x - x**3 + t * force).follow(-width)
    roots = np.roots([-1, 0, width**2, force])
    roots = roots.real[np.abs(roots.imag) < 1e-12]
    if push > 1.001:
        assert end.tipping_point == pytest.approx(1 / push, rel=1e-4)
        assert end.point.position[0] == pytest.approx(roots.max(), abs=1e-6)
    elif push < 0.999:
        assert end.tipping_point is None
        assert end.point.position[0] == pytest.approx(roots.min(), abs=1e-6)
        assert end.eigenvalue == pytest.approx(1 + width**2 - 3 * roots.min() ** 2, abs=1e-6)


def test_a_small_hysteresis_loop_far_from_the_start_is_not_stepped_over():
    end = Toy(lambda x, t: 0.01 * x - x**3 - 0.99 + 2 * t).follow(-1.0)
    assert end.route == "past a fold"
    assert end.tipping_point == pytest.approx((0.99 + 2e-3 / 27**0.5) / 2, rel=1e-7)


def test_a_curve_that_falls_back_for_ever_ends_at_its_peak():
    end = Toy(lambda x, t: t - x * np.exp(-x)).follow(0.0)
    assert end == DeadEnd(pytest.approx(1 / np.e), "ran off")


def test_a_curve_that_closes_on_itself_is_left_for_the_next_one():
    """The solutions are a circle of radius 0.5 around the origin, and the line x = 3 + t."""
    end = Toy(lambda x, t: (x * x + t * t - 0.25) * (3 + t - x)).follow(-0.5)
    assert end.tipping_point == pytest.approx(0.5)
    assert end.point.position[0] == pytest.approx(4)


def test_symmetry_does_not_keep_the_result_on_an_unstable_branch():
    end = Toy(lambda x, t: (t - 0.36) * x - x**3).follow(0.0)
    assert end.tipping_point == pytest.approx(0.36, abs=1e-6)
    assert abs(end.point.position[0]) == pytest.approx(0.8)
    assert end.route == "by adjustment"


def test_an_unstable_start_moves_with_the_push():
    end = Toy(lambda x, t: x - x**3 + 0.01 * t).follow(0.0)
    assert end.tipping_point == 0
    assert end.point.position[0] == pytest.approx(np.roots([-1, 0, 1, 0.01]).max())


def test_a_limit_cycle_leaves_only_the_unstable_solution():
    def hopf(x, y, t):
        growth = t - 0.5 - x * x - y * y
        return growth * x - y, growth * y + x

    end = Toy(hopf, size=2).follow(0.0, 0.0)
    assert end.eigenvalue == pytest.approx(1.5)
    assert end.tipping_point == pytest.approx(0.5, abs=1e-6)
