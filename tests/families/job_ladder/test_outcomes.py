"""Marginal effects and decompositions, against differences and the plain equations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import root
from scipy.special import softmax

import sortscape
from sortscape import Scenario, solve
from sortscape.core.model import levers_of
from sortscape.core.scenario import resolve, scale_policy
from sortscape.families.job_ladder import sorting
from tests.support import census
from tests.support.documents import document
from tests.support.internals import inside

STEP = 1e-4


def column(table, measure, name="scenario"):
    return table.loc[table["measure"] == measure, name].to_numpy()


@given(seed=st.integers(0, 10**6))
def test_marginal_effects_equal_finite_differences(three_regions, seed):
    settings = census.random_settings(three_regions, seed)
    up, down = (census.solve_settings(three_regions, settings, share) for share in (STEP, -STEP))
    effects = sortscape.marginal_effects(three_regions, up.scenario)
    for measure, outcome in {
        "birth_value": lambda e: inside(e).birth_value_change,
        "birth_value_net_of_rent": lambda e: inside(e).birth_value_change_net_of_rent,
        "population": lambda e: inside(e).after.population,
        "rent": lambda e: inside(e).after.rent,
        "employment": lambda e: inside(e).after.employed.sum(axis=1),
        "vacancy_share": lambda e: inside(e).after.vacancy_share,
        "tax": lambda e: inside(e).after.tax,
        "job_tax": lambda e: inside(e).after.job_tax,
    }.items():
        expected = np.ravel(outcome(up) - outcome(down)) / 2
        tolerance = 1e-3 * np.abs(expected).max() + 1e-8
        assert_allclose(
            column(effects, measure, "total"), expected, atol=tolerance, err_msg=measure
        )
    assert_allclose(effects["partial"] + effects["general"], effects["total"], atol=1e-12)


def test_the_partial_effect_holds_vacancy_values_meetings_and_rents_fixed(three_regions):
    job = {"firm_type": 4, "region": "Towns", "amount": 9000}
    scenario = Scenario(subsidy={"Rural": 2}, job_subsidy=[job], moving_cost_change={1: -5})
    settings, p = resolve(levers_of(three_regions), scenario), inside(three_regions).parameters

    def state(share):
        plain = census.plain_twin(
            three_regions, scale_policy(levers_of(three_regions), settings, share)
        )
        x = census.pack(plain, inside(three_regions).baseline)
        free = np.r_[
            : inside(three_regions).baseline.value.size, x.size - 2, x.size - 1
        ]  # values and taxes

        def residual(unknowns):
            x[free] = unknowns
            return plain.residual(x)[free]

        residual(root(residual, x[free], tol=1e-14).x)
        return plain.state(x)

    up, down = state(1e-3), state(-1e-3)
    partial = three_regions.marginal_effects(settings).partial
    gain = np.average((up.W - down.W)[:, 0], axis=1, weights=p.birth_share) * p.discount_rate
    assert_allclose(partial.birth_value, gain / 2e-3, rtol=1e-5)
    assert_allclose(partial.vacancy_share, (up.phi - down.phi) / 2e-3, atol=1e-8)
    assert_allclose(partial.population, (up.mass - down.mass).sum(axis=(0, 1)) / 2e-3, rtol=1e-5)


def test_the_drivers_of_sorting_equal_a_plain_calculation(three_regions):
    job = {"firm_type": 2, "region": "Rural", "amount": 20_000}
    result = solve(three_regions, Scenario(job_subsidy=[job]))
    plain = census.plain_twin(three_regions, resolve(levers_of(three_regions), result.scenario))
    s, p = plain.state(census.pack(plain, inside(result).after)), plain.p
    equal = p.location_count / p.location_count.sum()

    def versions(x):
        size, pooled = x.reshape(-1, 3).sum(axis=0), x.sum(axis=-1, keepdims=True)
        return {
            "actual": x,
            "other_side_unsorted": pooled * size,
            "equal_size": x / size * equal,
            "both": pooled * equal,
        }

    for name, mass in versions(s.mass).items():
        filling = s.q * (mass[..., None, None] * s.viable * s.accept).sum(axis=(1, 2))
        filling /= mass.sum(axis=(0, 2)) @ plain.effort
        value = (
            filling * s.profit / s.ending / (s.r + p.vacancy_exit_rate + filling * s.r / s.ending)
        )
        index = ((plain.eta[:, :, None] * value).sum(axis=0) + s.transfer) / s.sf
        expected = softmax(index + np.log(p.location_count), axis=1)
        assert_allclose(column(result.table("firm_drivers"), name), expected.ravel(), rtol=1e-8)

    for name, vacancies in versions(plain.psi[:, None] * s.phi).items():
        hires = s.hires * vacancies / (plain.psi[:, None] * s.phi)
        mass, losing = s.mass, plain.delta[:, :, None]
        for _ in range(3000):  # the flow balance, by iteration
            inflow = p.exit_rate * plain.born
            inflow[:, 0] += (losing * mass).sum(axis=1)
            inflow[:, 1:] += (mass[..., None, None] * hires).sum(axis=(1, 2))
            mass = inflow / (p.exit_rate + losing + hires.sum(axis=(3, 4)))
        employed = mass[:, 1:].sum(axis=1)
        expected = employed / employed.sum(axis=1, keepdims=True)
        assert_allclose(column(result.table("worker_drivers"), name), expected.ravel(), rtol=1e-8)


def test_mutual_information_at_its_extremes():
    assert sorting.mutual_information(np.outer([0.2, 0.8], [1, 2, 4])) == 0
    assert sorting.mutual_information(np.eye(3)) == pytest.approx(np.log(3))


def test_landlords_gain_the_area_left_of_the_supply_curve(three_regions):
    elasticity = {"Rural": 0.0, "Towns": 2.0, "Capital": np.inf}
    result = solve(
        three_regions, Scenario(subsidy={"Rural": 3, "Towns": 5}, housing_elasticity=elasticity)
    )
    before, after = inside(result).both
    expected = [
        quad(
            lambda rent, n=n, e=e: before.population[n] * (rent / before.rent[n]) ** e,
            before.rent[n],
            after.rent[n],
        )[0]
        for n, e in enumerate((0.0, 2.0))
    ]
    assert min(expected) > 0
    assert_allclose(column(result.table("regions"), "landlord_gain"), [*expected, 0], rtol=1e-7)


def test_the_variances_add_up_to_that_of_all_wages(three_regions):
    table, a = solve(three_regions).table("economy"), inside(three_regions).baseline
    total = np.cov(np.log(a.wage).ravel(), aweights=a.employed.ravel(), ddof=0)
    parts = column(table, "variance_within_regions") + column(table, "variance_between_regions")
    assert_allclose(parts, total)


def test_differentials_split_into_their_three_sources(three_regions):
    result = solve(three_regions, Scenario(subsidy={"Rural": 3}))
    table, summary = result.table("differentials"), result.to_dict()["scenario"]
    capital = table[table["region"] == "Capital"]
    assert_allclose(column(capital, "job_ladder"), summary["compensating_differential_job_ladder"])
    parts = sum(column(capital, part) for part in ("job_ladder", "amenities", "moving_costs"))
    assert_allclose(parts, summary["compensating_differential"])


def test_without_moving_costs_no_differential_is_due_to_them(three_regions):
    table = solve(three_regions, Scenario(moving_cost_change=-100)).table("differentials")
    assert_allclose(column(table, "moving_costs"), 0, atol=1e-9)


def test_each_step_between_two_models_is_the_baseline_of_a_hybrid(three_regions):
    content = document("three_regions")
    p, hybrids = content["parameters"], []
    for name, new in (
        ("birth_share", np.array(p["birth_share"])[::-1]),
        ("firm_type_share", [0.2, 0.3, 0.3, 0.2]),
        ("moving_cost", np.multiply(p["moving_cost"], 0.9)),
        ("rent", [21, 25, 28]),
        ("log_match_productivity", np.add(p["log_match_productivity"], [0, 0, 0, 0.1])),
        ("on_the_job_search", 0.35),
    ):
        p[name] = new
        hybrids.append(sortscape.load_model(content))
    table = sortscape.decompose_change(three_regions, hybrids[-1], housing_elasticity=np.inf)
    outcomes = [solve(hybrid).to_dict()["baseline"] for hybrid in hybrids]
    gaps = [np.subtract(o["mean_log_wage"], o["mean_log_wage"][0]) for o in outcomes]
    assert_allclose(column(table, "wage_gap", "after"), np.ravel(gaps), atol=1e-8)
    assert_allclose(
        column(table, "sd_log_wage", "after"),
        np.ravel([o["sd_log_wage"] for o in outcomes]),
        atol=1e-8,
    )

    elastic = sortscape.decompose_change(three_regions, hybrids[-1])
    assert list(elastic["cause"].unique()) == list(table["cause"].unique())
    assert_allclose(column(elastic, "wage_gap", "after")[-3:], gaps[-1], atol=1e-8)


def test_unlike_models_and_policies_are_not_decomposed(two_regions, three_regions):
    with pytest.raises(sortscape.InputError, match="cannot be compared"):
        sortscape.decompose_change(two_regions, three_regions)
    with pytest.raises(sortscape.InputError, match="without a policy"):
        sortscape.decompose_change(two_regions, two_regions, subsidy=1)
