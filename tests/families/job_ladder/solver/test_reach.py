"""Offers that thin out with distance, in both solvers and on the path."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario, solve
from sortscape.core.distance import balanced, decayed_reach, kilometres_between
from sortscape.core.model import settings_of
from sortscape.families.job_ladder.measures.responses import moves_between_regions
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.families.job_ladder.solver.system import PolicySystem
from sortscape.numerics.stability import largest_eigenvalue
from tests.support import census
from tests.support.documents import REFERENCE, assert_refused, document
from tests.support.economies import made_up_places, random_economy, with_solver
from tests.support.internals import inside
from tests.support.path_census import arrays_of, gap, stacked_path
from tests.support.place_results import by_place


@pytest.fixture(scope="module")
def fitted(west_germany):
    model = sortscape.regions(west_germany, made_up_places(20))
    assert inside(model).economy.low_rank
    return model


def test_the_solver_of_many_places_matches_the_reference():
    folder = REFERENCE / "distance"
    model = with_solver(sortscape.load_model(folder / "model.json"), low_rank=True)
    result = solve(model, sortscape.load_scenario(folder / "subsidy.toml")).to_dict()
    for case, outcomes in json.loads((folder / "subsidy.expected.json").read_text()).items():
        for name, expected in outcomes.items():
            error = np.abs(np.subtract(result[case][name], expected)).max()
            assert error <= 1e-6 * np.abs(expected).max(), (case, name)


@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), regions=st.integers(2, 7))
def test_any_reach_gives_the_dense_residuals_and_nearly_their_slopes(seed, regions):
    rng = np.random.default_rng(seed)
    content = random_economy(2, 3, regions, seed).to_dict()
    reach = rng.uniform(0, 2, (regions, regions)) * (rng.random((regions, regions)) < 0.8)
    content["parameters"]["offer_reach"] = reach
    content["parameters"]["type_amenity"] = rng.normal(0, 1, (2, regions))
    public = sortscape.load_model(content)
    levers = census.random_settings(public, seed)
    dense = inside(public)
    position = dense.baseline.point.position + rng.normal(0, 0.05, dense.economy.size)
    position[-1] = 0.3
    dense_system = dense.system(levers)
    exact = dense_system.evaluate(position, None)
    economy = Economy(dense.parameters, low_rank=True)
    system = PolicySystem(economy, dense_system.policy, dense.regions.labels, np.inf)
    point = system.evaluate(position, None)
    assert_allclose(point.residual, exact.residual, atol=1e-10)
    products = np.transpose([point.jacobian(unit) for unit in np.eye(position.size)])
    assert np.abs(products - exact.jacobian.matrix).max() < 0.01 * np.abs(products).max()


def test_a_fitted_model_satisfies_the_plain_equations_and_equals_the_dense_solver(fitted):
    scenario = Scenario(subsidy={"Place 2": 6}, new_homes={"Place 5": 4}, moving_cost_change=-10)
    result = solve(fitted, scenario)
    plain = census.plain_twin(fitted, settings_of(fitted, scenario))
    assert np.abs(plain.residual(census.pack(plain, inside(result).after))).max() < 1e-9

    dense = with_solver(fitted, low_rank=False)
    expected = solve(dense, scenario)
    for name in result.table_names:
        numbers = result.table(name)["scenario"]
        assert_allclose(numbers, expected.table(name)["scenario"], rtol=1e-7, atol=1e-7)
    moves = moves_between_regions(inside(result).after)
    assert_allclose(moves, moves_between_regions(inside(expected).after), rtol=1e-7)
    effects = sortscape.marginal_effects(fitted, scenario)["total"]
    expected_effects = sortscape.marginal_effects(dense, scenario)["total"]
    assert np.abs(effects - expected_effects).max() < 2e-3 * np.abs(expected_effects).max()


@pytest.mark.parametrize("scale", [1.0, 0.3, 0.2])
def test_the_eigenvalue_is_as_exact_as_its_distance_from_1_needs(fitted, scale):
    """A lower σᶠ raises it past 1. The point is then no equilibrium, which does not matter here."""
    own = inside(fitted)
    weaker = replace(own.parameters, firm_taste_scale=scale * own.parameters.firm_taste_scale)
    policy = own.system(settings_of(fitted, Scenario(housing_elasticity=20))).policy
    found = []
    for low_rank in (True, False):
        system = PolicySystem(Economy(weaker, low_rank), policy)
        point = system.evaluate(own.baseline.point.position, None)
        found.append(largest_eigenvalue(point, system.guessed))
    rough, exact = found
    assert abs(rough - exact) < max(0.05 * abs(exact - 1), 3e-3)


def test_neighbours_feel_a_policy_more_than_distant_places(fitted):
    result = solve(fitted, Scenario(subsidy={"Place 1": 5}, financing="everyone"))
    growth = by_place(result, "employment", "scenario") / by_place(result, "employment")
    distance = inside(fitted).places.kilometres[0]
    assert np.corrcoef(growth[1:], np.log(distance[1:]))[0, 1] > 0.7


@pytest.mark.parametrize(
    "levers",
    [
        {"subsidy": {"Towns": 4}, "financing": "everyone", "housing_elasticity": 0.8},
        {"moving_cost_change": -20, "subsidy": {"Rural": 1}, "starts_after": 3, "lasts": 10},
    ],
)
def test_the_stacked_solver_finds_the_same_path(levers):
    content = document("distance")
    content["parameters"]["type_amenity"] = [[0.5, 0, 0], [0, 0, 0], [0, -0.5, 1]]
    model = sortscape.load_model(content)
    found = arrays_of(sortscape.path(model, Scenario(**levers)))
    for name, expected in stacked_path(model, Scenario(**levers)).items():
        assert gap(found[name], expected) < (0.02 if name.endswith("_change") else 5e-4), name


def test_a_split_place_and_its_reach_leave_the_baseline_as_it_is(fitted):
    for model, region in (
        (fitted, "Place 3"),
        (sortscape.load_model(document("distance")), "Rural"),
    ):
        split = sortscape.split_region(model, region, 2)
        assert inside(split).baseline.hires == pytest.approx(inside(model).baseline.hires, rel=1e-8)


def test_balanced_reach_keeps_the_decay_and_gives_every_place_as_many_offers():
    table = made_up_places(30)
    kilometres = kilometres_between(table["lat"].to_numpy(), table["lon"].to_numpy())
    decayed = decayed_reach(kilometres, 1.3, 20)
    sizes = table["population"].to_numpy()
    reach = balanced(decayed, sizes)
    assert_allclose(reach @ sizes, sizes.sum())
    assert np.linalg.matrix_rank(reach / decayed, tol=1e-9) == 1
    paris_to_berlin = kilometres_between(np.array([48.857, 52.52]), np.array([2.352, 13.405]))
    assert paris_to_berlin[0, 1] == pytest.approx(878, abs=2)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"offer_reach": [[1, 1], [1, 1]]}, "parameters.offer_reach"),
        ({"offer_reach": [[1, 1, -1]] * 3}, "parameters.offer_reach[1][3]"),
        ({"distance_decay": 1}, "only one of distance_decay and nearby_distance"),
        ({"distance_decay": 1, "nearby_distance": 9}, "needs places.lat and places.lon"),
        ({"mean_reach": 1, "offer_reach": [[1] * 3] * 3}, "both offer_reach and mean_reach"),
    ],
)
def test_a_faulty_reach_is_refused(parameters, message):
    content = document("three_regions")
    content["parameters"] |= parameters
    assert_refused(json.dumps(content).encode(), message)


@pytest.mark.parametrize("suffix", [".xlsx", ".npz", ".mat"])
def test_a_table_of_reach_travels_in_every_format(tmp_path, suffix):
    model = sortscape.load_model(document("distance"))
    sortscape.save_model(model, tmp_path / f"model{suffix}")
    assert sortscape.load_model(tmp_path / f"model{suffix}").fingerprint == model.fingerprint


def test_a_path_reports_its_progress_and_can_be_cancelled(three_regions):
    scenario = Scenario(subsidy={"Rural": 2})
    shares = []
    sortscape.path(three_regions, scenario, runner=sortscape.Runner(progress=shares.append))
    assert len(set(shares)) > 5
    assert shares == sorted(shares)
    assert shares[-1] > 0.7

    runner = sortscape.Runner(progress=lambda share: runner.cancel())
    with pytest.raises(sortscape.CancelledError):
        sortscape.path(three_regions, scenario, runner=runner)
