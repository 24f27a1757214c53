"""The cohort, against plain loops, closed forms and simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError, Scenario
from sortscape.families.mobility.policy import FADES
from tests.oracles import mobility as oracle
from tests.support.internals import inside
from tests.support.small_mobility import small_model


@settings(max_examples=15)
@given(
    seed=st.integers(0, 99),
    per_year=st.sampled_from([1, 4, 12]),
    fades=st.fixed_dictionaries({name: st.floats(0, 100) for name in FADES}),
    across=st.sampled_from(["both", "workers", "firms"]),
)
def test_the_cohort_is_that_of_plain_loops(seed, per_year, fades, across):
    model = small_model(
        seed=seed, workers=2 + seed % 2, firms=2 + seed % 3, per_year=per_year, rate=0.1
    )
    cohort = inside(sortscape.solve(model, Scenario(across=across, **fades))).after
    people, residual_variance = oracle.cohort(cohort.parameters)
    assert_allclose(cohort.people, people, atol=1e-13)
    assert_allclose(cohort.residual_variance, residual_variance, rtol=1e-10)
    assert cohort.error < 1e-13


def test_equal_rates_give_the_closed_form_of_two_states():
    shape = (3, 3, 2, 2)
    layoff = 0.02
    hiring = 0.15
    persistence = 0.5
    model = small_model(
        layoff_rate=np.full(shape, layoff),
        hiring_rate=np.full(shape, hiring / 3),
        new_job_spread=np.full(shape[:3], 0.2),
        stayer_spread=np.full(shape, 0.2 * (1 - persistence**2) ** 0.5),
    )
    cohort = inside(model).baseline
    idle = layoff / (layoff + hiring) * (1 - (1 - layoff - hiring) ** np.arange(72))
    assert_allclose(1 - cohort.employed, idle.reshape(6, 12).mean(axis=1), rtol=1e-12)
    assert_allclose(cohort.residual_variance, 0.04, rtol=1e-12)


def test_simulated_workers_have_the_cohort_s_matches_moves_and_wages():
    model = small_model(seed=2, years=6, per_year=52, rate=0.01)
    cohort = inside(model).baseline
    rows = sortscape.simulate(model, 30_000, years=4, truth=True)
    assert rows["worker"].nunique() == 30_000

    weeks = ((rows["end"] - rows["start"]).dt.days + 1) / 7
    year = rows["start"].dt.year - rows["birth_year"] - 20
    matches = weeks.groupby([year, rows["true_worker_type"], rows["true_firm_type"]]).sum()
    matches = matches.to_numpy().reshape(cohort.matches.shape)
    shares = cohort.matches / cohort.employed[:, None, None]
    assert_allclose(matches / matches.sum(axis=(1, 2), keepdims=True), shares, atol=0.012)

    log_wage = np.log(rows["wage"])
    mean = np.average(log_wage, weights=weeks)
    assert np.exp(mean) == pytest.approx(cohort.typical_wage, rel=0.015)
    variance = np.average((log_wage - mean) ** 2, weights=weeks)
    assert variance == pytest.approx(cohort.wage_variance, rel=0.02)


def test_the_effects_are_those_of_a_regression_and_the_parts_add_up(denmark):
    cohort = inside(denmark).baseline
    jobs = cohort.jobs.ravel()
    log_wage = cohort.parameters.mean_log_wage.ravel()
    worker, firm, career = np.indices((24, 22, 8)).reshape(3, -1)
    design = np.hstack([np.eye(24)[worker], np.eye(22)[firm], np.eye(8)[career]])
    root = jobs**0.5
    effects = np.linalg.lstsq(root[:, None] * design, root * log_wage, rcond=1e-12)[0]
    covariance = np.cov([effects[worker], effects[24 + firm], log_wage], aweights=jobs, ddof=0)

    parts = cohort.variance_parts
    assert_allclose(parts["worker"], covariance[0, 0], rtol=1e-8)
    assert_allclose(parts["firm"], covariance[1, 1], rtol=1e-8)
    assert_allclose(parts["sorting"], 2 * covariance[0, 1], rtol=1e-8)
    assert sum(parts.values()) - parts["residual"] == pytest.approx(covariance[2, 2], rel=1e-10)


def test_chances_that_fading_pushes_past_one_are_scaled_with_a_warning():
    offer, layoff = np.full((2, 3, 3, 2, 2), 1e-3)
    offer[0] = 0.333
    layoff[1:] = 0.99
    model = small_model(offer_rate=offer, layoff_rate=layoff)
    assert not sortscape.solve(model).diagnostics.warnings
    result = sortscape.solve(model, Scenario(layoff_fade=100))
    assert "scaled down" in result.diagnostics.warnings[0]
    assert inside(result).after.error < 1e-12
    checked = sortscape.robustness(model, Scenario(preference_fade=100), samples=4)
    assert set(checked.table("variants")["status"]) == {"stable"}
    with pytest.raises(InputError, match="no welfare or output"):
        sortscape.optimize(model, {"offer_fade": (0, 100)})
