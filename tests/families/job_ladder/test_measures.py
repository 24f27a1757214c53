"""Every number that studies report, against the equilibrium's own tables."""

import numpy as np
import pytest

import sortscape
from sortscape import Scenario, solve
from tests.support.internals import inside
from tests.support.tidy_columns import column

#: The tax on one region sets spending apart from the net cost.
SUBSIDY = {"Rural": 3, "Towns": -1}
JOB_SUBSIDY = [{"firm_type": 4, "region": "Rural", "amount": 9000}]
#: A policy has a head tax or outside money, and never both.
FINANCING = ["everyone", "none"]


def policy(financing, **subsidy):
    return Scenario(subsidy=SUBSIDY | subsidy, job_subsidy=JOB_SUBSIDY, financing=financing)


def from_the_tables(equilibrium):
    """Return what each outcome must be, by its name in a study."""
    model = inside(equilibrium.model)
    economy = equilibrium.table("economy").set_index("measure")["scenario"]
    budget = equilibrium.table("budget").set_index("measure")["scenario"]
    regions = equilibrium.table("regions")
    birth_value = column(equilibrium.table("welfare"), "birth_value")
    population = column(regions, "population_share")
    baseline_jobs = column(regions, "employment_share", "baseline")
    wage_variance = np.cov(column(regions, "mean_log_wage"), aweights=baseline_jobs, ddof=0)
    tax_on_towns = -SUBSIDY["Towns"] * population[model.regions.keys.index("Towns")]
    expected = {
        "mean_birth_value": birth_value @ model.parameters.birth_share.sum(axis=1),
        "birth_value_gap": birth_value.max() - birth_value.min(),
        "output_per_resident": economy["output_per_resident"],
        "regional_wage_spread": np.sqrt(wage_variance),
        "nonemployment_rate": economy["nonemployment_rate"],
        "spending": budget["regional_subsidies"] + tax_on_towns + budget["job_subsidies"],
        "head_tax": economy["head_tax"],
        "landlord_gain": column(regions, "landlord_gain").sum(),
        "outside_money": budget["outside_money"],
    }
    for worker_type, value in enumerate(birth_value, 1):
        expected[f"birth_value.{worker_type}"] = value
    for index, region in enumerate(model.regions.keys):
        expected[f"population_share.{region}"] = population[index]
        expected[f"rent.{region}"] = column(regions, "rent")[index]
    return expected


def by_outcome(table):
    return table.set_index("outcome")["scenario"].to_dict()


@pytest.mark.parametrize("financing", FINANCING)
def test_every_outcome_of_a_study_is_the_number_in_the_tables(three_regions, financing):
    scenario = policy(financing)
    reported = by_outcome(sortscape.compare(three_regions, [scenario]).table("outcomes"))
    expected = from_the_tables(solve(three_regions, scenario))
    assert reported.keys() == expected.keys(), "Each measure needs a line in from_the_tables."
    assert np.diff(sorted(expected.values())).min() > 1e-4, "Equal values could hide a swap."
    assert reported == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("financing", FINANCING)
def test_traced_points_equal_direct_solves(three_regions, financing):
    sweep = sortscape.sweep(three_regions, {"subsidy.Rural": (1, 7)}, policy(financing), points=13)
    points = sweep.table("points")
    traced = points[~points["solved_directly"]]
    assert not traced.empty
    for amount, point in traced.groupby("subsidy.Rural"):
        expected = from_the_tables(solve(three_regions, policy(financing, Rural=amount)))
        assert by_outcome(point) == pytest.approx(expected, rel=1e-7, abs=1e-7)
