"""What is said when types or places cannot be told apart."""

import numpy as np
import pandas as pd
import pytest

import sortscape
from tests.support.internals import inside
from tests.support.panels import public_data
from tests.support.recovery import share_right

SMALL = {"worker_types": 3, "firm_types": 3, "starts": 3}
#: The ids of the simulated locations lie below this.
LOCATION_IDS = 109


@pytest.fixture(scope="module")
def spells(west_germany):
    return sortscape.simulate(west_germany, 8000, truth=True)


def with_wages(spells, log_wage, noise=0.1):
    rng = np.random.default_rng(1)
    return spells.assign(wage=np.exp(4 + log_wage + rng.normal(0, noise, len(spells))))


@pytest.mark.parametrize(("alike", "other"), [("worker", "firm"), ("firm", "worker")])
def test_without_heterogeneity_there_are_no_types(spells, alike, other):
    """Places, age and a change over time do not pass for any either."""
    later = spells["start"] + (spells["end"] - spells["start"]) / 2 > "1997"
    place_effect = np.random.default_rng(2).normal(0, 0.1, LOCATION_IDS)[spells["location"]]
    log_wage = (0.1 + 0.05 * later) * spells[f"true_{other}_type"] + place_effect
    born = spells.groupby("worker")["start"].transform("min").dt.year - 20
    table = with_wages(spells, log_wage).assign(birth_year=born)
    estimate = sortscape.estimate(table, split_year=1997, **SMALL)
    assert estimate.to_dict()["types"][f"{alike}_types"] == 1
    assert estimate.to_dict()["types"][f"{other}_types"] == 3
    assert estimate.table(f"{alike}s")["confidence"].isna().all()
    warning = f"no clear, sizeable differences between {alike}s"
    assert warning in " ".join(sortscape.solve(estimate.model).diagnostics.warnings)


def test_faint_heterogeneity_gives_no_confident_types(spells):
    log_wage = 0.015 * spells["true_worker_type"] + 0.1 * spells["true_firm_type"]
    estimate = sortscape.estimate(with_wages(spells, log_wage), firm_types=3, starts=2)
    assert estimate.to_dict()["types"]["worker_types"] == 7
    assert estimate.table("workers")["confidence"].mean() < 0.4
    assert "The worker types are weakly identified" in " ".join(estimate.warnings)


def test_two_types_cut_from_one_are_not_confident(spells):
    log_wage = 0.01 * spells["true_worker_type"] + 0.1 * spells["true_firm_type"]
    estimate = sortscape.estimate(with_wages(spells, log_wage), worker_types=2, starts=1)
    assert "The worker types are weakly identified" in " ".join(estimate.warnings)


def test_a_type_that_ends_up_empty_is_dropped_and_named(spells):
    log_wage = 0.5 * (spells["true_worker_type"] > 3) + 0.3 * (spells["true_firm_type"] > 4)
    estimate = sortscape.estimate(with_wages(spells, log_wage, noise=0), **SMALL)
    assert inside(estimate.model).parameters.shape == (2, 2, 2)
    assert "Of 3 worker types, 1 ended up empty" in " ".join(estimate.warnings)
    log_wages = estimate.table("wages")["log_wage"].to_numpy()
    assert log_wages == pytest.approx([4, 4.3, 4.5, 4.8], abs=2e-3)


def test_large_location_effects_are_told_from_firm_types(west_germany):
    spells = sortscape.simulate(west_germany, 20_000, truth=True)
    spells["true_firm_type"] = np.digitize(spells["true_firm_type"], [4, 6]) + 1
    spells["true_worker_type"] = np.digitize(spells["true_worker_type"], [3, 6]) + 1
    effect = np.random.default_rng(0).normal(0, 0.2, LOCATION_IDS)
    log_wage = (
        0.3 * spells["true_worker_type"]
        + 0.2 * spells["true_firm_type"]
        + effect[spells["location"]]
    )
    estimate = sortscape.estimate(with_wages(spells, log_wage, 0.05), **SMALL)
    assert share_right(estimate, spells, "firm") > 0.97
    places = estimate.table("regions").dropna()
    assert len(places) > 100
    assert np.std(places["effect"] - effect[places["location"]]) < 0.02


def test_shuffled_locations_give_no_confident_regions(spells):
    place = np.random.default_rng(0).integers(40, size=spells["firm"].max() + 1)
    estimate = sortscape.estimate(spells.assign(location=place[spells["firm"]]), **SMALL)
    assert "The region types are weakly identified" in " ".join(estimate.warnings)


def test_baseball_runs_and_says_that_firms_and_places_are_barely_separable():
    columns = {"worker": "playerID", "firm": "franchID", "location": "metro", "year": "yearID"}
    path = public_data("baseball_salaries.csv")
    estimate = sortscape.estimate(sortscape.Spells(path, columns=columns))
    result = sortscape.solve(estimate.model, estimate.model.presets[0])
    assert "Firm and place effects are barely separable" in " ".join(result.diagnostics.warnings)
    assert estimate.table("regions")["effect"].isna().all()
    origins = estimate.model.to_dict()["provenance"]["parameters"]
    assert origins["log_region_productivity"]["origin"] == "assumed"
    table = pd.read_csv(path).query("salary > 0")
    assert estimate.to_dict()["rows_used"] == len(table.drop_duplicates(["playerID", "yearID"]))
    assert estimate.model.units.time == "year"
