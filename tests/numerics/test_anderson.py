"""Anderson's method finds fixed points that plain steps near slowly, or not at all."""

import numpy as np
import pytest

from sortscape.numerics import anderson
from sortscape.numerics.anderson import Mixer, fixed_point

SLOPES = np.array([0.99, 0.5, -1.5])


def mixed_steps(summarise, slopes, rounds):
    """Return where a `Mixer` takes the map from x to slopes × x + 1."""
    mixer = Mixer(memory=8)
    point = np.zeros(slopes.size)
    for _ in range(rounds):
        stepped = slopes * point + 1
        point = mixer.propose(stepped, summarise(stepped - point))
    return point


def test_a_mixer_solves_a_linear_map_from_a_summary_of_its_changes():
    slopes = np.tile(SLOPES, 100)
    point = mixed_steps(lambda change: change[:3], slopes, rounds=12)
    assert point == pytest.approx(1 / (1 - slopes), rel=1e-6)


def test_a_mixer_works_with_the_fewest_points_when_memory_is_short(monkeypatch):
    monkeypatch.setattr(anderson, "_MOST_BYTES", 1)
    assert mixed_steps(np.copy, SLOPES, rounds=12) == pytest.approx(1 / (1 - SLOPES), rel=1e-6)


def test_damped_steps_reach_their_fixed_point_or_none():
    weight = np.ones(1)
    found = fixed_point(lambda x: (0.05 * (np.cos(x) - x), weight), np.zeros(1), rounds=60)
    assert found == pytest.approx(0.7390851332)
    assert fixed_point(lambda x: (1 + 0 * x, weight), np.zeros(1), rounds=60) is None
