"""Births, places' productivity and wages, on careers that the model did not generate."""

import numpy as np
import pytest

import sortscape
from sortscape.core.model import draws_of
from sortscape.estimation.data.matches import find_matches
from sortscape.estimation.data.preparation import prepare
from sortscape.families.job_ladder.estimation import years_and_ages
from tests.support.internals import inside
from tests.support.recovery import born_poor, place_gap, register_errors
from tests.support.register_careers import register_careers

SMALL = {"worker_types": 3, "firm_types": 3, "starts": 1}


def origin(estimate, parameter):
    return estimate.model.to_dict()["provenance"]["parameters"][parameter]["origin"]


@pytest.fixture(scope="module")
def linked():
    """Skilled workers are born in rich places, only firms differ, and wages have a ceiling."""
    register = register_careers(workers=6000, skill_link=0.5, top_coded=0.15)
    return register, sortscape.estimate(register.spells, impute_top_coded=True, draws=3, **SMALL)


def test_births_follow_first_jobs_and_decide_who_gains(linked):
    register, estimate = linked
    errors = register_errors(register, estimate)
    assert errors["births"] < 0.05
    assert errors["clear signs"] >= 2
    assert errors["wrong signs"] == 0
    assert errors["flows"] < 0.1

    first = register.spells.drop_duplicates("worker").query("start >= '2000'")
    first = first[first["start"].dt.year - first["birth_year"] <= 30]
    share = 1 - register.locations["rich"][first["location"]].mean()
    row = estimate.table("fit").set_index("moment").loc["first_jobs_poor_share"]
    assert row["target"] == pytest.approx(share, abs=0.003)
    assert row["met"]
    assert "steady state" not in " ".join(estimate.warnings)

    births = np.array([draw["birth_share"] for draw in draws_of(estimate.model).values])
    drawn = births[..., 0] / births.sum(axis=2)
    assert 0 < np.abs(drawn - born_poor(estimate.model)).max() < 0.08


def test_firms_pay_does_not_pass_for_the_productivity_of_places(linked):
    register, estimate = linked
    assert place_gap(estimate.model) == 0
    assert origin(estimate, "log_region_productivity") == "assumed"
    is_rich = register.locations["rich"].to_numpy()[register.spells["location"]]
    true_gap = np.ptp(register.parts["firm_effect"].groupby(is_rich).mean())
    pay_gap = estimate.to_dict()["places"]["pay_gap"]
    assert pay_gap == pytest.approx(true_gap, abs=0.025)
    warning = next(text for text in estimate.warnings if "productivity of places" in text)
    assert f"{pay_gap:.3f}" in warning


def test_imputed_wages_lift_the_top_type(linked):
    register, estimate = linked
    assert "top-coded" not in " ".join(estimate.warnings)
    assert estimate.table("wages")["log_wage"].max() > np.log(register.spells["wage"].max())


def test_branches_show_the_productivity_of_places():
    register = register_careers(place_gap=0.08, branches=0.4)
    estimate = sortscape.estimate(register.spells, **SMALL)
    assert place_gap(estimate.model) == pytest.approx(0.08, abs=0.02)
    assert origin(estimate, "log_region_productivity") == "estimated"


def test_steps_in_pay_show_the_productivity_of_places_with_too_few_types(west_germany):
    spells = sortscape.simulate(west_germany, 6000, truth=True)
    spells["wage"] *= np.exp(0.12 * (spells["true_region"] == 2))
    estimate = sortscape.estimate(spells, **SMALL)
    assert place_gap(estimate.model) == pytest.approx(place_gap(west_germany) + 0.12, abs=0.007)
    assert origin(estimate, "log_region_productivity") == "estimated"


def test_births_that_cannot_keep_up_the_population_get_a_warning():
    """Most of those who were born in poor places before the data began are missing."""
    register = register_careers(born_poor=0.6, moving=0.08)
    spells = register.spells
    born_rich = register.workers["born_rich"].to_numpy()[spells["worker"]]
    kept = born_rich | (spells["birth_year"] > 1977) | (spells["worker"] % 10 == 0)
    estimate = sortscape.estimate(spells[kept], worker_types=1, firm_types=2, starts=1)
    assert born_poor(estimate.model) == pytest.approx(0.6, abs=0.1)
    assert "not in a steady state" in " ".join(estimate.warnings)
    assert not estimate.table("fit").set_index("moment").loc["yearly_net_moves_from_poor", "met"]


def test_without_young_workers_births_are_only_fitted():
    spells = register_careers(workers=3000).spells.query("birth_year < 1965")
    estimate = sortscape.estimate(spells, worker_types=1, firm_types=2, starts=1)
    assert origin(estimate, "birth_share") == "fitted"
    assert "births do not come from first jobs" in " ".join(estimate.warnings)
    assert inside(estimate.model).parameters.birth_share.sum() == pytest.approx(1)


def test_years_and_age_are_taken_out_although_firms_get_better_over_time():
    register = register_careers(workers=4000, wage_noise=0.05)
    parts = register.parts
    is_late = register.spells["start"].dt.year >= 2009
    kept = (parts["firm_effect"] > 0) | ~is_late
    records = prepare(register.spells[kept], for_model=True)
    fit = years_and_ages.fit_jointly(records, find_matches(records), lambda: None)
    removed = records.log_wage - years_and_ages.adjusted_wages(records, fit)
    true = (parts["year_effect"] + parts["age_effect"])[kept]
    assert np.std(removed - true) < 0.015
