"""Every number that a study reports is the one that the equilibrium itself reports."""

from dataclasses import replace

import numpy as np
import pytest

import sortscape
from sortscape import Scenario
from sortscape.core.model import family_of
from tests.support.cities import city_model

#: Enough skill groups that bands pool them.
SHAPE = {"cities": 4, "clusters": 3, "skills": 14}


def mixed_policy(basic_income=0.05):
    """Return a scenario under which no two outcomes are equal."""
    return Scenario(
        wage_subsidy=[
            {"region": "City 2", "firm_type": 3, "amount": 20},
            {"region": "City 4", "firm_type": 1, "amount": 8},
        ],
        basic_income=basic_income,
        remote_work={"low": 2, "high": 10},
    )


def column(result, table, measure, side="scenario"):
    rows = result.table(table)
    return rows.loc[rows["measure"] == measure, side].to_numpy()


def expected_values(result):
    """Work out each measure from the tables, the JSON output and the model's file."""
    parameters = result.model.to_dict()["parameters"]
    figures = result.to_dict()["scenario"]
    skill_share = np.array(parameters["skill_share"])
    decile = np.floor(10 * (np.cumsum(skill_share) - skill_share / 2))
    welfare = column(result, "welfare", "welfare")
    mean_log_wage = column(result, "regions", "mean_log_wage")
    baseline_population = column(result, "regions", "population_share", "baseline")
    budget = figures["budget"]
    return {
        "mean_welfare": column(result, "economy", "mean_welfare"),
        "welfare": [
            np.average(welfare[decile == band], weights=skill_share[decile == band])
            for band in np.unique(decile)
        ],
        "population_share": column(result, "regions", "population_share"),
        "rent": column(result, "regions", "rent"),
        "output_per_resident": figures["output"],
        "regional_wage_spread": np.cov(mean_log_wage, aweights=baseline_population, ddof=0) ** 0.5,
        "spending": budget["wage_subsidies"] + budget["basic_income"] + budget["optimal_transfers"],
        "income_tax": figures["income_tax"],
        "entrepreneur_welfare": np.average(
            column(result, "entrepreneurs", "welfare"), weights=parameters["firms_per_worker"]
        ),
    }


def mismatched_measures(outcomes, result, tolerance=1e-12):
    """Return the measures whose rows in a study's table differ from the equilibrium's numbers."""
    expected = expected_values(result)
    assert set(outcomes["measure"]) == set(expected), "Every measure needs an expected value."
    mismatched = set()
    for measure, values in expected.items():
        reported = outcomes.loc[outcomes["measure"] == measure, "scenario"].to_numpy()
        assert reported.size == np.size(values)
        if not np.allclose(reported, values, rtol=0, atol=tolerance):
            mismatched.add(measure)
    return mismatched


def compared_outcomes(model, scenario):
    return sortscape.compare(model, [scenario]).table("outcomes")


@pytest.fixture(scope="module")
def model():
    return city_model(**SHAPE)


def test_the_mixed_policy_tells_all_outcomes_apart(model):
    values = np.sort(compared_outcomes(model, mixed_policy())["scenario"])
    assert np.diff(values).min() > 1e-5


@pytest.mark.parametrize("scenario", [mixed_policy(), Scenario(optimal_policy="negishi")])
def test_a_comparison_reports_the_equilibrium_s_own_numbers(model, scenario):
    result = sortscape.solve(model, scenario)
    assert not mismatched_measures(compared_outcomes(model, scenario), result)


def test_traced_points_of_a_sweep_agree_with_direct_solves(model):
    sweep = sortscape.sweep(model, {"basic_income": (0.01, 0.09)}, mixed_policy(), points=9)
    points = sweep.table("points")
    assert not points["solved_directly"].all()
    for basic_income, outcomes in points.groupby("basic_income"):
        result = sortscape.solve(model, mixed_policy(basic_income))
        assert not mismatched_measures(outcomes, result, tolerance=1e-8)


def test_swapping_the_tax_and_the_entrepreneurs_gain_is_noticed(monkeypatch):
    model = city_model(**SHAPE)
    family = family_of(model)
    measures = {measure.name: measure for measure in family.measures}
    tax = measures["income_tax"]
    gain = measures["entrepreneur_welfare"]
    measures["income_tax"] = replace(tax, formula=gain.formula)
    measures["entrepreneur_welfare"] = replace(gain, formula=tax.formula)
    monkeypatch.setattr(family, "measures", tuple(measures.values()))

    outcomes = compared_outcomes(model, mixed_policy())
    result = sortscape.solve(model, mixed_policy())
    assert mismatched_measures(outcomes, result) == {"income_tax", "entrepreneur_welfare"}
