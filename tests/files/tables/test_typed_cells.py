"""Cells that a file stores as numbers, dates or periods are taken at their word."""

import datetime
import gzip
import sys
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from sortscape import InputError
from sortscape.files.tables import cells, sas_spss
from sortscape.files.tables.sources import Upload, open_table
from tests.support.tables import read, saved, workbook

DAY = datetime.date(2010, 4, 1)
OPEN_END = datetime.date(9999, 12, 31)


def parquet(columns, **options):
    return saved(partial(pyarrow.parquet.write_table, pa.table(columns)), **options)


def test_decimals_are_numbers_and_long_ids_keep_their_digits():
    columns = {
        "pay": [Decimal("1.234"), None],
        "id": [Decimal(2**60), Decimal(2**60 + 1)],
        "long": [Decimal(10**25), Decimal(10**25 + 1)],
    }
    pay, *ids = open_table(Upload("", parquet(columns)), None, 10).read([0, 1, 2], 10)
    assert cells.numbers(pay) == pytest.approx([1.234, np.nan], nan_ok=True)
    assert [cells.ids(column).codes.tolist() for column in ids] == [[0, 1], [0, 1]]


def test_timestamps_give_their_own_date():
    times = pa.array([datetime.datetime(9999, 12, 31), datetime.datetime(2010, 4, 1, 23)])
    from_spark = parquet({"end": times}, use_deprecated_int96_timestamps=True, store_schema=False)
    assert read(from_spark)[0] == {"end": [OPEN_END, DAY]}
    zoned = pd.DataFrame({"start": [pd.Timestamp("2010-04-01", tz="Asia/Tokyo")]})
    assert read(zoned)[0] == read(zoned.to_parquet())[0] == {"start": [DAY]}


def test_text_may_be_stored_in_any_way():
    text = pa.array([" a", "NA"], pa.large_string())
    columns, _ = read(parquet({"large": text, "coded": text.dictionary_encode()}))
    assert columns == {"large": ["a", None], "coded": ["a", None]}


@pytest.mark.parametrize(
    ("frequency", "expected"),
    [
        ("Y", "2010"),
        ("Q", "2010Q2"),
        ("Q-MAR", "2010Q2"),
        ("M", "2010-04"),
        ("W", "2010-W13"),
        ("D", DAY),
    ],
)
def test_a_period_keeps_its_length(frequency, expected):
    periods = pd.Series([pd.Period(DAY, frequency), pd.NaT], dtype=f"period[{frequency}]")
    frame = periods.to_frame("end")
    for source in (frame, frame.astype(object), frame.astype("category"), frame.to_parquet()):
        assert read(source)[0] == {"end": [expected, None]}


def test_a_fiscal_year_has_no_label_and_says_so():
    columns, table = read(pd.DataFrame({"end": [pd.Period(DAY, "Y-MAR")]}))
    assert columns == {"end": [DAY]}
    assert "read as their first days" in table.warnings[0]


def test_a_workbook_may_count_from_1904():
    book = workbook({"Sheet": [["id", "start"], [1, DAY]]}, epoch=CALENDAR_MAC_1904)
    assert read(book)[0]["start"] == ["2010-04-01"]


def test_typed_numbers_among_text_are_not_ambiguous():
    for text, value in (("#N/A", np.nan), ("2,5", 2.5), ("２．５", 2.5)):
        book = workbook({"Sheet": [["id", "pay"], [1, 1.234], [2, text]]})
        (pay,) = open_table(Upload("", book), None, 10).read([1], 10)
        assert cells.numbers(pay) == pytest.approx([1.234, value], nan_ok=True)


def test_stata_s_formats_give_dates_and_periods():
    expected = {
        "tc": DAY,
        "td": DAY,
        "tw": "2010-W13",
        "tm": "2010-04",
        "tq": "2010Q2",
        "th": "2010H1",
        "ty": "2010",
    }
    frame = pd.DataFrame({name: [pd.Timestamp(DAY), pd.NaT] for name in expected})
    content = saved(frame.to_stata, write_index=False, convert_dates={name: name for name in frame})
    assert read(content)[0] == {name: [value, None] for name, value in expected.items()}


