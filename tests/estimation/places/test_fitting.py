"""Fitting a model to a table of places."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario, regions, solve
from sortscape.cli import main
from sortscape.core.model import draws_of, opening_scenario, variant_of, workforce_of
from sortscape.families.job_ladder.fitting.baselines import first_fit
from sortscape.families.job_ladder.fitting.inversion import Aims
from sortscape.families.job_ladder.measures.responses import moves_between_regions
from tests.support import census
from tests.support.documents import with_draws
from tests.support.economies import made_up_places
from tests.support.internals import inside
from tests.support.panels import public_data
from tests.support.place_results import by_place

TABLE = made_up_places(6)


def plain_state(model):
    """Return the baseline in the separate NumPy equations, which must hold, and those equations."""
    plain = census.plain_twin(model, {})
    unknowns = census.pack(plain, inside(model).baseline)
    assert np.abs(plain.residual(unknowns)).max() < 1e-9
    return plain.state(unknowns), plain


def top_workers(model):
    employed = inside(model).baseline.employed
    return employed[-1].sum(axis=0) / employed.sum(axis=(0, 1))


@settings(max_examples=5)
@given(seed=st.integers(0, 10**6), count=st.integers(2, 20), located=st.booleans())
def test_the_baseline_returns_the_table(west_germany, seed, count, located):
    table = made_up_places(count, seed)
    model = regions(west_germany, table if located else table.drop(columns=["lat", "lon"]))
    state, plain = plain_state(model)
    employed = state.mass[:, 1:].sum(axis=(0, 1))
    population = table["population"] / table["population"].sum()
    assert_allclose(state.mass.sum(axis=(0, 1)), population, rtol=1e-8)
    assert_allclose((state.mass * plain.wage).sum(axis=(0, 1)) / employed, table["wage"], rtol=1e-8)
    assert_allclose(inside(model).parameters.rent, table["rent"])
    assert sortscape.fit(model)["met"].all()

    result = solve(model)
    assert result.diagnostics.stable
    fitted = inside(result).after
    source = inside(west_germany).baseline
    assert fitted.nonemployment_rate == pytest.approx(source.nonemployment_rate)
    assert fitted.job_filling_rate == pytest.approx(source.job_filling_rate)
    assert fitted.job_to_job_rate == pytest.approx(source.job_to_job_rate, rel=0.01)
    assert_allclose(state.mass.sum(axis=(0, 2)), source.mass.sum(axis=(0, 2)), rtol=1e-7)


def test_the_responses_are_those_asked_for(west_germany):
    """A finite transfer and the plain equations' flows check what the fit found by derivatives."""
    table = made_up_places(14)
    model = regions(west_germany, table, labour_supply_elasticity=4, migration_rate=0.04)
    state, _ = plain_state(model)
    by_pair = np.einsum("kin,kinjp->np", state.mass, state.hires)
    assert 365 * (by_pair.sum() - by_pair.trace()) == pytest.approx(0.04, rel=0.01)

    jobs = by_place(solve(model), "employment")
    treated = np.argsort(-jobs)[::2]
    others = np.argsort(-jobs)[1::2]
    subsidy = dict(zip(table["name"][treated], 1e-3 * table["wage"][treated], strict=True))
    result = solve(model, Scenario(subsidy=subsidy, financing="none", housing_elasticity=np.inf))
    after = by_place(result, "employment", "scenario")
    gain, loss = (np.log(after[part].sum() / jobs[part].sum()) for part in (treated, others))
    assert (gain - loss) / 1e-3 == pytest.approx(4, rel=0.02)


def test_a_response_out_of_reach_is_a_miss_with_a_warning(west_germany):
    table = made_up_places(3).assign(population=[1e7, 2e4, 1e4])
    model = regions(west_germany, table, migration_rate=0.15)
    met = sortscape.fit(model).set_index("moment")["met"]
    assert not met["migration_rate"]
    assert "The fit missed a target" in solve(model).diagnostics.warnings[0]
    assert sortscape.fit(regions(west_germany, table))["met"].all()


