"""Sheets, merged cells, grids, and the faults that spreadsheets leave behind."""

import datetime

import pandas as pd
import pytest

import sortscape
from sortscape import InputError
from sortscape.files.tables.sources import Upload, open_grid
from tests.support.panels import random_panel
from tests.support.tables import read, workbook

NOTES = [["About these figures"], ["Source", "An office"]]
YEARS = {
    "Notes": NOTES,
    "2011": [["town", "pay", "rent"], ["Ulm", 5, 1], ["Bonn", 6, 2]],
    "2010": [["town", "pay", "rent"], ["Ulm", 3, 1], ["Bonn", 4, 2], ["Jena", 2, 1]],
}


def grid_of(content, **options):
    return open_grid(Upload("table", content), None, 100, **options)


def test_a_sheet_is_chosen_by_name_or_number():
    book = workbook(YEARS)
    for sheet in ("2010", 2010, 3, "3"):
        columns, table = read(book, sheet=sheet)
        assert columns["pay"] == [3, 4, 2]
        assert (table.notes, table.warnings) == (["Only the sheet '2010' was read."], [])
    assert grid_of(book, sheet="notes").rows[1] == ["Source", "An office"]
    with pytest.raises(InputError, match=r"no sheet 4.*Notes, 2011, 2010"):
        read(book, sheet=4)


def test_a_choice_among_sheets_is_never_silent():
    columns, table = read(workbook(YEARS))
    assert columns["pay"] == [5, 6]
    assert "'2011' was read, but there is data in '2010'" in table.warnings[0]
    _, table = read(workbook({"Notes": NOTES, "Pay": YEARS["2010"]}))
    assert table.notes == ["Only the sheet 'Pay' was read, and not 'Notes' (--sheet)."]
    assert not table.warnings


def test_all_sheets_can_be_one_table():
    columns, table = read(workbook({year: YEARS[year] for year in ("2011", "2010")}), sheet="all")
    assert columns["year"] == [2011, 2011, 2010, 2010, 2010]
    assert not any("Only" in note for note in table.notes)


def test_merged_cells_share_their_value_but_a_title_does_not():
    rows = [["Title"], [None, 2021], ["state", "pay", "rent"], ["A", 1.5, "2"], [None, 3, 4]]
    book = workbook({"Sheet": rows}, merged=["A1:C1", "B2:C2", "A4:A5"])
    grid = grid_of(book)
    assert grid.rows[:2] == [["Title", "", ""], ["", "2021", "2021"]]
    assert grid.rows[3:] == [["A", "1.5", "2"], ["A", "3", "4"]]
    assert grid.is_number[3].tolist() == [False, True, False]


def test_a_grid_keeps_ragged_lines_and_survives_stray_quotes():
    text = '"Pay, by town\n\ntown;pay\nUlm;1,5\nBonn;2\nJena;3\n"Two\nlines"\nA 5" disk;;;x\n\n'
    grid = grid_of(text.encode())
    assert grid.separator == ";"
    assert [[cell for cell in row if cell] for row in grid.rows] == [
        ["Pay, by town"],
        [],
        ["town", "pay"],
        ["Ulm", "1,5"],
        ["Bonn", "2"],
        ["Jena", "3"],
        ["Two\nlines"],
        ['A 5" disk', "x"],
    ]


def test_a_grid_of_other_layouts():
    eurostat = b"freq,unit,geo\\TIME_PERIOD\t2020 \nA,EUR,DE11\t5 p\nA,EUR,DE12\t: \n"
    assert grid_of(eurostat).rows[1:] == [["A,EUR,DE11", "5 p"], ["A,EUR,DE12", ":"]]
    assert grid_of(b"one\ntwo\n").rows == [["one"], ["two"]]
    typed = pd.DataFrame({"town": ["Ulm", "Bonn"], "pay": [1.5, None]}).to_parquet()
    assert grid_of(typed).rows == [["town", "pay"], ["Ulm", "1.5"], ["Bonn", ""]]
    with pytest.raises(InputError, match="limit of 100 rows"):
        grid_of(b"a,b\n" * 102)


def test_error_values_are_missing_in_any_language_and_counted():
    errors = ["#NV", "#N/A", "#WERT!", "#VALEUR!", "#¡VALOR!", "#ЗНАЧ!", "#NAME?", "#DIV/0!"]
    errors += ["Err:502", "####", "#Н/Д", "#N/D", "#¿NOMBRE?", "#NÚM!", " #REF! ", "#DEEL/0!"]
    ids = ["#12", "#A17", "#AB", "#1/2", "DEU:512"]
    frame = pd.DataFrame({"firm": errors + ids, "pay": 1})
    book = workbook({"Sheet": [list(frame), *frame.to_numpy().tolist()]})
    for source in (frame, frame.to_csv(index=False).encode(), book):
        columns, table = read(source)
        assert columns["firm"] == [None] * len(errors) + ids
        assert "16 in 'firm'" in table.warnings[0]


def test_an_error_value_is_no_firm():
    panel = random_panel(workers=30, firms=6).astype({"firm": str})
    panel.loc[[0, 9, 17], "firm"] = "#NV"
    findings = sortscape.akm(panel)
    assert len(findings.table("firms")) == 6
    assert any("3 in 'firm'" in warning for warning in findings.warnings)


def opened_in_america(date):
    """Return what a spreadsheet that expects the month first makes of a date with the day first."""
    if date.day > 12:
        return date.strftime("%d/%m/%Y")
    return datetime.datetime(date.year, date.day, date.month)


def dates_read(starts, ends):
    columns, table = read(workbook({"Sheet": [["start", "end"], *zip(starts, ends, strict=True)]}))
    days = [
        pd.to_datetime(cell, format="%d/%m/%Y" if "/" in cell else "%Y-%m-%d")
        for cell in columns["start"] + columns["end"]
    ]
    return days, table.warnings


ANY_DAYS = list(pd.date_range("2010-01-03", periods=30, freq="11D"))
FIRSTS = list(pd.date_range("2010-01-01", periods=30, freq="MS"))
LASTS = list(pd.date_range("2010-01-01", periods=30, freq="ME"))


@pytest.mark.parametrize(("starts", "ends"), [(ANY_DAYS, ANY_DAYS), (FIRSTS, LASTS)])
def test_half_converted_dates_are_repaired(starts, ends):
    days, warnings = dates_read(map(opened_in_america, starts), map(opened_in_america, ends))
    assert days == starts + ends
    assert "swapped back" in warnings[0]


@pytest.mark.parametrize(("starts", "ends"), [(ANY_DAYS, ANY_DAYS), (FIRSTS, LASTS)])
def test_dates_that_are_only_stored_in_two_ways_stay(starts, ends):
    assert dates_read(starts, [end.strftime("%d/%m/%Y") for end in ends]) == (starts + ends, [])


def test_too_few_half_converted_dates_are_refused():
    cells = [opened_in_america(day) for day in ANY_DAYS[:4]]
    with pytest.raises(InputError, match="may have swapped their day and month"):
        dates_read(cells, cells)
