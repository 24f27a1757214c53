"""The bundled model `canada`, and its recipe."""

import numpy as np
import pytest

import sortscape
from cached_models import canada as recipe
from cached_models import canada_sources
from tests.support.internals import inside


def test_canada_has_the_published_parameters_and_says_which_are_ours(canada):
    content = canada.to_dict()
    parameters = content["parameters"]
    origins = content["provenance"]["parameters"]
    assert inside(canada).parameters.shape == (66, 10, 120)
    assert canada.provenance.kind == "calibrated"
    assert origins.keys() == parameters.keys()
    assert origins["log_city_amenity"]["origin"] == "fitted"

    assert parameters["firm_labour_elasticity"] == 6.1
    assert parameters["city_labour_elasticity"] == 2.1
    assert parameters["firm_location_elasticity"] == 5.6
    assert parameters["log_firm_productivity"][-1] == 2.08
    assert parameters["skill_complementarity"][6] == 1.9

    people = np.array(content["places"]["population"])
    np.testing.assert_allclose(inside(canada).baseline.population, people / people.sum(), rtol=1e-6)
    assert content["regions"][0] == "Toronto"
    assert "Mississauga" not in content["regions"]


def test_canada_misses_only_the_known_targets_and_holds_the_experiments_out(canada):
    table = sortscape.fit(canada).set_index("moment")
    aimed_at = table[~table["held_out"]]
    held_out = table[table["held_out"]]
    missed = set(aimed_at.index[~aimed_at["met"]])
    assert missed == {"within_covariance_slope", "interaction_part", "individual_firm"}
    assert set(aimed_at.index) == set(canada_sources.MOMENTS)
    # Each is named experiment.variant.statistic.
    assert held_out.index.str.count(r"\.").min() == 2

    regions = sortscape.solve(canada, canada.presets[1]).table("regions")
    rent = regions.query("region == 'Toronto' and measure == 'rent'").iloc[0]
    growth = rent["change"] / rent["baseline"]
    assert held_out["model"]["top_firms.full.rent"] == pytest.approx(growth)


def test_the_recipe_rebuilds_canada_from_its_fitted_coefficients(canada):
    rebuilt = recipe.document(recipe.metropolitan_areas(), recipe.FITTED)
    stored = canada.to_dict()
    for name, values in stored["parameters"].items():
        np.testing.assert_allclose(rebuilt["parameters"][name], values, atol=1e-7)
    for field in ("regions", "targets", "places"):
        assert rebuilt[field] == stored[field]
