"""The instrumented regression behind the elasticities."""

import numpy as np
import pytest

from sortscape.families.monopsony.estimation.passthrough import instrumented


def test_the_instrument_removes_the_bias_of_noise_and_its_errors_are_right():
    rng = np.random.default_rng(0)
    slopes = []
    for _ in range(300):
        shock, outcome_noise, shared_noise, instrument_noise = rng.standard_normal((4, 60, 5))
        outcome = 0.3 * shock + outcome_noise + 0.5 * shared_noise + np.arange(5)
        cause = shock + shared_noise
        instrument = shock + instrument_noise
        slopes.append(instrumented(outcome, cause, instrument, np.ones((60, 1)), np.zeros(60, int)))
    values = [slope.value for slope in slopes]
    stated_errors = [slope.error for slope in slopes]
    assert np.mean(values) == pytest.approx(0.3, abs=0.015)
    assert np.mean(stated_errors) == pytest.approx(np.std(values), rel=0.15)
