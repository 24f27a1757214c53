"""Fitting a model to a table of places, and splitting a region."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import root

import sortscape
from cached_models import german_cities
from sortscape import InputError, Scenario, regions, solve, split_region
from sortscape.cli import main
from sortscape.core.equilibrium import treated_mask
from sortscape.core.model import header_of, location_counts, opening_scenario, parameter_values
from sortscape.estimation.places.reading import read_rows
from sortscape.report.exhibits.sweep import sweep_panel
from tests.support import census
from tests.support.economies import made_up_places
from tests.support.internals import inside
from tests.support.panels import public_data

TABLE = made_up_places(6)


def plain_baseline(model):
    """Populations and mean wages from the separate NumPy equations, which must hold."""
    plain = census.plain_twin(model, {})
    x = census.pack(plain, inside(model).baseline)
    assert np.abs(plain.residual(x)).max() < 1e-9
    mass = plain.state(x).mass
    return mass.sum(axis=(0, 1)), (mass * plain.wage).sum(axis=(0, 1)) / mass[:, 1:].sum(
        axis=(0, 1)
    )


def by_place(equilibrium, measure, column="baseline"):
    return equilibrium.table("places").query("measure == @measure")[column].to_numpy()


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), count=st.integers(2, 20))
def test_the_baseline_returns_the_table(west_germany, seed, count):
    table = made_up_places(count, seed)
    model = regions(west_germany, table)
    population, wage = plain_baseline(model)
    assert_allclose(population, table["population"] / table["population"].sum(), rtol=1e-8)
    assert_allclose(wage, table["wage"], rtol=1e-8)
    assert_allclose(inside(model).parameters.rent, table["rent"])
    assert_allclose(
        inside(model).parameters.birth_share, np.tile(population / 7, (7, 1)), rtol=1e-5
    )
    assert sortscape.fit(model)["met"].all()
    result = solve(model)
    assert result.diagnostics.stable or sortscape.critical_elasticity(model) == 0
    for rate in ("nonemployment_rate", "job_filling_rate"):
        assert getattr(inside(result).after, rate) == pytest.approx(
            getattr(inside(west_germany).baseline, rate)
        )


def test_known_amenities_and_productivities_are_recovered(three_regions):
    """The truth is solved forwards by the dense kernels, until births follow its populations."""
    rng, births = np.random.default_rng(0), np.full(5, 0.2)
    content = regions(three_regions, made_up_places(5).assign(population=1)).to_dict()
    del content["places"], content["targets"]
    truth = content["parameters"]
    truth["amenity"] += rng.normal(0, 0.2, 5)
    truth["log_region_productivity"] += rng.normal(0, 0.002, 5)
    types = np.sum(truth["birth_share"], axis=1)

    def excess(shares):
        truth["birth_share"] = np.outer(types, shares / shares.sum())
        return inside(sortscape.load_model(content)).baseline.population - shares

    assert np.abs(excess(root(excess, births, tol=1e-12).x)).max() < 1e-10
    model = sortscape.load_model(content)
    own = {role: by_place(solve(model), name) for role, name in
           (("population", "population"), ("wage", "mean_wage"), ("rent", "rent"))}  # fmt: skip
    found = regions(model, pd.DataFrame({"name": list("abcde"), **own})).parameters
    for name in ("amenity", "log_region_productivity", "entry_cost", "match_efficiency"):
        assert_allclose(getattr(found, name), truth[name], rtol=1e-7)


def test_results_do_not_depend_on_the_table_s_units(west_germany):
    def gain(table, subsidy, **options):
        model = regions(west_germany, table, **options)
        return inside(solve(model, Scenario(subsidy={"Place 1": subsidy}))).birth_value_change

    daily = gain(TABLE, 2)
    other = TABLE.assign(wage=TABLE["wage"] * 365, rent=TABLE["rent"] * 365 / 12)
    assert_allclose(gain(other, 2, wage_per="year", rent_per="month"), daily, rtol=1e-7)
    named = other.rename(columns={"wage": "Annual wage (EUR)", "rent": "rent_per_month_2018"})
    assert_allclose(gain(named, 2), daily, rtol=1e-7)
    dollars, yen = (
        gain(
            TABLE.assign(wage=TABLE["wage"] * rate),
            2 * rate,
            currency=code,
            wage_per="day",
            rent_per="index",
        )
        for code, rate in (("USD", 1), ("JPY", 150))
    )
    assert_allclose(yen, 150 * dollars, rtol=1e-7)


def changed(column, row, value):
    table = TABLE.astype({column: object})
    table.loc[row, column] = value
    return table


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            TABLE.assign(wage=TABLE["wage"] * 30),
            {},
            "like wages per month. If so, say so (--wage-per month)",
        ),
        (TABLE.assign(wage=TABLE["wage"] * 365), {"wage_per": "month"}, "like wages per year"),
        (TABLE.assign(wage=TABLE["wage"] / 6), {}, "If they are per hour"),
        (TABLE, {"currency": "JPY"}, "does not show their unit of time"),
        (TABLE, {"wage_per": "hour"}, "wage_per is 'hour'"),
        (TABLE, {"rent_per": "year"}, "rents are 0.1% of wages, which cannot be right"),
        (changed("wage", 2, 3200), {}, "The wage of 'Place 3' is 3,200"),
        (changed("rent", 1, None), {}, "The rent of 'Place 2' is missing"),
        (changed("population", 0, 0), {}, "The population of 'Place 1' is 0.0. It must be above 0"),
        (changed("lat", 0, 120), {}, "The lat of 'Place 1' is 120"),
        (changed("name", 4, "Place 1"), {}, "Data rows 1 and 5 are both called 'Place 1'"),
        (changed("name", 4, None), {}, "Data row 5 has no name"),
        (TABLE.rename(columns={"wage": "wage_growth"}), {}, "(--column wage=NAME)"),
        (TABLE.drop(columns="lon"), {}, "(--column lon=NAME)"),
        (TABLE, {"columns": {"wage": "rent", "rent": "rent"}}, "is both wage and rent"),
        (TABLE.head(1), {}, "Give from 2 to 1,000"),
        (made_up_places(1001), {}, "has 1,001 places"),
    ],
)
def test_a_faulty_table_is_refused_with_the_remedy(west_germany, table, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        regions(west_germany, table, **options)


def test_a_german_spreadsheet_with_a_title_totals_and_a_footnote(tmp_path):
    rows = ["Köln;1.024.621;3.175,50 €;8,1", "Nan;950;3.000 €;7", "007;724.185;2.900 €;6,25"]
    lines = [
        "Tabelle 3;;;",
        "",
        "Name;Population;Wage;Rent",
        *rows,
        "Total;1.749.756;3.100;7",
        "Quelle: X;;;",
    ]
    (tmp_path / "t.csv").write_text("\r\n".join(lines), "cp1252")
    read = read_rows(tmp_path / "t.csv", {}, None, None)
    assert read.names == ("Köln", "Nan", "007")
    assert np.array(list(read.numbers.values())).tolist() == [
        [1024621, 950, 724185], [3175.5, 3000, 2900], [8.1, 7, 6.25],
    ]  # fmt: skip
    assert "of totals were left out: 'Total'" in read.notes[-1]
    country = pd.concat(
        [TABLE, TABLE.head(1).assign(name="Land", population=TABLE["population"].sum())]
    )
    country.to_excel(tmp_path / "t.xlsx", index=False, startrow=2)
    assert read_rows(tmp_path / "t.xlsx", {}, None, None).names == tuple(TABLE["name"])


def test_doubts_about_the_table_go_with_every_result(west_germany):
    table = made_up_places(50).assign(rent=0.3, housing_elasticity=[0.1] * 16 + [50] * 34)
    model = regions(west_germany, table)
    index, capped = solve(model, model.presets[0]).diagnostics.warnings
    assert "read as an index instead" in index
    assert "cap them at" in capped
    assert list(inside(model).places.housing_elasticity[:16]) == [0.1] * 16
    assert inside(model).places.housing_elasticity[16] < 50

    content = model.to_dict()
    content["parameters"]["amenity"][3] += 0.1
    assert (
        "no longer has the populations"
        in solve(sortscape.load_model(content)).diagnostics.warnings[0]
    )


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".npz", ".mat"])
def test_the_command_writes_any_format_with_the_table_s_own_elasticities(tmp_path, capsys, suffix):
    table, out = tmp_path / "t.csv", tmp_path / f"m{suffix}"
    TABLE.assign(eps=np.arange(6) / 50).to_csv(table, index=False)
    arguments = ["regions", "west-germany", str(table), "-o", str(out), "--json"]
    assert main([*arguments, "--column", "housing_elasticity=eps"]) == 0
    printed, model = json.loads(capsys.readouterr().out), sortscape.load_model(out)
    assert printed["model"]["fingerprint"] == model.fingerprint
    assert max(printed["population_error"], printed["wage_error"]) < 1e-9
    result = solve(
        *sortscape.open_link(sortscape.make_link(model, Scenario(subsidy={"Place 2": 3})), model)
    )
    growth = [
        np.log(by_place(result, m, "scenario") / by_place(result, m))
        for m in ("population", "rent")
    ]
    assert_allclose(growth[0], np.arange(6) / 50 * growth[1], atol=1e-9)


@pytest.mark.parametrize(
    ("file", "rows", "count", "options"),
    [
        ("germany_141.csv", "lat > 0", 141, {}),
        ("germany_141.csv", "east_emp_share < 0.5", 106, {}),
        (
            "canada_41.csv",
            "lat > 0",
            41,
            {
                "columns": {"wage": "median_income_2020"},
                "wage_per": "year",
                "rent_per": "month",
                "currency": "CAD",
            },
        ),
    ],
)
def test_real_tables(west_germany, file, rows, count, options):
    table = pd.read_csv(public_data(file)).query(rows)
    model = regions(west_germany, table, **options)
    result = solve(model, opening_scenario(model))
    assert (len(table), result.diagnostics.warnings) == (count, ())
    assert_allclose(by_place(result, "population"), table.filter(like="pop_").squeeze(), rtol=1e-8)
    wage = table["median_income_2020"] if options else 12 * table["wage_eur_month"]
    assert_allclose(365 * by_place(result, "mean_wage"), wage, rtol=1e-8)


def test_german_cities_agrees_with_west_germany_and_with_its_recipe(west_germany, tmp_path):
    model = sortscape.load_model("german-cities")
    assert model.provenance.kind == "illustrative"
    assert {origin.parameter for origin in model.provenance.parameters} == set(
        vars(inside(model).parameters)
    )
    people, halves = inside(model).baseline.population, (slice(49, None), slice(49))
    for of in ("regional_wage", "rent"):
        means = [
            np.average(getattr(inside(model).baseline, of)[half], weights=people[half])
            for half in halves
        ]
        assert_allclose(means, getattr(inside(west_germany).baseline, of), rtol=1e-5)
    german_cities.main(tmp_path)
    rebuilt = sortscape.load_model(tmp_path / "german-cities.json").to_dict()
    for key in ("provenance", "regions", "places"):
        assert rebuilt[key] == model.to_dict()[key]
    for key, values in parameter_values(model).items():
        assert_allclose(rebuilt["parameters"][key], values, 1e-7, 1e-7, err_msg=key)


@pytest.mark.parametrize("region", ["Poor", "Rich"])
def test_treating_every_part_of_a_region_is_treating_the_region(west_germany, region):
    model = split_region(west_germany, region, 10)
    assert inside(model).labels.regions.keys[1] == f"{region} (treated)"
    assert location_counts(model)[1] == 10
    both = solve(model, Scenario(subsidy={region: 2, f"{region} (treated)": 2}))
    whole = solve(west_germany, Scenario(subsidy={region: 2}))
    assert_allclose(both.birth_value_change, whole.birth_value_change, atol=1e-8)
    part = solve(model, model.presets[0])
    assert list(treated_mask(part)) == [False, True, False]
    assert by_place(part, "population", "change")[1] > 0


def test_a_split_model_opens_from_its_link_alone(west_germany):
    model, scenario = split_region(west_germany, "Rich", 1), Scenario(subsidy={"Rich (treated)": 1})
    link = sortscape.make_link(model, scenario)
    assert "west-germany%2F2%2F1&" in link
    assert sortscape.open_link(link)[0].fingerprint == model.fingerprint
    edited = sortscape.load_model(model.to_dict() | {"name": "Edited"})
    assert "model=private&" in sortscape.make_link(edited, scenario)
    fixed_rents = solve(model, Scenario(housing_elasticity=np.inf)).diagnostics
    assert not fixed_rents.stable
    assert "unstable above a housing elasticity of 1.56" in fixed_rents.warnings[0]


def test_a_split_keeps_the_draws_and_refuses_nonsense(two_regions, tmp_path, capsys):
    content = two_regions.to_dict()
    births = content["parameters"]["birth_share"]
    content["draws"] = {"method": "Made up", "parameters": {"birth_share": [births, births]}}
    model = split_region(sortscape.load_model(content), "Poor", 5)
    assert header_of(model).draws.values[1]["birth_share"] == parameter_values(model)["birth_share"]
    for region, count, message in (("Poor", 55, "at most 54"), ("Pour", 3, "Did you mean 'Poor'")):
        arguments = ["--region", region, "--locations", str(count), "-o", str(tmp_path / "m.json")]
        assert main(["split", "west-germany", *arguments]) == 2
        assert message in capsys.readouterr().err
    assert not (tmp_path / "m.json").exists()


def test_a_currency_in_a_heading_is_the_table_s(west_germany):
    table = TABLE.rename(columns={"wage": "Daily wage (CAD)", "rent": "Rent in CAD"})
    assert regions(west_germany, table).units.currency == "CAD"
    for faulty, currency in (table, "EUR"), (table.rename(columns={"Rent in CAD": "Rent £"}), None):
        with pytest.raises(InputError, match="different currencies"):
            regions(west_germany, faulty, currency=currency)


def test_a_rent_that_lost_its_decimal_mark_is_refused(west_germany):
    table = TABLE.assign(rent=TABLE["rent"] * [1, 100, 1, 1, 1, 1])
    with pytest.raises(InputError, match=r"The rent of .* against a median"):
        regions(west_germany, table, rent_per="index")


@pytest.mark.parametrize(
    ("name", "share", "kept", "warned"),
    [
        ("Grand Total", 1.2, False, False),
        ("Mean", 0.2, False, False),
        ("Germany", 1, False, True),
        ("Germany", 1.01, True, True),
        ("All Saints", 0.2, True, False),
    ],
)
def test_rows_of_totals_are_left_out_or_named(name, share, kept, warned):
    table = TABLE.head(4)
    last = table.head(1).assign(name=name, population=share * table["population"].sum())
    rows = read_rows(pd.concat([table, last]), {}, None, None)
    assert (name in rows.names, any(name in each for each in rows.warnings)) == (kept, warned)


def test_headings_and_numbers_that_could_be_misread_are_not(tmp_path):
    def read(**renamed):
        table = TABLE.assign(e=0.1).rename(columns=renamed)
        return read_rows(table, {}, None, None)

    assert "housing_elasticity" in read(e="Housing supply elasticity").numbers
    assert "was not used" in read(e="saiz_elasticity").warnings[0]
    with pytest.raises(InputError, match="known to hold the population"):
        read(population="Population per m2")
    path = tmp_path / "t.csv"
    path.write_text("name,population,wage,rent\nA,724.185,99,20\nB,415.827,98,20\nC,950,97,20\n")
    with pytest.raises(InputError, match="three decimals"):
        read_rows(path, {}, None, None)


def test_a_sweep_from_an_unstable_baseline_names_no_best_point(west_germany):
    model, unstable = split_region(west_germany, "Rich", 1), Scenario(housing_elasticity=3)
    study = sortscape.sweep(model, {"subsidy.Rich (treated)": (0, 1)}, unstable, points=3)
    assert "unstable above a housing elasticity of 1.56" in study.warnings[0]
    assert "highest" not in sweep_panel(study).finding
    link = sortscape.make_link(model, unstable)
    assert sortscape.open_link(link, west_germany)[0].fingerprint == model.fingerprint
