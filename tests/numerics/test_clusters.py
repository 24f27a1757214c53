"""Weighted k-means, and the choice of the number of clusters."""

import numpy as np
import pytest

from sortscape.numerics.clusters import calinski_harabasz


def test_the_index_peaks_at_the_true_number_of_groups():
    rng = np.random.default_rng(0)
    centres = np.array([[0, 0], [9, 0], [0, 9], [9, 9]])
    groups = centres[:, None] + rng.normal(size=(4, 50, 2))
    points = groups.reshape(200, 2)
    index = {count: calinski_harabasz(points, np.ones(200), count, rng) for count in range(2, 9)}
    between = 200 * groups.mean(axis=1).var(axis=0).sum()
    within = 50 * groups.var(axis=1).sum()
    assert max(index.values()) == index[4]
    assert index[4] == pytest.approx(between / 3 / (within / 196))
