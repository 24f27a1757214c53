"""From simulated panels back to the monopsony model that made them."""

import json

import numpy as np
import pandas as pd
import pytest

import sortscape
from sortscape import InputError, Spells
from sortscape.cli import main
from sortscape.families.monopsony.estimation.passthrough import instrumented
from tests.support.cities import city_model
from tests.support.city_recovery import ELASTICITIES, errors
from tests.support.internals import inside

#: Far from the paper's, so that a fall-back to those cannot pass.
TRUE = dict(zip(ELASTICITIES, (4.0, 1.4, 2.5, 0.6), strict=True))
ASKED = {"family": "monopsony", "firm_types": 3, "worker_types": 10, "wage_per": "day"}


@pytest.fixture(scope="module")
def truth():
    return city_model(
        5, 12, 3, 10, **TRUE | {"housing_elasticity": [0.6] * 12}, earnings_noise=0.1,
        log_city_productivity=np.linspace(4.4, 4.8, 12), log_housing_supply=[-4.5] * 12,
        skill_share=[0.1] * 10,
    )  # fmt: skip


@pytest.fixture(scope="module")
def small(truth):
    return sortscape.simulate(truth, 6000, years=5, seed=1)


def rents_of(panel):
    return panel.groupby(["location", "year"], observed=True)["rent"].first().reset_index()


def test_simulated_workers_are_spread_as_the_model_says(truth):
    panel, a = sortscape.simulate(truth, 60_000, truth=True), inside(truth).baseline
    for column, expected in (
        ("location", a.population),
        ("true_firm_type", a.jobs.sum(axis=(0, 2))),
        ("true_worker_type", a.workers.sum(axis=0)),
    ):
        found = panel[column].value_counts(normalize=True).sort_index()
        np.testing.assert_allclose(found, expected, rtol=0.05)
    assert np.log(panel["wage"]).mean() == pytest.approx(
        (a.jobs * np.log(a.earnings)).sum(), abs=0.02
    )
    pd.testing.assert_frame_equal(*(sortscape.simulate(truth, 50, seed=3) for _ in range(2)))


def test_the_parameters_are_recovered(truth):
    panel = sortscape.simulate(truth, 120_000, truth=True)
    estimate = sortscape.estimate(panel, **ASKED, elasticities={"agglomeration": 0.02})
    found, table = (
        errors(truth, panel, estimate),
        estimate.table("elasticities").set_index("parameter"),
    )
    for name, value in TRUE.items():
        assert abs(found[name]) * value < 3 * table["standard_error"][name] < 0.3 * value
    assert found["wrong_cluster"] < 0.01 and found["skill_correlation"] > 0.98
    assert max(found[name] for name in ("firm_pay", "theta", "firm_amenity")) < 0.02
    assert found["productivity"] < 0.01 and found["city_amenity"] < 0.03
    assert abs(found["subsidy"]) < 0.1
    assert inside(estimate.model).parameters.earnings_noise == pytest.approx(0.1, rel=0.1)
    assert estimate.table("fit")["met"].all() and not estimate.warnings
    assert estimate.model.provenance.kind == "estimated"


