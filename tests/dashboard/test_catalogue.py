"""The list of models, which is ready before the models are read."""

import sortscape
from sortscape.dashboard.catalogue import Catalogue
from sortscape.dashboard.session import Session
from sortscape.dashboard.sharing import query_of
from sortscape.files.records import listing_of, stored_records
from sortscape.files.resources import stored_files
from tests.support.dashboard import labelled, run_page


def test_the_stored_list_agrees_with_the_models(catalogue):
    assert sorted(catalogue.bundled) == sortscape.bundled_models()
    for name, model in catalogue.bundled.items():
        stored = stored_records()[name]
        listed = {key: stored[key] for key in ("title", "fingerprint", "replaces") if key in stored}
        assert listed == listing_of(model)


def test_the_opening_page_reads_one_model(data_folder, monkeypatch):
    read = []
    load = sortscape.load_model
    monkeypatch.setattr(sortscape, "load_model", lambda name: read.append(name) or load(name))
    state = Session(Catalogue())
    assert len(state.catalogue.choices([state.model])) == len(sortscape.bundled_models())
    assert query_of(state)["model"] == "west-germany-v2"
    assert "replaced" not in state.catalogue.introduction(state.model)
    assert read == ["west-germany-v2"]


def test_earlier_models_come_last_and_name_what_replaced_them(state, catalogue, west_germany):
    split = sortscape.split_region(west_germany, "Poor", 11)
    # Only a bundled model can replace another.
    claim = {"name": "Mine", "replaces": {"model": "denmark", "reason": "It was odd."}}
    own = sortscape.load_model(catalogue.opening.to_dict() | claim)
    labels = list(catalogue.choices([split, own]).values())
    position = labels.index(f"Mine (upload {own.fingerprint[:6]})")
    assert labels[0] == "West Germany, revised"
    assert not any("(replaced)" in label for label in labels[:position])
    assert all(label.endswith("(replaced)") for label in labels[position + 1 : -1])
    assert "(split " in labels[-1]
    assert "replaced by “West Germany, revised”" in catalogue.introduction(split)
    assert catalogue.replacement(catalogue.bundled["denmark"]) is None


def test_a_model_can_be_chosen_whose_file_has_just_left_the_library(app, two_regions):
    name = sortscape.publish(two_regions)
    run_page(app, "sorting")
    stored_files("models", ".json")[name].unlink()
    labelled(app.selectbox, "Model").set_value(two_regions.fingerprint)
    run_page(app, "sorting")
    assert app.session_state["session"].model.fingerprint == two_regions.fingerprint
