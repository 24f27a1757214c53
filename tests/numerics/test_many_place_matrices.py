"""The low-rank forms on which a solver of many places rests, against dense matrices."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit

from sortscape.numerics.coupled import Coupled
from sortscape.numerics.expansion import expansion_for
from sortscape.numerics.low_rank import compress


@given(seed=st.integers(0, 10**6), spread=st.floats(0.01, 8), cost=st.floats(0, 60))
def test_the_expansion_is_accurate_relative_to_even_the_rarest_move(seed, spread, cost):
    current, offered = np.random.default_rng(seed).uniform(-spread, spread, (2, 40))
    hurdle = current + cost
    expansion = expansion_for(hurdle, offered)
    gain, accept, density = (
        expansion.origin(hurdle).T @ expansion.cores @ expansion.destination(offered)
    )
    gap = offered - hurdle[:, None]
    tolerance = max(2 * expansion.error, 1e-12)
    assert_allclose(gain, np.logaddexp(0, gap), rtol=tolerance)
    assert_allclose(accept, expit(gap), rtol=tolerance)
    assert_allclose(density / expit(gap), expit(-gap), atol=1e-9)


def test_values_too_far_apart_are_refused_rather_than_approximated():
    assert expansion_for(np.array([-15.0, 15]), np.array([-15.0, 15])) is None
    assert expansion_for(np.array([0, np.nan]), np.zeros(2)) is None


@given(seed=st.integers(0, 10**6), states=st.integers(1, 4), places=st.integers(1, 6))
def test_coupled_blocks_multiply_and_invert_like_their_matrix(seed, states, places):
    rng = np.random.default_rng(seed)
    blocks = rng.uniform(-1, 1, (2, states, states, places)) + 6 * np.eye(states)[..., None]
    left, right = rng.uniform(-0.5, 0.5, (2, 2, states, 3, places))
    middle = rng.uniform(-1, 1, (2, 3 * states, 3 * states))
    x = rng.normal(size=(5, 2, states, places))
    matrix = np.einsum("kijn,nm->kinjm", blocks, np.eye(places))
    matrix += np.einsum(
        "kian,kiajb,kjbm->kinjm", left, middle.reshape(2, states, 3, states, 3), right
    )
    coupled = Coupled(blocks, left, middle, right)
    assert_allclose(coupled(x), np.einsum("kinjm,ckjm->ckin", matrix, x), atol=1e-12)
    assert_allclose(coupled.T(x), np.einsum("kjmin,ckjm->ckin", matrix, x), atol=1e-12)
    assert_allclose(coupled.inverse()(coupled(x)), x, atol=1e-10)
    assert_allclose(coupled.inverse().T(coupled.T(x)), x, atol=1e-10)


def test_compression_stops_at_the_error_asked_for():
    padded = np.pad(np.random.default_rng(0).normal(size=(14, 14)), (0, 26))
    rows, columns = compress(lambda x: x @ padded.T, lambda x: x @ padded, 40, 1e-8)
    assert_allclose(rows.T @ columns, padded, atol=1e-8)
    left, right = np.linalg.qr(np.random.default_rng(0).normal(size=(2, 200, 200)))[0]
    matrix = left * 0.7 ** np.arange(200) @ right
    for tolerance in (1e-2, 1e-8):
        rows, columns = compress(lambda x: x @ matrix.T, lambda x: x @ matrix, 200, tolerance)
        assert np.linalg.norm(rows.T @ columns - matrix) < tolerance
        assert len(rows) < np.log(tolerance) / np.log(0.7) + 30
