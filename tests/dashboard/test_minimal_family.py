"""Every page, without a browser, for a family that has only the required members."""

import pytest

from sortscape import Scenario
from sortscape.dashboard.models import missing_pages
from tests.support.dashboard import figures, labelled, show


@pytest.fixture
def app(app, minimal_model):
    app.session_state["session"].add(minimal_model)
    return app


def labels(elements):
    return [element.proto.label for element in elements]


def press(app, label):
    app.button[labels(app.button).index(label)].click()


def test_it_has_no_map_and_no_presets(app, minimal_model):
    topics = {"over_time", "map", "sorting", "welfare", "differentials", "inequality"}
    assert missing_pages(minimal_model) == topics
    show(app, "map")
    assert app.title[0].value == "What the policy does"
    assert labelled(app.selectbox, "Ready-made").options == ["No policy"]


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
    assert figures(app)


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


@pytest.mark.parametrize(
    "address", ["places", "estimate", "choose", "compare", "briefing", "library"]
)
def test_other_pages_work_before_any_slider_has_moved(app, address):
    show(app, address)
    assert not app.error
