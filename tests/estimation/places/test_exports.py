"""The layouts in which statistical offices export their tables."""

import re

import pytest

from sortscape import InputError
from sortscape.estimation.places.reading import survey
from sortscape.estimation.places.tables import opening
from sortscape.estimation.places.tables.options import Reading
from sortscape.files.tables.sources import Upload
from tests.support.export_samples import EXPORTS, FLAT, GENESIS, STATCAN, ashe_workbook


def surveyed(content, **options):
    content = content() if callable(content) else content.encode()
    reading = Reading(**options)
    return survey(opening.open_files(Upload("export", content), None, reading.sheets), reading)


def figures(found, role):
    rows = found.left_out.others(found.joined)
    return {found.joined.names[row]: found.joined.numbers[role][row] for row in rows}


@pytest.mark.parametrize("office", EXPORTS)
def test_an_export_gives_its_figures_without_options(office):
    content, role, expected, unit = EXPORTS[office]
    # Eurostat's bulk files say what they count only in their names.
    options = {"columns": {role: "export"}} if office == "eurostat" else {}
    found = surveyed(content, **options)
    assert figures(found, role) == pytest.approx(expected)
    assert found.columns[role].unit == unit
    assert all(problem.startswith("No column is known") for problem in found.remarks.problems)


def test_a_year_a_value_and_a_sheet_can_be_chosen():
    assert figures(surveyed(FLAT, year=2021, select=["weiblich"]), "wage")["Aldau"] == 3299.5
    assert (
        figures(surveyed(GENESIS, year=2021, select=["weiblich"]), "population")["Hamburg"] == 9e5
    )
    assert figures(surveyed(ashe_workbook, sheets=["male"]), "wage")["Brenton UA"] == 571 * 1.2
    assert "2022, the latest without gaps" in " ".join(surveyed(STATCAN).remarks.notes)
    assert "not given for 2019, but for 2022 and 2021" in " ".join(
        surveyed(FLAT, year=2019).remarks.problems
    )
    assert "No figure is for 'Men'" in " ".join(surveyed(FLAT, select=["Men"]).remarks.problems)
    with pytest.raises(InputError, match="There is no sheet 'Women'"):
        surveyed(ashe_workbook, sheets=["Women"])


def test_a_dimension_without_a_total_is_asked_about():
    content = FLAT.replace("Insgesamt", "männlich")
    assert (
        "'weiblich' and 'männlich'. Choose one (--select" in surveyed(content).remarks.problems[0]
    )
    assert figures(surveyed(content, select=["Geschlecht=männlich"]), "wage")["Aldau"] == 3600.5


@pytest.mark.parametrize(
    ("heading", "unit", "scale"),
    [
        ("annual_avg_wkly_wage", "week", 1),
        ("Gross hourly pay (£)", "hour", 1),
        ("Bruttojahresverdienst in 1.000 EUR", "year", 1000),
        ("Salaire net mensuel moyen 2021", "month", 1),
        ("Bruttolöhne und -gehälter je Arbeitnehmer", None, 1),
    ],
)
def test_a_wage_s_heading_is_understood(heading, unit, scale):
    found = surveyed(f"name;{heading};Miete in €/m²\nA;41;7,5\nB;38;6,1\n")
    assert (found.columns["wage"].unit, found.columns["rent"].unit) == (unit, "index")
    assert figures(found, "wage") == {"A": 41 * scale, "B": 38 * scale}


@pytest.mark.parametrize(
    "heading",
    [
        "total_annual_wages",
        "Lohnsumme",
        "Compensation of employees (million euro)",
        "Margin of Error!!Mean earnings",
        "Wage change 2020",
        "wage rank",
        "Wage index (2015=100)",
        "Median household income",
    ],
)
def test_what_is_no_level_is_no_wage(heading):
    assert "wage" not in surveyed(f"name,population,{heading}\nA,9000,41\nB,5000,38\n").columns


def test_a_first_row_whose_numbers_could_be_years_is_a_place():
    found = surveyed("name,population,wage,rent\nAld,2090,2010,1950\nBren,5000,2500,1800\n")
    assert figures(found, "wage") == {"Ald": 2010, "Bren": 2500}


def test_a_long_file_is_read_in_another_way_up_to_its_limit(monkeypatch):
    monkeypatch.setattr(opening, "MOST_ROWS_OF_ANY_LAYOUT", 10)
    assert figures(surveyed(STATCAN), "employment") == EXPORTS["statcan"][2]
    monkeypatch.setattr(opening, "MOST_ROWS", 50)
    with pytest.raises(InputError, match=re.escape("limit of 50 rows")):
        surveyed(STATCAN)
