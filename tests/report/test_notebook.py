"""Summaries and figures in a notebook."""

import html
import re

import numpy as np
import plotly.graph_objects as go
import pytest

import sortscape
from sortscape import Scenario
from sortscape.core.model import family_of

SUBSIDY = Scenario("Help", subsidy={"Poor": 1}, yearly_budget=2e9)
MARKUP = "<img src=x onerror=alert(1)> $a$"


def text_of(shown):
    markup = re.sub(r"<style>.*?</style>", "", shown._repr_html_(), flags=re.DOTALL)
    return html.unescape(re.sub(r"<[^>]+>", "", markup))


@pytest.fixture
def no_paths(west_germany, monkeypatch):
    def refuse(*_):
        pytest.fail("A path was looked for.")

    monkeypatch.setattr(type(family_of(west_germany)), "path", refuse)


def test_an_equilibrium_says_what_it_leaves_out(west_germany, no_paths):
    text = text_of(sortscape.solve(west_germany, SUBSIDY))
    assert re.search(r"costs 2(\.0)? billion € a year", text)
    assert "not estimated from microdata" in text
    assert "only the long run" in text
    assert "no ranges" in text


def test_a_figure_has_the_numbers_of_the_table(west_germany, no_paths):
    study = sortscape.sweep(west_germany, {"subsidy.Poor": (0, 2)}, points=3)
    shares = study.table("points").query("outcome == 'population_share.Poor'")["scenario"]
    drawn = [trace.y for figure in study.figures() for trace in figure.data]
    assert any(len(values) == 3 and np.allclose(values, 100 * shares) for values in drawn)


def test_a_comparison_shows_paths_only_once_they_are_known(west_germany, monkeypatch):
    rich = Scenario("Rich", subsidy={"Rich": 1})
    study = sortscape.compare(west_germany, [SUBSIDY, rich], yearly_budget=2e9)
    with monkeypatch.context() as patch:
        patch.setattr(type(family_of(west_germany)), "path", None)
        assert "only the long run" in text_of(study)
    study.table("amounts")
    assert "only the long run" not in text_of(study)
    assert "the share who lose" in text_of(study)


@pytest.mark.parametrize(
    "run",
    [
        lambda model: sortscape.solve(model),
        lambda model: sortscape.appraise(model, SUBSIDY),
        lambda model: sortscape.path(model, SUBSIDY),
        lambda model: sortscape.optimize(model, {"subsidy.Poor": (0, 1)}, frontier=None),
        lambda model: sortscape.robustness(model, SUBSIDY, parameters={"rent": (-5, 5)}, samples=0),
        lambda model: sortscape.solve(sortscape.load_model("denmark")),
    ],
)
def test_each_result_has_provenance_warnings_and_valid_figures(west_germany, run):
    result = run(west_germany)
    text = text_of(result)
    assert result.model.provenance.meaning in text
    for warning in getattr(result, "diagnostics", result).warnings:
        assert warning in text
    assert [go.Figure(figure.to_dict()) for figure in result.figures()]


def test_places_with_coordinates_get_a_map():
    model = sortscape.load_model("canada-v2")
    figures = sortscape.solve(model, model.presets[0]).figures()
    assert figures[-1].layout.yaxis.scaleanchor == "x"


def test_findings_show_their_warnings(west_germany):
    spells = sortscape.simulate(west_germany, 1000)
    estimate = sortscape.estimate(spells, worker_types=2, firm_types=2, starts=1)
    assert estimate.warnings
    for findings in sortscape.akm(spells), estimate:
        text = text_of(findings)
        assert all(sentence in text for sentence in (*findings.warnings, *findings.notes))
    assert "estimated from microdata" in text_of(estimate)
    assert estimate.figures()


def test_users_text_stays_text(west_germany):
    content = west_germany.to_dict() | {"name": MARKUP, "region_labels": [MARKUP, "Rich"]}
    content["provenance"] = {"kind": "illustrative", "source": MARKUP, "warnings": [MARKUP]}
    model = sortscape.load_model(content)
    scenario = Scenario(MARKUP, subsidy={"Poor": 1})
    results = [sortscape.solve(model, scenario), sortscape.compare(model, [scenario])]
    for shown in model, scenario, Scenario(subsidy={MARKUP: 1}), *results:
        assert MARKUP in text_of(shown)
        assert "<img" not in shown._repr_html_()
        assert "$a$" not in shown._repr_html_()
