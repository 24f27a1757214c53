"""A model's responses, their verdicts, and the warnings beside results."""

import math

import numpy as np
import pytest

import sortscape
from sortscape import InputError, Scenario
from sortscape.analysis.appraisal import appraise_long_run
from sortscape.analysis.evidence import Row, evidence_warnings
from sortscape.analysis.responses import MEASUREMENTS, transfer_elasticity
from sortscape.core.equilibrium import outcomes_by_place
from sortscape.report.briefing import briefing
from sortscape.report.exhibits.evidence import evidence_exhibit


def edited(name, **fields):
    """Return a model that is not bundled, so that nothing about it is stored."""
    return sortscape.load_model(sortscape.load_model(name).to_dict() | {"name": "Mine"} | fields)


def table_of(model):
    return sortscape.evidence(model).set_index("quantity")


def warnings_on(model, **levers):
    return evidence_warnings(appraise_long_run(sortscape.solve(model, Scenario(**levers))))


@pytest.fixture(scope="module")
def germany():
    return table_of(edited("west-germany"))


def test_the_experiment_gives_the_family_s_exact_elasticity(west_germany, germany):
    exact = germany.loc["labour_supply_elasticity", "model"]
    # The model is near a tipping point, so even this small transfer bends the response.
    assert transfer_elasticity(west_germany) == pytest.approx(exact, rel=0.02)


def test_the_elasticity_also_follows_from_a_transfer_that_rents_partly_swallow(
    west_germany, germany
):
    result = sortscape.solve(west_germany, Scenario(subsidy={"Poor": 1e-3}, financing="none"))
    by_place = outcomes_by_place(result)
    rent = by_place["rent"]
    jobs = np.log(by_place["employment"].after / by_place["employment"].before)
    income = np.array([1e-3, 0]) - (rent.after - rent.before)
    # Utility is money, so only the gap in money counts. The definition pays the larger region.
    real_gap = (income[0] - income[1]) / by_place["mean_wage"].before[1]
    expected = germany.loc["labour_supply_elasticity", "model"]
    assert (jobs[0] - jobs[1]) / real_gap == pytest.approx(expected, rel=0.01)


def test_rents_respond_by_one_over_the_housing_elasticity_if_everyone_needs_one_home(germany):
    supply = germany.loc["housing_supply", "model"]
    assert germany.loc["rent_response", "model"] == pytest.approx(1 / supply, rel=1e-3)


def test_the_speed_is_that_of_a_path_for_the_other_region(west_germany, germany):
    scenario = Scenario(subsidy={"Poor": 0.01}, financing="everyone")
    after_ten = sortscape.path(west_germany, scenario).to_dict()["population_change"][10][0]
    people = outcomes_by_place(sortscape.solve(west_germany, scenario))["population"]
    in_the_end = (people.after - people.before)[0] / people.before.sum()
    assert germany.loc["adjustment_speed", "model"] == pytest.approx(after_ten / in_the_end, 0.01)


def test_a_wage_subsidy_s_cost_per_job_is_the_wage_over_the_response_of_jobs():
    canada = sortscape.load_model("canada")
    by_place = outcomes_by_place(sortscape.solve(canada))
    wage = np.average(by_place["mean_wage"].before, weights=by_place["population"].before)
    table = table_of(canada)["model"]
    # Rents take part of the subsidy, so jobs respond by less than the labour supply elasticity.
    assert wage / table["labour_supply_elasticity"] < table["cost_per_job"] < wage


def test_a_family_says_what_it_lacks_and_lifetime_moves_are_not_yearly_ones():
    table = table_of(sortscape.load_model("france"))
    for name in "migration_rate", "adjustment_speed", "distance_decay":
        assert math.isnan(table.loc[name, "model"])
        assert table.loc[name, "missing"].startswith("No ")
        assert table.loc[name, "verdict"] == table.loc[name, "targeted"] == ""


def test_a_cost_that_swings_with_the_size_of_the_subsidy_is_not_quoted():
    model = sortscape.load_model("germany-directed-search")
    assert MEASUREMENTS["cost_per_job"](model) == "Swings with the subsidy's size"


def test_a_model_without_policies_has_no_table():
    denmark = sortscape.load_model("denmark")
    assert evidence_exhibit(denmark) is None
    with pytest.raises(InputError, match="no policies"):
        sortscape.evidence(denmark)


@pytest.mark.parametrize(("use", "targeted"), [("fit", "yes"), ("test", "no"), ("guide", "no")])
def test_only_an_aim_of_the_fit_is_marked_as_a_target(use, targeted):
    target = {"moment": "migration_rate", "origin": "data", "low": 0.01, "use": use}
    model = edited("west-germany", targets=[target])
    assert Row("migration_rate", model, 0.02).targeted == targeted


def test_a_near_moment_and_an_assumption_are_marked_too(germany):
    assert germany.loc["migration_rate", "targeted"] == "indirectly"
    assert germany.loc["housing_supply", "targeted"] == "an input"


@pytest.mark.parametrize(
    ("value", "verdict"),
    [(0.8, "far below"), (1, "below"), (2.5, "agrees"), (10, "above"), (math.inf, "far above")],
)
def test_verdicts(west_germany, value, verdict):
    assert Row("labour_supply_elasticity", west_germany, value).verdict == verdict


def test_costs_are_compared_in_the_model_s_currency_or_not_at_all():
    verdicts = {
        currency: Row(
            "cost_per_job", edited("west-germany", units={"time": "day", "currency": currency}), 4e4
        ).verdict
        for currency in ("EUR", "CAD", "ZZZ")
    }
    assert verdicts == {"EUR": "above", "CAD": "agrees", "ZZZ": ""}


def test_a_result_says_when_the_model_s_response_or_its_own_is_far_outside(west_germany):
    (on_jobs,) = warnings_on(west_germany, subsidy={"Poor": 1})
    assert "long-run jobs by 49%" in on_jobs
    assert "local job" not in on_jobs
    (own,) = warnings_on(west_germany, subsidy={"Poor": 1}, housing_elasticity=0.05)
    assert "a local job costs over 3 times" in own
    assert "rents rise far more" in own


def test_other_results_have_no_warning(west_germany):
    assert not warnings_on(west_germany)
    assert not warnings_on(west_germany, subsidy={"Poor": 1, "Rich": 1}, financing="everyone")
    canada = sortscape.load_model("canada")
    assert not warnings_on(canada, **canada.presets[0].levers)


def test_an_appraisal_and_a_briefing_carry_the_warning_and_the_briefing_the_table(west_germany):
    scenario = Scenario("Subsidy", subsidy={"Poor": 1})
    (warning,) = warnings_on(west_germany, **scenario.levers)
    assert warning in sortscape.appraise(west_germany, scenario).warnings
    document = briefing(west_germany, [scenario])
    assert document.warnings.count(warning) == 1
    (table,) = document.sections[-1].exhibit.tables
    assert table.data.iloc[0, :2].tolist() == ["Labour supply elasticity", "49"]
