"""The record beside a model's name, the counts in it, and the earlier models."""

import pytest

import sortscape
from sortscape.analysis.responses import MEASUREMENTS, has_responses
from sortscape.core.record import record_of
from sortscape.files.records import stored_record
from sortscape.report.fit_text import (
    Tally,
    fit_sentence,
    notes_on_terms,
    readable_fit,
    score_of,
)
from sortscape.report.record import model_list, record_line

STALE = "Run `python -m cached_models.records`."
WITH_CHECKED_PATH = ("west-germany", "germany-directed-search")


def edited(model, **fields):
    return sortscape.load_model(model.to_dict() | fields)


def with_source(model, source, kind="estimated"):
    origins = {"moving_cost": {"origin": "estimated"}, "amenity": {"origin": "assumed"}}
    return edited(model, provenance={"kind": kind, "source": source, "parameters": origins})


@pytest.mark.parametrize("name", sortscape.bundled_models())
def test_what_is_stored_of_a_bundled_model_is_what_it_gives(name):
    model = sortscape.load_model(name)
    stored = stored_record(model)
    assert stored, STALE
    assert record_of(model) is not None
    table = sortscape.fit(model)
    tests = table[table["held_out"]]
    tally = Tally(**stored["score"]["held_out"])
    assert (tally.rows, tally.close) == (len(tests), tests["met"].sum()), STALE
    without_change = tests["no_change"].between(tests["low"], tests["high"])
    assert tally.close_without_change == without_change.sum(), STALE
    assert ("responses" in stored) == has_responses(model)
    for quantity, response in stored.get("responses", {}).items():
        # One path for each family is enough, since they take seconds.
        if quantity == "adjustment_speed" and name not in WITH_CHECKED_PATH:
            continue
        expected = response if isinstance(response, str) else pytest.approx(response, rel=1e-3)
        assert MEASUREMENTS[quantity](model) == expected, STALE


def test_a_record_gives_the_count_beside_that_of_no_change():
    line = record_line(sortscape.load_model("france"))
    assert "close to 1 of 9 results" in line
    assert "no change comes close to 0" in line
    assert "no change" not in record_line(sortscape.load_model("denmark"))


def test_an_upload_gets_no_credit(west_germany, two_regions):
    assert "nothing is known" in record_line(two_regions)
    assert "nothing is known" in record_line(edited(west_germany, name="Mine"))
    line = record_line(edited(sortscape.load_model("france-v2"), name="Mine"))
    assert line.startswith("Its own file describes it so.")
    assert "close to" not in line


def test_a_split_model_keeps_its_source_s_record(west_germany):
    assert record_of(sortscape.split_region(west_germany, "Poor", 1)) == record_of(west_germany)


def test_an_estimate_s_record_names_its_sample_and_any_simulation(west_germany):
    source = "Estimated with Sortscape 0.1.0 from 9,000 matches in 4 locations, with seed 0."
    record = record_of(with_source(west_germany, source))
    assert record.data == "9,000 matches in 4 locations"
    assert record.fitted.startswith("1 of its 2 ")
    assert "simulated" in record_of(with_source(west_germany, source, "illustrative")).data


def test_rows_that_guided_a_change_are_counted_apart(west_germany):
    def target(use, low, high, **more):
        return {"moment": "balancing_tax", "origin": "published", "use": use} | {
            "low": low,
            "high": high,
            **more,
        }

    targets = [
        target("fit", 0, 9),
        target("test", -1, 9, no_change=0),
        target("test", -1, 0, no_change=0),
        target("guide", 0.01, 9, no_change=0),
    ]
    model = edited(west_germany, targets=targets)
    assert sortscape.fit(model)["held_out"].tolist() == [False, True, True, False]
    table = readable_fit(model)
    score = score_of(table)
    assert (score.met, score.missed) == (1, 0)
    assert score.held_out == Tally(2, 1, effects=2, close_effects=1, close_without_change=2)
    assert score.guided == Tally(1, 1, effects=1, close_effects=1, close_without_change=0)
    sentence = fit_sentence(table)
    assert "1 of 2 results, where a model that predicts no change comes close to 2." in sentence
    assert "no longer held out" in sentence


def test_an_earlier_model_is_listed_apart_with_its_reason(west_germany):
    newer = edited(west_germany, name="New", replaces={"model": "old", "reason": "It was odd."})
    bundled = {"old": west_germany, "new": newer}
    lines = model_list(bundled, {}, 3)
    assert lines[0].startswith("new")
    assert lines[-1].strip() == "new has replaced this model. It was odd."


def test_logs_are_explained_only_where_the_fit_table_has_any():
    table = readable_fit(sortscape.load_model("west-germany-v2"))
    (note,) = notes_on_terms(table)
    assert "natural logarithm" in note
    assert not notes_on_terms(table[table["Moment"].str.contains("share")])