def test_size_alone_sorts_nobody(west_germany):
    table = made_up_places(12).assign(population=np.geomspace(3e4, 3e6, 12), wage=105, rent=27)
    model = regions(west_germany, table)
    assert np.ptp(top_workers(model)) < 0.005
    vacancies = by_place(solve(model), "vacancies")
    assert vacancies.max() < 1.2 * vacancies.min()


def test_jobs_set_the_sizes_and_the_workforce(west_germany):
    table = TABLE.assign(employment=(TABLE["population"] * np.linspace(0.3, 0.6, 6)).round())
    for given_table in (table, table.drop(columns="population")):
        model = regions(west_germany, given_table)
        assert_allclose(by_place(solve(model), "employment"), table["employment"], rtol=1e-8)
        workforce = workforce_of(model)
        assert workforce.size == pytest.approx(table["employment"].sum() / 0.85, rel=0.01)
        assert not workforce.proviso


@pytest.mark.parametrize("jobs", [[np.nan, *[1e5] * 5], [0.6] * 6, ["many"] * 6])
def test_a_column_that_is_no_count_of_jobs_is_left_out_with_a_warning(west_germany, jobs):
    model = regions(west_germany, TABLE.assign(employment=jobs))
    assert "'employment' was not used as" in model.provenance.warnings[0]
    assert_allclose(by_place(solve(model), "population"), TABLE["population"], rtol=1e-8)


@pytest.mark.parametrize("heading", ["Employment (%)", "employment"])
def test_an_employment_rate_is_not_taken_for_jobs_beside_thousands(west_germany, heading):
    table = TABLE.assign(population=TABLE["population"] / 1e3, **{heading: [71, 74, 69] * 2})
    model = regions(west_germany, table.round({"population": 0}), workforce_share=0.4)
    assert inside(model).places.employment is None
    assert "share in the workforce was not used" in model.provenance.warnings[-1]


def test_a_guessed_skill_column_with_a_gap_is_left_out_and_no_later_fit_says_so(west_germany):
    model = regions(west_germany, TABLE.assign(graduate_share=[np.nan, *[0.3] * 5]))
    assert "was not used as the skill share, since it has gaps" in model.provenance.warnings[0]
    assert regions(model, TABLE).provenance.warnings == ()


def test_without_jobs_a_stated_share_of_inhabitants_is_the_workforce(west_germany):
    inhabitants = TABLE["population"].sum()
    usual = regions(west_germany, TABLE)
    assert workforce_of(usual).proviso == "If 50% of the inhabitants are in the workforce"
    assert by_place(solve(usual), "employment").sum() == pytest.approx(
        0.425 * inhabitants, rel=0.01
    )
    stated = workforce_of(regions(west_germany, TABLE, workforce_share=0.4))
    assert (stated.size, stated.proviso) == (pytest.approx(0.4 * inhabitants), "")


def test_skill_shares_are_matched(west_germany):
    """With 2 of the 7 equal types skilled, their share can be counted in the plain equations."""
    table = TABLE.assign(employment=TABLE["population"] / 2, skill_share=[20, 45, 25, 35, 30, 15])
    model = regions(west_germany, table)
    employed = plain_state(model)[0].mass[:, 1:].sum(axis=1)
    national = np.average(table["skill_share"], weights=table["employment"]) / 100
    above = employed[-2:].sum()
    margin = (national * employed.sum() - above) / employed[
        -3 if national * employed.sum() > above else -2
    ].sum()
    skilled = employed[-2:].sum(axis=0) + margin * employed[-3 if margin > 0 else -2]
    assert_allclose(100 * skilled / employed.sum(axis=0), table["skill_share"], rtol=1e-7)
    assert sortscape.fit(model)["met"].all()


