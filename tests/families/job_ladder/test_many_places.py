"""The low-rank, matrix-free solver against the dense kernels and the plain NumPy equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit

import sortscape
from sortscape import Scenario, solve
from sortscape.core.equilibrium import outcome_values
from sortscape.core.model import levers_of, opening_scenario
from sortscape.core.scenario import resolve
from sortscape.families.job_ladder.solver.economy import Economy
from sortscape.numerics.coupled import Coupled
from sortscape.numerics.expansion import expansion_for
from sortscape.numerics.low_rank import compress
from sortscape.numerics.stability import largest_eigenvalue
from tests.support import census
from tests.support.economies import made_up_places, random_economy, split_regions
from tests.support.internals import inside


def with_solver(model, low_rank):
    twin = sortscape.load_model(model.to_dict())
    twin.__dict__["economy"] = Economy(twin.parameters, low_rank)
    return twin


@pytest.fixture(scope="module")
def twins(west_germany):
    model = sortscape.regions(west_germany, made_up_places(18))
    assert inside(model).economy.low_rank
    return model, with_solver(model, low_rank=False)


@given(seed=st.integers(0, 10**6), spread=st.floats(0.01, 8), cost=st.floats(0, 60))
def test_the_expansion_is_accurate_relative_to_even_the_rarest_move(seed, spread, cost):
    x, y = np.random.default_rng(seed).uniform(-spread, spread, (2, 40))
    expansion = expansion_for(x + cost, y)
    found = expansion.origin(x + cost).T @ expansion.cores @ expansion.destination(y)
    z = y - (x + cost)[:, None]
    assert_allclose(found[:2], [np.logaddexp(0, z), expit(z)], rtol=max(2 * expansion.error, 1e-12))
    assert_allclose(found[2] / expit(z), expit(-z), atol=1e-9)


def test_values_too_far_apart_are_refused_rather_than_approximated():
    assert expansion_for(np.array([-15.0, 15]), np.array([-15.0, 15])) is None
    assert expansion_for(np.array([0, np.nan]), np.zeros(2)) is None


@given(seed=st.integers(0, 10**6), states=st.integers(1, 4), places=st.integers(1, 6))
def test_coupled_blocks_multiply_and_invert_like_their_matrix(seed, states, places):
    rng = np.random.default_rng(seed)
    blocks = rng.uniform(-1, 1, (2, states, states, places)) + 6 * np.eye(states)[..., None]
    left, right = rng.uniform(-0.5, 0.5, (2, 2, states, 3, places))
    middle, x = (
        rng.uniform(-1, 1, (2, 3 * states, 3 * states)),
        rng.normal(size=(5, 2, states, places)),
    )
    matrix = np.einsum("kijn,nm->kinjm", blocks, np.eye(places))
    matrix += np.einsum(
        "kian,kiajb,kjbm->kinjm", left, middle.reshape(2, states, 3, states, 3), right
    )
    coupled = Coupled(blocks, left, middle, right)
    for each, pattern in (coupled, "kinjm,ckjm->ckin"), (coupled.T, "kjmin,ckjm->ckin"):
        assert_allclose(each(x), np.einsum(pattern, matrix, x), atol=1e-12)
    assert_allclose(coupled.inverse()(coupled(x)), x, atol=1e-10)
    assert_allclose(coupled.inverse().T(coupled.T(x)), x, atol=1e-10)


def test_compression_stops_at_the_error_asked_for():
    padded = np.pad(np.random.default_rng(0).normal(size=(14, 14)), (0, 26))
    rows, columns = compress(lambda x: x @ padded.T, lambda x: x @ padded, 40, 1e-8)
    assert_allclose(rows.T @ columns, padded, atol=1e-8)
    left, right = np.linalg.qr(np.random.default_rng(0).normal(size=(2, 200, 200)))[0]
    matrix = left * 0.7 ** np.arange(200) @ right
    for tolerance in (1e-2, 1e-8):
        rows, columns = compress(lambda x: x @ matrix.T, lambda x: x @ matrix, 200, tolerance)
        assert np.linalg.norm(rows.T @ columns - matrix) < tolerance
        assert len(rows) < np.log(tolerance) / np.log(0.7) + 30


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), shape=st.tuples(*3 * [st.integers(1, 4)]))
def test_residuals_and_derivatives_equal_the_dense_ones_anywhere(seed, shape):
    dense = random_economy(*shape[:2], shape[2] + 2, seed)
    levers, rng = census.random_settings(dense, seed), np.random.default_rng(seed)
    position = dense.baseline_point.position + rng.normal(0, 0.05, dense.economy.size)
    position[-1] = 0.3
    exact = dense.system(levers).evaluate(position, None)
    system = dense.system(levers)
    system.economy = Economy(dense.parameters, low_rank=True)
    found = system.evaluate(position, None)
    assert_allclose(found.residual, exact.residual, atol=1e-10)
    products = [found.jacobian(unit) for unit in np.eye(position.size)]
    assert_allclose(np.transpose(products), exact.jacobian.matrix, atol=1e-9)
    assert largest_eigenvalue(found, system.guessed) == pytest.approx(
        largest_eigenvalue(exact, system.guessed), abs=1e-5
    )


@pytest.mark.parametrize(
    "levers",
    [
        {"subsidy": {"Place 1": 6, "Place 5": -2}, "housing_elasticity": 0},
        {"job_subsidy": [{"firm_type": 7, "region": "Place 2", "amount": 3e4}], "subsidy": 1},
        {"moving_cost_change": {1: 10}, "firm_productivity_change": {6: 3}, "financing": "none"},
    ],
)
def test_every_table_equals_the_dense_solver_s(twins, levers):
    ours, dense = (solve(model, Scenario(**levers)) for model in twins)
    assert ours.diagnostics.largest_eigenvalue == pytest.approx(
        dense.diagnostics.largest_eigenvalue, abs=1e-6
    )
    for name in ours.table_names:
        assert_allclose(
            ours.table(name)["scenario"], dense.table(name)["scenario"], 1e-8, 1e-8, err_msg=name
        )
    first, second = (sortscape.marginal_effects(model, Scenario(**levers)) for model in twins)
    assert_allclose(first[["partial", "total"]], second[["partial", "total"]], 1e-8, 1e-8)


def test_a_hundred_cities_satisfy_the_plain_equations():
    model = sortscape.load_model("german-cities")
    top_jobs = model.presets[1].levers["job_subsidy"]
    scenario = Scenario(subsidy={"Munich": 4, "Gera": 10}, job_subsidy=top_jobs)
    after, plain = (
        inside(solve(model, scenario)).after,
        census.plain_twin(model, resolve(levers_of(model), scenario)),
    )
    assert np.abs(plain.residual(census.pack(plain, after))).max() < 1e-9
    assert_allclose(after.mass, plain.state(census.pack(plain, after)).mass, rtol=1e-8)


def test_108_single_locations_give_the_two_region_types(two_regions):
    model, owner = split_regions(two_regions.to_dict(), [[1] * 55, [1] * 53])
    poor = dict.fromkeys(inside(model).labels.regions.keys[:55], 5)
    many, few = (
        solve(model, Scenario(subsidy=poor)),
        solve(two_regions, Scenario(subsidy={"Poor": 5})),
    )
    assert_allclose(np.bincount(owner, many.after.population), few.after.population, rtol=1e-8)
    assert_allclose(many.birth_value_change, few.birth_value_change, atol=1e-8)
    assert sortscape.critical_elasticity(model) < sortscape.critical_elasticity(two_regions)


def test_the_critical_elasticity_is_where_the_plain_equations_turn_unstable():
    model = sortscape.regions(
        random_economy(2, 2, 2, seed=1), made_up_places(4).assign(population=[1, 2, 4, 20])
    )
    limit = sortscape.critical_elasticity(model)
    assert 0 < limit < np.inf
    plain = census.plain_twin(model, {"housing_elasticity": limit})
    assert plain.largest_eigenvalue(census.pack(plain, inside(model).baseline)) == pytest.approx(
        1, abs=1e-5
    )


def test_an_unstable_baseline_is_never_used_in_silence(twins):
    model, dense = twins
    limit = sortscape.critical_elasticity(model)
    assert limit < np.inf
    assert limit == pytest.approx(sortscape.critical_elasticity(dense), rel=1e-5)
    assert solve(model).diagnostics.stable
    assert solve(model, Scenario(housing_elasticity=0.99 * limit)).diagnostics.stable

    beyond = {"housing_elasticity": 1.5 * limit}
    policy = Scenario(subsidy={"Place 1": 0.1}, **beyond)
    for result in (solve(model, Scenario(**beyond)), solve(model, policy)):
        assert (
            f"unstable above a housing elasticity of {str(limit)[:3]}"
            in result.diagnostics.warnings[0]
        )
    assert (result.diagnostics.tipping_point, result.diagnostics.stable) == (0, True)
    assert not sortscape.marginal_effects(model, policy)["baseline_stable"].any()


def test_both_solvers_find_the_same_tipping_point_and_the_same_limit(two_regions):
    model, _ = split_regions(two_regions.to_dict(), [[55], [53]])
    model = with_solver(model, low_rank=True)
    tipped = solve(model, Scenario(subsidy={"Poor 0": 1}, housing_elasticity=np.inf))
    assert tipped.diagnostics.tipping_point == pytest.approx(0.579, abs=1e-3)
    assert tipped.after.population[0] == pytest.approx(0.921, abs=1e-3)
    shares = []
    for each, name in (model, "Poor 0"), (two_regions, "Poor"):
        with pytest.raises(sortscape.NoEquilibriumError, match="flee the tax") as refusal:
            solve(each, Scenario(subsidy={name: 20}))
        shares.append(refusal.value.feasible_share)
    assert shares[0] == pytest.approx(shares[1], rel=1e-4)


def test_the_answer_does_not_depend_on_what_was_solved_before(twins):
    fresh, scenario = sortscape.load_model(twins[0].to_dict()), opening_scenario(twins[0])
    solve(twins[0], Scenario(moving_cost_change=5))
    assert np.array_equal(
        inside(solve(fresh, scenario)).after.mass, inside(solve(twins[0], scenario)).after.mass
    )


def test_studies_move_the_treated_places_together(twins):
    model, treated = twins[0], Scenario(subsidy={"Place 3": 1, "Place 9": 2})
    points = sortscape.sweep(model, {"subsidy.treated": (1, 7)}, treated, points=7).table("points")
    middle = points[points["subsidy.treated"] == 2]
    assert not middle["solved_directly"].any()
    direct = solve(model, Scenario(subsidy={"Place 3": 2, "Place 9": 2}))
    assert_allclose(middle["scenario"], outcome_values(direct), 1e-7, 1e-7)
    with pytest.raises(sortscape.InputError, match="the scenario treats none"):
        sortscape.sweep(model, {"subsidy.treated": (1, 7)})
    checked = sortscape.robustness(model, treated, parameters={"moving_cost": (-5, 5)}, samples=0)
    assert checked.solved.all()
    assert not checked.warnings


def test_sizes_beyond_the_limit_are_refused_before_any_work():
    with pytest.raises(sortscape.InputError, match=r"600 regions .* too many"):
        random_economy(12, 12, 600, seed=0)
    with pytest.raises(sortscape.InputError, match="too many regions to simulate"):
        sortscape.simulate(random_economy(7, 7, 130, seed=0), 10)