def written(write, folder, frame, **options):
    write(frame, folder / "table", **options)
    return folder / "table"


@pytest.mark.parametrize("version", [5, 8])
def test_sas_formats_give_dates_and_periods(tmp_path, version):
    days = (DAY - datetime.date(1960, 1, 1)).days
    cases = {
        "DATE9.": (days, DAY),
        "YYMMDD10.": ((OPEN_END - DAY).days + days, OPEN_END),
        "DATETIME20.": (days * 86_400 + 80_000, DAY),
        "DTDATE9.": (days * 86_400, DAY),
        "YYQ6.": (days, "2010Q2"),
        "MONYY7.": (days + 1, datetime.date(2010, 4, 2)),
        "BEST12.": (days, days),
    }
    formats = {f"V{number}": name for number, name in enumerate(cases)}
    frame = pd.DataFrame({column: [cases[name][0], np.nan] for column, name in formats.items()})
    options = {"variable_format": formats, "file_format_version": version}
    columns, _ = read(written(pyreadstat.write_xport, tmp_path, frame.assign(T="Łódź"), **options))
    assert columns.pop("T") == ["Łódź", "Łódź"]
    assert columns == {column: [cases[name][1], None] for column, name in formats.items()}


def test_a_sas_file_has_special_missing_values():
    """ReadStat's writer made the file, since pyreadstat cannot. Two wages are .A and ._ in it."""
    content = gzip.decompress((Path(__file__).parent / "jobs.sas7bdat.gz").read_bytes())
    assert read(content)[0] == {
        "town": ["Köln", "Ulm", None],
        "wage": [1.234, None, None],
        "start": [DAY, OPEN_END, None],
    }


SPSS_WRITERS = {
    "sav": pyreadstat.write_sav,
    "compressed": partial(pyreadstat.write_sav, row_compress=True),
    "zsav": partial(pyreadstat.write_sav, compress=True),
}


@pytest.mark.parametrize("kind", SPSS_WRITERS)
def test_spss_has_dates_and_the_user_s_missing_values(tmp_path, kind):
    frame = pd.DataFrame({"pay": [5, -9, 998], "firm": ["a", "zz", "b"], "start": DAY, "end": DAY})
    missing = {"pay": [-9, {"lo": 990, "hi": 999}], "firm": ["zz"]}
    formats = {"start": "EDATE10", "end": "QYR8"}
    path = written(
        SPSS_WRITERS[kind], tmp_path, frame, missing_ranges=missing, variable_format=formats
    )
    assert read(path)[0] == {
        "pay": [5, None, None],
        "firm": ["a", None, "b"],
        "start": [DAY] * 3,
        "end": ["2010Q2"] * 3,
    }


@pytest.mark.parametrize(
    "write", [*SPSS_WRITERS.values(), pyreadstat.write_por, pyreadstat.write_xport]
)
@pytest.mark.parametrize("row_count", [20, 23])
def test_batches_lose_and_repeat_no_row(tmp_path, monkeypatch, write, row_count):
    monkeypatch.setattr(sas_spss, "_BATCH_CELLS", 10)
    frame = pd.DataFrame({"ID": np.arange(row_count, dtype=float), "START": DAY})
    path = written(write, tmp_path, frame)
    assert read(path)[0] == frame.to_dict("list")
    with pytest.raises(InputError, match="limit of 12 rows"):
        open_table(path, None, 12).read([0], 12)


def test_a_transport_file_must_be_one_whole_table(tmp_path):
    content = written(pyreadstat.write_xport, tmp_path, pd.DataFrame({"A": [1.0]})).read_bytes()
    with pytest.raises(InputError, match="cut short"):
        read(content[:-7])
    with pytest.raises(InputError, match="several tables"):
        read(content + content[240:])


def test_without_pyreadstat_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"SPSS file.*sortscape\[sas-spss\]"):
        read(b"$FL2" + bytes(200))
