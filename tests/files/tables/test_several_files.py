"""Several files are one table, however each of them stores its columns."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest

import sortscape
from sortscape import InputError
from sortscape.cli import main
from sortscape.files.tables import cells
from sortscape.files.tables.sources import Upload, open_table
from tests.support.panels import random_panel
from tests.support.tables import read

PANEL = random_panel(workers=30, firms=6)


def parquet(name, **columns):
    return Upload(name, pd.DataFrame(columns).to_parquet())


def test_columns_are_matched_by_name_and_numbers_are_written_as_the_text_is():
    text = Upload("a.csv", b"id;pay;start\n007;1.234,5;2010-01-31\n010;2;2010-02-01\n")
    typed = parquet("b", START=[pd.Timestamp("2011-03-01")], Pay=[1.234], id=[7.0])
    table = open_table([text, typed], None, 10)
    ids, pay, start = table.read([0, 1, 2], 10)
    assert cells.ids(ids).codes.tolist() == [0, 1, 0]
    assert cells.numbers(pay).tolist() == [1234.5, 2, 1.234]
    assert start[2].as_py() == "2011-03-01"


def test_an_empty_column_takes_the_type_of_the_others():
    day = datetime.date(2010, 5, 1)
    columns, _ = read([parquet("a", id=[1], end=[np.nan]), parquet("b", id=[2.0], end=[day])])
    assert columns == {"id": [1, 2], "end": [None, day]}


@pytest.mark.parametrize(
    ("names", "periods"),
    [
        (["v2024/pay2010.csv", "v2024/pay2011.csv"], [2010, 2011]),
        (["2010/pay.csv", "2011/pay.csv"], [2010, 2011]),
        (["pay_2010q4.csv", "pay_2010q3.csv"], ["2010Q4", "2010Q3"]),
        (["pay_201001.csv", "pay_201002.csv"], ["2010-01", "2010-02"]),
        (["north_2010.csv", "south_2010.csv"], None),
        (["pay_2010-2014.csv", "pay_2015-2019.csv"], None),
    ],
)
def test_the_period_comes_from_the_names(names, periods):
    columns, table = read([parquet(name, id=[name], pay=[1]) for name in names])
    assert columns.get("year") == periods
    assert any("taken from the names" in note for note in table.notes) == bool(periods)


def test_a_year_in_the_files_counts_for_more_than_their_names():
    columns, _ = read([parquet("2011", Jahr=[2010], id=[1]), parquet("2012", Jahr=[2011], id=[1])])
    assert columns == {"Jahr": [2010, 2011], "id": [1, 1]}


FIRST = Upload("a.csv", b"id,firm,pay\n1,1,5\n01,2,6\n")


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (Upload("b.csv", FIRST.content), "a.csv and b.csv are the same"),
        (Upload("b.csv", b"town,rent\nUlm,5\n"), "a.csv and b.csv have different columns"),
        (Upload("b.csv", b"id,firm,wage\n1,1,5\n"), "'wage' is in b.csv, but not in a.csv"),
        (Upload("b.csv", b"1,1,5\n2,2,6\n"), "Only one of a.csv and b.csv has a header"),
        (Upload("b.csv", b"id,firm,pay\n1,1,5\n2,2,6\n3,3\n"), "b.csv: Row 4"),
        (parquet("b", id=[1], firm=[1], pay=[5]), "zeros in front"),
        (parquet("b", id=["1"], firm=np.float32([123456789]), pay=[5]), "In b .* lost digits"),
        (Upload("b.csv", b"id,firm,pay\n" + b"1,1,5\n" * 999), "limit of 1,000 rows"),
    ],
)
def test_files_that_do_not_fit_together_are_named(second, message):
    with pytest.raises(InputError, match=message):
        read([FIRST, second])


def test_a_faulty_cell_is_found_in_its_own_file():
    files = [
        Upload("a", PANEL.to_csv().encode()),
        Upload("b", PANEL.assign(wage="x").to_csv().encode()),
    ]
    with pytest.raises(InputError, match="data row 1 of b"):
        sortscape.akm(files)


def test_the_command_line_expands_a_wildcard(tmp_path, capsys):
    for year, rows in PANEL.groupby("year"):
        rows.drop(columns="year").to_csv(tmp_path / f"pay_{year}.csv.gz", index=False)
    assert main(["akm", str(tmp_path / "pay_*.csv.gz"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    whole = sortscape.akm(PANEL).to_dict()
    assert printed["rows_read"] == len(PANEL)
    assert printed | {"notes": []} == json.loads(json.dumps(whole | {"notes": []}))
    assert main(["akm", str(tmp_path / "none_*.csv")]) != 0
    assert "no file matches" in capsys.readouterr().err
