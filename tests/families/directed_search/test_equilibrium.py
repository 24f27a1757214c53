"""The directed-search equilibrium and its estimator, against independent calculations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import weibull_min

import sortscape
from cached_models import germany_directed_search as recipe
from sortscape import InputError, Scenario
from sortscape.core.model import edited, family_of
from sortscape.families.directed_search.solver.segment import Plan
from sortscape.numerics import distance
from tests.oracles import directed_search as plain
from tests.support.internals import inside
from tests.support.markets import NAMES, markets
from tests.support.views import assert_readable


@pytest.fixture(scope="module")
def germany():
    return sortscape.load_model("germany-directed-search")


@st.composite
def experiments(draw):
    seed = draw(st.integers(0, 10**6))
    model, rng = markets(seed), np.random.default_rng(seed)
    cheaper, grant, information = rng.uniform(-0.5, 1), rng.uniform(0, 1), rng.uniform(-0.5, 0.3)
    productivity, subsidy = rng.uniform(-0.05, 0.05, 4), rng.uniform(-0.5, 0.5, 4)
    scenario = Scenario(
        moving_cost_change=-100 * cheaper,
        relocation_grant=100 * grant,
        productivity_change=dict(zip(NAMES, 100 * productivity, strict=False)),
        vacancy_subsidy=dict(zip(NAMES, 100 * subsidy, strict=False)),
        information_change=100 * information,
    )
    return sortscape.solve(model, scenario), (cheaper, grant, productivity, subsidy, information)


@settings(max_examples=15)
@given(experiments())
def test_the_planner_s_values_solve_the_decentralised_economy(experiment):
    result, same = experiment
    for s, plan in enumerate(inside(result).after.plans):
        p = plain.segment(result.model, s, *same)
        for search in plain.market_search, plain.planner_search:
            assert_allclose(plain.bellman(p, plan.values, search), plan.values, rtol=1e-10)


@given(experiments())
def test_mass_is_conserved_and_the_long_run_repeats_itself(experiment):
    result = experiment[0]
    for period in inside(result).path[::20]:
        assert_allclose(
            period.people.sum(axis=(1, 2)), inside(result.model).parameters.segment_share, rtol=1e-9
        )
        assert period.people.min() >= 0
    for plan in inside(result).after.plans:
        assert_allclose(plan.advance(plan.mass), plan.mass, atol=1e-12)


def test_simulated_workers_reproduce_the_flows_and_populations():
    model = markets(3, segments=1, exit_rate=0.03)
    p, a = plain.segment(model, 0), inside(model).baseline.long_run
    found = plain.simulate(p, plain.solve(p, p.flow), 20_000, 400, np.random.default_rng(0))
    flows = a.flows.arrivals.sum(), a.flows.switches.sum(), a.flows.separations.sum()
    assert flows[0] > 0.005
    assert_allclose(found[:4], [1 - a.employed.sum(), *flows], rtol=0.02)
    assert_allclose(found[4:], a.population, atol=0.005)


def test_the_grid_has_the_weibull_s_mean_and_nearly_its_spread(germany):
    p = replace(germany.parameters, match_points=100)
    assert_allclose(p.match_quality @ p.match_share, 0, atol=1e-12)
    spread = weibull_min(p.match_shape).std() * p.match_scale
    assert_allclose(np.sqrt(p.match_quality**2 @ p.match_share), spread, rtol=0.005)
    hamburg, munich = map(germany.regions.keys.index, ("Hamburg", "Munich"))
    assert germany.distance[hamburg, munich] == pytest.approx(612, abs=3)


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), grant=st.floats(20, 200), subsidy=st.floats(-50, 60))
def test_no_subsidy_raises_welfare_in_an_efficient_economy(seed, grant, subsidy):
    scenario = Scenario(relocation_grant=grant, vacancy_subsidy={"A": subsidy})
    assert inside(sortscape.solve(markets(seed), scenario)).mean_gain <= 1e-8


def test_welfare_and_the_tax_are_present_values_along_the_path():
    model = markets(1, segments=1, discount_factor=0.9)
    scenario = Scenario(
        relocation_grant=60, vacancy_subsidy={"B": 40}, shock={"A": -20}, shock_duration=5
    )
    result, p = sortscape.solve(model, scenario), inside(model).parameters
    real, mass, totals = plain.segment(model, 0), inside(result).before.plans[0].mass, np.zeros(2)
    (schedule,) = inside(result).after._schedule
    for t, period in enumerate(inside(result).after.path(inside(result).before, 250)):
        plan: Plan = schedule[min(t, 5)]
        start, mass = plan.segment.survivors(mass), period.masses[0]
        here, states = np.arange(4)[:, None], np.arange(start.shape[2])
        idle = (start * plan.stop).sum(axis=2) + plan.segment.births
        moving = (start * plan.hired * real.cost[here, states, plan.target]).sum()
        moving += (idle * real.cost[here.T, 0, plan.home]).sum()
        vacancies = period.flows.vacancies[0] * p.vacancy_cost
        slump = plain.segment(model, 0, productivity=np.array([-0.2, 0, 0, 0]) * (t < 5))
        consumed = (mass * slump.flow).sum() - moving - vacancies.sum()
        spent = 0.6 * period.flows.arrivals.sum() + 0.4 * vacancies[1]
        totals += 100 * 0.1 * 0.9**t * np.array([consumed, spent])
    assert_allclose([result.welfare[0][1], inside(result).tax], totals, rtol=1e-8)


def test_a_temporary_shock_leaves_the_long_run_and_fades():
    result = sortscape.solve(
        markets(0, exit_rate=0.06), Scenario(shock={"A": -80}, shock_duration=6)
    )
    assert not result.table("regions")["change"].abs().max() > 1e-9
    path = result.table("regional_path").query("region == 'A' and measure == 'population_share'")
    assert (
        path["change"].iloc[5] < -0.005
        and abs(path["change"].iloc[-1]) < abs(path["change"].iloc[5]) / 20
    )


def test_a_grant_that_pays_for_round_trips_is_flagged():
    assert (
        "back and forth"
        in sortscape.solve(markets(), Scenario(relocation_grant=900)).diagnostics.warnings[0]
    )


def test_every_view_and_table_works(germany):
    for result in (
        sortscape.solve(markets(segments=1)),
        *(sortscape.solve(germany, p) for p in germany.presets[2::2]),
    ):
        assert_readable(result)
    assert "inequality" not in {view.topic for view in family_of(germany).views}
    with pytest.raises(InputError, match="cannot be fitted to a table"):
        sortscape.regions(germany, pd.DataFrame())


def test_studies_work_although_outcomes_jump():
    model = markets()
    points = sortscape.sweep(model, {"moving_cost_change": (-100, 0)}, points=5).table("points")
    moves = points.query("measure == 'relocation_rate'")["scenario"].to_numpy()
    assert (
        moves[0] > moves[-1] == pytest.approx(inside(model).baseline.long_run.flows.arrivals.sum())
    )
    best = sortscape.optimize(model, {"vacancy_subsidy": (-30, 50)}, frontier=None).table("best")
    assert abs(best["vacancy_subsidy"].item()) < 1


def test_the_bundled_model_is_its_recipe_and_keeps_table_4(germany):
    rebuilt, stored = recipe.document(recipe.markets(), recipe.FITTED), germany.to_dict()
    for name, values in stored["parameters"].items():
        assert_allclose(rebuilt["parameters"][name], values, rtol=1e-9)
    assert stored["parameters"]["vacancy_cost"] == [4.7263, 1.6324] and len(stored["regions"]) == 30
    table = sortscape.fit(germany)
    assert table["held_out"].sum() == 19
    assert table.query("not held_out and not met")["label"].tolist() == [
        "Job-to-job rate, segment 1",
        "Job-to-job rate, segment 2",
    ]


KNOWN = {
    "distance_cost": 0.002,
    "house_price_cost": 1.0,
    "big_city_cost": 0.3,
    "unemployed_cost": 1.9,
    "amenity_by_size": 0.002,
    "moving_cost": 0.5,
}


def test_gmm_recovers_the_frictions_from_a_model_that_has_others():
    truth = markets(3, segments=1)
    start = edited(
        truth, {"employed_search": [0.2], "separation_rate": [0.08], "vacancy_cost": [9]}
    )
    estimate = sortscape.estimate(
        sortscape.simulate(truth, 100_000),
        family="directed-search",
        like=start,
        elasticities=KNOWN,
        generations=15,
    )
    table = estimate.table("elasticities").query("source == 'estimated'").set_index("parameter")
    assert len(table) == 3
    for name, (value, error, _) in table.iterrows():
        true = getattr(inside(truth).parameters, name).item()
        assert abs(value - true) < 4 * error < 0.2 * true, name
    assert estimate.table("fit")["met"].all()


def test_standard_errors_match_the_spread_of_estimates():
    rng, design = np.random.default_rng(0), np.random.default_rng(1).normal(size=(60, 2))
    noises = rng.normal(size=(2000, 60)) * np.linspace(0.2, 2, 60)
    estimates = np.linalg.lstsq(design, noises.T)[0].T
    stated = [
        distance._errors(design, noise - design @ x)
        for noise, x in zip(noises, estimates, strict=True)
    ]
    assert_allclose(np.mean(stated, axis=0), estimates.std(axis=0), rtol=0.07)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.iloc[1:], "0 rows for 'First' in 'A'"),
        (lambda t: t.replace({"location": {"A": "Z"}}), "has no region 'Z'"),
        (lambda t: t.assign(arrival_rate=0), "zero in every region"),
        (lambda t: t.assign(unemployment_rate=5.5), "unemployment_rate"),
    ],
)
def test_a_faulty_table_is_refused_with_a_remedy(change, message):
    model = markets()
    with pytest.raises(InputError, match=message):
        sortscape.estimate(
            change(sortscape.simulate(model, 1000)), family="directed-search", like=model
        )
