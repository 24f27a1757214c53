"""Simulated spells describe their model, and estimation gives it back."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sortscape
from tests.support.internals import inside
from tests.support.recovery import errors, share_right


def recovered(truth, workers, **options):
    spells = sortscape.simulate(truth, workers, truth=True, **options)
    return sortscape.estimate(spells, starts=2), spells


@pytest.fixture(scope="module")
def large(west_germany):
    return recovered(west_germany, 100_000)


def test_simulated_spells_are_a_sample_of_the_baseline(west_germany, large):
    _, spells = large
    baseline = inside(west_germany).baseline
    assert spells["worker"].nunique() == 100_000
    assert (spells.groupby("firm")[["location", "true_firm_type"]].nunique() == 1).all(axis=None)
    follows = spells["worker"].diff() == 0
    assert (spells["start"] > spells["end"].shift())[follows].all()

    expected_shares = baseline.employed.sum(axis=0).ravel() / baseline.employed.sum()
    for day in ("1975-01-01", "2018-12-31"):
        at_work = spells[(spells["start"] <= day) & (spells["end"] >= day)]
        shares = at_work.groupby(["true_firm_type", "true_region"]).size() / len(at_work)
        assert_allclose(shares, expected_shares, atol=0.007)
        assert at_work["wage"].mean() == pytest.approx(baseline.mean_wage, rel=0.01)


def test_the_seed_decides_the_simulated_spells(west_germany):
    first = sortscape.simulate(west_germany, 50, seed=1)
    assert first.equals(sortscape.simulate(west_germany, 50, seed=1))
    assert not first.equals(sortscape.simulate(west_germany, 50, seed=2))


def test_the_model_is_recovered_at_the_paper_s_career_lengths(west_germany, large):
    estimate, spells = large
    limits = {
        "worker types": 0.06,
        "firm types": 0.07,
        "log wages": 0.004,
        "separation rates": 0.04,
        "moving costs": 0.08,
        "births": 0.015,
        "subsidy's gains": 0.08,
        "wrong signs": 0,
    }
    for name, error in errors(west_germany, estimate, spells).items():
        assert error <= limits[name], name
    assert not estimate.warnings
    assert estimate.table("fit")["met"].all()
    assert inside(estimate.model).parameters.exit_rate == pytest.approx(1 / (30 * 365), rel=0.02)
    places = spells.drop_duplicates("location").merge(estimate.table("regions"))
    assert (places["region"] == places["true_region"].map({1: "Poor", 2: "Rich"})).all()
    for side in ("worker", "firm"):
        confidence = estimate.to_dict()["types"][f"{side}_confidence"]
        assert confidence == pytest.approx(share_right(estimate, spells, side), abs=0.02)


def test_errors_fall_with_the_sample_and_with_the_length_of_careers(west_germany, large):
    best = errors(west_germany, *large)
    few = errors(west_germany, *recovered(west_germany, 10_000))
    short = errors(west_germany, *recovered(west_germany, 20_000, years=10))
    for name in ("log wages", "separation rates"):
        assert few[name] > 1.5 * best[name]
    assert short["worker types"] > 2 * best["worker types"]


def test_two_periods_show_a_change_in_technology_but_not_growth(west_germany):
    spells = sortscape.simulate(west_germany, 30_000, truth=True, wage_noise=0.03)
    middle = spells["start"] + (spells["end"] - spells["start"]) / 2
    rise = 0.2 * (middle.dt.year >= 1995) * (spells["true_firm_type"] == 7)
    growth = 0.02 * (middle - middle.max()).dt.days / 365
    spells["wage"] *= np.exp(rise + growth)

    estimate = sortscape.estimate(spells, split_year=1995, starts=2)
    assert estimate.earlier_model.provenance.period == (1975, 1994)
    assert estimate.model.provenance.period == (1995, 2018)
    earlier = inside(estimate.earlier_model).parameters
    later = inside(estimate.model).parameters
    change = (later.log_match_productivity - earlier.log_match_productivity).mean(axis=0)
    assert change - change[0] == pytest.approx([0, 0, 0, 0, 0, 0, 0.2], abs=0.01)
    assert_allclose(earlier.qualification, later.qualification)
    later_wage = inside(estimate.model).baseline.wage
    assert_allclose(later_wage[:, :6], inside(west_germany).baseline.wage[:, :6], rtol=0.03)

    causes = sortscape.decompose_change(estimate.earlier_model, estimate.model)
    of_inequality = causes.query("measure == 'sd_log_wage'").set_index("cause")
    assert of_inequality["change"].idxmax() == "Productivity"
