"""The monopsony family in everything that is written once for all families; and `canada`."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sortscape
from cached_models import canada as recipe
from cached_models import canada_sources
from sortscape import Scenario
from sortscape.cli import main
from sortscape.core.model import variant_of
from tests.support.cities import city_model
from tests.support.internals import inside
from tests.support.views import assert_readable


@pytest.fixture(scope="module")
def canada():
    return sortscape.load_model("canada")


@pytest.mark.parametrize("shape", [(2, 1, 2), (3, 2, 4), (12, 4, 30)])
def test_every_view_and_table_works_for_any_shape(shape):
    model = city_model(1, *shape)
    for scenario in (None, *model.presets, Scenario(optimal_policy="utilitarian")):
        assert_readable(sortscape.solve(model, scenario))


def test_canada_has_the_published_parameters_and_says_which_are_ours(canada):
    content = canada.to_dict()
    p, origins = content["parameters"], content["provenance"]["parameters"]
    assert (
        inside(canada).parameters.shape == (66, 10, 120) and canada.provenance.kind == "calibrated"
    )
    assert origins.keys() == p.keys() and origins["log_city_amenity"]["origin"] == "fitted"
    assert [p[f"{n}_elasticity"] for n in ("firm_labour", "city_labour", "firm_location")] == [
        6.1,
        2.1,
        5.6,
    ]
    assert p["log_firm_productivity"][-1] == 2.08 and p["skill_complementarity"][6] == 1.9
    people = np.array(content["places"]["population"])
    np.testing.assert_allclose(inside(canada).baseline.population, people / people.sum(), rtol=1e-6)
    assert content["regions"][0] == "Toronto" and "Mississauga" not in content["regions"]


def test_canada_misses_only_the_known_targets_and_holds_the_experiments_out(canada):
    table = sortscape.fit(canada).set_index("moment")
    aimed, tests = table[~table["held_out"]], table[table["held_out"]]
    assert set(aimed.index[~aimed["met"]]) == {
        "within_covariance_slope",
        "interaction_part",
        "individual_firm",
    }
    assert (
        set(aimed.index) == set(canada_sources.MOMENTS) and tests.index.str.count(r"\.").min() == 2
    )
    result = sortscape.solve(canada, canada.presets[1])
    toronto = result.table("regions").query("region == 'Toronto' and measure == 'rent'").iloc[0]
    assert tests["model"]["top_firms.full.rent"] == pytest.approx(
        toronto["change"] / toronto["baseline"]
    )


def test_the_recipe_rebuilds_canada_from_its_fitted_coefficients(canada):
    cities = recipe.metropolitan_areas()
    rebuilt = recipe.document(cities, recipe.FITTED)
    stored = canada.to_dict()
    for name, values in stored.pop("parameters").items():
        np.testing.assert_allclose(rebuilt["parameters"][name], values, atol=1e-7)
    assert all(rebuilt[key] == stored[key] for key in ("regions", "targets", "places"))


@pytest.mark.parametrize("ending", [".xlsx", ".mat", ".npz"])
def test_canada_survives_every_format(canada, tmp_path, ending):
    sortscape.save_model(canada, path := tmp_path / f"model{ending}")
    assert sortscape.load_model(path).fingerprint == canada.fingerprint


def test_scenarios_survive_files_and_links(canada, tmp_path):
    for preset in canada.presets:
        sortscape.save_scenario(preset, tmp_path / "s.toml")
        linked = sortscape.open_link(sortscape.make_link(canada, preset))[1]
        expected = inside(sortscape.solve(canada, preset)).gains
        for again in linked, sortscape.load_scenario(tmp_path / "s.toml"):
            np.testing.assert_allclose(
                inside(sortscape.solve(canada, again)).gains, expected, atol=1e-10
            )


def test_a_sweep_gives_what_single_solves_do():
    model = city_model()
    for lever, ends, scenario in (
        ("wage_subsidy.all.City 2", (-10, 20), Scenario(remote_work=10)),
        ("housing_elasticity", (0.5, 3), Scenario(optimal_policy="negishi")),
    ):
        points = sortscape.sweep(model, {lever: ends}, scenario, points=7).table("points")
        last = points[points["measure"] == "output_per_resident"].iloc[-1]
        moved = {"housing_elasticity": 3} if lever == "housing_elasticity" else {
            "wage_subsidy": [{"region": "City 2", "firm_type": k, "amount": 20} for k in (1, 2, 3)]
        }  # fmt: skip
        alone = sortscape.solve(model, Scenario(**scenario.levers, **moved))
        assert last["scenario"] == pytest.approx(alone.after.output, rel=1e-8)


def test_the_optimiser_spends_its_budget_on_a_basic_income():
    model = city_model()
    study = sortscape.optimize(model, {"basic_income": (0, 0.3)}, budget=0.1, frontier=None)
    assert study.table("best")["basic_income"].item() == pytest.approx(0.1, rel=1e-3)


def test_robustness_variants_keep_the_baseline():
    model = city_model()
    variant = variant_of(
        model, {"city_labour_elasticity": 1.0, "firm_labour_elasticity": 3.0}, np.inf
    )
    np.testing.assert_allclose(variant.baseline.workers, inside(model).baseline.workers, rtol=1e-7)
    study = sortscape.robustness(model, model.presets[0], samples=4)
    conclusions = study.table("conclusions")
    assert (conclusions["solved"] == conclusions["tried"]).all()
    assert (conclusions["low"] < conclusions["high"]).any()


def test_a_briefing_names_its_model_and_has_the_map(canada, tmp_path):
    sortscape.brief(canada, [canada.presets[1], canada.presets[-1]], tmp_path / "b.html")
    page = (tmp_path / "b.html").read_text(encoding="utf-8")
    assert "calibrated to published figures" in page and "Toronto" in page and "efficiency" in page


def assert_fits(model, table):
    a = inside(model).baseline
    np.testing.assert_allclose(
        a.population, table["population"] / table["population"].sum(), rtol=1e-6
    )
    np.testing.assert_allclose(
        (a.jobs * a.earnings).sum(axis=(1, 2)) / a.population, table["wage"], rtol=1e-6
    )
    np.testing.assert_allclose(a.rent, table["rent"], rtol=1e-6)


def test_a_table_of_cities_is_returned_by_the_baseline(canada):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"name": list("ABCDEFGHIJ"), "population": rng.lognormal(12, 1.5, 10)})
    table = table.assign(wage=rng.uniform(35e3, 60e3, 10), rent=rng.uniform(9e3, 2e4, 10))
    assert_fits(sortscape.regions(canada, table), table)


def test_the_41_metropolitan_areas(tmp_path, capsys):
    path = Path(os.environ.get("SORTSCAPE_TEST_DATA", "absent"), "canada_41.csv")
    if not path.exists():
        pytest.skip("SORTSCAPE_TEST_DATA has no canada_41.csv")
    flags = ["--column", "wage=median_income_2020", "--rent-per", "month", "--json"]
    assert main(["regions", "canada", str(path), "-o", str(tmp_path / "m.json"), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["wage_error"] < 1e-6
    model, table = sortscape.load_model(tmp_path / "m.json"), pd.read_csv(path)
    people, rent = table["pop_2021"], table["rent_2br_2018"]
    assert_fits(
        model, {"population": people, "wage": table["median_income_2020"], "rent": 12 * rent}
    )
    assert all(sortscape.solve(model, preset).diagnostics.stable for preset in model.presets)
