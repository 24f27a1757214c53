"""What must hold of any path, though the solver does not impose it."""

import math

import numpy as np
import pytest

from sortscape import Scenario, appraise, load_model, path, solve
from sortscape.core.equilibrium import yearly_cost
from sortscape.core.model import settings_of
from sortscape.families.job_ladder.path.transition import find_path
from tests.support.documents import document
from tests.support.economies import random_economy, split_regions
from tests.support.internals import inside
from tests.support.path_census import arrays_of, gap, sweep_of

TOP_JOBS = [{"firm_type": 4, "region": "Towns", "amount": 15_000}]
PACKAGE = {"subsidy": {"Rural": 3}, "job_subsidy": TOP_JOBS, "building_lag": 3}


def transition_of(model, scenario, refinement=1):
    solution = inside(solve(model, scenario))
    return find_path(inside(model), settings_of(model, scenario), solution, math.inf, refinement)


@pytest.mark.parametrize("elasticity", [0, 1.25, math.inf])
def test_without_a_policy_the_path_is_flat(three_regions, elasticity):
    study = path(three_regions, Scenario(housing_elasticity=elasticity, building_lag=5))
    found = arrays_of(study)
    assert np.abs(found["population_change"]).max() < 1e-8
    assert np.abs(found["employment_change"]).max() < 1e-8
    assert np.abs(found["rent_change"]).max() < 1e-5
    assert np.abs(found["present_value"]).max() < 0.01
    assert study.warnings == solve(three_regions).diagnostics.warnings


@pytest.mark.parametrize(
    "levers",
    [
        PACKAGE | {"financing": "others"},
        PACKAGE | {"financing": "everyone"},
        PACKAGE | {"financing": "none"},
        {"new_homes": {"Capital": 4}, "building_lag": 3},
        {"new_homes": {"Capital": 4}, "home_cost": 50, "financing": "everyone"},
        {"subsidy": {"Capital": -3}, "job_subsidy": [TOP_JOBS[0] | {"amount": -9000}]},
        PACKAGE | {"housing_elasticity": 0},
    ],
    ids=["others", "everyone", "none", "homes", "homes at a profit", "refunds", "fixed stocks"],
)
def test_a_permanent_policy_ends_in_the_long_run(three_regions, levers):
    """Nothing pins masses to the long run."""
    scenario = Scenario(**levers, workforce=1)
    equilibrium = solve(three_regions, scenario)
    before, after = inside(equilibrium).both
    transition = transition_of(three_regions, scenario)
    jobs = (after.employed - before.employed).sum(axis=(0, 1))
    assert gap(transition.employment_change[-1], jobs) < 0.01
    assert gap(transition.rent_change[-1], after.rent - before.rent) < 0.01
    spending = transition.spending[-1] * three_regions.units.per_year
    assert spending == pytest.approx(yearly_cost(equilibrium), rel=1e-3)
    assert transition.warnings == ()


def test_many_places_end_in_the_long_run():
    model = random_economy(workers=2, firms=3, regions=40, seed=1)
    scenario = Scenario(subsidy={"R1": 3}, new_homes={"R2": 5}, housing_elasticity=0.8)
    before, after = inside(solve(model, scenario)).both
    last = sweep_of(model, scenario, parts=1)[1].improved
    assert gap(last.mass[-1] - before.mass, after.mass - before.mass) < 1e-3
    assert gap(last.log_rent[-1], np.log(after.rent / before.rent)) < 1e-3


def test_results_settle_as_the_grid_is_refined(three_regions):
    scenario = Scenario(**PACKAGE, starts_after=2, lasts=10)
    usual, finer, finest = (transition_of(three_regions, scenario, parts) for parts in (1, 2, 4))
    for numbers in (
        lambda transition: transition.population_change,
        lambda transition: transition.employment_change,
        lambda transition: transition.gains.per_person,
        lambda transition: list(transition.gains.accounts.values()),
    ):
        error = gap(numbers(usual), numbers(finest))
        assert error < 0.01
        assert gap(numbers(finer), numbers(finest)) < error / 2


def test_an_economy_split_into_many_places_takes_the_same_path():
    """The whole has exact sums over pairs of states, and its parts go through the mesh."""
    content = document("two_regions")
    whole = load_model(content)
    parts, owner = split_regions(content, [[1] * 5 + [10] * 5, [1, 2] + [10] * 5])
    poor = [name for name in parts.to_dict()["regions"] if name.startswith("Poor")]
    expected = arrays_of(path(whole, Scenario(subsidy={"Poor": 3}, building_lag=2)))
    found = arrays_of(path(parts, Scenario(subsidy=dict.fromkeys(poor, 3), building_lag=2)))

    for name in ("population_change", "employment_change"):
        assert gap(found[name] @ np.eye(2)[owner], expected[name]) < 3e-4
    for name in ("rent_change", "gain_of_the_living"):
        assert gap(found[name], expected[name][:, owner]) < 3e-4
    assert gap(found["present_value"], expected["present_value"]) < 3e-4


def test_the_unit_of_time_changes_nothing(three_regions):
    content = document("three_regions")
    content["units"]["time"] = "year"
    parameters = content["parameters"]
    rates = ("separation_rate", "interest_rate", "exit_rate", "vacancy_exit_rate")
    for name in (*rates, "match_efficiency", "amenity", "rent"):
        parameters[name] = 365 * np.array(parameters[name])
    parameters["log_region_productivity"] += np.log(365)
    content["start"]["contact_rate"] *= 365
    levers = PACKAGE | {"starts_after": 2, "lasts": 10}
    in_years = Scenario(**levers | {"subsidy": {"Rural": 3 * 365}})
    found = arrays_of(path(load_model(content), in_years))
    found["rent_change"] /= 365
    for name, expected in arrays_of(path(three_regions, Scenario(**levers))).items():
        assert gap(found[name], expected) < 3e-4, name


def test_the_same_sum_for_everyone_is_an_annuity_and_moves_nobody(three_regions):
    parameters = inside(three_regions).parameters
    scenario = Scenario(subsidy=2, financing="none", starts_after=3, lasts=10)
    found = arrays_of(path(three_regions, scenario))

    def annuity(rate):
        return 2 * (np.exp(-rate * 3 * 365) - np.exp(-rate * 13 * 365)) / rate

    to_the_living = annuity(parameters.discount_rate)
    cost = annuity(parameters.interest_rate)
    assert np.abs(found["population_change"]).max() < 1e-6
    assert gap(found["gain_of_the_living"], to_the_living) < 2e-3
    assert gap(found["present_value"], [to_the_living, cost - to_the_living, 0, 0, -cost]) < 2e-3
    amounts = appraise(three_regions, scenario).table("amounts").set_index("measure")["value"]
    assert amounts["present_cost"] / amounts["workforce"] == pytest.approx(cost, rel=2e-3)
