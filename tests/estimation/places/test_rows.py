"""Which rows are places: totals, joined tables, gaps, and what the user says."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError
from sortscape.cli import main
from sortscape.dashboard.place_tables import PlaceTables
from sortscape.estimation.places.names import match_labels
from sortscape.files.tables.sources import Upload
from tests.support.place_tables import read, total_of, towns


def with_totals(table):
    north = table[:5]
    south = table[5:]
    parts = [total_of(table, "Veland"), total_of(north, "North"), north, total_of(south, "South")]
    return pd.concat([*parts, south], ignore_index=True)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", ["above", "below", "sorted", "rounded", "no nation", "gap"])
def test_sums_of_other_rows_are_left_out_and_named(form, seed):
    table = with_totals(towns(seed=seed))
    forms = {
        "above": table,
        "below": table[::-1],
        "sorted": table.sort_values("name"),
        "rounded": table.round({"population": -3}),
        "no nation": table[1:].sort_values("population"),
        "gap": table.assign(population=table["population"].mask(table["name"] == "Town 7")),
    }
    rows = read(forms[form], drop_incomplete=True)
    assert set(rows.names) == set(towns()["name"]) - ({"Town 7"} if form == "gap" else set())
    assert "'North'" in " ".join(rows.notes)


@pytest.mark.parametrize("digits", [0, -2, -3])
def test_chance_makes_no_totals(digits):
    for seed, count in enumerate([5, 9, 20, 60, 200]):
        assert len(read(towns(count, seed).round({"population": digits})).names) == count


def test_a_place_as_large_as_two_others_stays_and_the_user_can_overrule():
    table = towns()
    table.loc[3, ["population", "monthly wage"]] = [table["population"][4:6].sum(), 4000]
    assert len(read(table).names) == 12
    rows = read(with_totals(towns()), keep=["north"], leave_out=["Town 1"])
    assert "North" in rows.names
    assert "Town 1" not in rows.names
    with pytest.raises(InputError, match="No row is called 'Twon 1'"):
        read(table, leave_out=["Twon 1"])


def test_a_city_state_stays_once_and_without_its_boroughs():
    rows = [
        ("01", "Nordland", 2900000),
        ("01001", "Aldau", 90000),
        ("01002", "Brenau", 240000),
        ("01003", "Corau", 210000),
        ("02", "Hamburg", 1850000),
        ("02000", "Hamburg, Freie und Hansestadt", 1850000),
        ("11", "Berlin", 3700000),
        ("11001001", "Mitte", 380000),
        ("11002002", "Pankow", 410000),
    ]
    table = pd.DataFrame(rows, columns=["code", "name", "population"]).assign(wage=100, rent=25)
    assert read(table).codes == ("01001", "01002", "01003", "02000", "11")


@pytest.mark.parametrize("name", ["Deutschland", "EU27", "Insgesamt", "Bayern"])
def test_a_comparison_row_is_no_place(name):
    table = towns(4)
    comparison = total_of(table, name).assign(population=13e6)
    assert read(pd.concat([table, comparison])).names == tuple(table["name"])


@pytest.mark.parametrize(
    ("labels", "names", "expected"),
    [
        (["MUENCHEN", "Montreal"], ["Montréal", "München"], [1, 0]),
        (["München, Landeshauptstadt", "München"], ["Landkreis München", "München, Stadt"], [1, 0]),
        (["Kreis Kassel"], ["Kassel, Stadt", "Fulda"], [-1]),
        (["Kassel"], ["Kassel, Stadt", "Kassel, Landkreis"], [-1]),
        (["Toronto (CMA), Ontario", "Portland, ME"], ["Toronto", "Portland, OR"], [0, -1]),
        (["Frankfurt"], ["Frankfurt (Oder)", "Frankfurt am Main"], [-1]),
        (["1001", "0500000US01003"], ["01003", "01001"], [1, 0]),
    ],
)
def test_names_match_unless_they_could_be_different_places(labels, names, expected):
    assert match_labels(labels, names, None) == expected


def test_tables_are_joined_by_code_and_by_name_and_the_rest_is_listed():
    people = "AGS;Kreis;Einwohner\n09162;München, Stadt;1500000\n09184;München, Landkreis;350000\n"
    people += "09261;Landshut;75000\n09999;Fern;50000\n"
    pay = "code,wage\n9184,4400\n9261,3500\n9162,4700\n9999,3000\n"
    rents = "city,rent\nLandshut,800\nKreis Muenchen,1200\nMünchen,1400\nWien,900\n"
    files = {"rents.csv": rents, "people.csv": people, "pay.csv": pay}
    rows = read([Upload(name, text.encode()) for name, text in files.items()])
    assert rows.numbers["wage"].tolist() == [4700, 4400, 3500]
    assert rows.numbers["rent"].tolist() == [1400, 1200, 800]
    assert "no match in rents.csv, and were left out: 'Fern'" in rows.warnings[0]
    assert "match no place: 'Wien'" in " ".join(rows.notes)


def test_subtotals_are_the_places_if_only_they_have_wages():
    table = with_totals(towns())
    amounts = table[~table["name"].str.startswith("Town")].drop(columns="population")
    assert read([table[["name", "population"]], amounts]).names == ("North", "South")


def test_all_problems_are_reported_at_once_and_their_rows_can_go():
    table = towns().astype(object)
    table.loc[[1, 4], "monthly wage"] = None
    table.loc[6, "monthly rent"] = "dear"
    with pytest.raises(
        InputError, match=r"(?s)2 problems.*'Town 1' and 'Town 4'.*'Town 6' \('dear'"
    ):
        read(table)
    assert len(read(table, drop_incomplete=True).names) == 9


def test_a_payroll_under_a_wage_s_heading_is_refused():
    table = towns()
    with pytest.raises(InputError, match="a total and not the mean wage"):
        read(table.assign(**{"monthly wage": table["monthly wage"] * table["population"]}))


def test_the_command_joins_tables_and_takes_hours_gaps_and_long_names(tmp_path, capsys):
    table = towns(5).assign(elasticity=[0.5, None, 1, 2, 0.7])
    table.loc[0, "name"] = "Upper and Lower Town " * 7 + "End"
    hourly = table[["name"]].assign(**{"hourly wage": [24.0, 21, 22, 23, 20]})
    table.drop(columns="monthly wage").to_csv(tmp_path / "a.csv", index=False)
    hourly[::-1].to_csv(tmp_path / "b.csv", index=False)
    paths = [str(tmp_path / name) for name in ("a.csv", "b.csv", "m.json")]
    flags = ["--hours", "35", "--leave-out", "Town 4", "--json"]
    assert main(["regions", "west-germany", *paths[:2], "-o", paths[2], *flags]) == 0
    assert json.loads(capsys.readouterr().out)["regions"] == list(table["name"][:4])
    model = sortscape.load_model(paths[2])
    places = model.to_dict()["places"]
    assert_allclose(places["wage"], [120, 105, 110, 115])
    assert places["housing_elasticity"] == [0.5, 1.25, 1, 2]
    link = sortscape.make_link(model, sortscape.Scenario(subsidy={table["name"][0]: 1}))
    assert sortscape.solve(*sortscape.open_link(link, model)).diagnostics.stable


def test_the_preview_shows_roles_units_and_why_rows_are_left_out():
    tables = PlaceTables([Upload("t.csv", with_totals(towns()).to_csv(index=False).encode())])
    preview = tables.preview({"leave_out": ["Town 0"], "keep": ["South"]})
    assert preview.columns.set_index("Role").loc["Wage", "Unit"] == "per month"
    fates = preview.rows.set_index("Name")["Read as"]
    assert fates["North"] == "Left out: the sum of 5 other rows"
    assert (fates["Town 0"], fates["South"]) == ("Left out: you left it out", "A place")
    assert preview.left_out == ["Veland", "North"]
    assert "no table" in PlaceTables([Upload("t.csv", b"some words")]).preview({}).problems[0]
