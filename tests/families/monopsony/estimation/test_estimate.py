"""From simulated panels back to the monopsony model that made them."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError, Spells
from sortscape.cli import main
from tests.support.cities import city_model
from tests.support.city_recovery import errors
from tests.support.internals import inside

#: Far from the paper's, so that a fall-back to those cannot pass.
TRUE = {
    "firm_labour_elasticity": 4.0,
    "city_labour_elasticity": 1.4,
    "firm_location_elasticity": 2.5,
    "housing_elasticity": 0.6,
}
ASKED = {"family": "monopsony", "firm_types": 3, "worker_types": 10, "wage_per": "day"}


@pytest.fixture(scope="module")
def truth():
    return city_model(
        seed=5,
        cities=12,
        clusters=3,
        skills=10,
        **TRUE | {"housing_elasticity": [0.6] * 12},
        earnings_noise=0.1,
        log_city_productivity=np.linspace(4.4, 4.8, 12),
        log_housing_supply=[-4.5] * 12,
        skill_share=[0.1] * 10,
    )


@pytest.fixture(scope="module")
def small(truth):
    return sortscape.simulate(truth, 6000, years=5, seed=1)


def rents_of(panel):
    return panel.groupby(["location", "year"], observed=True)["rent"].first().reset_index()


def test_simulated_workers_are_spread_as_the_model_says(truth):
    panel = sortscape.simulate(truth, 60_000, truth=True)
    baseline = inside(truth).baseline
    for column, expected in (
        ("location", baseline.population),
        ("true_firm_type", baseline.jobs.sum(axis=(0, 2))),
        ("true_worker_type", baseline.workers.sum(axis=0)),
    ):
        shares = panel[column].value_counts(normalize=True).sort_index()
        assert_allclose(shares, expected, rtol=0.05)
    mean_log_wage = (baseline.jobs * np.log(baseline.earnings)).sum()
    assert np.log(panel["wage"]).mean() == pytest.approx(mean_log_wage, abs=0.02)
    pd.testing.assert_frame_equal(
        sortscape.simulate(truth, 50, seed=3), sortscape.simulate(truth, 50, seed=3)
    )


def test_the_parameters_are_recovered(truth):
    panel = sortscape.simulate(truth, 120_000, truth=True)
    estimate = sortscape.estimate(panel, **ASKED, elasticities={"agglomeration": 0.02})
    error = errors(truth, panel, estimate)
    standard_error = estimate.table("elasticities").set_index("parameter")["standard_error"]
    for name, value in TRUE.items():
        assert abs(error[name]) * value < 3 * standard_error[name] < 0.3 * value
    assert error["wrong_cluster"] < 0.01
    assert error["skill_correlation"] > 0.98
    for name in ("firm_pay", "theta", "firm_amenity"):
        assert error[name] < 0.02
    assert error["productivity"] < 0.01
    assert error["city_amenity"] < 0.03
    assert abs(error["subsidy"]) < 0.1
    assert inside(estimate.model).parameters.earnings_noise == pytest.approx(0.1, rel=0.1)
    assert estimate.table("fit")["met"].all()
    assert not estimate.warnings
    assert estimate.model.provenance.kind == "estimated"


def test_supplied_elasticities_are_used_and_labelled(small):
    estimate = sortscape.estimate(small[small["year"] > 2016], **ASKED, elasticities=TRUE)
    content = estimate.model.to_dict()
    for name, value in TRUE.items():
        assert np.all(np.equal(content["parameters"][name], value))
        assert content["provenance"]["parameters"][name]["origin"] == "assumed"
    assert list(estimate.table("elasticities")["source"]) == ["supplied"] * 4 + ["paper"]


def test_the_command_takes_a_table_of_monthly_rents(small, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small.drop(columns="rent").to_csv("panel.csv", index=False)
    rents = rents_of(small).rename(columns={"location": "City", "rent": "Miete"})
    rents["Miete"] = rents["Miete"] * 365 / 12
    rents.to_csv("r.csv", sep=";", decimal=",", index=False)
    command = (
        "estimate panel.csv --family monopsony --firm-types 3 --worker-types 10 --wage-per day "
        "--rents r.csv --column rent=Miete --rent-per month -o m.json --export out "
        "--elasticity firm-location-elasticity=2.5 --json"
    )
    assert main(command.split()) == 0
    printed = json.loads(capsys.readouterr().out)
    assert "workers" not in printed["tables"]
    assert printed["worker_years"] == len(small)
    assert set(pd.read_csv("out/firms.csv")["firm"]) == set(small["firm"])

    daily = sortscape.estimate(small, **ASKED, elasticities={"firm_location_elasticity": 2.5}).model
    monthly = sortscape.load_model("m.json")
    assert_allclose(inside(monthly).baseline.rent, inside(daily).baseline.rent, rtol=1e-6)


def test_dated_spells_count_by_the_job_held_in_the_middle_of_each_year(small):
    year = small["year"].astype(str)
    spells = small.drop(columns=["year", "rent"]).assign(start=year + "-03-01", end=year + "-11-30")
    firm = spells["firm"].iloc[0]
    location = spells["location"].iloc[0]
    winter = spells.assign(firm=firm, location=location, start=year + "-01-01", end=year + "-01-31")
    winter = winter[spells["firm"] != firm].head(200)
    data = Spells(pd.concat([spells, winter]), rents=rents_of(small))
    summary = sortscape.estimate(data, **ASKED, elasticities=TRUE).to_dict()
    assert summary["worker_years"] == len(small)


def test_rents_without_years_fall_back_on_the_paper_and_say_so(small):
    rents = rents_of(small).groupby("location", observed=True)["rent"].mean().reset_index()
    estimate = sortscape.estimate(
        Spells(small, rents=rents), **ASKED, elasticities={"firm_location_elasticity": 2.5}
    )
    assert "housing elasticity is the paper's" in " ".join(estimate.warnings)


def test_inflation_in_rents_with_gaps_is_no_difference_between_cities(small):
    rents = rents_of(small)
    rents["rent"] = 30 * 1.1 ** (rents["year"] - 2018.0)
    late_gap = (rents["location"] == "City 1") & (rents["year"] > 2015)
    early_gap = (rents["location"] == "City 2") & (rents["year"] < 2017)
    rents = rents[~late_gap & ~early_gap]
    estimate = sortscape.estimate(Spells(small, rents=rents), **ASKED, elasticities=TRUE)
    assert_allclose(inside(estimate.model).baseline.rent, 30, rtol=1e-6)


def two_year_spells(panel):
    first = panel[panel["year"].isin([2014, 2016, 2018])]
    start = first["year"].astype(str) + "-03-01"
    end = pd.to_datetime((first["year"] + 1).astype(str) + "-11-30")
    end -= pd.to_timedelta(first["worker"] % 100, "D")
    end = end.mask(first["worker"] % 20 == 0, end - pd.Timedelta(days=450))
    return first.drop(columns="year").assign(start=start, end=end)


def with_a_tiny_city(panel):
    return panel.assign(location=panel["location"].astype(str).mask(panel.index < 5, "X"))


def with_an_absurd_rent(panel):
    return Spells(panel, rents=rents_of(panel).replace({panel["rent"][0]: 99999}))


def shuffled(panel):
    return panel.assign(wage=np.random.default_rng(0).permutation(panel["wage"]))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (lambda panel: panel.drop(columns="rent"), {}, "needs each location's rent"),
        (
            lambda panel: Spells(panel, rents=rents_of(panel).iloc[5:]),
            {},
            "1 of the 12 .* such as 'City 1'",
        ),
        (with_an_absurd_rent, {}, "many times"),
        (
            lambda panel: panel[panel["year"] > 2015],
            {},
            "takes 4 years.*firm_labour_elasticity=VALUE",
        ),
        (lambda panel: panel[panel["year"] % 2 == 0], {}, "every year"),
        (with_a_tiny_city, {}, "fewer than 10"),
        (two_year_spells, {}, "a wage for each year"),
        (
            lambda panel: panel[panel["location"].isin(["City 1", "City 2"])],
            {"elasticities": {"firm_labour_elasticity": 4}},
            "takes 10 cities",
        ),
        (shuffled, {}, "too few lasting shocks"),
        (lambda panel: panel.assign(location="A"), {}, "2 to 1,000 locations"),
        (lambda panel: panel, {"elasticities": {"housing": 1}}, "housing_elasticity"),
        (
            lambda panel: panel,
            {"elasticities": {"city_labour_elasticity": -1}},
            "city_labour_elasticity",
        ),
        (lambda panel: panel, {"draws": 1}, "at least 2"),
        (lambda panel: panel, {"firm_types": 31}, "firm_types"),
        (lambda panel: Spells(panel, rents=panel), {"family": None}, "uses no table of rents"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_a_remedy(small, data, options, message):
    with pytest.raises(InputError, match=message):
        sortscape.estimate(data(small), **ASKED | options)


def test_a_missing_year_is_named_and_moves_no_elasticity(truth):
    panel = sortscape.simulate(truth, 6000, years=10, seed=1)
    whole = sortscape.estimate(panel, **ASKED).table("elasticities")
    estimate = sortscape.estimate(panel[panel["year"] != 2014], **ASKED)
    assert "no rows for 2014" in estimate.warnings[0]
    assert_allclose(estimate.table("elasticities").iloc[:, 1], whole.iloc[:, 1], rtol=0.15)
