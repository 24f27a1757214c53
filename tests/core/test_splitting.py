"""Treating only some of a region's locations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario, solve, split_region
from sortscape.cli import main
from sortscape.core.equilibrium import treated_mask
from sortscape.core.model import header_of, location_counts, parameter_values
from sortscape.report.exhibits.sweep import sweep_exhibit
from tests.support.internals import inside
from tests.support.place_results import by_place


@pytest.mark.parametrize("region", ["Poor", "Rich"])
def test_treating_every_part_of_a_region_is_treating_the_region(west_germany, region):
    model = split_region(west_germany, region, 10)
    assert inside(model).labels.regions.keys[1] == f"{region} (treated)"
    assert location_counts(model)[1] == 10
    both = solve(model, Scenario(subsidy={region: 2, f"{region} (treated)": 2}))
    whole = solve(west_germany, Scenario(subsidy={region: 2}))
    assert_allclose(inside(both).birth_value_change, inside(whole).birth_value_change, atol=1e-8)
    part = solve(model, model.presets[0])
    assert list(treated_mask(part)) == [False, True, False]
    assert by_place(part, "population", "change")[1] > 0


def test_a_split_model_opens_from_its_link_alone(west_germany):
    model = split_region(west_germany, "Rich", 1)
    scenario = Scenario(subsidy={"Rich (treated)": 1})
    link = sortscape.make_link(model, scenario)
    assert "west-germany%2F2%2F1&" in link
    assert sortscape.open_link(link)[0].fingerprint == model.fingerprint
    edited = sortscape.load_model(model.to_dict() | {"name": "Edited"})
    assert "model=private&" in sortscape.make_link(edited, scenario)
    fixed_rents = solve(model, Scenario(housing_elasticity=np.inf)).diagnostics
    assert not fixed_rents.stable
    assert "unstable above a housing elasticity of 1.56" in fixed_rents.warnings[0]


def test_a_split_keeps_the_draws_and_refuses_nonsense(two_regions, tmp_path, capsys):
    content = two_regions.to_dict()
    births = content["parameters"]["birth_share"]
    content["draws"] = {"method": "Made up", "parameters": {"birth_share": [births, births]}}
    model = split_region(sortscape.load_model(content), "Poor", 5)
    assert header_of(model).draws.values[1]["birth_share"] == parameter_values(model)["birth_share"]
    for region, count, message in (("Poor", 55, "at most 54"), ("Pour", 3, "Did you mean 'Poor'")):
        arguments = ["--region", region, "--locations", str(count), "-o", str(tmp_path / "m.json")]
        assert main(["split", "west-germany", *arguments]) == 2
        assert message in capsys.readouterr().err
    assert not (tmp_path / "m.json").exists()


def test_a_sweep_from_an_unstable_baseline_names_no_best_point(west_germany):
    model = split_region(west_germany, "Rich", 1)
    unstable = Scenario(housing_elasticity=3)
    study = sortscape.sweep(model, {"subsidy.Rich (treated)": (0, 1)}, unstable, points=3)
    assert "unstable above a housing elasticity of 1.56" in study.warnings[0]
    assert "highest" not in sweep_exhibit(study).finding
    link = sortscape.make_link(model, unstable)
    assert sortscape.open_link(link, west_germany)[0].fingerprint == model.fingerprint
