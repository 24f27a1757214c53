"""Every number that studies report, against the equilibrium's own tables."""

from itertools import combinations

import numpy as np
import pytest

import sortscape
from sortscape import Scenario
from tests.support.small_mobility import small_model

FADES = {"preference_fade": 35, "offer_fade": 60}


@pytest.fixture(scope="module")
def model():
    return small_model()


def worked_out(result, side):
    """Return every outcome of the "baseline" or "scenario" side, without the measures' formulas.

    Layoff rates must be those of the model's file, and offers may fade only between all types.
    """
    parameters = {
        name: np.array(value) for name, value in result.model.to_dict()["parameters"].items()
    }

    def column(table, measure):
        rows = result.table(table)
        return rows.loc[rows["measure"] == measure, side].to_numpy()

    def by_job(measure):
        return column("jobs", measure).reshape(parameters["job_value"].shape)

    jobs = by_job("employment_share")
    offer = parameters["offer_rate"]
    if side == "scenario":
        fade = result.scenario.levers["offer_fade"] / 100
        offer = (1 - fade) * offer + fade * offer.mean(axis=(0, 1))
    own_value = by_job("job_value")[:, :, None]
    offered_value = by_job("job_value")[:, None]
    switching = (offer[:, None] * offered_value / (own_value + offered_value)).sum(axis=2)
    people_per_job = parameters["job_share"] @ (1 / (1 - column("career", "nonemployment_rate")))
    periods = parameters["periods_per_year"]
    return {
        "wage_sorting": column("career", "wage_sorting").mean(),
        "type_sorting": column("career", "type_sorting").mean(),
        "wage_variance": result.table("variance")[side].sum(),
        "typical_wage": np.exp((jobs * np.log(by_job("typical_wage"))).sum()),
        "nonemployment_rate": 1 - 1 / people_per_job,
        "job_to_job_rate": periods * (jobs * switching).sum(),
        "layoff_rate": periods * (jobs * parameters["layoff_rate"]).sum(),
    }


@pytest.mark.parametrize("side", ["baseline", "scenario"])
def test_every_outcome_of_a_study_follows_from_the_tables(model, side):
    scenario = Scenario("Faded", **FADES)
    result = sortscape.solve(model, scenario)
    expected = worked_out(result, side)
    assert all(abs(first - second) > 1e-3 for first, second in combinations(expected.values(), 2))

    # Dictionaries are equal only with the same keys, so a measure without a check fails here.
    outcomes = sortscape.compare(model, [scenario]).table("outcomes").set_index("outcome")
    assert outcomes[side].to_dict() == pytest.approx(expected, rel=1e-10)
    economy = result.table("economy").set_index("measure")
    assert economy[side].to_dict() == pytest.approx(expected, rel=1e-10)
    summary = result.to_dict()[side]
    assert {name: summary[name] for name in expected} == pytest.approx(expected, rel=1e-10)


def test_the_points_of_a_sweep_agree_with_direct_solves(model):
    sweep = sortscape.sweep(model, {"offer_fade": (0, 100)}, Scenario(**FADES), points=3)
    points = sweep.table("points").groupby("offer_fade")
    assert len(points) == 3
    for fade, rows in points:
        result = sortscape.solve(model, Scenario(**FADES | {"offer_fade": fade}))
        swept = rows.set_index("outcome")["scenario"].to_dict()
        assert swept == pytest.approx(worked_out(result, "scenario"), rel=1e-10)
