"""Tables of places as people save them, and what is wrong with some."""

import re

import pandas as pd
import pytest

from sortscape import InputError, regions
from sortscape.estimation.places.reading import read_places
from sortscape.estimation.places.tables.options import Reading
from tests.support.economies import made_up_places

TABLE = made_up_places(6)


def read(source):
    return read_places(source, Reading())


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
        (TABLE.assign(wage=TABLE["wage"] / 6), {}, "like wages per hour"),
        (TABLE, {"currency": "JPY"}, "does not show their unit of time"),
        (TABLE, {"wage_per": "shift"}, "wage_per is 'shift'"),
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
    lines = [
        "Tabelle 3;;;",
        "",
        "Name;Population;Wage;Rent",
        "Köln;1.024.621;3.175,50 €;8,1",
        "Nan;950;3.000 €;7",
        "007;724.185;2.900 €;6,25",
        "Total;1.749.756;3.100;7",
        "Quelle: X;;;",
    ]
    (tmp_path / "t.csv").write_text("\r\n".join(lines), "cp1252")
    rows = read(tmp_path / "t.csv")
    assert rows.names == ("Köln", "Nan", "007")
    assert {role: values.tolist() for role, values in rows.numbers.items()} == {
        "population": [1024621, 950, 724185],
        "wage": [3175.5, 3000, 2900],
        "rent": [8.1, 7, 6.25],
    }
    assert "of totals were left out: 'Total'" in " ".join(rows.notes)

    country = TABLE.head(1).assign(name="Land", population=TABLE["population"].sum())
    pd.concat([TABLE, country]).to_excel(tmp_path / "t.xlsx", index=False, startrow=2)
    assert read(tmp_path / "t.xlsx").names == tuple(TABLE["name"])


def test_a_currency_in_a_heading_is_the_table_s(west_germany):
    table = TABLE.rename(columns={"wage": "Daily wage (CAD)", "rent": "Rent in CAD"})
    assert regions(west_germany, table).units.currency == "CAD"
    with pytest.raises(InputError, match="different currencies"):
        regions(west_germany, table, currency="EUR")
    with pytest.raises(InputError, match="different currencies"):
        regions(west_germany, table.rename(columns={"Rent in CAD": "Rent £"}))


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
        ("Veland", 1.01, True, True),
        ("Germany", 1.2, False, False),
        ("All Saints", 0.2, True, False),
    ],
)
def test_rows_of_totals_are_left_out_or_named(name, share, kept, warned):
    table = TABLE.head(4)
    last = table.head(1).assign(name=name, population=share * table["population"].sum())
    rows = read(pd.concat([table, last]))
    assert (name in rows.names) == kept
    assert any(name in warning for warning in rows.warnings) == warned


def test_headings_and_numbers_that_could_be_misread_are_not(tmp_path):
    def read_renamed(**headings):
        return read(TABLE.assign(extra=0.1).rename(columns=headings))

    assert "housing_elasticity" in read_renamed(extra="Housing supply elasticity").numbers
    assert "was not used" in read_renamed(extra="saiz_elasticity").warnings[0]
    with pytest.raises(InputError, match="known to hold the population"):
        read_renamed(population="Population per m2")
    path = tmp_path / "t.csv"
    path.write_text("name,population,wage,rent\nA,724.185,99,20\nB,415.827,98,20\nC,950,97,20\n")
    with pytest.raises(InputError, match="three decimals"):
        read(path)
