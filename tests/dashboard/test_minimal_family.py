"""Every page, without a browser, for a family that has only the required members."""

import sys

import pytest
from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

from sortscape import Scenario
from sortscape.dashboard.models import missing_pages
from sortscape.server.launcher import LAUNCHED
from tests.support.dashboard import ROOT


@pytest.fixture
def app(minimal_model, data_folder, monkeypatch):
    monkeypatch.setenv(LAUNCHED, "1")
    # Streamlit puts the script in the place of `__main__`, and would leave it there.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    # AppTest has no connection that a job could watch.
    monkeypatch.setattr("sortscape.dashboard.work.Job.supervise", lambda *_: None)
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300).run()
    app.session_state["session"].add(minimal_model)
    return app


def show(app, address):
    """Run a page until its long work is done."""
    app._page_hash = calc_hash(address)  # `switch_page` knows only pages that are files
    app.run()
    while app.get("progress"):
        for job in app.session_state["session"].jobs.values():
            job.wait(300)
        app.run()
    assert not app.exception


def labels(elements):
    return [element.proto.label for element in elements]


def press(app, label):
    app.button[labels(app.button).index(label)].click()


def test_it_has_no_map_and_no_presets(app, minimal_model):
    topics = {"map", "sorting", "welfare", "differentials", "inequality"}
    assert missing_pages(minimal_model) == topics
    show(app, "map")
    assert app.title[0].value == "What the policy does"
    assert labels(app.sidebar.button) == ["No policy"]
    assert not any("Ready-made" in text.value for text in app.sidebar.markdown)


def test_its_model_page_shows_what_there_is(app):
    show(app, "model")
    sections = app.get("button_group")[0].options
    assert sections == ["Fit", "Provenance", "Equations", "Upload and download"]
    for section in sections:
        app.get("button_group")[0].set_value(section)
        show(app, "model")
        assert not app.error
    downloads = labels(app.get("download_button"))
    assert downloads == ["Download the model", "Download the sliders' scenario"]


@pytest.mark.parametrize("address", ["overview", "compare", "sweep", "briefing"])
def test_its_results_have_charts(app, address):
    app.session_state["session"].load(Scenario(subsidy=5))
    show(app, address)
    assert not app.error
    assert app.get("plotly_chart")


def test_its_best_policy_is_found(app):
    show(app, "best_policy")
    press(app, "Search")
    show(app, "best_policy")
    assert "Set the sliders to this policy" in labels(app.button)


def test_its_robustness_page_says_that_nothing_varies(app):
    app.session_state["session"].load(Scenario(subsidy=5))
    show(app, "robustness")
    press(app, "Check the conclusions")
    show(app, "robustness")
    assert app.error[0].value.startswith("Nothing is varied.")


@pytest.mark.parametrize("address", ["estimate", "choose", "compare", "briefing", "library"])
def test_other_pages_work_before_any_slider_has_moved(app, address):
    show(app, address)
    assert not app.error
