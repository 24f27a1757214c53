"""Marginal effects, against finite differences and the plain equations."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import root

import sortscape
from sortscape import Scenario
from sortscape.core.model import settings_of
from sortscape.core.scenario import scale_policy
from sortscape.families.job_ladder.measures.marginal import marginal_effects
from tests.support import census
from tests.support.internals import inside
from tests.support.tidy_columns import column

STEP = 1e-4


def levels(equilibrium):
    """Return the outcomes whose derivatives the table of marginal effects holds."""
    solution = inside(equilibrium)
    return {
        "birth_value": solution.birth_value_change,
        "birth_value_net_of_rent": solution.birth_value_change_net_of_rent,
        "population": solution.after.population,
        "rent": solution.after.rent,
        "employment": solution.after.employed.sum(axis=1),
        "vacancy_share": solution.after.vacancy_share,
        "tax": solution.after.tax,
        "job_tax": solution.after.job_tax,
    }


@given(seed=st.integers(0, 10**6))
def test_marginal_effects_equal_finite_differences(three_regions, seed):
    settings = census.random_settings(three_regions, seed)
    small_policy = census.solve_settings(three_regions, settings, STEP)
    up = levels(small_policy)
    down = levels(census.solve_settings(three_regions, settings, -STEP))
    effects = sortscape.marginal_effects(three_regions, small_policy.scenario)
    for measure in up:
        expected = np.ravel(up[measure] - down[measure]) / 2
        tolerance = 1e-3 * np.abs(expected).max() + 1e-8
        total = column(effects, measure, "total")
        assert_allclose(total, expected, atol=tolerance, err_msg=measure)
    assert_allclose(effects["partial"] + effects["general"], effects["total"], atol=1e-12)


def test_the_partial_effect_holds_vacancy_values_meetings_and_rents_fixed(three_regions):
    model = inside(three_regions)
    job = {"firm_type": 4, "region": "Towns", "amount": 9000}
    scenario = Scenario(subsidy={"Rural": 2}, job_subsidy=[job], moving_cost_change={1: -5})
    settings = settings_of(three_regions, scenario)

    def partial_equilibrium(share):
        plain = census.plain_twin(three_regions, scale_policy(model.levers, settings, share))
        x = census.pack(plain, model.baseline)
        values_and_taxes = np.r_[: model.baseline.value.size, x.size - 2, x.size - 1]

        def residual(unknowns):
            x[values_and_taxes] = unknowns
            return plain.residual(x)[values_and_taxes]

        x[values_and_taxes] = root(residual, x[values_and_taxes], tol=1e-14).x
        return plain.state(x)

    up = partial_equilibrium(1e-3)
    down = partial_equilibrium(-1e-3)
    partial = marginal_effects(model, settings).partial
    gain = np.average((up.value - down.value)[:, 0], axis=1, weights=model.parameters.birth_share)
    assert_allclose(partial.birth_value, gain * model.parameters.discount_rate / 2e-3, rtol=1e-5)
    assert_allclose(partial.vacancy_share, (up.phi - down.phi) / 2e-3, atol=1e-8)
    assert_allclose(partial.population, (up.mass - down.mass).sum(axis=(0, 1)) / 2e-3, rtol=1e-5)
