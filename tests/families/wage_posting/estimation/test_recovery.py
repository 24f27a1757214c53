"""The inversion finds the parameters from which employers were simulated."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from tests.support.internals import inside
from tests.support.towns import towns

TRUE = {
    "vacancy_curvature": 1.6,
    "matching_elasticity": 0.35,
    "firm_mobility": 2.5,
    "pareto_shape": 13.0,
    "separation_rate": 0.03,
    "search_advantage": 1.3,
    "migration_cost": 0.35,
    "matching_efficiency": 0.45,
}


class WithoutNoise:
    """It stands in for a random generator, and gives evenly spread draws and every mean."""

    def choice(self, options, count, p):
        return np.searchsorted(p.cumsum(), (np.arange(count) + 0.5) / count)

    def random(self, count):
        golden_ratio = (5**0.5 - 1) / 2
        return np.arange(count) * golden_ratio % 1

    def lognormal(self, mean, sigma, count):
        return np.ones(count)

    def poisson(self, mean):
        return mean


@pytest.mark.parametrize("sampled", [False, True])
def test_the_parameters_are_recovered_from_employers(france, sampled, monkeypatch):
    """A sample of this size cannot tell firms' mobility, and the estimate has to say so."""
    truth = towns(france, 6, productivity_points=20, **TRUE)
    start = towns(france, 6, productivity_points=20)
    true_parameters = inside(truth).parameters
    with monkeypatch.context() as patch:
        if not sampled:
            patch.setattr(np.random, "default_rng", lambda seed: WithoutNoise())
        employers = sortscape.simulate(truth, 2_000_000, seed=0)
    estimate = sortscape.estimate(employers, family="wage-posting", like=start)

    estimated = inside(estimate.model).parameters
    for name, value in TRUE.items():
        if not (sampled and name == "firm_mobility"):
            assert getattr(estimated, name) == pytest.approx(value, rel=0.1), name
    assert_allclose(estimated.log_productivity, true_parameters.log_productivity, atol=0.015)
    assert_allclose(estimated.log_amenity, true_parameters.log_amenity, atol=0.015)
    (warning,) = estimate.warnings
    assert "mobility is weakly identified" in warning
    assert estimate.model.provenance.kind == "estimated"


def test_clusters_of_cities_need_their_land_for_the_housing_elasticity(france):
    employers = sortscape.simulate(france, 100_000)
    known = {"pareto_shape": 9.438, "firm_mobility": 5.266}
    with_land = sortscape.estimate(employers, family="wage-posting", elasticities=known)
    assert_allclose(inside(with_land.model).parameters.housing_elasticity, 0.896 / 0.104, rtol=0.05)
    assert "as much land" not in " ".join(with_land.warnings)
    without_land = sortscape.estimate(
        employers.drop(columns="land"), family="wage-posting", elasticities=known
    )
    assert "as much land" in " ".join(without_land.warnings)
