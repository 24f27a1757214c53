"""Every number that a study reports, against the equilibrium's own tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario
from tests.support.internals import inside
from tests.support.markets import markets

LEVERS = {"relocation_grant": 30, "vacancy_subsidy": {"A": 20}, "productivity_change": {"B": 1}}


def residents_welfare(result, side):
    """Return each market's mean over its segments, which count as in the baseline."""
    residents = result.table("welfare").query("measure == 'residents'")
    by_segment = residents.pivot_table(side, "segment", "region")
    # No table has the unemployed of each segment.
    people = inside(result.model).baseline.long_run.people.sum(axis=2)
    return np.average(by_segment, axis=0, weights=people)


def from_tables(result, side):
    """Return the numbers of each measure, for the "baseline" or for the "scenario"."""
    economy = result.table("economy").set_index("measure")[side]
    summaries = result.to_dict()
    people = summaries["baseline"]["population_share"]
    unemployment = np.array(summaries[side]["unemployment_rate"])
    deviations = unemployment - np.average(unemployment, weights=people)
    return {
        "mean_welfare": economy["mean_welfare"],
        "welfare": residents_welfare(result, side),
        "population_share": summaries[side]["population_share"],
        "output_per_resident": economy["output"],
        "unemployment_rate": economy["unemployment_rate"],
        "relocation_rate": economy["relocation_rate"],
        "regional_spread": np.sqrt(np.average(deviations**2, weights=people)),
        "spending": abs(economy["tax"]),
    }


@pytest.fixture(scope="module")
def model():
    return markets()


@pytest.fixture(scope="module")
def outcomes(model):
    return sortscape.compare(model, [Scenario(**LEVERS)]).table("outcomes")


def test_the_scenario_tells_all_outcomes_apart(outcomes):
    assert np.diff(np.sort(outcomes["scenario"])).min() > 1e-4


@pytest.mark.parametrize("side", ["baseline", "scenario"])
def test_every_outcome_is_the_number_in_the_tables(model, outcomes, side):
    expected = from_tables(sortscape.solve(model, Scenario(**LEVERS)), side)
    assert set(outcomes["measure"]) == set(expected)
    for measure, values in expected.items():
        reported = outcomes.loc[outcomes["measure"] == measure, side]
        assert_allclose(reported, values, rtol=1e-9, err_msg=measure)


def test_the_points_of_a_sweep_agree_with_direct_solves(model):
    levers = {"relocation_grant": (0, 30)}
    points = sortscape.sweep(model, levers, Scenario(**LEVERS), points=3).table("points")
    for grant, swept in points.groupby("relocation_grant"):
        scenario = Scenario(**LEVERS | {"relocation_grant": grant})
        direct = sortscape.compare(model, [scenario]).table("outcomes")
        assert swept["outcome"].tolist() == direct["outcome"].tolist()
        assert_allclose(swept["scenario"], direct["scenario"], rtol=1e-9)
