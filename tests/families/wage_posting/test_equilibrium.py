"""The wage-posting equilibrium and its inversion, against independent calculations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import sortscape
from cached_models import france as recipe
from sortscape import InputError, NoEquilibriumError, Scenario, Spells
from sortscape.cli import main
from sortscape.core.model import edited
from sortscape.estimation.estimator import estimator_of
from sortscape.families.wage_posting import wages
from sortscape.families.wage_posting.parameters import Start
from sortscape.families.wage_posting.refit import file_fields, resized
from sortscape.families.wage_posting.solver.ladder import ladders, profits_in_place
from tests.oracles import wage_posting as plain
from tests.support.internals import inside
from tests.support.panels import public_data
from tests.support.views import assert_readable


@pytest.fixture(scope="module")
def france():
    return sortscape.load_model("france")


def towns(france, cities=3, **changes):
    """Few cities, with other parameters than France's."""
    p = replace(
        resized(inside(france).parameters, cities, inside(france).baseline.population),
        wage_unit=100.0,
        **changes,
    )
    people, size = np.linspace(1, 3, cities), np.linspace(0, 1, cities)
    aim = Start(
        people / people.sum(), people / people.sum() * (0.16 - 0.09 * size), 105 + 15 * size
    )
    rents = np.array([30 * people**0.15, 30 + 5 * size])
    content = (
        france.to_dict() | file_fields(p, aim, rents) | {"regions": list("ABCDEFGHIJKL"[:cities])}
    )
    return sortscape.load_model(
        {k: v for k, v in content.items() if k not in ("region_labels", "targets")}
    )


@pytest.fixture(scope="module")
def small(france):
    return towns(
        france, productivity_points=6, firm_mobility=1.0, search_advantage=1.5, pareto_shape=14.0
    )


@settings(max_examples=5)
@given(seed=st.integers(0, 10**6), mobility=st.sampled_from(["both", "both", "firms", "nobody"]))
def test_every_lever_agrees_with_plain_numpy(small, seed, mobility):
    rng = np.random.default_rng(seed)
    index, (benefit, subsidy, firms), cost, e = (
        rng.random(),
        rng.uniform(-0.03, 0.03, (3, 3)),
        rng.uniform(-0.5, 0.5),
        rng.uniform(0, 9, 3),
    )
    by_city = {
        "benefit_change": 100 * benefit,
        "subsidy": 100 * subsidy,
        "firm_subsidy": 100 * firms,
        "housing_elasticity": e,
    }
    scenario = Scenario(
        benefit_indexation=100 * index, migration_cost_change=100 * cost, mobility=mobility,
        **{name: dict(zip("ABC", values, strict=True)) for name, values in by_city.items()},
    )  # fmt: skip
    result, p = sortscape.solve(small, scenario), plain.parameters(small)
    base = plain.solve(p, plain.start_near(small.baseline, 0.01), speed=0.1)
    expected = plain.solve(
        p, base.state, base, index, benefit, subsidy, firms, cost, e, mobility, 0.1
    )
    a = inside(result).after
    for ours, theirs in (
        (a.population, expected.m),
        (a.firms, expected.firms),
        (a.rent, 100 * expected.homes),
        (a.mean_wage, 100 * expected.mean_wage),
        (a.switching_rate, expected.switching),  # the formula of G.1, against the integral
    ):
        assert_allclose(ours, theirs, rtol=1e-8)
    assert_allclose(inside(result).gains, np.log(expected.welfare / base.welfare), atol=1e-8)
    assert a.tax == pytest.approx(100 * expected.tax, abs=1e-7)


def test_indexed_benefits_buy_the_same_everywhere_and_the_budget_balances(france):
    result = sortscape.solve(france, france.presets[0])
    places = result.table("places").pivot_table("scenario", "region", "measure")
    real = (places["benefit"] - inside(result).after.tax) / places["rent"] ** 0.2
    assert np.ptp(real) < 1e-9 * real.mean() and places["benefit"].std() > 100
    budget = result.table("budget").set_index("measure")["scenario"]
    assert budget.drop("tax").sum() == pytest.approx(budget["tax"], abs=1e-5) and budget["tax"] > 0


