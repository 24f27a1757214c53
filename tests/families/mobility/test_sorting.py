"""The two kinds of sorting, and what the four channels add to them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario
from sortscape.families.mobility.policy import FADES
from sortscape.families.mobility.solver.effects import Effects
from sortscape.families.mobility.solver.sorting import TYPE_SORTING, type_sorting, wage_sorting
from tests.support.internals import inside


def cohort_without(model, levers):
    """Return the cohort with the channels of these levers off."""
    return inside(sortscape.solve(model, Scenario(**dict.fromkeys(levers, 100)))).after


@pytest.mark.parametrize(
    ("matches", "by_wage", "by_type"),
    [(np.eye(3), 1, 1), (np.eye(3)[::-1], -1, 1), (np.ones((3, 3)), 0, 0)],
)
def test_sorting_at_its_extremes(matches, by_wage, by_type):
    effects = Effects(np.array([-1.0, 0, 1]), np.array([-2.0, 0, 2]), np.zeros(1))
    assert wage_sorting(matches, effects) == pytest.approx(by_wage, abs=1e-12)
    assert type_sorting(matches) == pytest.approx(by_type, abs=1e-12)


def test_with_all_channels_off_new_matches_are_not_sorted(denmark):
    all_off = cohort_without(denmark, FADES)
    assert inside(denmark).baseline.new_sorting.min() > 0.01
    assert_allclose(all_off.new_sorting, 0, atol=1e-12)
    # First jobs are sorted, and they fade away.
    assert all_off.sorting[0].min() > 0.01
    assert_allclose(all_off.sorting[-1], 0, atol=1e-3)
    remainder = all_off.career_sorting[TYPE_SORTING.column]
    for lever in FADES:
        alone = cohort_without(denmark, set(FADES) - {lever})
        assert alone.career_sorting[TYPE_SORTING.column] > remainder + 1e-3


def test_the_orders_are_the_sliders_steps_and_their_mean_is_shapley_s(denmark):
    table = sortscape.solve(denmark).table("channels").query("measure == 'type_sorting'")
    added = table.pivot_table("contribution", "order", "channel", sort=False)
    assert len(added) == 25
    assert_allclose(added.drop("shapley").mean(), added.loc["shapley"], atol=1e-14)

    levers = ["hiring_fade", "preference_fade", "offer_fade", "layoff_fade"]
    channels = ["Re-employment", "Preferences", "Offer arrival", "Layoffs"]
    sorting = [
        cohort_without(denmark, levers[:count]).career_sorting[TYPE_SORTING.column]
        for count in range(5)
    ]
    assert_allclose(added.loc["4132", channels], -np.diff(sorting), atol=1e-14)
