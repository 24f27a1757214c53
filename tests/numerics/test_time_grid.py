"""Graded dates hold every change, and nest when they are refined."""

import numpy as np
import pytest

from sortscape.numerics.time_grid import graded_dates


@pytest.mark.parametrize("changes", [[0], [0, 0.01], [0, 2, 12], [0, 100, 1100]])
def test_steps_are_short_at_changes_and_grow_away_from_them(changes):
    dates = graded_dates(changes, horizon=300, shortest=0.3, growth=0.3)
    assert set(changes) <= set(dates)
    assert dates[-1] == pytest.approx(changes[-1] + 300)
    middles = (dates[1:] + dates[:-1]) / 2
    distance = np.abs(middles[:, None] - changes).min(axis=1)
    assert (np.diff(dates) > 0).all()
    assert (np.diff(dates) < 1.05 * (0.3 + 0.3 * distance)).all()
    assert dates.size < 100

    finer = graded_dates(changes, horizon=300, shortest=0.3, growth=0.3, parts=3)
    np.testing.assert_allclose(finer[::3], dates, atol=1e-9)