def test_known_amenities_and_productivities_are_recovered(three_regions):
    """The truth is solved forwards by the dense kernels."""
    rng = np.random.default_rng(0)
    content = regions(three_regions, made_up_places(5)).to_dict()
    truth = content["parameters"]
    first_guess = inside(sortscape.load_model(content)).parameters
    truth["amenity"] += rng.normal(0, 0.5, 5)
    truth["log_region_productivity"] += rng.normal(0, 0.01, 5)
    baseline = inside(sortscape.load_model(content)).baseline
    aims = Aims.like(baseline, baseline.employment_share, True, baseline.regional_wage)
    fit = first_fit(first_guess, aims, baseline.contact_rate, lambda: None)
    recovered, _ = fit.parameters_and_start
    for name in ("log_region_productivity", "firm_type_share", "entry_cost", "match_efficiency"):
        assert_allclose(getattr(recovered, name), truth[name], rtol=1e-7)
    assert np.ptp(recovered.amenity - truth["amenity"]) < 1e-6


def test_draws_are_carried_and_each_returns_the_table():
    source = sortscape.load_model(with_draws(3))
    model = regions(source, TABLE)
    costs = np.array([draw["moving_cost"] for draw in draws_of(model).values])
    source_costs = np.array([draw["moving_cost"] for draw in draws_of(source).values])
    assert np.corrcoef(costs[:, 0], source_costs[:, 0])[0, 1] == pytest.approx(1, abs=1e-6)
    draw = dict(draws_of(model).values[0])
    draw["log_match_productivity"] = (1.1 * np.array(draw["log_match_productivity"])).tolist()
    state, plain = plain_state(variant_of(model, draw, np.inf))
    employed = state.mass[:, 1:].sum(axis=(0, 1))
    assert_allclose(state.mass.sum(axis=(0, 1)), inside(model).baseline.population, rtol=1e-8)
    assert_allclose((state.mass * plain.wage).sum(axis=(0, 1)) / employed, TABLE["wage"], rtol=1e-8)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("west-germany", {"labour_supply_elasticity": 0}, "labour_supply_elasticity is 0"),
        ("west-germany", {"migration_rate": 2.5}, "migration_rate is 2.5"),
        ("west-germany", {"workforce_share": 50}, "workforce_share is 50"),
        ("west-germany", {"distance_decay": 1, "columns": {"lat": ""}}, "needs coordinates"),
        ("canada", {"migration_rate": 0.02}, "keep the responses of their source model"),
    ],
)
def test_options_that_cannot_be_met_are_refused(source, options, message):
    with pytest.raises(sortscape.InputError, match=message):
        regions(sortscape.load_model(source), TABLE, **options)


def test_results_do_not_depend_on_the_table_s_units(west_germany):
    def gain(table, subsidy, **options):
        model = regions(west_germany, table, **options)
        return inside(solve(model, Scenario(subsidy={"Place 1": subsidy}))).birth_value_change

    def gain_in(currency, rate):
        table = TABLE.assign(wage=TABLE["wage"] * rate)
        return gain(table, 2 * rate, currency=currency, wage_per="day", rent_per="index")

    daily = gain(TABLE, 2)
    other = TABLE.assign(wage=TABLE["wage"] * 365, rent=TABLE["rent"] * 365 / 12)
    assert_allclose(gain(other, 2, wage_per="year", rent_per="month"), daily, rtol=1e-7)
    named = other.rename(columns={"wage": "Annual wage (EUR)", "rent": "rent_per_month_2018"})
    assert_allclose(gain(named, 2), daily, rtol=1e-7)
    assert_allclose(gain_in("JPY", 150), 150 * gain_in("USD", 1), rtol=1e-7)


