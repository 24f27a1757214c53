"""The likelihood of the flows and the minimum distance, apart from any error in the types."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape.core.model import edited
from sortscape.families.job_ladder.estimation import likelihood
from sortscape.families.job_ladder.estimation.evidence import Evidence
from sortscape.families.job_ladder.estimation.flows import Flows
from sortscape.families.job_ladder.estimation.structure import fit_structure
from tests.support.internals import inside
from tests.support.recovery import subsidy_gains


def expected_evidence(model, person_days):
    """What endless data would show, with the flow rates of (4) written out."""
    a, p = inside(model).baseline, inside(model).parameters
    K, M, N = p.shape
    value, time = a.value / p.worker_taste_scale, a.mass * person_days
    hires = np.zeros((K, M + 1, N, M, N, 2))
    for k, o, n, m, to, moved in np.ndindex(hires.shape):
        places = p.location_count[to] - (n == to) if moved else n == to
        offers = (
            a.contact_rate * p.firm_type_share[m] * a.vacancy_share[m, to] / p.location_count[to]
        )
        offers *= (
            p.skill_requirement[k, m] * p.qualification[o, m] * (p.on_the_job_search if o else 1)
        )
        loss = (
            value[k, o, n] - value[k, m + 1, to] + moved * p.moving_cost[k] / p.worker_taste_scale
        )
        hires[k, o, n, m, to, moved] = time[k, o, n] * places * offers / (1 + np.exp(loss))
    return Evidence(
        log_wage=p.log_match_productivity[None] + np.log(p.worker_share),
        region_wage=p.log_region_productivity.copy(),
        locations=p.location_count.copy(),
        time=time[None],
        hires=hires[None],
        losses=(time[:, 1:] * p.separation_rate[..., None])[None],
        vanishings=np.zeros((1, K, M, N, 1)),
        time_left=np.ones(1),
        shortest_gap=0.0,
        per_year=365.0,
        exit_rate=p.exit_rate,
    )


def test_endless_data_gives_the_model_back(west_germany):
    fitted = fit_structure(expected_evidence(west_germany, 1e12), None, lambda _: None)
    (fields,) = fitted["models"]
    found = sortscape.load_model(west_germany.to_dict() | fields)
    for name in set(vars(found.parameters)) - {"amenity", "rent", "log_region_productivity"}:
        values = (getattr(inside(model).parameters, name) for model in (found, west_germany))
        assert_allclose(*values, rtol=0.02, atol=2e-6, err_msg=name)
    assert found.parameters.amenity - found.parameters.rent == pytest.approx(
        [-5.91, 5.91], abs=0.03
    )
    assert_allclose(subsidy_gains(found), subsidy_gains(west_germany), rtol=0.02)
    assert not fitted["warnings"]


def noisy(model, seed):
    rng, exact = np.random.default_rng(seed), expected_evidence(model, 3e6)
    drawn = {name: rng.poisson(getattr(exact, name)).astype(float) for name in ("hires", "losses")}
    last_jobs = rng.poisson(5, (*exact.losses.shape, 3)).astype(float)
    hidden = {
        "vanishings": last_jobs,
        "time_left": np.array([30.0, 400, 5000]),
        "shortest_gap": 31.0,
    }
    return replace(exact, **drawn, **hidden, exit_rate=None)


@pytest.mark.parametrize("seed", range(3))
def test_the_likelihood_never_falls(three_regions, seed):
    evidence = noisy(three_regions, seed)
    flows = Flows(evidence)
    rates, history = likelihood.first_guess(flows), []
    for _ in range(60):  # the MM updates alone, one kind at a time
        for update in (likelihood.update_rates, likelihood.update_values):
            data, level = flows.complete(rates)
            rates = update(flows, data, rates)
            history.append(level)
    assert np.diff(history).min() > -1e-8

    table = fit_structure(evidence, None, lambda _: None)["tables"]["likelihood"]
    levels, free = np.array(table["log_likelihood"]), np.array(table["values"]) == "free"
    assert min(np.diff(levels[free]).min(), np.diff(levels[~free]).min()) > -1e-8
    assert levels[free][-1] > max(history[-1], levels[~free][-1])


def test_the_maximum_is_flat_in_the_rates_that_rest_on_unseen_events(three_regions):
    flows = Flows(noisy(three_regions, 0))
    best, history = likelihood.maximise(flows, likelihood.first_guess(flows), lambda _: None)
    for factor in (0.98, 1.02):
        for name in ("separation", "exit_rate"):
            moved = replace(best, **{name: factor * getattr(best, name)})
            assert flows.complete(moved)[1] < history[-1]
        moved = replace(best, qualification=best.qualification + np.log(factor))
        assert flows.complete(moved)[1] < history[-1]


def test_flows_that_ignore_wages_leave_the_taste_scale_assumed(three_regions):
    p = inside(three_regions).parameters
    costs = {
        "moving_cost": list(1e3 * p.moving_cost),
        "worker_taste_scale": 1e3 * p.worker_taste_scale,
    }
    evidence = expected_evidence(edited(three_regions, costs), 1e8)
    fitted = fit_structure(evidence, None, lambda _: None)
    assert "no clear pull of higher pay" in fitted["warnings"][0]
    assert fitted["origins"]["worker_taste_scale"]["origin"] == "assumed"
