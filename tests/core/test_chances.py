"""No chance above 1 gets into a model unremarked."""

import json

import numpy as np
import pytest

import sortscape
from sortscape.core.chances import chance_warnings
from sortscape.core.model import family_of, parameters_of
from tests.support.documents import document


def test_a_chance_above_one_is_named_on_loading_and_with_results(tmp_path):
    content = document("two_regions")
    qualification = np.array(content["parameters"]["qualification"])
    # Only the product with the efficiency of meetings matters, so this has an equilibrium.
    factor = 1.5 / qualification.max()
    content["parameters"]["qualification"] = (factor * qualification).tolist()
    content["parameters"]["match_efficiency"] /= factor
    row, column = np.argwhere(qualification == qualification.max())[0] + 1
    named = f"qualification[{row}][{column}] is 1.5."
    path = tmp_path / "model.json"
    path.write_text(json.dumps(content), "utf-8")
    with pytest.warns(UserWarning, match="parameters.qualification"):
        model = sortscape.load_model(path)
    assert named in sortscape.solve(model).to_dict()["diagnostics"]["warnings"][0]


def test_no_bundled_model_has_the_warning_and_every_family_guards_its_chances():
    models = [sortscape.load_model(name) for name in sortscape.bundled_models()]
    assert not any(chance_warnings(family_of(model).model) for model in models)

    tried = 0
    for model in {model.family: model for model in reversed(models)}.values():
        for parameter in parameters_of(model):
            if "chance" in parameter.meaning.lower():
                assert f"parameters.{parameter.name}" in verdict_above_one(model, parameter.name)
                tried += 1
    assert tried >= 9


def verdict_above_one(model, name):
    """Return the error or the warnings of a model in which this parameter is 1.2 throughout."""
    content = model.to_dict()
    content.pop("draws", None)
    content["parameters"][name] = np.full(np.shape(content["parameters"][name]), 1.2)
    try:
        return " ".join(chance_warnings(family_of(sortscape.load_model(content)).model))
    except sortscape.InputError as error:
        return str(error)
