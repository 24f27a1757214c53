"""Where a path is doubtful it says so, and where there is none it says why."""

import math

import pytest

from sortscape import NoEquilibriumError, Scenario, SolveError, load_model, path, solve
from sortscape.core.model import settings_of
from sortscape.families.job_ladder.path.transition import find_path
from tests.support.documents import document
from tests.support.internals import inside
from tests.support.path_census import count_outcomes, random_scenario

TOP_JOBS = {"firm_type": 4, "region": "Towns"}


def warnings_of(model, **levers):
    return " ".join(path(model, Scenario(**levers)).warnings)


def test_a_path_that_tips_is_called_one_of_several(two_regions):
    levers = {"housing_elasticity": math.inf}
    assert "would tip" not in warnings_of(two_regions, subsidy={"Poor": 0.2}, **levers)
    assert "would tip" in warnings_of(two_regions, subsidy={"Poor": 1}, **levers)


def test_a_slump_in_which_entry_stops_is_pointed_out(three_regions):
    assert "no new vacancy" in warnings_of(three_regions, firm_productivity_change=-60, lasts=5)
    assert "no new vacancy" not in warnings_of(three_regions, firm_productivity_change=-9, lasts=5)


def test_rents_are_called_sharp_where_no_homes_can_be_built(three_regions):
    levers = {"job_subsidy": [TOP_JOBS | {"amount": 30_000}], "starts_after": 2, "lasts": 5}
    assert "Rents move very sharply" in warnings_of(three_regions, housing_elasticity=0, **levers)
    assert "Rents move" not in warnings_of(three_regions, housing_elasticity=2, **levers)


def test_a_policy_that_could_not_be_kept_may_have_a_path(two_regions):
    levers = {"subsidy": {"Poor": 2}, "housing_elasticity": math.inf}
    with pytest.raises(NoEquilibriumError):
        solve(two_regions, Scenario(**levers))
    assert "relies on its announced end" in warnings_of(two_regions, **levers, lasts=5)


@pytest.mark.parametrize(
    ("levers", "reason"),
    [
        ({"job_subsidy": [TOP_JOBS | {"amount": 220_000}], "lasts": 5}, "would flee the tax"),
        ({"new_homes": 100, "housing_elasticity": math.inf, "lasts": 5}, "outnumber"),
        ({"new_homes": {"Capital": 5}, "housing_elasticity": 0, "lasts": 5}, "can be given up"),
        ({"job_subsidy": 5e6, "financing": "none", "lasts": 5}, "could not be kept for good"),
    ],
)
def test_a_refusal_gives_its_reason(three_regions, levers, reason):
    with pytest.raises(SolveError, match=reason):
        path(three_regions, Scenario(**levers))


@pytest.mark.parametrize(("seed", "cause"), [(26, "fall below zero"), (32, "The economy tips")])
def test_a_search_that_fails_names_its_likely_cause(west_germany, seed, cause):
    with pytest.raises(SolveError, match=f"No path was found.*{cause}"):
        path(west_germany, random_scenario(west_germany, seed))


def test_tastes_so_small_that_odds_overflow_are_refused():
    content = document("three_regions")
    content["parameters"]["worker_taste_scale"] /= 500
    with pytest.raises(SolveError, match=r"Raise parameters\.worker_taste_scale"):
        path(load_model(content), Scenario())


def test_the_search_keeps_to_its_time_limit(three_regions):
    scenario = Scenario(subsidy={"Rural": 1})
    solution = inside(solve(three_regions, scenario))
    settings = settings_of(three_regions, scenario)
    with pytest.raises(SolveError, match="The path ran out of time"):
        find_path(inside(three_regions), settings, solution, deadline=-math.inf)


def test_random_scenarios_have_a_path_or_a_reason(three_regions):
    counts = count_outcomes(three_regions, range(6))
    assert counts["found"] + counts["found with warnings"] >= 4
    assert counts["long run not found"] == 0
