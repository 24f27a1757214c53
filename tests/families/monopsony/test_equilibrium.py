"""The monopsony equilibrium and its planner, against independent calculations."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sortscape
from sortscape import InputError, NoEquilibriumError, Scenario, SolveError
from sortscape.families.monopsony.earnings import Earnings
from sortscape.families.monopsony.measures import shapley
from sortscape.families.monopsony.policy import no_policy
from sortscape.families.monopsony.solver import welfare
from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import find_baseline, measured_from
from sortscape.families.monopsony.solver.derivatives import derivatives
from sortscape.families.monopsony.solver.system import CitySystem, residuals
from sortscape.numerics.adjustment import settle
from sortscape.numerics.branch import follow_branch
from sortscape.numerics.shapley import shapley_values
from sortscape.numerics.stability import largest_eigenvalue
from tests.oracles import monopsony as plain
from tests.support.cities import city_document, city_model, subsidies
from tests.support.internals import inside

MOBILITY = ["both", "workers", "firms", "nobody"]


@pytest.fixture(scope="module")
def canada():
    return sortscape.load_model("canada")


def assert_agree(result, expected):
    a = inside(result).after
    pairs = (a.workers, expected.L), (result.firms[1], expected.J), (a.rent, expected.r)
    for ours, theirs in (*pairs, (a.jobs, expected.jobs)):
        np.testing.assert_allclose(ours, theirs, rtol=1e-8)
    np.testing.assert_allclose(inside(result).gains, expected.gains, atol=1e-8)
    owners = welfare.entrepreneur_gains(*inside(result).both)
    np.testing.assert_allclose(owners, expected.owner_gains, atol=1e-8)


@st.composite
def experiments(draw):
    """A model, a scenario, and the same for the plain version."""
    seed = draw(st.integers(0, 10**6))
    model, rng = city_model(seed), np.random.default_rng(seed)
    names, on = inside(model).labels.regions.keys, lambda: draw(st.booleans())
    subsidy, income = on() * rng.uniform(-5, 15, (4, 3)), on() * 0.05
    remote, freed = on() * rng.uniform(0, 40, 2), on() * rng.uniform(0, 50, 4)
    elasticity = rng.uniform(0, 3, 4) if on() else inside(model).parameters.housing_elasticity
    mobility, spillover, by_skill, entry = draw(st.sampled_from(MOBILITY)), on(), on(), on()
    scenario = Scenario(
        wage_subsidy=subsidies(model, subsidy),
        basic_income=income,
        remote_work={"low": remote[0], "high": remote[1]},
        housing_deregulation=dict(zip(names, freed, strict=True)),
        housing_elasticity=dict(zip(names, elasticity, strict=True)),
        mobility=mobility,
        amenities="endogenous" if spillover else "fixed",
        amenity_strength=40,
        housing_shares="by-skill" if by_skill else "equal",
        entry="free" if entry else "fixed",
    )
    same = subsidy / 100, income, remote / 100, freed / 100, elasticity, mobility
    return model, scenario, (*same, 0.4 * spillover, by_skill, entry)


@given(experiments())
def test_every_lever_and_switch_agrees_with_plain_numpy(experiment):
    model, scenario, same = experiment
    p = plain.parameters(model)
    assert_agree(sortscape.solve(model, scenario), plain.solve(p, plain.solve(p), *same))


def test_canada_agrees_with_plain_numpy(canada):
    subsidy = np.zeros((66, 10))
    subsidy[0, 9], subsidy[40:] = 5, 10
    scenario = Scenario(
        wage_subsidy=subsidies(canada, subsidy), basic_income=1000, remote_work={"high": 15}
    )
    p = plain.parameters(canada)
    expected = plain.solve(p, plain.solve(p), subsidy / 100, 1000, (0, 0.15))
    assert_agree(sortscape.solve(canada, scenario), expected)


def unspent_goods(result):
    """(B.17), which the solver does not impose: output less all its uses, over output."""
    a, p = inside(result).after, inside(result.model).parameters
    alpha, eta = p.floor_space_share, a.policy.housing_share
    labour = np.exp(p.log_city_productivity) * a.population**p.agglomeration
    labour *= (a.jobs * np.exp(p.log_match)).sum(axis=(1, 2))
    floor = labour * (alpha / a.rent) ** (1 / (1 - alpha))
    output = (labour ** (1 - alpha) * floor**alpha).sum()
    building = (a.total_income @ eta + a.rent * floor - a.land_rent).sum()
    goods = (a.total_income @ (1 - eta)).sum() + (a.firms * a.entrepreneur_income).sum()
    return 1 - (goods + building) / output


def assert_the_accounts_close(result):
    assert abs(unspent_goods(result)) < 1e-9
    budget = result.to_dict()["scenario"]["budget"]
    taxes = sum(amount for name, amount in budget.items() if "tax" in name)
    assert sum(budget.values()) - taxes == pytest.approx(
        taxes, abs=1e-9 * inside(result).after.output
    )


@given(experiments())
def test_the_goods_market_clears_and_the_budget_balances(experiment):
    result = sortscape.solve(*experiment[:2])
    assert_the_accounts_close(result)
    a, figures = inside(result).after, result.to_dict()["scenario"]
    # What workers are told they pay is what the equilibrium takes from them.
    assert figures["rebate"] * (1 - figures["income_tax"]) == pytest.approx(a.net, rel=1e-9)


def test_the_accounts_close_in_every_preset_of_canada(canada):
    for preset in (*canada.presets, Scenario(optimal_policy="utilitarian")):
        result = sortscape.solve(canada, preset)
        assert result.diagnostics.stable and result.diagnostics.tipping_point is None
        assert_the_accounts_close(result)


@settings(max_examples=15)
@given(experiments())
def test_the_jacobian_matches_finite_differences(experiment):
    a = inside(
        sortscape.solve(experiment[0], Scenario(**experiment[1].levers, unregulated_rent=90))
    ).after

    def at(shift):
        return residuals(Allocation(a.economy, a.policy, a.position + shift))

    steps = 1e-6 * np.eye(a.position.size)[:-1]
    differences = np.column_stack([at(step) - at(-step) for step in steps]) / 2e-6
    np.testing.assert_allclose(derivatives(a).dense(), differences, atol=1e-7)


def test_the_shortcut_ends_where_the_whole_curve_does(canada):
    for preset in canada.presets[:2]:
        result = sortscape.solve(canada, preset)
        system = CitySystem(inside(result).after.economy, inside(result).after.policy)
        end = follow_branch(system, system.evaluate(np.zeros(system.economy.size)))
        np.testing.assert_allclose(inside(result).after.position, end.point.position, atol=1e-8)
        assert result.diagnostics.largest_eigenvalue == pytest.approx(end.eigenvalue, abs=5e-3)


def test_the_eigenvalue_of_pooled_skills_is_that_of_the_exact_map():
    model = city_model(1, 20, 3, 60)
    scenario = Scenario(amenities="endogenous", amenity_strength=60)
    result = sortscape.solve(model, scenario)
    a, n = inside(result).after, inside(result).after.economy.guessed
    columns = [
        residuals(Allocation(a.economy, a.policy, step)) - residuals(a)
        for step in 1e-7 * np.eye(a.position.size)[:-1]
    ]
    J = np.column_stack(columns) / 1e-7
    exact = 1 + np.linalg.eigvals(J[:n, :n] - J[:n, n:] @ np.linalg.solve(J[n:, n:], J[n:, :n]))
    assert exact.real.max() > 0.3
    assert result.diagnostics.largest_eigenvalue == pytest.approx(exact.real.max(), abs=5e-3)


@pytest.mark.parametrize(
    "weights", [pytest.param("utilitarian", marks=pytest.mark.slow), "negishi", "equal-gain"]
)
def test_the_planner_s_taxes_give_the_direct_optimum(weights):
    amenity = np.array([[0.0, 0.0], [-0.1, 0.25]])
    model = city_model(3, 2, 2, 2, log_city_amenity=amenity, log_skill=[-0.15, 0.15])
    p, result = plain.parameters(model), sortscape.solve(model, Scenario(optimal_policy=weights))
    base, a = plain.solve(p), inside(result).after
    incomes = (
        base.resident_income.sum(axis=0) / p.skill_share,
        (plain.shares(base.J) * base.profit).sum(axis=0),
    )
    own = {
        "utilitarian": 1.0,
        "negishi": np.hstack(incomes),
        "equal-gain": welfare.planner_weights(a),
    }
    best = plain.direct_optimum(p, own[weights])
    assert np.abs(a.jobs - inside(result).before.jobs).max() > 1e-3
    for ours, direct in (a.jobs, best.jobs), (a.firms, best.J), (a.rent, best.r):
        np.testing.assert_allclose(ours, direct, rtol=1e-4)
    np.testing.assert_allclose(a.income, best.spending, rtol=1e-4)
    np.testing.assert_allclose(a.entrepreneur_income, best.owners, rtol=1e-4)
    assert_the_accounts_close(result)
    if weights == "equal-gain":
        gains = np.r_[inside(result).gains, welfare.entrepreneur_gains(*inside(result).both)]
        np.testing.assert_allclose(gains, inside(result).split.efficiency, atol=1e-8)
        assert gains[0] > 0 and abs(inside(result).split.redistribution) < 1e-8


def test_a_transfer_that_moves_nobody_is_all_redistribution():
    model = city_model(0, 2, 1, 3, log_city_amenity=np.zeros((2, 3)), log_city_productivity=[0, 0],
                       log_housing_supply=[-2, -2], housing_elasticity=[1, 1])  # fmt: skip
    split = inside(sortscape.solve(model, Scenario(basic_income=0.2))).split
    assert split.total > 0.01 and abs(split.efficiency) < 1e-10


def test_the_planner_refuses_what_it_was_not_derived_for():
    for other in {"basic_income": 0.1}, {"mobility": "workers"}, {"entry": "free"}:
        with pytest.raises(InputError, match="optimal policy to none"):
            sortscape.solve(city_model(), Scenario(optimal_policy="negishi", **other))


def appendix_d_document(elasticity, theta):
    """The appendix gives no βʷ, so it is that of Table 3."""
    return city_document(
        0, 2, 2, 2, log_city_productivity=[0, 0], log_housing_supply=[0, 0], agglomeration=0,
        housing_elasticity=[1, 1], log_skill=[0.2, 1], skill_share=[0.5, 0.5], housing_share=0.3,
        log_firm_productivity=[0, 0.5], skill_complementarity=[1, theta], floor_space_share=0,
        firms_per_worker=[0.5, 0.5], log_firm_amenity=np.zeros((2, 2)), firm_location_elasticity=3,
        log_city_amenity=np.zeros((2, 2)), firm_labour_elasticity=elasticity,
    )  # fmt: skip


def appendix_d(elasticity, theta):
    """Top firms' share in city 1 at each stable equilibrium, and the even one's eigenvalue."""
    p = inside(sortscape.load_model(appendix_d_document(elasticity, theta))).parameters
    policy = no_policy(p)._replace(workers_move=np.array([0.0, 1]), firms_move=np.array([0.0, 1]))
    system = CitySystem(measured_from(find_baseline(p, None), policy), policy)
    found = set()
    for push in (-1.0, 1.0):
        rows = np.outer([push, -push], [0, 1, 0, 1, 0])
        rest = settle(system, system.evaluate(system.economy.position(rows)))
        assert largest_eigenvalue(rest, system.guessed) < 1
        found.add(round(rest.state.firms[0, 1] / 0.5, 5))
    even = system.evaluate(np.zeros(system.economy.size))
    return sorted(found), largest_eigenvalue(even, system.guessed)


def test_appendix_d_has_several_equilibria_with_strong_market_power_and_complementarity():
    (low, high), eigenvalue = appendix_d(0.6, 3)
    assert low < 0.4 and low + high == pytest.approx(1, abs=2e-5) and eigenvalue > 1
    for case in (2, 3), (2, 1):
        shares, eigenvalue = appendix_d(*case)
        assert shares == [0.5] and eigenvalue < 1
    assert appendix_d(1.1, 3)[1] > appendix_d(1.1, 1)[1]


def test_a_file_with_several_equilibria_says_so_and_its_start_selects_one():
    content = appendix_d_document(1, 3)
    content["parameters"] |= {"housing_elasticity": [0, 0], "log_skill": [-1, 1]}
    warnings = " ".join(sortscape.solve(sortscape.load_model(content)).diagnostics.warnings)
    assert "no `start` to choose" in warnings and "no distribution of tastes" in warnings
    for order in (1, -1):
        content["start"] = {
            "firm_share": [[0.1, 0.3], [0.9, 0.7]][::order],
            "rent": [1, 2][::order],
        }
        result = sortscape.solve(sortscape.load_model(content))
        assert result.diagnostics.stable and len(result.diagnostics.warnings) == 1
        assert inside(result).after.population[::order][0] < 0.2


def test_amenities_that_make_the_baseline_unstable_are_named_with_their_limit(canada):
    strong = {"amenities": "endogenous", "basic_income": 1000}
    with pytest.raises(SolveError, match=r"strength of amenities to under \d+%") as caught:
        sortscape.solve(canada, Scenario(**strong))
    limit = int(str(caught.value).split("under ")[1].split("%")[0])
    for change, stable in (-1, True), (2, False):
        scenario = Scenario(amenities="endogenous", amenity_strength=limit + change)
        assert sortscape.solve(canada, scenario).diagnostics.stable == stable


def test_deregulation_adds_homes_only_above_the_pivot_and_makes_the_country_richer():
    model = city_model()
    cheapest = inside(model).labels.regions.keys[inside(model).baseline.rent.argmin()]
    unchanged = sortscape.solve(model, Scenario(housing_deregulation={cheapest: 100}))
    np.testing.assert_allclose(unchanged.gains, 0, atol=1e-9)
    for change in (25, -25):
        result = sortscape.solve(model, Scenario(housing_deregulation=change, mobility="nobody"))
        assert change * inside(result).split.efficiency > 0
    with pytest.raises(InputError, match="nothing to deregulate"):
        sortscape.solve(model, Scenario(housing_deregulation=5, housing_elasticity=np.inf))


def test_a_basic_income_beyond_all_earnings_has_no_equilibrium():
    with pytest.raises(NoEquilibriumError, match="income tax would take"):
        sortscape.solve(city_model(), Scenario(basic_income=2))


def test_a_uniform_subsidy_that_its_tax_takes_back_changes_nothing():
    result = sortscape.solve(city_model(), Scenario(wage_subsidy=10))
    np.testing.assert_allclose(inside(result).after.jobs, inside(result).before.jobs, rtol=1e-9)
    assert result.to_dict()["scenario"]["income_tax"] == pytest.approx(1 / 11)


def test_the_earnings_statistics_are_those_of_simulated_workers():
    model, rng = city_model(2, 6), np.random.default_rng(0)
    a, p = inside(model).baseline, inside(model).parameters
    e, draws = Earnings(a), rng.choice(a.jobs.size, 1_000_000, p=a.jobs.ravel())
    c, k, s = np.unravel_index(draws, a.jobs.shape)
    log, size = np.log(a.earnings[c, k, s]), np.log(a.population[c])
    firm = log - p.skill_complementarity[k] * (p.log_skill[s] - p.skill_share @ p.log_skill)
    assert e.overall["total"] == pytest.approx(log.var(), rel=5e-3)
    assert e.overall["firm"] == pytest.approx(firm.var(), rel=1e-2)
    assert e.matching == pytest.approx(np.corrcoef(firm, log - firm)[0, 1], abs=3e-3)
    (slope, _), covariance = np.polyfit(size, log, 1, cov=True)
    assert e.gradient(e.mean_log) == pytest.approx(slope, abs=3 * covariance[0, 0] ** 0.5)
    noisy = log + p.earnings_noise * rng.standard_normal(log.size)
    np.testing.assert_allclose(
        e.quantiles((0.1, 0.9))[:, 0], np.quantile(noisy[c == 0], [0.1, 0.9]), atol=0.01
    )
    # The city's part of (6.1) is found as a remainder, and must be its pay.
    assert np.ptp(e.parts["city"] - np.log(a.pay)) < 1e-12


def test_shapley_values_are_the_mean_over_all_orders_of_removal():
    model = city_model(4, 6)
    values = shapley.economies(inside(model).baseline, np.inf)
    added = np.zeros((6, values.shape[1]))
    for order in permutations(range(6)):
        numbers = np.cumsum([0, *(1 << cause for cause in order)])
        added[list(order)] -= np.diff(values[numbers], axis=0) / 720
    np.testing.assert_allclose(shapley_values(values), added, atol=1e-12)
    # Without any cause, cities differ only in size and rent, so nothing is left to explain.
    assert np.abs(values[-1]).max() < 1e-8 < np.abs(values[0]).min()


def test_differentials_add_up_to_what_keeps_people_in_place():
    model = city_model()
    result = sortscape.solve(model, Scenario(basic_income=0.1))
    table = result.table("differentials").groupby(["region", "skill_band"], observed=True)
    value = table["scenario"].sum().unstack().to_numpy()
    odds = np.log(inside(result).after.workers / inside(result).after.workers[0])
    np.testing.assert_allclose(
        value * inside(model).parameters.city_labour_elasticity, odds, atol=1e-9
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"log_skill": [1, 0, 2, 3, 4]}, "must rise"),
        ({"city_labour_elasticity": 0}, "city_labour_elasticity"),
        ({"skill_share": [0.5] * 5}, "skill_share"),
        ({"log_firm_amenity": [[0] * 5]}, "firm clusters"),
    ],
)
def test_a_faulty_file_is_refused_with_its_field(changes, message):
    with pytest.raises(InputError, match=message):
        city_model(**changes)
