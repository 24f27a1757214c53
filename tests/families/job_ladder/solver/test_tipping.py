"""Several equilibria, and none."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import sortscape
from sortscape import NoEquilibriumError, Scenario, SolveError, solve
from sortscape.core.model import settings_of
from sortscape.numerics.branch import follow_branch
from tests.support import census
from tests.support.documents import document
from tests.support.economies import split_regions
from tests.support.internals import inside


def fixed_rents(amount):
    return Scenario(subsidy={"Poor": amount}, housing_elasticity=np.inf)


def warnings_of(content):
    return solve(sortscape.load_model(content)).diagnostics.warnings


def test_the_baseline_branch_ends_where_the_independent_solver_says(two_regions):
    tipped = solve(two_regions, fixed_rents(1.0))
    fold = tipped.diagnostics.tipping_point
    assert fold == pytest.approx(0.579, abs=5e-4)
    assert inside(tipped).after.population[0] == pytest.approx(0.92, abs=0.005)
    assert tipped.diagnostics.stable
    assert "tips at 57.8%" in tipped.diagnostics.warnings[0]

    just_before = solve(two_regions, fixed_rents(fold * (1 - 1e-6)))
    assert just_before.diagnostics.tipping_point is None
    assert inside(just_before).after.population[0] == pytest.approx(0.396, abs=5e-4)
    assert just_before.diagnostics.largest_eigenvalue == pytest.approx(1, abs=1e-3)
    assert inside(solve(two_regions, fixed_rents(fold * (1 + 1e-6)))).after.population[0] > 0.8


@pytest.mark.parametrize(("lean", "poor_share", "stable"), [(0.0, 0.57, False), (0.4, 0.78, True)])
def test_start_selects_among_the_three_equilibria(lean, poor_share, stable):
    content = document("two_regions")
    mean = np.mean(content["start"]["vacancy_value"], axis=1, keepdims=True)
    content["start"]["vacancy_value"] = mean * [1 + lean / 2, 1 - lean / 2]
    result = solve(sortscape.load_model(content), Scenario(housing_elasticity=np.inf))
    assert inside(result).before.population[0] == pytest.approx(poor_share, abs=0.01)
    assert result.diagnostics.stable is stable
    assert any("unstable" in warning for warning in result.diagnostics.warnings) is not stable


def test_a_subsidy_never_shrinks_its_region_from_an_unstable_baseline():
    model, _ = split_regions(document("two_regions"), [[55], [52, 1]])
    scenario = Scenario(subsidy={"Rich 2": 0.05}, housing_elasticity=np.inf)
    result = solve(model, scenario)
    marginal = sortscape.marginal_effects(model, scenario).query("measure == 'population'")
    assert marginal["total"].iloc[2] < 0
    assert not marginal["baseline_stable"].any()
    assert inside(result).after.population[2] > inside(result).before.population[2]
    assert result.diagnostics.stable
    assert result.diagnostics.tipping_point == 0
    assert "baseline is unstable" in result.diagnostics.warnings[0]
    assert census.classify(model, settings_of(model, scenario)) == "stable after tipping"


@pytest.mark.parametrize("seed", range(6))
def test_the_eigenvalue_equals_that_of_the_plain_equations(two_regions, seed):
    settings = census.random_settings(two_regions, seed)
    for name in ("subsidy", "job_subsidy"):
        settings[name] = 0.1 * settings[name]
    settings["housing_elasticity"] = np.array([0.5 * seed, 2.0])
    result = census.solve_settings(two_regions, settings)
    plain = census.plain_twin(two_regions, settings)
    expected = plain.largest_eigenvalue(census.pack(plain, inside(result).after))
    assert result.diagnostics.largest_eigenvalue == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("levers", "reason"),
    [
        (
            {"job_subsidy": [{"firm_type": 1, "region": "Poor", "amount": 5e4}]},
            "type 1 flee the tax",
        ),
        ({"subsidy": {"Poor": 5}, "housing_elasticity": np.inf}, "people flee the tax"),
        (
            {"subsidy": {"Poor": -30}, "housing_elasticity": {"Poor": 0, "Rich": np.inf}},
            "rent in Poor",
        ),
        ({"job_subsidy": 2e5, "financing": "none"}, "without limit"),
        ({"job_subsidy": 2e5, "financing": "everyone"}, "its cost grows"),
    ],
)
def test_a_policy_without_an_equilibrium_says_why_and_how_much_works(two_regions, levers, reason):
    with pytest.raises(NoEquilibriumError, match=reason) as raised:
        solve(two_regions, Scenario(**levers))
    settings = settings_of(two_regions, Scenario(**levers))
    share = raised.value.feasible_share
    assert census.solve_settings(two_regions, settings, 0.999 * share).diagnostics.stable
    with pytest.raises(NoEquilibriumError):
        census.solve_settings(two_regions, settings, 1.002 * share)


def test_an_explanation_mentions_tipping_on_the_way(two_regions):
    with pytest.raises(NoEquilibriumError, match=r"already tips at 11\.5%") as raised:
        solve(two_regions, fixed_rents(5))
    assert raised.value.tipping_point == pytest.approx(0.579 / 5, abs=1e-4)
    assert sortscape.marginal_effects(two_regions, fixed_rents(5))["baseline_stable"].all()


def test_a_baseline_that_may_not_be_the_intended_one_is_flagged(west_germany):
    assert not solve(west_germany).diagnostics.warnings
    content = west_germany.to_dict()
    content["parameters"]["amenity"][0] += 1
    assert "far from the model's `start`" in warnings_of(content)[0]
    content = document("two_regions")
    del content["start"]
    assert "several equilibria" in warnings_of(content)[0]
    content["parameters"]["moving_cost"] = [0] * 7  # so that size gives no advantage
    assert not warnings_of(content)


def test_gains_from_much_more_job_hopping_are_flagged(west_germany):
    assert not solve(west_germany, Scenario(moving_cost_change=-5)).diagnostics.warnings
    halved = solve(west_germany, Scenario(moving_cost_change=-50))
    assert "not credible" in halved.diagnostics.warnings[0]


@pytest.mark.parametrize(
    "seeds", [range(300), pytest.param(range(300, 1000), marks=pytest.mark.slow)]
)
def test_a_thousand_slider_positions_are_each_solved_or_explained(west_germany, seeds):
    kinds = Counter(
        census.classify(west_germany, census.census_settings(west_germany, seed)) for seed in seeds
    )
    assert set(kinds) == {"stable", "stable after tipping", "none, explained"}, kinds


def test_the_answer_depends_on_no_earlier_or_concurrent_solve(two_regions):
    def result(model, amount):
        return solve(model, fixed_rents(amount)).to_dict()

    amounts = [0.3, 1.0, 0.5, -2.0, 0.57, 0.6]
    alone = [result(sortscape.load_model(document("two_regions")), amount) for amount in amounts]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda amount: result(two_regions, amount), amounts * 3))
    assert together == alone * 3


def test_a_solve_stops_at_its_time_limit(two_regions):
    with pytest.raises(SolveError, match="ran out of time"):
        solve(two_regions, fixed_rents(1.0), time_limit=-1)


@pytest.mark.parametrize(("cost", "message"), [(1e5, "Raise entry_cost"), (1e9, "No baseline")])
def test_a_model_without_a_baseline_says_what_to_check(cost, message):
    content = document("two_regions")
    content["parameters"]["entry_cost"] = cost
    with pytest.raises(SolveError, match=message):
        solve(sortscape.load_model(content))


def test_a_shallow_pair_of_folds_is_not_stepped_over():
    model = sortscape.load_model("west-germany-before-1995")
    settings = census.random_settings(model, 812)
    system = inside(model).system(settings)
    careful = follow_branch(system, system.at_baseline(inside(model).baseline.point), caution=10)
    assert careful.route == "past a fold"
    tipping_point = census.solve_settings(model, settings).diagnostics.tipping_point
    assert tipping_point == pytest.approx(careful.tipping_point)
