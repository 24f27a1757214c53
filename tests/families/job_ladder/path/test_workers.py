"""Sums through the mesh are those over all pairs of states."""

import numpy as np
import pytest
from scipy.special import expit

from sortscape.families.job_ladder.path.workers import (
    WIDEST_SPAN,
    _across,
    _chances_of_moving,
    _log,
    _mesh,
)


def both_sums(regions, span, penalty):
    rng = np.random.default_rng(regions)
    value = 1000 + rng.uniform(0, span, (4, regions))
    amounts = rng.random(value.shape)
    by_state = rng.random((4, 4))
    mesh = _mesh(value)
    leaving, _ = _chances_of_moving(mesh.nodes, np.exp(-penalty))
    chances = expit(value - value[:, :, None, None] - penalty)
    exact = np.einsum("jm,ij,injm->in", amounts, by_state, chances)
    return _across(mesh, amounts, by_state, leaving), exact


@pytest.mark.parametrize(
    ("regions", "span", "penalty"),
    [(3, 5, 4), (3, 690, 300), (100, 0, 0), (100, 5, 6), (100, 40, 20), (300, 130, 60)],
)
def test_the_mesh_gives_the_exact_sums(regions, span, penalty):
    found, exact = both_sums(regions, span, penalty)
    np.testing.assert_allclose(found, exact, rtol=2e-7)


def test_the_quick_logarithm_is_the_usual_one():
    numbers = np.append(np.linspace(1, 4, 200), np.geomspace(4, 1e300, 200))
    np.testing.assert_allclose([_log(x) for x in numbers], np.log(numbers), rtol=1e-14)
    assert np.isnan(_log(np.inf))
    assert np.isnan(_log(np.nan))


def test_values_too_far_apart_give_no_numbers():
    found, _ = both_sums(100, 1.1 * WIDEST_SPAN, 0)
    assert np.isnan(found).all()
