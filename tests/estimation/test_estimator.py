"""The checks, the flags and the form all follow from what an estimator declares."""

import json
import re
import sys

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import sortscape
import sortscape.families
from sortscape import InputError
from sortscape.cli import main
from sortscape.dashboard import estimating
from sortscape.estimation.catalogue import choose_method
from sortscape.estimation.unused import unused_warnings
from tests.support.toy_estimator import ToyEstimator

TABLE = pd.DataFrame({"location": ["A", "B"], "note": ["x", "y"]})


@pytest.fixture
def new_families(tmp_path, monkeypatch):
    """Add two families, with no edit to any of Sortscape's files."""
    folder = tmp_path / "families"
    folder.mkdir()
    for name in ("toy", "bare"):
        source = f"from tests.support.toy_estimator import {name.capitalize()} as FAMILY\n"
        (folder / f"{name}.py").write_text(source, encoding="utf-8")
    monkeypatch.setattr(sortscape.families, "__path__", [*sortscape.families.__path__, str(folder)])
    yield
    for name in ("toy", "bare"):
        sys.modules.pop(f"sortscape.families.{name}", None)


def model_of(family):
    return sortscape.load_model(sortscape.load_model("france").to_dict() | {"family": family})


@pytest.fixture
def toy(new_families):
    return model_of("toy")


def form(model):
    """Return the page's form for the model's family. The options are in its session's state."""

    def page():
        import streamlit as st

        from pages.widgets import estimate_options

        data = estimate_options.ChosenData({}, simulated=False, key="file")
        st.session_state["options"] = estimate_options.show(st.session_state["model"], data)

    app = AppTest.from_function(page, default_timeout=60)
    app.session_state["model"] = model
    app.run()
    assert not app.exception
    return app


def test_a_new_option_is_checked_and_reaches_its_estimator(toy):
    assert sortscape.estimate(TABLE, family="toy", like=toy).to_dict()["knots"] == 5
    estimate = sortscape.estimate(TABLE, family="toy", like=toy, knots=12)
    assert estimate.to_dict()["knots"] == 12
    assert estimate.model.family == "toy"
    assert estimate.model.provenance.kind == "estimated"
    for options, message in (
        ({"family": "toy", "knots": 21}, "knots is 21. It must be at least 2 and at most 20"),
        ({"family": "toy", "knots": 2.5}, "Use a whole number"),
        ({"family": "toy", "knots": None}, "Write a number"),
        ({"family": "toy", "knot": 3}, "Did you mean 'knots'"),
        ({"family": "toy"}, "No model of the toy family is bundled"),
        ({"knots": 3}, "The job-ladder family takes no knots"),
    ):
        with pytest.raises(InputError, match=message):
            sortscape.estimate(TABLE, **options)


def test_a_new_option_has_a_flag(toy, tmp_path, monkeypatch, capsys):
    with pytest.raises(SystemExit):
        main(["estimate", "--help"])
    help_text = " ".join(capsys.readouterr().out.split())
    assert "estimated from toy data: --knots N of the spline; default: 5" in help_text
    assert "--trim TRIM default: 0.01" in help_text

    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("table.csv", index=False)
    sortscape.save_model(toy, "toy.json")
    command = "estimate table.csv --family toy --like toy.json -o m.json --json --trim 0.2"
    assert main([*command.split(), "--knots", "7"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["knots"], printed["trim"]) == (7, 0.2)
    assert main([*command.split(), "--knots", "1"]) == 2
    assert "knots is 1" in capsys.readouterr().err


def test_whatever_a_family_ignores_gets_a_warning(toy, tmp_path, monkeypatch, capsys):
    plain = sortscape.estimate(TABLE, family="toy", like=toy)
    assert not [warning for warning in plain.warnings if "ignores" in warning]

    monkeypatch.setattr(ToyEstimator, "ignored_options", ("generations",))
    spells = sortscape.Spells(TABLE, date_format="stata")
    asked = sortscape.estimate(spells, family="toy", like=toy, stages=tmp_path / "s", generations=9)
    ignored = re.findall(r"The toy family ignores (\w+)", " ".join(asked.warnings))
    assert sorted(ignored) == ["date_format", "generations", "stages"]
    assert asked.model.fingerprint == plain.model.fingerprint
    assert "generations" not in estimating.form_options(toy, folded=True)

    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("table.csv", index=False)
    sortscape.save_model(toy, "toy.json")
    command = ["estimate", "table.csv", "--family", "toy", "--like", "toy.json", "-o", "m.json"]
    assert main(command) == 0
    assert "ignores" not in capsys.readouterr().out
    assert main([*command, "--stages", "kept"]) == 0
    assert "Warning: The toy family ignores stages (--stages)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        ("job-ladder", ["rent"]),
        ("monopsony", ["scheduler"]),
        ("mobility", ["stages", "location", "rent"]),
        ("wage-posting", ["stages", "scheduler", "seed"]),
        ("directed-search", ["stages"]),
    ],
)
def test_each_family_says_what_it_ignores(family, expected):
    spells = sortscape.Spells(TABLE, columns={"location": "location", "rent": "note"})
    method = choose_method({"family": family, "seed": 3})
    warnings = " ".join(unused_warnings(spells, method, ["stages", "scheduler"], ()))
    assert re.findall(r"(?:ignores|named as the) (\w+)", warnings) == expected


def test_a_new_option_has_a_box(toy):
    app = form(toy)
    boxes = {box.label: box for box in app.number_input}
    knots = boxes["Knots"]
    assert (knots.min, knots.max, knots.value, knots.help) == (2, 10, 5, "More bend more.")
    folded = [box.label for box in app.expander[0].number_input]
    assert folded == ["Seed", "Generations", "Share trimmed"]

    knots.set_value(8)
    boxes["Share trimmed"].set_value(0.25)
    app.run()
    summary = sortscape.estimate(TABLE, **app.session_state["options"]).to_dict()
    assert (summary["knots"], summary["trim"]) == (8, 0.25)


def test_a_family_without_an_estimator_is_left_out_and_refused_in_words(toy, west_germany):
    bare = model_of("bare")
    assert list(estimating.estimable_models([bare, toy, west_germany])) == ["job-ladder", "toy"]
    with pytest.raises(InputError, match="bare family cannot be simulated or estimated"):
        sortscape.simulate(bare, 10)
    with pytest.raises(InputError, match="family is 'bare'"):
        sortscape.estimate(TABLE, family="bare")


@pytest.mark.parametrize("name", sortscape.bundled_models())
def test_the_form_s_own_values_are_the_estimator_s_defaults(name):
    model = sortscape.load_model(name)
    options = choose_method(form(model).session_state["options"]).options
    assert options == choose_method(estimating.implied_options(model)).options
