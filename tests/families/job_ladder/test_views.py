"""What the pages would show, without a browser."""

import math
import re

import numpy as np
import pytest

import sortscape
from sortscape import Scenario, solve
from sortscape.core.equilibrium import payers_of
from sortscape.core.header import Units
from sortscape.core.model import levers_of
from sortscape.core.scenario import resolve
from sortscape.presentation import wording
from sortscape.report.figures import draw
from sortscape.report.settings_text import describe_settings
from tests.support.economies import random_economy
from tests.support.internals import inside
from tests.support.views import assert_readable, exhibits


@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 1, 2), (2, 1, 3), (3, 4, 5), (12, 2, 12)])
def test_every_view_and_table_works_for_any_shape(shape):
    model = random_economy(*shape, seed=3)
    for scenario in (None, *model.presets[-2:]):
        assert_readable(solve(model, scenario))


def test_the_sentences_state_the_independent_results(two_regions):
    shown = exhibits(solve(two_regions, Scenario(subsidy={"Poor": 5})))
    assert shown["Overview"].finding == (
        "The long-run share of people living in Poor rises from 30.5% to 38.1%. For those born "
        "then, the value of a career rises by 0.90 € a day for lowest-wage workers and falls by "
        "0.54 € a day for highest-wage workers."
    )
    assert "falls from 9.4% to 6.7%" in shown["Differentials"].finding
    assert "falls from 13.2 to 11.4 points" in shown["Within and between regions"].finding
    fixed = exhibits(solve(two_regions, Scenario(subsidy={"Poor": 1}, housing_elasticity=0)))
    assert fixed["Overview"].finding.endswith(
        "stays at 30.5%. For those born then, the value of a career rises by 0.039 € a day, "
        "whatever their type."
    )


def test_the_birth_value_is_named_and_set_beside_where_people_are_born(west_germany):
    shown = exhibits(solve(west_germany, Scenario(subsidy={"Poor": 5})))["Who gains and who pays"]
    assert shown.finding.startswith("For those born into the long-run state, the value of a career")
    assert "People alive today fare differently" in shown.finding
    assert "94% of people are born in regions that hold 27% of them" in " ".join(shown.notes)
    assert shown.charts[1].data.iloc[0].round().to_dict() == {"Born there": 94, "Live there": 27}


def test_an_assumption_alone_is_explained_and_keeps_the_overview_s_charts(two_regions):
    shown = exhibits(solve(two_regions, Scenario(housing_elasticity=0.5)))
    for view in ("Overview", "Who gains and who pays", "Direct and knock-on effects"):
        assert "matter only once a policy moves people" in shown[view].finding
    with_policy = exhibits(solve(two_regions, two_regions.presets[-1]))["Overview"]
    shapes = [chart.data.shape for chart in with_policy.charts]
    assert [chart.data.shape for chart in shown["Overview"].charts] == shapes


def test_new_homes_appear_in_the_budget_and_among_the_payers(two_regions):
    result = solve(two_regions, Scenario(new_homes={"Rich": 5}))
    before, after = inside(result).both
    shortfall = 1.5 * before.rent[1] - after.rent[1]
    assert payers_of(result).startswith(
        f"Each of the state's homes in Rich costs {shortfall:.2f} € a day more than its rent, on "
        "average. Residents of Poor pay a head tax"
    )
    shown = exhibits(result)
    assert "living in Rich rises" in shown["Overview"].finding
    assert "new homes work through rents" in shown["Direct and knock-on effects"].finding
    budget = shown["Who gains and who pays"].charts[2].data["Amount"]
    assert budget["State homes"] == pytest.approx(-0.05 * before.population[1] * shortfall)
    assert budget.sum() == pytest.approx(0, abs=1e-9)


def test_local_landlords_are_named_beside_the_rest(two_regions):
    result = solve(two_regions, Scenario(subsidy={"Poor": 1}, housing_elasticity=0))
    before, after = inside(result).both
    rise = after.rent[0] - before.rent[0]
    assert f"Landlords in Poor gain {rise:.2f} € a day per local resident" in payers_of(result)


def test_a_model_in_thousands_and_years_gives_the_same_answer(two_regions):
    content = two_regions.to_dict()
    parameters = content["parameters"]
    for name in ("moving_cost", "worker_taste_scale", "firm_taste_scale", "entry_cost"):
        parameters[name] = np.multiply(parameters[name], 1e-3)
    rates = ("separation_rate", "interest_rate", "exit_rate", "vacancy_exit_rate")
    for name in (*rates, "match_efficiency"):
        parameters[name] = np.multiply(parameters[name], 365)
    for name in ("amenity", "rent"):
        parameters[name] = np.multiply(parameters[name], 0.365)
    parameters["log_region_productivity"] += np.log(0.365)
    content["start"] = {
        "vacancy_value": inside(two_regions).start.vacancy_value / 1000,
        "contact_rate": 9000,
    }
    content["units"] = {"time": "year", "currency": "kEUR"}
    result = solve(sortscape.load_model(content), Scenario(subsidy={"Poor": 5 * 0.365}))
    assert inside(result).birth_value_change[0] == pytest.approx(0.897086537 * 0.365)
    assert "rises by 0.33 kEUR a year" in exhibits(result)["Overview"].finding


def test_small_amounts_of_a_large_unit_keep_their_digits():
    units = Units("day", "kEUR").for_wage(0.11)
    assert wording.gain_or_lose(0.00033, units) == "gain 0.00033 kEUR a day"


def test_a_middle_type_that_gains_most_is_named(two_regions):
    shown = exhibits(solve(two_regions, Scenario(worker_productivity_change={4: 10})))
    assert re.search(r"rises by [\d.]+ € a day for type 4 workers", shown["Overview"].finding)


def test_types_are_called_low_wage_only_if_they_are(two_regions):
    content = two_regions.to_dict()
    content["parameters"]["log_match_productivity"].reverse()
    assert inside(sortscape.load_model(content)).labels.worker_phrase(0) == "type 1 workers"


def test_rounding_error_is_not_drawn_as_an_effect(two_regions):
    shown = exhibits(solve(two_regions, Scenario(subsidy={"Poor": 1}, housing_elasticity=0)))
    assert not np.any(draw(shown["Who works for whom"].charts[1]).data[0].z)


def test_the_scenario_line_lists_every_lever_in_use(two_regions):
    scenario = Scenario(
        job_subsidy=[{"firm_type": 7, "region": "Rich", "amount": -2500}],
        moving_cost_change=-10,
        housing_elasticity={"Poor": math.inf},
    )
    levers = levers_of(two_regions)
    assert describe_settings(levers, resolve(levers, scenario)) == (
        "Job-creation subsidy: −2,500 € per vacancy (firm type 7, Rich). "
        "Moving costs: −10% for all. Housing supply: fixed rent (Poor); elasticity 1.25 (Rich). "
        "Who pays: those not subsidised."
    )


@pytest.mark.parametrize(("share", "text"), [(0.99999, "99.9%"), (0.057899, "5.78%"), (0, "0%")])
def test_a_share_within_reach_is_never_rounded_up(share, text):
    assert wording.share_of_policy(share) == text
