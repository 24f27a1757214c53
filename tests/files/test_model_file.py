"""Models as JSON files."""

import json
import math
import pickle
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sortscape
from sortscape import InputError
from sortscape.core.model import edited
from sortscape.files.model_file import parse_model
from tests.support.documents import REFERENCE, document

#: As a field's value, it removes the field.
GONE = object()
JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=2)
    ),
    max_leaves=4,
)


def file_with(path, value, content=None):
    """Return a model file in which the field at this path of keys has another value."""
    content = content or document("three_regions")
    *parents, last = path
    holder = content
    for key in parents:
        holder = holder[key]
    if value is GONE:
        del holder[last]
    else:
        holder[last] = value
    return json.dumps(content).encode()


def paths(value, prefix=()):
    """Yield the path of every field, but only of the first entry of each list."""
    if isinstance(value, dict):
        children = value.items()
    elif isinstance(value, list):
        children = enumerate(value[:1])
    else:
        return
    for key, child in children:
        yield (*prefix, key)
        yield from paths(child, (*prefix, key))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["parameters", "rent"], [20, 25], "parameters.rent has 2 entries. Give rent the shape 3"),
        (
            ["parameters", "separation_rate", 1],
            [0.1],
            "parameters.separation_rate[2] has 1 entries",
        ),
        (["parameters", "amenity", 2], math.nan, "parameters.amenity[3] is NaN"),
        (["parameters", "amenity", 0], math.inf, "parameters.amenity[1] is inf"),
        (["parameters", "rent", 0], "20,5", "parameters.rent[1] is '20,5'. Write a number"),
        (["parameters", "rent", 0], True, "parameters.rent[1] is True"),
        (["parameters", "rent", 0], 0, "parameters.rent[1] is 0. It must be above 0"),
        (["parameters", "rent", 0], 10**400, "parameters.rent[1] is 1000"),
        (["parameters", "worker_share"], 1, "parameters.worker_share is 1."),
        (["parameters", "firm_type_share", 0], 0.2, "parameters.firm_type_share sums to 1.025"),
        (["parameters", "birth_share", 0, 0], 0.5, "parameters.birth_share sums to"),
        (
            ["parameters", "skill_requirement", 0, 1],
            0.1,
            "Column 2 of parameters.skill_requirement",
        ),
        (["parameters", "location_count", 0], 2.5, "parameters.location_count has a fraction"),
        (["parameters", "qualification"], [[1, 0, 1, 1]] * 5, "nobody reach firm type 2"),
        (
            ["parameters", "moving_costs"],
            [1],
            "'parameters.moving_costs' is not a known field. Did you mean 'moving_cost'?",
        ),
        (["parameters", "entry_cost"], GONE, "parameters.entry_cost is missing"),
        (
            ["parameters", "moving_cost"],
            [1] * 101,
            "parameters.moving_cost has 101 entries. The limit is 100",
        ),
        (["regions"], [f"R{n}" for n in range(1001)], "regions has 1001 entries"),
        (["regions", 1], "Rural", "regions has 'Rural' twice"),
        (["name"], "\ud800", "name has a line break or a control character"),
        (["format"], 2, "format is 2, but this Sortscape reads up to format 1"),
        (["family"], "job ladder", "Did you mean 'job-ladder'?"),
        (["provenance", "kind"], "real", "provenance.kind is 'real'"),
        (["units", "time"], "days", "units.time is 'days'. Did you mean 'day'?"),
        (["start", "contact_rate"], -1, "start.contact_rate is -1"),
        (["targets"], [{"moment": "wagegap", "origin": "data", "low": 0}], "targets[1].moment"),
    ],
)
def test_a_faulty_model_names_the_file_and_the_field(path, value, message):
    with pytest.raises(InputError, match=f"^m.json: .*{re.escape(message)}"):
        parse_model(file_with(path, value), "m.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"[1]", "table of named fields"),
        (b'{"format": 1,\n}', "Line 2, column 1|Line 1, column 13"),
        (b'{"format": 1, "format": 1}', "'format' appears twice"),
        (b"[" * 100_000, "nested too deeply|not valid JSON"),
        (b" " * 6 * 2**20, "limit of 5 MB"),
        ('{\n"name": "Köln"}'.encode("cp1252"), "Line 2 is not UTF-8"),
        (pickle.dumps({"format": 1}), "This kind of file is not read"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_model_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        parse_model(content, "m.json")


def test_a_region_that_empties_is_an_error(west_germany):
    with pytest.raises(sortscape.SolveError, match="nobody works in region 2"):
        sortscape.solve(edited(west_germany, {"amenity": [2e6, 35.0]}))


@settings(max_examples=400)
@given(data=st.data(), value=JUNK | st.just(GONE))
def test_any_damage_to_a_model_gives_our_own_error_or_a_checked_result(west_germany, data, value):
    content = west_germany.to_dict()
    path = data.draw(st.sampled_from(list(paths(content))))
    try:
        result = sortscape.solve(parse_model(file_with(path, value, content), "m.json"))
    except sortscape.SortscapeError:
        return
    assert result.to_dict()["diagnostics"]["residual"] < 1e-10


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_model_saved_on_windows_reads_the_same(three_regions, encoding):
    text = (REFERENCE / "three_regions" / "model.json").read_text()
    content = text.replace("\n", "\r\n").encode(encoding)
    assert parse_model(content, "").fingerprint == three_regions.fingerprint


def test_arguments_of_the_wrong_kind_say_what_to_pass(two_regions):
    for call in (
        lambda: sortscape.fit("west-germany"),
        lambda: sortscape.decompose_change(two_regions, "west-germany"),
        lambda: sortscape.solve(two_regions, {"subsidy": 1}),
        lambda: sortscape.load_model(two_regions),
    ):
        with pytest.raises(InputError, match="is not a"):
            call()


def test_a_saved_model_is_the_same_model(west_germany, tmp_path):
    sortscape.save_model(west_germany, tmp_path / "m.json")
    assert sortscape.load_model(tmp_path / "m.json").to_dict() == west_germany.to_dict()
    assert [path.name for path in tmp_path.iterdir()] == ["m.json"]
    with pytest.raises(InputError, match="cannot be written"):
        sortscape.save_model(west_germany, tmp_path / "nowhere" / "m.json")


def test_the_fingerprint_follows_the_numbers_not_their_spelling(three_regions):
    def fingerprint(rent):
        return parse_model(file_with(["parameters", "rent", 0], rent), "").fingerprint

    assert fingerprint(20) == three_regions.fingerprint
    assert fingerprint(20 + 1e-12) != three_regions.fingerprint
