"""Every way of saving the same spells gives the same numbers, or a message with the cause."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sortscape
from sortscape import InputError, Spells
from sortscape.estimation.data.preparation import prepare
from sortscape.files.tables.sources import Upload
from tests.support.panels import dated, random_panel

PANEL = random_panel(workers=30, firms=6)
SPELLS = dated(PANEL).assign(location=PANEL["location"].map({1: "Köln", 2: "Ulm", 3: "A, B"}))
IAB = {"worker": "persnr", "firm": "betnr", "start": "begepi", "end": "endepi", "wage": "tentgelt"}
STATA_DAYS = {
    column: (SPELLS[column] - pd.Timestamp("1960-01-01")).dt.days for column in ("start", "end")
}


def records_of(source, **options):
    """Return what the estimation sees of a frame or of a file's bytes."""
    if isinstance(source, bytes):
        source = Upload("spells", source)
    records = prepare(Spells(source, **options), for_model=True)
    columns = [
        ids.labels.take(ids.codes).to_pylist()
        for ids in (records.worker, records.firm, records.location)
    ]
    columns += [records.timeline.start, records.timeline.end, records.log_wage.round(6)]
    return list(zip(*columns, strict=True))


def csv(table=SPELLS, encoding="utf-8", **options):
    return table.to_csv(index=False, **options).encode(encoding)


def binary(method, table=SPELLS, **options):
    packed = io.BytesIO()
    getattr(table, method)(packed, **options)
    return packed.getvalue()


def with_stata_s_dates():
    """Return CSV with dates such as 31dec2000."""
    spelt = {column: SPELLS[column].dt.strftime("%d%b%Y").str.lower() for column in STATA_DAYS}
    return csv(SPELLS.assign(**spelt))


