"""The measures of sorting, against the plain equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from sortscape import Scenario, solve
from sortscape.core.model import settings_of
from sortscape.numerics.information import mutual_information
from tests.support import census
from tests.support.internals import inside
from tests.support.tidy_columns import column


@pytest.fixture(scope="module")
def result(three_regions):
    job = {"firm_type": 2, "region": "Rural", "amount": 20_000}
    return solve(three_regions, Scenario(job_subsidy=[job]))


def plain_economy_and_state(result):
    plain = census.plain_twin(result.model, settings_of(result.model, result.scenario))
    return plain, plain.state(census.pack(plain, inside(result).after))


def versions(distribution, location_count):
    size = distribution.reshape(-1, 3).sum(axis=0)
    equal_size = location_count / location_count.sum()
    pooled = distribution.sum(axis=-1, keepdims=True)
    return {
        "actual": distribution,
        "other_side_unsorted": pooled * size,
        "equal_size": distribution / size * equal_size,
        "both": pooled * equal_size,
    }


def test_the_drivers_of_firms_sorting_equal_a_plain_calculation(result):
    plain, state = plain_economy_and_state(result)
    parameters = plain.parameters
    r = parameters.interest_rate
    for name, mass in versions(state.mass, parameters.location_count).items():
        filling = state.q * (mass[..., None, None] * state.viable * state.accept).sum(axis=(1, 2))
        filling /= mass.sum(axis=(0, 2)) @ plain.effort
        discounting = r + parameters.vacancy_exit_rate + filling * r / state.ending
        by_type = filling * state.profit / state.ending / discounting
        value = (plain.eta[:, :, None] * by_type).sum(axis=0)
        index = (value + state.transfer) / parameters.firm_taste_scale
        expected = softmax(index + np.log(parameters.location_count), axis=1)
        assert_allclose(column(result.table("firm_drivers"), name), expected.ravel(), rtol=1e-8)


def test_the_drivers_of_workers_sorting_equal_a_plain_calculation(result):
    plain, state = plain_economy_and_state(result)
    exit_rate = plain.parameters.exit_rate
    loss_rate = plain.delta[:, :, None]
    actual = plain.psi[:, None] * state.phi
    for name, vacancies in versions(actual, plain.parameters.location_count).items():
        hires = state.hires * vacancies / actual
        mass = state.mass
        for _ in range(3000):  # the flow balance, by iteration
            inflow = exit_rate * plain.born
            inflow[:, 0] += (loss_rate * mass).sum(axis=1)
            inflow[:, 1:] += (mass[..., None, None] * hires).sum(axis=(1, 2))
            mass = inflow / (exit_rate + loss_rate + hires.sum(axis=(3, 4)))
        employed = mass[:, 1:].sum(axis=1)
        expected = employed / employed.sum(axis=1, keepdims=True)
        assert_allclose(column(result.table("worker_drivers"), name), expected.ravel(), rtol=1e-8)


def test_mutual_information_at_its_extremes():
    assert mutual_information(np.outer([0.2, 0.8], [1, 2, 4])) == 0
    assert mutual_information(np.eye(3)) == pytest.approx(np.log(3))
