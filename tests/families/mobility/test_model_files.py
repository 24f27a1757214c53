"""The checks on a model file, and the bundled model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from cached_models import denmark as recipe
from sortscape import InputError
from tests.support.small_mobility import small_document


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hiring_rate": np.full((3, 3, 2, 2), 0.4)}, "hiring_rate sum to 1.2"),
        ({"offer_rate": np.full((3, 3, 2, 2), 0.34)}, "all of offer_rate"),
        ({"class_start": [0, 6]}, "below the 6 years"),
        ({"periods_per_year": 2.5}, "whole numbers"),
        ({"first_job": [[0.5, 0.5, 0], [0, 0, 0], [0, 0, 0]]}, "every worker type"),
        ({"job_value": np.ones((3, 3, 2))}, "short and long tenure"),
    ],
)
def test_faulty_files_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        sortscape.load_model(small_document(**changes))


def test_denmark_is_its_recipe_and_says_what_it_is(denmark):
    rebuilt = recipe.document()["parameters"]
    for name, stored in denmark.to_dict()["parameters"].items():
        assert_allclose(rebuilt[name], stored, rtol=2e-4)
    assert denmark.provenance.kind == "illustrative"
    assert {origin.parameter for origin in denmark.provenance.parameters} == set(rebuilt)
    assert sortscape.fit(denmark).query("not held_out")["met"].all()