def test_doubts_about_the_table_go_with_every_result_and_its_elasticities_stay(west_germany):
    elasticities = [0.1] * 6 + [50] * 10
    table = made_up_places(16).assign(rent=0.3, housing_elasticity=elasticities)
    model = regions(west_germany, table)
    about_rents, *_ = solve(model, model.presets[0]).diagnostics.warnings
    assert "read as an index instead" in about_rents
    assert list(inside(model).places.housing_elasticity) == elasticities

    content = model.to_dict()
    content["parameters"]["amenity"][3] += 0.1
    warnings = solve(sortscape.load_model(content)).diagnostics.warnings
    assert "no longer has the populations" in warnings[0]


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".npz", ".mat"])
def test_the_command_writes_any_format_with_the_table_s_own_elasticities(tmp_path, capsys, suffix):
    table_path = tmp_path / "t.csv"
    model_path = tmp_path / f"m{suffix}"
    elasticities = np.arange(6) / 50
    TABLE.assign(eps=elasticities).to_csv(table_path, index=False)
    arguments = ["regions", "west-germany", str(table_path), "-o", str(model_path), "--json"]
    assert main([*arguments, "--column", "housing_elasticity=eps"]) == 0
    printed = json.loads(capsys.readouterr().out)
    model = sortscape.load_model(model_path)
    assert printed["model"]["fingerprint"] == model.fingerprint
    assert max(printed["population_error"], printed["wage_error"]) < 1e-9

    link = sortscape.make_link(model, Scenario(subsidy={"Place 2": 3}))
    result = solve(*sortscape.open_link(link, model))

    def growth(measure):
        return np.log(by_place(result, measure, "scenario") / by_place(result, measure))

    assert_allclose(growth("population"), elasticities * growth("rent"), atol=1e-9)


def test_canadian_cities_have_their_populations_and_wages(west_germany):
    table = pd.read_csv(public_data("canada_41.csv"))
    options = {"wage_per": "year", "rent_per": "month", "currency": "CAD"}
    model = regions(west_germany, table, columns={"wage": "median_income_2020"}, **options)
    result = solve(model, opening_scenario(model))
    assert result.diagnostics.warnings == ()
    assert_allclose(by_place(result, "population"), table["pop_2021"], rtol=1e-8)
    assert_allclose(365 * by_place(result, "mean_wage"), table["median_income_2020"], rtol=1e-8)


def test_canadian_cities_need_no_options():
    model = regions(sortscape.load_model("canada"), public_data("canada_41.csv"))
    assert_allclose(model.to_dict()["places"]["wage"][0], 39600)
    assert "stands in for the mean wage" in model.provenance.warnings[0]
    assert "As amounts per month, the table's rents" in " ".join(model.provenance.notes)


def test_germany_has_its_jobs_and_is_stable_with_elastic_housing(west_germany):
    table = pd.read_csv(public_data("germany_141.csv"))
    model = regions(west_germany, table)
    result = solve(model, opening_scenario(model))
    assert result.diagnostics.warnings == ()
    assert_allclose(by_place(result, "employment"), table["employment"], rtol=1e-8)
    assert_allclose(365 * by_place(result, "mean_wage"), 12 * table["wage_eur_month"], rtol=1e-8)
    assert solve(model, Scenario(housing_elasticity=2)).diagnostics.stable


def test_the_states_flows_give_about_as_many_short_moves_as_the_data(tmp_path, capsys):
    folder = public_data("us_states")
    arguments = ["regions", "west-germany", str(folder / "places.csv"), "--json"]
    arguments += ["--flows", str(folder / "flows.csv"), "-o", str(tmp_path / "m.json")]
    arguments += ["--outlines", str(folder / "boundaries.geojson")]
    assert main([*arguments, "--column", "lat="]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(printed["standard_errors"]) == {"migration_rate", "distance_decay"}
    assert "that the decay with distance was not fitted to" in " ".join(printed["notes"])

    model = regions(
        sortscape.load_model("west-germany"), folder / "places.csv", flows=folder / "flows.csv"
    )
    moves = moves_between_regions(inside(model).baseline)
    short = inside(model).places.kilometres < 500
    assert moves[short].sum() / moves.sum() == pytest.approx(0.24, abs=0.04)