def test_wage_quantiles_have_the_closed_form_34(france):
    p = replace(
        inside(france).parameters,
        vacancy_curvature=1e9,
        search_advantage=1.0,
        productivity_points=400,
    )
    one, k, shape = np.ones(1), 7.0, p.pareto_shape
    market = p.firm_share[None], one, one, p.benefit * one, k * p.turnover * one
    profit = profits_in_place(p, *market)
    ours = wages.one_market(p, market[0], ladders(p, market[0], profit, *market[1:]), one)
    for q in (0.1, 0.5, 0.9, 0.99):

        def integrand(u, q=q):
            z = (1 - 1 / shape) * (1 - u) ** (-1 / shape)
            return z * 2 * k * (1 + k * (1 - q)) ** 2 / (1 + k * (1 - u)) ** 3

        closed = p.benefit * ((1 + k * (1 - q)) / (1 + k)) ** 2 + quad(integrand, 0, q)[0]
        rank = np.array([q / (1 + k * (1 - q))])  # (31)
        assert ours.at_ranks(ours.wage, rank).item() / p.wage_unit == pytest.approx(
            closed, rel=2e-4
        )


def test_no_firm_gains_from_another_wage(france):
    a = inside(sortscape.solve(france, france.presets[1])).after
    p, w = a.parameters, a.wages
    for city in (0, 9):
        wage, product, jobs = w.wage[city], w.product[city], w.jobs[city].reshape(-1, 5).sum(axis=1)
        within = (1 + np.polynomial.legendre.leggauss(5)[0]) / 2
        below = ((np.cumsum(jobs) - jobs)[:, None] + np.outer(jobs, within)).ravel() / jobs.sum()
        assert (np.diff(wage) > -1e-9).all() and wage[0] > p.wage_unit * a.ladder.reservation_wage[
            city
        ]
        # Hires rise, and quits fall, with the share of jobs that pay less.
        size = (1 + a.ladder.contact_rate[city] / p.turnover * below) ** 2
        assert_allclose(
            (product - wage) * size, ((product[:, None] - wage) * size).max(axis=1), rtol=1e-9
        )


def test_results_settle_as_the_grid_is_refined(france):
    def effects(points):
        model = edited(france, {"productivity_points": points})
        result = sortscape.solve(model, model.presets[0])
        return np.r_[
            inside(result).after.output.sum() / inside(result).before.output.sum() - 1,
            inside(result).gains[-1],
            inside(result).before.wages.within,
        ]

    coarse, usual, fine = map(effects, (10, 40, 120))
    assert (np.abs(usual - fine) < np.abs(coarse - fine) / 4).all()
    assert_allclose(usual, fine, rtol=0.02)


def test_the_jacobian_matches_finite_differences(small):
    for mobility in ("both", "firms", "nobody"):
        scenario = Scenario(
            benefit_indexation=70, subsidy={"A": 2}, firm_subsidy={"B": 3}, mobility=mobility
        )
        a = inside(sortscape.solve(small, scenario)).after
        system, x = small.system(a.policy), a.guess.position + 1e-3
        steps = 1e-6 * np.eye(x.size)[:-1]
        columns = [system.evaluate(x + h).residual - system.evaluate(x - h).residual for h in steps]
        assert_allclose(
            system.evaluate(x).jacobian.explicit(0).dense(),
            np.column_stack(columns) / 2e-6,
            atol=2e-5,
        )


