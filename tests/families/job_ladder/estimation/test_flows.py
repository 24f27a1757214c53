"""The likelihood of the flows and the minimum distance, apart from any error in the types."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape.core.model import edited
from sortscape.core.parameter_table import stated_values
from sortscape.families.job_ladder.estimation import likelihood
from sortscape.families.job_ladder.estimation.evidence import Evidence, FirstJobs
from sortscape.families.job_ladder.estimation.flows import Flows
from sortscape.families.job_ladder.estimation.structure import fit_structure
from tests.support.internals import inside
from tests.support.recovery import subsidy_gains


def no_progress(_):
    pass


def hiring_rates(baseline):
    """Return the flow rates of (4), written out and shaped as the evidence's hires."""
    parameters = baseline.parameters
    K, M, N = parameters.shape
    rates = np.zeros((K, M + 1, N, M, N, 2))
    for k, origin, n, m, to, moved in np.ndindex(rates.shape):
        locations = parameters.location_count[to]
        places = locations - (n == to) if moved else n == to
        if moved and parameters.reach is not None:
            places *= parameters.reach[n, to]
        vacancies = parameters.firm_type_share[m] * baseline.vacancy_share[m, to] / locations
        viable = parameters.skill_requirement[k, m] * parameters.qualification[origin, m]
        effort = parameters.on_the_job_search if origin else 1
        offers = baseline.contact_rate * vacancies * viable * effort
        loss = baseline.value[k, origin, n] - baseline.value[k, m + 1, to]
        loss += moved * parameters.moving_cost[k]
        accepted = 1 / (1 + np.exp(loss / parameters.worker_taste_scale))
        rates[k, origin, n, m, to, moved] = places * offers * accepted
    return rates


def expected_evidence(model, person_days, from_birth=False):
    """Return what so many days of data would show without any sampling error.

    As in a register, nobody is seen before a first job, unless they are seen `from_birth`.
    """
    baseline = inside(model).baseline
    parameters = inside(model).parameters
    time = baseline.mass * person_days
    finding = hiring_rates(baseline)[:, 0].sum(axis=(2, 4))
    ending = finding.sum(axis=2) + parameters.exit_rate
    births = person_days * parameters.exit_rate * parameters.birth_share
    first_jobs = np.einsum("kn,knr->kr", births / ending, finding)
    if not from_birth:
        time[:, 0] -= births / ending
    return Evidence(
        log_wage=parameters.log_match_productivity[None] + np.log(parameters.worker_share),
        region_wage=parameters.log_region_productivity.copy(),
        locations=parameters.location_count.copy(),
        time=time[None],
        hires=(time[..., None, None, None] * hiring_rates(baseline))[None],
        losses=(time[:, 1:] * parameters.separation_rate[..., None])[None],
        vanishings=np.zeros((1, *parameters.shape, 1)),
        time_left=np.ones(1),
        shortest_gap=0.0,
        per_year=365.0,
        exit_rate=parameters.exit_rate,
        reach=parameters.reach,
        first_jobs=FirstJobs(first_jobs[None], np.array([0, 1e4]), skipped=0.0, are_young=True),
    )


def noisy_evidence(model, seed):
    """Return evidence with Poisson counts, last jobs that end early, and short gaps unseen."""
    rng = np.random.default_rng(seed)
    exact = expected_evidence(model, 3e6, from_birth=True)
    return replace(
        exact,
        hires=rng.poisson(exact.hires).astype(float),
        losses=rng.poisson(exact.losses).astype(float),
        vanishings=rng.poisson(5, (*exact.losses.shape, 3)).astype(float),
        time_left=np.array([30.0, 400, 5000]),
        shortest_gap=31.0,
        exit_rate=None,
    )


def test_endless_data_gives_the_model_back(west_germany):
    structure = fit_structure(expected_evidence(west_germany, 1e12), None, no_progress)
    (fields,) = structure["models"]
    model = sortscape.load_model(west_germany.to_dict() | fields)
    estimated = inside(model).parameters
    true = inside(west_germany).parameters
    for name in set(stated_values(estimated)) - {"amenity", "rent", "log_region_productivity"}:
        assert_allclose(
            getattr(estimated, name), getattr(true, name), rtol=0.02, atol=2e-6, err_msg=name
        )
    assert estimated.amenity - estimated.rent == pytest.approx([-5.91, 5.91], abs=0.03)
    assert_allclose(subsidy_gains(model), subsidy_gains(west_germany), rtol=0.02)
    assert not structure["warnings"]


def test_endless_data_gives_a_model_with_reach_back(west_germany):
    reach = [[1.5, 0.5], [0.6, 1.3]]
    truth = edited(west_germany, {"offer_reach": reach})
    structure = fit_structure(expected_evidence(truth, 1e12), None, no_progress)
    (fields,) = structure["models"]
    model = sortscape.load_model(west_germany.to_dict() | fields)
    estimated = inside(model).parameters
    assert_allclose(estimated.reach, reach)
    assert sortscape.fit(model)["met"].all()
    assert_allclose(estimated.moving_cost, inside(truth).parameters.moving_cost, rtol=0.02)
    assert_allclose(inside(model).baseline.mass, inside(truth).baseline.mass, rtol=0.02, atol=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_likelihood_never_falls(three_regions, seed):
    evidence = noisy_evidence(three_regions, seed)
    flows = Flows(evidence)
    rates = likelihood.first_guess(flows)
    history = []
    for _ in range(60):  # the MM updates alone, one kind at a time
        for update in (likelihood.update_rates, likelihood.update_values):
            data, level = flows.complete(rates)
            rates = update(flows, data, rates)
            history.append(level)
    assert np.diff(history).min() > -1e-8

    table = pd.DataFrame(fit_structure(evidence, None, no_progress)["tables"]["likelihood"])
    free = table.loc[table["values"] == "free", "log_likelihood"].to_numpy()
    constrained = table.loc[table["values"] != "free", "log_likelihood"].to_numpy()
    assert np.diff(free).min() > -1e-8
    assert np.diff(constrained).min() > -1e-8
    assert free[-1] > max(history[-1], constrained[-1])


def test_the_maximum_is_flat_in_the_rates_that_rest_on_unseen_events(three_regions):
    flows = Flows(noisy_evidence(three_regions, 0))
    best, history = likelihood.maximise(flows, likelihood.first_guess(flows), no_progress)
    for factor in (0.98, 1.02):
        for moved in (
            replace(best, separation=factor * best.separation),
            replace(best, exit_rate=factor * best.exit_rate),
            replace(best, qualification=best.qualification + np.log(factor)),
        ):
            _, level = flows.complete(moved)
            assert level < history[-1]


def test_flows_that_ignore_wages_leave_the_taste_scale_assumed(three_regions):
    parameters = inside(three_regions).parameters
    changes = {
        "moving_cost": list(1e3 * parameters.moving_cost),
        "worker_taste_scale": 1e3 * parameters.worker_taste_scale,
    }
    evidence = expected_evidence(edited(three_regions, changes), 1e8)
    structure = fit_structure(evidence, None, no_progress)
    assert "no clear pull of higher pay" in structure["warnings"][0]
    assert structure["origins"]["worker_taste_scale"]["origin"] == "assumed"
