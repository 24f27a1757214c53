"""Sliders, and the ranges that studies open on."""

import pytest

from sortscape import Scenario
from sortscape.dashboard import levers


def lever_named(state, name):
    return next(lever for lever in state.levers if lever.name == name)


def test_a_slider_grows_to_hold_a_value_from_a_file(state):
    state.load(Scenario(subsidy={"Poor": 33.333}))
    (poor,) = levers.sliders_of(state, lever_named(state, "subsidy"), picked=(0,))
    (rich,) = levers.sliders_of(state, lever_named(state, "subsidy"), picked=(1,))
    assert poor.value == 33.333
    assert poor.high >= 33.333 > rich.high
    assert (poor.decimals, rich.decimals) == (3, 2)


def test_a_slider_over_differing_values_says_so_and_sets_them_all(in_cities):
    subsidy = lever_named(in_cities, "subsidy")
    (slider,) = levers.sliders_of(in_cities, subsidy, picked=(None,))
    assert "these differ now" in slider.label
    slider.move(in_cities, 2.0)
    assert in_cities.scenario.levers["subsidy"] == 2


@pytest.mark.parametrize(
    ("scenario", "label"),
    [
        (Scenario(), "Poor regions"),
        (Scenario(new_homes={"Rich": 2}), "Rich regions"),
        (Scenario(subsidy=1, financing="everyone"), "All regions"),
        (Scenario(subsidy={"Poor": 1, "Rich": 2}, financing="everyone"), "Poor regions"),
    ],
)
def test_the_sliders_open_on_the_places_that_the_policy_is_for(state, scenario, label):
    state.load(scenario)
    picker = levers.place_picker(state, [lever for lever in state.levers if levers.is_local(lever)])
    assert picker.choices[picker.usual].label == label


def test_among_many_places_the_treated_come_first(in_cities):
    picker = levers.place_picker(in_cities, [lever_named(in_cities, "subsidy")])
    assert picker.choices[picker.usual].members == in_cities.treated
    assert next(iter(levers.movable_parts(in_cities))) == "subsidy.treated"


def test_a_study_s_scenario_still_says_which_places_are_treated(in_cities):
    scenario = levers.scenario_without(in_cities, ["subsidy.treated"])
    assert scenario.levers["subsidy"].keys() == in_cities.scenario.levers["subsidy"].keys()
