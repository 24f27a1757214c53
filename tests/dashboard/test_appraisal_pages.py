"""The pages of an appraisal, without a browser."""

import pytest

import sortscape
from sortscape import Scenario
from sortscape.dashboard.models import missing_pages
from tests.support.dashboard import figures, labelled, show


def words(app):
    return " ".join(element.value for element in app.main.markdown)


def test_only_a_model_with_a_path_has_a_page_for_it(catalogue):
    assert "over_time" not in missing_pages(catalogue.bundled["west-germany"])
    assert "over_time" in missing_pages(catalogue.bundled["france"])


@pytest.mark.parametrize("address", ["overview", "over_time", "welfare", "map"])
def test_a_budget_without_a_subsidy_gets_a_plain_message(app, address):
    labelled(app.selectbox, "Ready-made").set_value("No policy").run()
    labelled(app.number_input, "Yearly budget").set_value(2000.0)
    show(app, address)
    assert "no subsidy to spend it on" in app.error[0].value
    assert not figures(app)


def test_a_temporary_policy_that_could_not_be_kept_has_its_years(app, west_germany):
    app.session_state["session"].switch(west_germany)
    app.session_state["session"].load(Scenario(subsidy={"Poor": 12}, lasts=3))
    show(app, "overview")
    assert app.error
    assert "while it lasts" in app.main.get("page_link")[0].proto.label
    show(app, "over_time")
    assert not app.error
    assert len(figures(app)) == 4


def test_one_place_is_picked_over_time(app):
    show(app, "over_time")
    assert "Jobs in Poor regions" in words(app)
    labelled(app.selectbox, "Place").select_index(1)
    show(app, "over_time")
    assert "Jobs in Rich regions" in words(app)


def test_a_model_without_a_path_opens_its_welfare_page_on_yearly_accounts(app):
    app.session_state["session"].switch(sortscape.load_model("france"))
    show(app, "welfare")
    assert "Each year in the long run" in words(app)


def test_a_sweep_of_the_budget_shows_the_net_total(app):
    app.session_state["session"].load(Scenario(subsidy={"Poor": 5}, yearly_budget=2e9))
    show(app, "sweep")
    labelled(app.checkbox, "With the net total").check()
    show(app, "sweep")
    labelled(app.button, "Sweep").click()
    show(app, "sweep")
    assert not app.error
    assert "Net total" in figures(app)[0]


def test_the_best_policy_can_aim_at_the_living(app):
    show(app, "best_policy")
    objectives = labelled(app.selectbox, "Objective")
    assert {"Net total", "Gain of people alive today"} <= set(objectives.options)
    assert objectives.value == "mean"


def test_scenarios_of_unequal_cost_get_a_winner_only_once_they_are_scaled(app):
    show(app, "compare")
    assert "none is named the best" in words(app)
    labelled(app.toggle, "Scale to one cost").set_value(True)
    show(app, "compare")
    assert "3.1 billion €" in labelled(app.number_input, "Cost of each").placeholder
    labelled(app.number_input, "Cost of each").set_value(500.0)
    show(app, "compare")
    assert "Each costs about 500 million € a year" in words(app)


def test_the_instruments_are_compared_also_before_any_policy_is_set(app):
    labelled(app.selectbox, "Ready-made").set_value("No policy")
    show(app, "compare")
    labelled(app.get("button_group"), "What to compare").set_value("Instruments at equal cost")
    show(app, "compare")
    assert "Each costs about 1.6 billion € a year" in words(app)
