"""Present values, and the intensity of preferences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sortscape.families.mobility.measures import job_values
from tests.oracles import mobility as oracle
from tests.support.internals import inside
from tests.support.small_mobility import small_model


def test_present_values_are_those_of_following_one_job_forwards():
    model = inside(small_model(seed=1, per_year=4, rate=0.1))
    values = job_values.present_values(model.baseline, np.exp(model.parameters.mean_log_wage))
    for job in [(0, 2, 0, 0), (1, 0, 1, 0), (2, 1, 0, 1), (2, 2, 1, 1)]:
        assert values[job] == pytest.approx(oracle.present_value(model.parameters, *job), rel=1e-12)


def test_intensity_at_its_extremes():
    value = np.ones((3, 3, 2, 2))
    value[0, 0] = 1e14
    intensity = job_values.intensity(inside(small_model(job_value=value)).parameters)
    assert_allclose(intensity[:, 0, 0], [np.log(3), 0, 0], atol=1e-11)
