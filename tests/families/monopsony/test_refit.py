"""Fitting the monopsony model to a table of cities."""

import json

import numpy as np
import pandas as pd

import sortscape
from sortscape.cli import main
from tests.support.internals import inside
from tests.support.panels import public_data


def assert_fits(model, population, wage, rent):
    baseline = inside(model).baseline
    mean_wage = (baseline.jobs * baseline.earnings).sum(axis=(1, 2)) / baseline.population
    np.testing.assert_allclose(baseline.population, population / population.sum(), rtol=1e-6)
    np.testing.assert_allclose(mean_wage, wage, rtol=1e-6)
    np.testing.assert_allclose(baseline.rent, rent, rtol=1e-6)


def test_a_table_of_cities_is_returned_by_the_baseline(canada):
    rng = np.random.default_rng(0)
    columns = {
        "population": rng.lognormal(12, 1.5, 10),
        "wage": rng.uniform(35e3, 60e3, 10),
        "rent": rng.uniform(9e3, 2e4, 10),
    }
    table = pd.DataFrame({"name": list("ABCDEFGHIJ"), **columns})
    assert_fits(sortscape.regions(canada, table), **columns)


def test_the_41_metropolitan_areas(tmp_path, capsys):
    path = public_data("canada_41.csv")
    output = tmp_path / "model.json"
    flags = ["--column", "wage=median_income_2020", "--rent-per", "month", "--json"]
    assert main(["regions", "canada", str(path), "-o", str(output), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["wage_error"] < 1e-6

    model = sortscape.load_model(output)
    table = pd.read_csv(path)
    assert_fits(
        model,
        population=table["pop_2021"],
        wage=table["median_income_2020"],
        rent=12 * table["rent_2br_2018"],
    )
    for preset in model.presets:
        assert sortscape.solve(model, preset).diagnostics.stable