def test_with_equal_search_every_skill_earns_its_multiple_of_the_same_wages(france):
    """Proposition 7."""
    same, faster = (
        sortscape.solve(france, Scenario(skills="several", skill_search=power)) for power in (0, 1)
    )
    for skill, market in zip(inside(france).parameters.skill, same.markets[1], strict=True):
        assert_allclose(market.wage, skill * inside(france).baseline.wages.wage, rtol=1e-8)
    assert faster.wages[1].within > same.wages[1].within > 2 * inside(france).baseline.wages.within


def test_fixed_locations_stay_and_the_split_ends_at_the_full_effect(france):
    result = sortscape.solve(france, france.presets[0])
    fixed = result.with_mobility(np.inf)["nobody"]
    assert_allclose(fixed.after.firms, fixed.before.firms)
    assert_allclose(fixed.after.population, fixed.before.population)
    output = result.table("channels").query("measure == 'output'").set_index("mobility")["change"]
    assert output["both"] == pytest.approx(
        inside(result).after.output.sum() - inside(result).before.output.sum()
    )
    assert output["both"] > 5 * abs(output["nobody"])


def test_benefits_that_no_firm_can_match_are_refused(small):
    with pytest.raises(NoEquilibriumError, match="least productive firms"):
        sortscape.solve(small, Scenario(benefit_change=100))


def test_a_model_without_a_start_finds_the_same_baseline(small):
    content = {key: value for key, value in small.to_dict().items() if key != "start"}
    assert_allclose(
        inside(sortscape.load_model(content)).baseline.firms, small.baseline.firms, rtol=1e-7
    )


def test_france_is_its_recipe_and_misses_only_migration(france):
    rebuilt, stored = recipe.document(), france.to_dict()
    for name, values in stored["parameters"].items():
        assert_allclose(rebuilt["parameters"][name], values, rtol=1e-6, atol=1e-7)
    assert (stored["parameters"]["vacancy_curvature"], stored["parameters"]["entry_cost"]) == (
        2.31,
        1.399,
    )
    table = sortscape.fit(france)
    assert table.query("not held_out and not met")["moment"].tolist() == ["migration_rate"]
    assert (np.sign(table["model"]) == np.sign(table["target"])).all()


def test_every_view_and_table_works(france, small):
    for result in (
        sortscape.solve(small),
        sortscape.solve(france, Scenario(**france.presets[1].levers, skills="several")),
    ):
        assert_readable(result)


def test_studies_agree_with_single_solves(small):
    points = sortscape.sweep(small, {"subsidy.A": (-2, 2)}, points=5).table("points")
    alone = sortscape.solve(small, Scenario(subsidy={"A": 2}))
    assert points.query("measure == 'tax'")["scenario"].iloc[-1] == pytest.approx(alone.after.tax)
    conclusions = sortscape.robustness(small, alone.scenario, samples=2).table("conclusions")
    assert (conclusions["solved"] == conclusions["tried"]).all()


def test_a_table_of_cities_is_returned_by_the_baseline(france):
    table = pd.read_csv(public_data("canada_41.csv"))
    columns = {"wage": "median_income_2020"}
    model = sortscape.regions(
        france, table, columns=columns, wage_per="year", rent_per="month", currency="CAD"
    )
    base = plain.solve(
        plain.parameters(model),
        plain.start_near(inside(model).baseline),
        tolerance=1e-7,
        speed=1e-3,
    )
    assert_allclose(base.m, table["pop_2021"] / table["pop_2021"].sum(), rtol=1e-6)
    assert_allclose(
        4 * inside(model).parameters.wage_unit * base.mean_wage, table[columns["wage"]], rtol=1e-6
    )
    assert sortscape.solve(model, model.presets[0]).diagnostics.stable


TRUE = {
    "vacancy_curvature": 1.6,
    "matching_elasticity": 0.35,
    "firm_mobility": 2.5,
    "pareto_shape": 13.0,
    "separation_rate": 0.03,
    "search_advantage": 1.3,
    "migration_cost": 0.35,
    "matching_efficiency": 0.45,
}


