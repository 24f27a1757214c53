"""Monopsony models and scenarios as files."""

import numpy as np
import pytest

import sortscape
from sortscape import InputError
from tests.support.cities import city_model
from tests.support.internals import inside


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


@pytest.mark.parametrize("ending", [".xlsx", ".mat", ".npz"])
def test_canada_survives_every_format(canada, tmp_path, ending):
    path = tmp_path / f"model{ending}"
    sortscape.save_model(canada, path)
    assert sortscape.load_model(path).fingerprint == canada.fingerprint


def test_scenarios_survive_files_and_links(canada, tmp_path):
    def gains(scenario):
        return inside(sortscape.solve(canada, scenario)).gains

    path = tmp_path / "scenario.toml"
    for preset in canada.presets:
        expected = gains(preset)
        sortscape.save_scenario(preset, path)
        np.testing.assert_allclose(gains(sortscape.load_scenario(path)), expected, atol=1e-10)
        _, linked = sortscape.open_link(sortscape.make_link(canada, preset))
        np.testing.assert_allclose(gains(linked), expected, atol=1e-10)
