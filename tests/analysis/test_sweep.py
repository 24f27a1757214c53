"""Sweeps, against solving each point and against the reference economy's known fold."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError, Scenario, solve, sweep
from sortscape.core.lever_parts import list_lever_parts
from sortscape.core.model import family_of, levers_of, settings_of
from sortscape.core.scenario import scenario_from_settings
from sortscape.report.exhibits.sweep import sweep_exhibit
from tests.support import census
from tests.support.documents import document
from tests.support.internals import inside

FIXED_RENTS = Scenario(housing_elasticity=math.inf)


def solved_alone(model, settings):
    """Return the status, and two outcomes from the ordinary tables."""
    try:
        equilibrium = solve(model, scenario_from_settings(levers_of(model), settings))
    except sortscape.NoEquilibriumError:
        return "no equilibrium", [math.nan, math.nan]
    status = "stable" if equilibrium.diagnostics.tipping_point is None else "tipped"
    people = inside(equilibrium).after.population[0]
    gain = equilibrium.table("welfare")["change"][0]
    return status, [people, gain]


def assert_each_point_is_what_solve_gives(model, points, settings_by_point):
    expected = [solved_alone(model, settings) for settings in settings_by_point]
    people = points[points["outcome"] == "population_share.Poor"]
    gains = points[points["outcome"] == "birth_value.1"]
    assert list(people["status"]) == [status for status, _ in expected]
    swept = np.c_[people["scenario"], gains["change"]]
    assert_allclose(swept, [numbers for _, numbers in expected], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "span", "scenario"),
    [
        ("subsidy.Poor", (-20, 20), Scenario()),
        ("subsidy.Poor", (-0.2, 0.5), FIXED_RENTS),  # tips, and then ends
        ("subsidy.Rich", (-2, 2), Scenario(subsidy={"Poor": 5})),  # who pays changes at zero
        ("housing_elasticity", (0, 3), Scenario(subsidy={"Poor": 5})),
        ("job_subsidy.all.Poor", (-20_000, 20_000), Scenario(financing="everyone")),
        ("moving_cost_change", (-100, 50), Scenario(subsidy={"Poor": 1})),
    ],
)
def test_every_point_is_what_solve_gives(west_germany, name, span, scenario):
    points = sweep(west_germany, {name: span}, scenario, points=21).table("points")
    part = list_lever_parts(levers_of(west_germany))[name]
    settings = settings_of(west_germany, scenario)
    settings_by_point = [part.turned(settings, value) for value in points[name].unique()]
    assert_each_point_is_what_solve_gives(west_germany, points, settings_by_point)
    assert not points["solved_directly"].all()


@pytest.mark.parametrize("seed", range(6))
def test_following_the_curve_agrees_with_a_thorough_sweep(three_regions, seed):
    model = three_regions
    scenario = scenario_from_settings(levers_of(model), census.random_settings(model, seed))
    parts = list(list_lever_parts(levers_of(model)).values())
    part = parts[np.random.default_rng(seed).integers(len(parts))]
    highest = 1e5 if part.lever.policy else 5
    span = {part.name: (part.lever.low, min(part.lever.high, highest))}
    quick = sweep(model, span, scenario, points=17).table("points")
    thorough = sweep(model, span, scenario, points=17, thorough=True).table("points")
    assert thorough["solved_directly"].all()
    assert list(quick["status"]) == list(thorough["status"])
    assert_allclose(quick["scenario"], thorough["scenario"], atol=1e-6)


def test_the_reference_economy_s_fold_and_its_three_equilibria(two_regions):
    result = sweep(two_regions, {"subsidy.Poor": (-1, 1)}, FIXED_RENTS, points=40)
    back, tips = result.table("tipping_points").itertuples(index=False, name=None)
    assert tips == (pytest.approx(0.579, abs=5e-4), "rising", "tips")
    assert back[1:] == ("falling", "tips back")
    assert -1 < back[0] < 0
    assert "the economy tips" in result.warnings[0]

    others = result.table("other_equilibria").query("outcome == 'population_share.Poor'")
    without_policy = {}
    for (_, status), curve in others.groupby(["curve", "status"]):
        curve = curve.sort_values("subsidy.Poor")
        if curve["subsidy.Poor"].min() < 0 < curve["subsidy.Poor"].max():
            without_policy[status] = np.interp(0, curve["subsidy.Poor"], curve["scenario"])
    assert without_policy == pytest.approx({"unstable": 0.57, "stable": 0.78}, abs=0.01)


def test_two_levers_keep_their_axes_apart(west_germany):
    levers = {"subsidy.Poor": (0, 8), "housing_elasticity": (0, 2)}
    points = sweep(west_germany, levers, points=6).table("points")
    pairs = points[list(levers)].drop_duplicates().to_numpy()
    assert len(pairs) == 36
    assert "no equilibrium" in set(points["status"])
    settings_by_point = [
        settings_of(
            west_germany, Scenario(subsidy={"Poor": subsidy}, housing_elasticity=elasticity)
        )
        for subsidy, elasticity in pairs
    ]
    assert_each_point_is_what_solve_gives(west_germany, points, settings_by_point)


def test_a_family_that_follows_no_curves_still_sweeps(west_germany, monkeypatch):
    followed = sweep(west_germany, {"subsidy.Poor": (0, 5)}, points=9).table("points")
    monkeypatch.setattr(type(family_of(west_germany)), "trace", lambda *_: iter(()))
    plain = sweep(west_germany, {"subsidy.Poor": (0, 5)}, points=9).table("points")
    assert plain["solved_directly"].all()
    assert_allclose(plain["scenario"], followed["scenario"], atol=1e-6)


@pytest.mark.parametrize(
    ("levers", "options", "message"),
    [
        ({"subsidy.Por": (0, 1)}, {}, "Did you mean 'subsidy.Poor'?"),
        ({"financing": (0, 1)}, {}, "Choose from"),
        ({"subsidy.Poor": (1, 1)}, {}, "Make its high end the larger"),
        ({"subsidy.Poor": 5}, {}, "Give two numbers"),
        ({"subsidy.Poor": (0, math.nan)}, {}, "NaN"),
        ({"housing_elasticity": (0, math.inf)}, {}, "The high end of housing_elasticity is inf"),
        ({"housing_elasticity": (-1, 1)}, {}, "at least 0"),
        ({"subsidy": (0, 1), "subsidy.Poor": (0, 1)}, {}, "overlap"),
        ({}, {}, "Choose from 1 to 2"),
        ({"subsidy.Poor": (0, 1)}, {"points": 10**9}, "at most 2001"),
        ({"subsidy.Poor": (0, 1)}, {"points": 2.5}, "whole number"),
        ({"subsidy.Poor": (0, 1)}, {"runner": "dask"}, "Pass a Runner"),
    ],
)
def test_faulty_requests_name_the_cause(west_germany, levers, options, message):
    with pytest.raises(InputError) as raised:
        sweep(west_germany, levers, **options)
    assert message in str(raised.value)


@pytest.mark.parametrize(("poor", "span"), [(5, (0, 20)), (5, (-20, 0)), (12, (0, 20))])
def test_no_equilibrium_is_invented_where_the_payers_change(west_germany, poor, span):
    scenario = Scenario(subsidy={"Poor": poor})
    quick = sweep(west_germany, {"subsidy.Rich": span}, scenario, points=21)
    assert 0 not in set(quick.table("other_equilibria")["subsidy.Rich"])


def test_a_coarse_sweep_still_tells_tipping_from_an_end(west_germany):
    coarse = sweep(west_germany, {"subsidy.Poor": (0, 100)}, FIXED_RENTS)
    assert list(coarse.table("tipping_points")["kind"]) == ["tips"]
    assert "From 0.5 to 100 € a day no equilibrium is reached" in sweep_exhibit(coarse).finding
    # Here a tipped equilibrium lasts until 13.5, but the baseline leads to none from 4.4.
    other = sweep(west_germany, {"subsidy.Rich": (-20, 20)}, FIXED_RENTS, points=51)
    assert "tips back" not in set(other.table("tipping_points")["kind"])


def test_points_whose_baseline_is_unstable_are_not_credible():
    content = document("two_regions")
    values = content["start"]["vacancy_value"]
    content["start"]["vacancy_value"] = np.repeat(np.mean(values, axis=1, keepdims=True), 2, axis=1)
    model = sortscape.load_model(content)  # at the middle one of its three equilibria
    policy = Scenario(subsidy={"Poor": 0.1}, housing_elasticity=math.inf)
    elastic = sweep(model, {"housing_elasticity": (20, 100)}, policy, points=9)
    assert not elastic.table("points")["credible"].any()
    assert "the baseline is unstable there" in elastic.warnings[-1]
    assert not sweep(model, {"housing_elasticity": (0, 1)}, policy, points=9).warnings
