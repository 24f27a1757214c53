"""What holds alike for Excel, NumPy and MATLAB files."""

import zlib

import numpy as np
import pytest

import sortscape
from sortscape import InputError
from sortscape.core import registry
from sortscape.core.family import Family
from sortscape.files.model_file import model_bytes
from tests.support.documents import assert_refused, awkward_document, document, with_draws
from tests.support.economies import random_economy

pytestmark = pytest.mark.parametrize("suffix", [".xlsx", ".npz", ".mat"])


def model_with_drawn_arrays():
    content = with_draws()
    for name in ("worker_share", "separation_rate"):
        values = content["parameters"][name]
        draws = [np.multiply(values, 1 + draw / 3000).tolist() for draw in range(11)]
        content["draws"]["parameters"][name] = draws
    return sortscape.load_model(content)


def model_with_odd_names_and_empty_fields():
    content = awkward_document()
    content |= {"targets": [], "region_labels": ["#N/A", "é😀 _x0041_", "1 | 2"]}
    content["provenance"] |= {"notes": [], "parameters": {}}
    return sortscape.load_model(content)


@pytest.mark.filterwarnings("error")
def test_a_round_trip_is_exact(west_germany, suffix, tmp_path):
    path = tmp_path / f"model{suffix}"
    for model in (
        west_germany,
        model_with_drawn_arrays(),
        model_with_odd_names_and_empty_fields(),
        random_economy(1, 1, 1, 0),
        random_economy(3, 1, 2, 0),
    ):
        sortscape.save_model(model, path)
        again = sortscape.load_model(path)
        assert again.to_dict() == model.to_dict()
        assert again.fingerprint == model.fingerprint


@pytest.mark.parametrize("name", ["denmark", "france", "germany-directed-search"])
def test_other_families_survive_every_format(name, suffix, tmp_path):
    model = sortscape.load_model(name)
    path = tmp_path / f"model{suffix}"
    sortscape.save_model(model, path)
    assert sortscape.load_model(path).fingerprint == model.fingerprint


def test_damaged_files_give_a_message(three_regions, suffix):
    content = model_bytes(three_regions, suffix)
    middle = len(content) // 2
    assert_refused(content[:middle], "damaged")
    overwritten = content[:middle] + zlib.compress(content)[:99] + content[middle + 99 :]
    assert_refused(overwritten, "damaged")


def test_a_family_that_lists_no_parameters_travels_only_as_json(
    three_regions, suffix, tmp_path, monkeypatch
):
    full_family = registry.family_class("job-ladder")
    saved_by_full_family = model_bytes(three_regions, suffix)

    class BareFamily(Family):
        about = full_family.about
        read = full_family.read
        levers = ()
        measures = ()
        views = ()
        solve = None

    monkeypatch.setattr(registry, "family_class", lambda name: BareFamily)
    model = sortscape.load_model(document("three_regions"))
    refusal = "Models of the job-ladder family are kept only as JSON."
    with pytest.raises(InputError, match=refusal):
        sortscape.save_model(model, tmp_path / f"model{suffix}")
    assert not list(tmp_path.iterdir())
    assert_refused(saved_by_full_family, refusal)

    sortscape.save_model(model, tmp_path / "model.json")
    assert sortscape.load_model(tmp_path / "model.json").fingerprint == model.fingerprint