SAVED = {
    "unsorted": csv(SPELLS.sample(frac=1, random_state=0)),
    "german": csv(encoding="cp1252", sep=";", decimal=",", date_format="%d.%m.%Y"),
    "quoted decimal commas": csv(decimal=","),
    "utf-16 tabs": csv(encoding="utf-16", sep="\t", lineterminator="\r\n"),
    "utf-16 unmarked": csv(encoding="utf-16-le"),
    "old mac": csv(encoding="utf-8-sig", sep="|", lineterminator="\r"),
    "american": csv(date_format="%m/%d/%Y 00:00"),
    "stata's dates": with_stata_s_dates(),
    "two-digit years": csv(date_format="%d-%b-%y"),
    "digits only": csv(date_format="%Y%m%d"),
    "months": csv(date_format="%Y-%m"),
    "year.month": csv(date_format="%Y.%m"),
    "years": csv(date_format="%Y"),
    "exclusive ends": csv(SPELLS.assign(end=SPELLS["end"] + pd.Timedelta(days=1))),
    "title and footer": b"Spells,,,,,\n\n" + csv() + b"\nSource: us\n",
    "row names": SPELLS.to_csv(index_label=False).encode(),
    "currency": csv(SPELLS.assign(wage=SPELLS["wage"].map(" {} € ".format))),
    "ids as floats": csv(SPELLS.astype({"worker": float})),
    "iab day counts": csv(
        SPELLS.assign(**STATA_DAYS).rename(columns=IAB | {"location": "AO_KREIS"})
    ),
    "logs in a panel": csv(
        PANEL.assign(location=SPELLS["location"], wage=np.log(PANEL["wage"])).rename(
            columns={"worker": "i", "firm": "j", "wage": "y", "year": "t"}
        )
    ),
    "parquet": binary("to_parquet", SPELLS.astype({"location": "category"})),
    "stata": binary(
        "to_stata",
        SPELLS.rename(columns=IAB),
        version=118,
        convert_dates={"begepi": "td", "endepi": "td"},
    ),
    "stata without formats": binary("to_stata", SPELLS.assign(**STATA_DAYS).rename(columns=IAB)),
    "excel": binary("to_excel", startrow=2, index=False),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_format_gives_the_same_records(name):
    assert records_of(SAVED[name]) == records_of(SPELLS)


def test_the_records_are_those_of_the_table():
    first = SPELLS.iloc[0]
    expected = 1, first["firm"], first["location"], 10957, 11323, np.log(first["wage"]).round(6)
    assert records_of(SPELLS)[0] == expected
    assert len(records_of(SPELLS)) == len(SPELLS)


def test_a_file_without_a_header_is_read_by_position():
    table = PANEL[["worker", "firm", "year"]].assign(y=np.log(PANEL["wage"]), l=PANEL["location"])
    assert records_of(csv(table, header=False), columns={"location": 5}) == records_of(PANEL)


def test_ids_come_back_as_they_were_written(tmp_path):
    odd = {1: "007", 2: "7", 3: "-7", 4: "=1+1", 5: "Ä b", 6: "9007199254740993"}
    table = PANEL.assign(firm=PANEL["firm"].map(odd), worker=-PANEL["worker"])
    findings = sortscape.akm(Upload("spells", csv(table)))
    effects = findings.table("firms").set_index("firm")["effect"]
    plain = sortscape.akm(PANEL).table("firms").set_index("firm")["effect"]
    assert effects[list(odd.values())].to_numpy() == pytest.approx(plain.to_numpy())
    assert set(findings.table("workers")["worker"]) == set(table["worker"])

    findings.save_tables(tmp_path)
    written = pd.read_csv(tmp_path / "firms.csv", dtype=str)["firm"]
    assert set(written) == set(odd.values()) - {"=1+1"} | {"'=1+1"}
    for kind, read in (("parquet", pd.read_parquet), ("dta", pd.read_stata)):
        findings.save_tables(tmp_path, kind)
        assert set(read(tmp_path / f"firms.{kind}")["firm"]) == set(odd.values())


def test_stata_s_missing_codes_are_missing():
    table = SPELLS.assign(**STATA_DAYS).rename(columns=IAB).astype({"betnr": "int32"})
    # These two values are replaced in the saved files.
    table.loc[0, "betnr"] = 123_456_789
    table.loc[5, "tentgelt"] = 1234.5
    dot_n = np.int32(2_147_483_635).tobytes()
    dot_z = np.uint64(0x7FE01A0000000000).tobytes()
    as_dta = binary("to_stata", table).replace(np.int32(123_456_789).tobytes(), dot_n)
    as_dta = as_dta.replace(np.float64(1234.5).tobytes(), dot_z)
    as_csv = csv(table).replace(b"123456789", b".n").replace(b"1234.5", b".z")
    converted = csv(table).replace(b"123456789", b"2147483635").replace(b"1234.5", b"8.99e307")
    for source in (as_dta, as_csv, converted):
        records = prepare(Upload("spells", source), for_model=True)
        assert records.dropped == {
            "no job at a firm (non-employment)": 1,
            "missing or unreadable wage": 1,
        }


def test_locations_come_from_a_second_file():
    spells = SPELLS.drop(columns="location").rename(columns=IAB)
    firms = SPELLS[["firm", "location"]].drop_duplicates().set_axis(["betnr", "ao_kreis"], axis=1)
    padded = Upload("firms", csv(firms.assign(betnr=firms["betnr"].map("{:05}".format))))
    assert records_of(spells, locations=padded) == records_of(SPELLS)

    moved = pd.concat(
        [firms.assign(jahr=2001), pd.DataFrame([[1, "Bonn", 2002]], columns=[*firms, "jahr"])]
    )
    in_bonn = (SPELLS["firm"] == 1) & (PANEL["year"] >= 2002)
    expected = SPELLS.assign(location=SPELLS["location"].mask(in_bonn, "Bonn"))
    assert records_of(spells, locations=moved) == records_of(expected)

    records = prepare(Spells(spells, locations=moved.drop(columns="jahr")), for_model=True)
    assert records.dropped == {"missing location": (SPELLS["firm"] == 1).sum()}
    assert "two locations at once" in records.warnings[0]
    both = firms.assign(ao_kreis="Bonn", amr=firms["ao_kreis"])
    assert records_of(spells, locations=both, columns={"location": 3}) == records_of(SPELLS)
    with pytest.raises(InputError, match="Did you mean 'amr'"):
        records_of(spells, locations=both, columns={"location": "arm"})
    with pytest.raises(InputError, match="None of its firms"):
        records_of(spells, locations=firms.assign(betnr=firms["betnr"] + 99))


#: No day is above 12, so none shows its order.
EARLY = SPELLS.assign(
    start=SPELLS["start"] + pd.Timedelta(days=1), end=SPELLS["start"] + pd.Timedelta(days=33)
)
THOUSANDS = SPELLS.assign(wage=(SPELLS["wage"] * 100).round())


def test_an_option_settles_what_is_ambiguous():
    for order, spelling in (("day-first", "%d/%m/%Y"), ("month-first", "%m/%d/%Y")):
        assert records_of(csv(EARLY, date_format=spelling), date_format=order) == records_of(EARLY)
    grouped = csv(THOUSANDS.assign(wage=THOUSANDS["wage"].map("{:,.0f}".format)), sep=";")
    with pytest.raises(InputError, match="decimals or thousands"):
        records_of(grouped)
    assert records_of(grouped, decimal=".") == records_of(THOUSANDS)
    with pytest.raises(InputError, match="decimals or thousands"):
        records_of(grouped + b"1;1;Ulm;k.A.;2005-01-01;2005-12-31\n")
    serials = SPELLS.assign(**{name: days + 21_916 for name, days in STATA_DAYS.items()})
    with pytest.raises(InputError, match="do not look like Stata's days"):
        records_of(serials)
    assert records_of(serials, date_format="excel") == records_of(SPELLS)


#: No message may show these ids.
SECRET = SPELLS.assign(worker=SPELLS["worker"] + 98_765_000)
FAULTS = {
    "Day and month are ambiguous": csv(EARLY, date_format="%d/%m/%Y"),
    "day first and others the month": csv(SECRET, date_format="%d/%m/%Y").replace(
        b"31/12", b"12/31", 1
    ),
    "not dates: 120, the first in data row 1": csv(SECRET.assign(start="x98765")),
    "not numbers: 120": csv(SECRET.assign(wage="x98765")),
    "Row 3 does not have 6 fields": csv(SECRET).replace(b"2001-01-01,", b"", 1),
    "swallows 119 rows": csv(SECRET.assign(note="x"))
    .replace(b",x", b',"x', 1)
    .replace(b'"A, B"', b"C"),
    "hold the location. Map": b"W98765,F1,Leeds,Mar-01,Jun-03,NA\nW2,F2,York,Mar-01,Jun-04,9\n",
    "a few bytes that are not": csv(SECRET).replace("ö".encode(), b"\xf6", 1),
    "lost digits": csv(SECRET.assign(firm="9.8765E+11")),
    "ids have lost": binary("to_parquet", SECRET.astype({"worker": "float32"})),
    "hold the wage": csv(SECRET.drop(columns="wage")),
    "hold the location.*called 1 to 6": csv(SECRET, header=False),
    "hold the year": csv(SECRET.drop(columns=["start", "end"])),
    "Several columns are called 'wage'": csv(pd.concat([SECRET, SECRET["wage"]], axis=1)),
    "too large for log wages": csv(SECRET.rename(columns={"wage": "log_wage"})),
    r"No row can be used \(zero or negative wage: 120": csv(SECRET.assign(wage=0)),
    "no rows": csv(SECRET[:0]),
    "empty": b"\n",
    "holds no table": b"98765\n",
    "not read": b"\xd0\xcf\x11\xe0" + bytes(50),
    "not Parquet": SAVED["parquet"][:-20],
    "not a Stata file": SAVED["stata"][:900],
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named_without_quoting_a_record(message):
    with pytest.raises(InputError, match=f"^spells: .*{message}") as raised:
        records_of(FAULTS[message])
    assert "98765" not in str(raised.value)


@pytest.mark.parametrize("name", ["unsorted", "parquet", "stata", "excel"])
def test_too_many_rows_are_refused(name):
    with pytest.raises(InputError, match="limit of 100 rows"):
        records_of(SAVED[name], _most_rows=100)


@given(st.sampled_from(["german", "parquet", "stata", "utf-16 tabs"]), st.data())
def test_any_damage_gives_our_own_error_or_accounts_for_every_row(name, data):
    content = SAVED[name]
    offset = data.draw(st.integers(0, len(content)))
    damaged = content[:offset] + data.draw(st.binary(max_size=4)) + content[offset + 3 :]
    try:
        records = prepare(Upload("spells", damaged), for_model=True)
    except InputError:
        return
    assert records.counts.sum() + sum(records.dropped.values()) == records.rows_read