def test_the_instrument_removes_the_bias_of_noise_and_its_errors_are_right():
    rng, slopes = np.random.default_rng(0), []
    for _ in range(300):
        shock, *noises = rng.standard_normal((4, 60, 5))
        y, x, z = 0.3 * shock + noises[0] + 0.5 * noises[1], shock + noises[1], shock + noises[2]
        slopes.append(instrumented(y + np.arange(5), x, z, np.ones((60, 1)), np.zeros(60, int))[:2])
    values, stated = np.transpose(slopes)
    assert values.mean() == pytest.approx(0.3, abs=0.015)
    assert stated.mean() == pytest.approx(values.std(), rel=0.15)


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
    rents = rents_of(small).assign(rent=lambda t: t["rent"] * 365 / 12)
    rents.rename(columns={"location": "City", "rent": "Miete"}).to_csv(
        "r.csv", sep=";", decimal=",", index=False
    )
    arguments = (
        "estimate panel.csv --family monopsony --firm-types 3 --worker-types 10 --wage-per day"
    )
    arguments += " --rents r.csv --column rent=Miete --rent-per month -o m.json --export out"
    arguments += " --elasticity firm-location-elasticity=2.5"
    assert main([*arguments.split(), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert "workers" not in printed["tables"] and printed["worker_years"] == len(small)
    own = sortscape.estimate(small, **ASKED, elasticities={"firm_location_elasticity": 2.5}).model
    np.testing.assert_allclose(
        inside(sortscape.load_model("m.json")).baseline.rent, own.baseline.rent, rtol=1e-6
    )
    assert set(pd.read_csv("out/firms.csv")["firm"]) == set(small["firm"])


def test_dated_spells_count_by_the_job_held_in_the_middle_of_each_year(small):
    year = small["year"].astype(str)
    spells = small.drop(columns=["year", "rent"]).assign(start=year + "-03-01", end=year + "-11-30")
    winter = spells.assign(firm=spells["firm"].iloc[0], start=year + "-01-01", end=year + "-01-31")
    winter = (
        winter[winter["firm"] != spells["firm"]]
        .head(200)
        .assign(location=spells["location"].iloc[0])
    )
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
    rents = rents_of(small).assign(rent=lambda t: 30 * 1.1 ** (t["year"] - 2018.0))
    early, late = rents["location"] == "City 1", rents["location"] == "City 2"
    rents = rents[~(early & (rents["year"] > 2015)) & ~(late & (rents["year"] < 2017))]
    estimate = sortscape.estimate(Spells(small, rents=rents), **ASKED, elasticities=TRUE)
    np.testing.assert_allclose(inside(estimate.model).baseline.rent, 30, rtol=1e-6)


def two_year_spells(panel):
    first = panel[panel["year"].isin([2014, 2016, 2018])]
    dates = {
        "start": first["year"].astype(str) + "-03-01",
        "end": (first["year"] + 1).astype(str) + "-11-30",
    }
    dates["end"] = pd.to_datetime(dates["end"]) - pd.to_timedelta(first["worker"] % 100, "D")
    dates["end"] = dates["end"].mask(
        first["worker"] % 20 == 0, dates["end"] - pd.Timedelta(days=450)
    )
    return first.drop(columns="year").assign(**dates)


def shuffled(panel):
    return panel.assign(wage=np.random.default_rng(0).permutation(panel["wage"]))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (lambda p: p.drop(columns="rent"), {}, "needs each location's rent"),
        (lambda p: Spells(p, rents=rents_of(p).iloc[5:]), {}, "1 of the 12 .* such as 'City 1'"),
        (lambda p: Spells(p, rents=rents_of(p).replace({p["rent"][0]: 99999})), {}, "many times"),
        (lambda p: p[p["year"] > 2015], {}, "takes 4 years.*firm_labour_elasticity=VALUE"),
        (lambda p: p[p["year"] % 2 == 0], {}, "every year"),
        (
            lambda p: p.assign(location=p["location"].astype(str).mask(p.index < 5, "X")),
            {},
            "fewer than 10",
        ),
        (lambda p: p[p["year"] != 2016], {}, "every year"),
        (two_year_spells, {}, "a wage for each year"),
        (
            lambda p: p[p["location"].isin(["City 1", "City 2"])],
            {"elasticities": {"firm_labour_elasticity": 4}},
            "takes 10 cities",
        ),
        (shuffled, {}, "too few lasting shocks"),
        (lambda p: p.assign(location="A"), {}, "2 to 1,000 locations"),
        (lambda p: p, {"elasticities": {"housing": 1}}, "housing_elasticity"),
        (lambda p: p, {"elasticities": {"city_labour_elasticity": -1}}, "city_labour_elasticity"),
        (lambda p: p, {"draws": 20}, "takes no draws"),
        (lambda p: p, {"firm_types": 31}, "firm_types"),
        (lambda p: Spells(p, rents=p), {"family": None}, "uses no table of rents"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_a_remedy(small, data, options, message):
    with pytest.raises(InputError, match=message):
        sortscape.estimate(data(small), **ASKED | options)
