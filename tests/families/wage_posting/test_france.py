"""The bundled model, and its fit to a table of other cities."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import sortscape
from cached_models import france as recipe
from tests.oracles import wage_posting as oracle
from tests.support.internals import inside
from tests.support.panels import public_data


def test_france_is_its_recipe_and_misses_only_migration(france):
    rebuilt = recipe.document()["parameters"]
    stored = france.to_dict()["parameters"]
    for name, values in stored.items():
        assert_allclose(rebuilt[name], values, rtol=1e-6, atol=1e-7)
    assert stored["vacancy_curvature"] == 2.31
    assert stored["entry_cost"] == 1.399
    table = sortscape.fit(france)
    assert table.query("not held_out and not met")["moment"].tolist() == ["migration_rate"]
    assert (np.sign(table["model"]) == np.sign(table["target"])).all()


def test_a_table_of_cities_is_returned_by_the_baseline(france):
    table = pd.read_csv(public_data("canada_41.csv"))
    model = sortscape.regions(
        france,
        table,
        columns={"wage": "median_income_2020"},
        wage_per="year",
        rent_per="month",
        currency="CAD",
    )
    start = oracle.start_near(inside(model).baseline)
    baseline = oracle.solve(oracle.parameters(model), start, tolerance=1e-7, speed=1e-3)
    assert_allclose(baseline.state.people, table["pop_2021"] / table["pop_2021"].sum(), rtol=1e-6)
    yearly_wage = 4 * inside(model).parameters.wage_unit * baseline.mean_wage
    assert_allclose(yearly_wage, table["median_income_2020"], rtol=1e-6)
    assert sortscape.solve(model, model.presets[0]).diagnostics.stable
