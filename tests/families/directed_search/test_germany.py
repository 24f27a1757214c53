"""The bundled model: its recipe, its grid and its distances."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import weibull_min

import sortscape
from cached_models import germany_directed_search as recipe
from tests.support.internals import inside


def test_the_bundled_model_is_its_recipe_and_keeps_table_4(germany):
    rebuilt = recipe.document(recipe.markets(), recipe.FITTED)
    stored = germany.to_dict()
    for name, values in stored["parameters"].items():
        assert_allclose(rebuilt["parameters"][name], values, rtol=1e-9)
    assert stored["parameters"]["vacancy_cost"] == [4.7263, 1.6324]
    assert len(stored["regions"]) == 30
    table = sortscape.fit(germany)
    assert table["held_out"].sum() == 19
    assert table.query("not held_out and not met")["label"].tolist() == [
        "Job-to-job rate, segment 1",
        "Job-to-job rate, segment 2",
    ]


def test_the_grid_has_the_weibull_s_mean_and_nearly_its_spread(germany):
    parameters = replace(inside(germany).parameters, match_points=100)
    quality = parameters.match_quality
    assert_allclose(quality @ parameters.match_share, 0, atol=1e-12)
    spread = weibull_min(parameters.match_shape).std() * parameters.match_scale
    assert_allclose(np.sqrt(quality**2 @ parameters.match_share), spread, rtol=0.005)


def test_distances_are_kilometres_along_the_earth(germany):
    model = inside(germany)
    hamburg = model.regions.keys.index("Hamburg")
    munich = model.regions.keys.index("Munich")
    assert model.distance[hamburg, munich] == pytest.approx(612, abs=3)