class WithoutNoise:
    """In place of a random generator: evenly spread draws, and every mean."""

    def choice(self, _, count, p):
        return np.searchsorted(p.cumsum(), (np.arange(count) + 0.5) / count)

    def random(self, count):
        return np.arange(count) * (5**0.5 - 1) / 2 % 1

    def lognormal(self, _, __, count):
        return np.ones(count)

    def poisson(self, mean):
        return mean


@pytest.mark.parametrize("sampled", [False, True])
def test_the_parameters_are_recovered_from_employers(france, sampled):
    """A sample of this size cannot tell firms' mobility, and the estimate has to say so."""
    truth = towns(france, 6, productivity_points=20, **TRUE)
    start = towns(france, 6, productivity_points=20)
    rng = np.random.default_rng(0) if sampled else WithoutNoise()
    table = estimator_of(truth).simulate_table(truth, 2_000_000, None, rng)
    estimate = sortscape.estimate(table, family="wage-posting", like=start)
    found = inside(estimate.model).parameters
    for name in TRUE.keys() - ({"firm_mobility"} if sampled else set()):
        assert getattr(found, name) == pytest.approx(TRUE[name], rel=0.1), name
    for name in ("log_productivity", "log_amenity"):
        assert_allclose(getattr(found, name), getattr(inside(truth).parameters, name), atol=0.015)
    (warning,) = estimate.warnings
    assert (
        "mobility is weakly identified" in warning and estimate.model.provenance.kind == "estimated"
    )


def test_clusters_of_cities_need_their_land_for_the_housing_elasticity(france):
    table, known = (
        sortscape.simulate(france, 100_000),
        {"pareto_shape": 9.438, "firm_mobility": 5.266},
    )
    told, untold = (
        sortscape.estimate(each, family="wage-posting", elasticities=known)
        for each in (table, table.drop(columns="land"))
    )
    assert_allclose(inside(told.model).parameters.housing_elasticity, 0.896 / 0.104, rtol=0.05)
    assert ["as much land" in " ".join(each.warnings) for each in (told, untold)] == [False, True]


def test_the_command_reads_cities_from_a_second_table(small, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = sortscape.simulate(small, 50_000)
    table[["location", "wage", "size"]].rename(columns={"size": "staff"}).to_csv(
        "firms.csv", index=False
    )
    table.drop(columns=["wage", "size"]).drop_duplicates().to_csv(
        "cities.csv", sep=";", decimal=",", index=False
    )
    with (tmp_path / "cities.csv").open("a") as cities:
        cities.write(";;;;;;\n" * 2)
    command = (
        "estimate firms.csv --family wage-posting --locations cities.csv --column size=staff -o "
        "m.json"
    )
    assert (
        main(
            [*command.split(), "--elasticity", "pareto_shape=14", "--elasticity", "firm_mobility=1"]
        )
        == 0
    )
    assert "do not tell the matching elasticity" in capsys.readouterr().out
    assert_allclose(
        inside(sortscape.load_model("m.json")).baseline.rent, small.baseline.rent, rtol=1e-6
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="rent"), "known to hold the rent"),
        (lambda t: t.assign(job_finding_rate=21), "job_finding_rate"),
        (lambda t: t.assign(job_switching_rate=0.9), "does not fit"),
        (lambda t: t.assign(wage=t["wage"].round(-1)), "exactly the same"),
        (lambda t: t.assign(rent=t["wage"]), "has no rent, or several"),
        (lambda t: t.assign(size=t["size"].mask(t.index == 4)), "data row 5"),
        (lambda t: t.iloc[::20], "each city needs 200"),
        (lambda t: Spells(t, locations=t.query("location != 'B'")), "'B' has no"),
    ],
)
def test_a_faulty_table_is_refused_with_a_remedy(small, change, message):
    with pytest.raises(InputError, match=message):
        sortscape.estimate(
            change(sortscape.simulate(small, 20_000)), family="wage-posting", like=small
        )
