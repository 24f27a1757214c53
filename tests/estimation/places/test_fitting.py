"""Fitting a model to a table of places."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import root

import sortscape
from cached_models import german_cities
from sortscape import Scenario, regions, solve
from sortscape.cli import main
from sortscape.core.model import opening_scenario, parameter_values
from tests.support import census
from tests.support.economies import made_up_places
from tests.support.internals import inside
from tests.support.panels import public_data
from tests.support.place_results import by_place

TABLE = made_up_places(6)


def plain_baseline(model):
    """Return populations and mean wages from the separate NumPy equations, which must hold."""
    plain = census.plain_twin(model, {})
    unknowns = census.pack(plain, inside(model).baseline)
    assert np.abs(plain.residual(unknowns)).max() < 1e-9
    mass = plain.state(unknowns).mass
    wage_bill = (mass * plain.wage).sum(axis=(0, 1))
    employed = mass[:, 1:].sum(axis=(0, 1))
    return mass.sum(axis=(0, 1)), wage_bill / employed


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), count=st.integers(2, 20))
def test_the_baseline_returns_the_table(west_germany, seed, count):
    table = made_up_places(count, seed)
    model = regions(west_germany, table)
    population, wage = plain_baseline(model)
    assert_allclose(population, table["population"] / table["population"].sum(), rtol=1e-8)
    assert_allclose(wage, table["wage"], rtol=1e-8)
    parameters = inside(model).parameters
    assert_allclose(parameters.rent, table["rent"])
    assert_allclose(parameters.birth_share, np.tile(population / 7, (7, 1)), rtol=1e-5)
    assert sortscape.fit(model)["met"].all()

    result = solve(model)
    assert result.diagnostics.stable or sortscape.critical_elasticity(model) == 0
    fitted = inside(result).after
    source = inside(west_germany).baseline
    assert fitted.nonemployment_rate == pytest.approx(source.nonemployment_rate)
    assert fitted.job_filling_rate == pytest.approx(source.job_filling_rate)


def test_known_amenities_and_productivities_are_recovered(three_regions):
    """The truth is solved forwards by the dense kernels, until births follow its populations."""
    rng = np.random.default_rng(0)
    content = regions(three_regions, made_up_places(5).assign(population=1)).to_dict()
    del content["places"], content["targets"]
    truth = content["parameters"]
    truth["amenity"] += rng.normal(0, 0.2, 5)
    truth["log_region_productivity"] += rng.normal(0, 0.002, 5)
    type_shares = np.sum(truth["birth_share"], axis=1)

    def population_less_births(births):
        truth["birth_share"] = np.outer(type_shares, births / births.sum())
        return inside(sortscape.load_model(content)).baseline.population - births

    births = root(population_less_births, np.full(5, 0.2), tol=1e-12).x
    assert np.abs(population_less_births(births)).max() < 1e-10
    model = sortscape.load_model(content)
    baseline = solve(model)
    table = pd.DataFrame(
        {
            "name": list("abcde"),
            "population": by_place(baseline, "population"),
            "wage": by_place(baseline, "mean_wage"),
            "rent": by_place(baseline, "rent"),
        }
    )
    recovered = inside(regions(model, table)).parameters
    for name in ("amenity", "log_region_productivity", "entry_cost", "match_efficiency"):
        assert_allclose(getattr(recovered, name), truth[name], rtol=1e-7)


def test_results_do_not_depend_on_the_table_s_units(west_germany):
    def gain(table, subsidy, **options):
        model = regions(west_germany, table, **options)
        return inside(solve(model, Scenario(subsidy={"Place 1": subsidy}))).birth_value_change

    def gain_in(currency, rate):
        table = TABLE.assign(wage=TABLE["wage"] * rate)
        return gain(table, 2 * rate, currency=currency, wage_per="day", rent_per="index")

    daily = gain(TABLE, 2)
    other = TABLE.assign(wage=TABLE["wage"] * 365, rent=TABLE["rent"] * 365 / 12)
    assert_allclose(gain(other, 2, wage_per="year", rent_per="month"), daily, rtol=1e-7)
    named = other.rename(columns={"wage": "Annual wage (EUR)", "rent": "rent_per_month_2018"})
    assert_allclose(gain(named, 2), daily, rtol=1e-7)
    assert_allclose(gain_in("JPY", 150), 150 * gain_in("USD", 1), rtol=1e-7)


def test_doubts_about_the_table_go_with_every_result(west_germany):
    table = made_up_places(50).assign(rent=0.3, housing_elasticity=[0.1] * 16 + [50] * 34)
    model = regions(west_germany, table)
    about_rents, about_elasticities = solve(model, model.presets[0]).diagnostics.warnings
    assert "read as an index instead" in about_rents
    assert "cap them at" in about_elasticities
    elasticities = inside(model).places.housing_elasticity
    assert list(elasticities[:16]) == [0.1] * 16
    assert elasticities[16] < 50

    content = model.to_dict()
    content["parameters"]["amenity"][3] += 0.1
    warnings = solve(sortscape.load_model(content)).diagnostics.warnings
    assert "no longer has the populations" in warnings[0]


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".npz", ".mat"])
def test_the_command_writes_any_format_with_the_table_s_own_elasticities(tmp_path, capsys, suffix):
    table_path = tmp_path / "t.csv"
    model_path = tmp_path / f"m{suffix}"
    elasticities = np.arange(6) / 50
    TABLE.assign(eps=elasticities).to_csv(table_path, index=False)
    arguments = ["regions", "west-germany", str(table_path), "-o", str(model_path), "--json"]
    assert main([*arguments, "--column", "housing_elasticity=eps"]) == 0
    printed = json.loads(capsys.readouterr().out)
    model = sortscape.load_model(model_path)
    assert printed["model"]["fingerprint"] == model.fingerprint
    assert max(printed["population_error"], printed["wage_error"]) < 1e-9

    link = sortscape.make_link(model, Scenario(subsidy={"Place 2": 3}))
    result = solve(*sortscape.open_link(link, model))

    def growth(measure):
        return np.log(by_place(result, measure, "scenario") / by_place(result, measure))

    assert_allclose(growth("population"), elasticities * growth("rent"), atol=1e-9)


@pytest.mark.parametrize(
    ("file", "rows", "count", "options"),
    [
        ("germany_141.csv", "lat > 0", 141, {}),
        ("germany_141.csv", "east_emp_share < 0.5", 106, {}),
        (
            "canada_41.csv",
            "lat > 0",
            41,
            {
                "columns": {"wage": "median_income_2020"},
                "wage_per": "year",
                "rent_per": "month",
                "currency": "CAD",
            },
        ),
    ],
)
def test_real_tables(west_germany, file, rows, count, options):
    table = pd.read_csv(public_data(file)).query(rows)
    model = regions(west_germany, table, **options)
    result = solve(model, opening_scenario(model))
    assert len(table) == count
    assert result.diagnostics.warnings == ()
    assert_allclose(by_place(result, "population"), table.filter(like="pop_").squeeze(), rtol=1e-8)
    wage = table["median_income_2020"] if options else 12 * table["wage_eur_month"]
    assert_allclose(365 * by_place(result, "mean_wage"), wage, rtol=1e-8)


def test_german_cities_agrees_with_west_germany_and_with_its_recipe(west_germany, tmp_path):
    model = sortscape.load_model("german-cities")
    assert model.provenance.kind == "illustrative"
    with_origin = {origin.parameter for origin in model.provenance.parameters}
    assert with_origin == set(vars(inside(model).parameters))

    baseline = inside(model).baseline
    poor_and_rich = (slice(49, None), slice(49))
    for measure in ("regional_wage", "rent"):
        means = [
            np.average(getattr(baseline, measure)[half], weights=baseline.population[half])
            for half in poor_and_rich
        ]
        assert_allclose(means, getattr(inside(west_germany).baseline, measure), rtol=1e-5)

    german_cities.main(tmp_path)
    rebuilt = sortscape.load_model(tmp_path / "german-cities.json").to_dict()
    for key in ("provenance", "regions", "places"):
        assert rebuilt[key] == model.to_dict()[key]
    for key, values in parameter_values(model).items():
        assert_allclose(rebuilt["parameters"][key], values, rtol=1e-7, atol=1e-7, err_msg=key)
