"""Places that look like totals, words that look like units, and numbers that look like codes."""

import numpy as np
import pandas as pd
import pytest

import sortscape
from sortscape import InputError
from sortscape.estimation.places.homeland import seem_abroad
from sortscape.files.tables.sources import Upload
from tests.support.place_tables import read, total_of, towns

PLAIN = "name,population,wage,rent\nAldau,410050,3600,900\nBrenau,240050,3200,750\n"
PEOPLE = "code,name,population\nE06000001,Aldau,410050\nE06000002,Brenau,240050\n"
PAY = "name,wage\nAldau,3600\nBrenau,3200\n"


def named(*names):
    """Return a table whose first place is far larger than the others together."""
    table = towns(len(names)).assign(name=names)
    table.loc[0, "population"] = 30e6
    return table


def read_texts(*texts, **options):
    return read([Upload(f"{at}.csv", text.encode()) for at, text in enumerate(texts)], **options)


@pytest.mark.parametrize(
    "names",
    [
        ("Germany", "Estonia", "Latvia", "Luxembourg"),
        ("Brazil", "Mexico", "Chile", "Georgia", "Singapore"),
        ("England", "Scotland", "Wales", "Ireland"),
        ("Bayern", "Berlin", "Hamburg", "Bremen"),
        ("California", "New York", "Washington"),
        ("New York", "Troy, New York", "Boston"),
        ("All other areas", "Eu", "Dieppe"),
        ("Paris (75)", "Nord (59)", "Ain (01)"),
    ],
)
def test_a_large_place_among_its_peers_stays(names):
    assert read(named(*names)).names == names


@pytest.mark.parametrize("codes", [("LA", "LAS", "NY", "SF"), ("31000", "31700", "31770", "75056")])
def test_codes_that_nest_by_chance_cost_no_place(codes):
    rows = read(named("Aldau", "Brenau", "Corau", "Dunau").assign(code=codes))
    assert rows.codes == codes
    assert "'Aldau' has a code with which others begin" in rows.warnings[0]


def test_a_metro_s_parts_and_unknown_areas_are_no_places():
    kept = ("Aldau (CMA), Ontario/Quebec", "Brenau (CMA), Ontario")
    others = ("Aldau (CMA), Ontario part, Ontario", "Unknown Or Undefined, Ontario")
    assert read(named(*kept, *others)).names == kept


def scattered(names):
    """Return towns in no order among their subtotals, of which some are small."""
    table = towns(150)
    ends = np.cumsum([2, 3, 25] * 5)
    groups = [table[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    subtotals = [total_of(group, name) for group, name in zip(groups, names, strict=True)]
    return pd.concat([table, *subtotals]).sample(frac=1, random_state=0)


def test_scattered_subtotals_get_a_warning_from_their_total_or_their_names():
    names = [f"Shire {number}" for number in range(15)]
    rows = read(pd.concat([scattered(names), total_of(towns(150), "Veland")]))
    assert "Veland" not in rows.names
    assert "2.0 times 'Veland'" in " ".join(rows.warnings)
    names[2] = "Hessen"
    names[5] = "Sachsen"
    assert "is named like a state" in " ".join(read(scattered(names)).warnings)


@pytest.mark.parametrize(
    ("file", "title", "units"),
    [
        ("population_100k.csv", "", [None, None]),
        ("population_1000.csv", "", [None, None]),
        ("wage_rent_index.csv", "", [None, None]),
        ("t.csv", "Cities with a population above 1 million\n", [None, None]),
        ("t.csv", "Wages in the first quarter\n", [None, None]),
        ("t.csv", "Annual wages and monthly rents\n", ["year", "month"]),
    ],
)
def test_titles_and_file_names_give_only_the_units_that_they_mean(file, title, units):
    rows = read(Upload(file, (title + PLAIN).encode()))
    assert rows.sizes.tolist() == [410050, 240050]
    assert [rows.columns[role].unit for role in ("wage", "rent")] == units


def test_a_scale_that_gives_billions_is_refused():
    with pytest.raises(InputError, match="billions of people"):
        read_texts(PLAIN.replace("population", "population (millions)"))


@pytest.mark.parametrize(
    "header",
    [
        "Monthly rents by area\nArea,Count of rents,Mean",
        "NAME,Estimate!!GROSS RENT!!Units paying rent,"
        "Estimate!!GROSS RENT!!Units paying rent!!Median (dollars)",
    ],
)
def test_a_count_of_rents_is_no_rent(header):
    rows = read_texts(PEOPLE, PAY, f"{header}\nAldau,1750,900\nBrenau,1640,750\n")
    assert rows.numbers["rent"].tolist() == [900, 750]


@pytest.mark.parametrize("years", [[2023], [2022, 2023]])
def test_genesis_may_put_a_date_before_the_codes(years):
    people = "Bevölkerungsstand (Anzahl);;;;;\n;;;Insgesamt;männlich;weiblich\n"
    for year in years:
        people += f"31.12.{year};08221;Aldau;41{year};200100;210100\n"
        people += f"31.12.{year};08222;Brenau;24{year};120100;121100\n"
    rows = read_texts(people, PLAIN.replace("population", "area"))
    assert rows.codes == ("08221", "08222")
    assert rows.sizes.tolist() == [412023, 242023]


def test_row_numbers_do_not_join_different_places_silently():
    people = "id,name,population\n1,Aldau,410050\n2,Brenau,240050\n3,Corau,96150\n"
    amounts = "id,name,wage,rent\n1,Aldau,3600,900\n2,Brenau,3200,750\n3,Dunau,2950,620\n"
    assert "'Dunau' as 'Corau'" in read_texts(people, amounts).warnings[0]
    assert read_texts(people, amounts, columns={"code": ""}).names == ("Aldau", "Brenau")


def test_a_household_s_earnings_are_no_wage():
    with pytest.raises(InputError, match="is for whole households"):
        read_texts(PLAIN.replace("wage", "mean household earnings"))


def test_national_currencies_get_a_warning():
    rows = read_texts(PLAIN.replace("wage", "wage in national currency"))
    assert "national currencies" in rows.warnings[0]


@pytest.mark.parametrize(
    ("lat", "lon", "currency"),
    [
        (48.1, 11.6, "EUR"),
        (50.6, 3.1, "EUR"),
        (48.2, 16.4, "EUR"),
        (53.5, -2.2, "GBP"),
        (47.4, 8.5, "CHF"),
        (33.7, -84.4, "USD"),
        (53.5, -113.5, "CAD"),
        (52.2, 21.0, "PLN"),
    ],
)
def test_coordinates_show_where_the_euro_is_not_used(lat, lon, currency):
    coordinates = {"lat": np.array([lat]), "lon": np.array([lon])}
    assert seem_abroad("EUR", None, coordinates) == (currency != "EUR")
    assert not seem_abroad(currency, None, coordinates)


def test_a_foreign_table_without_a_currency_and_a_doubtful_encoding_get_warnings():
    table = towns(3).assign(code=["E06000001", "E06000002", "E06000003"])
    text = table.to_csv(index=False).encode().replace(b"Town", b"T\xa4\xb6\xd7\xf7")
    model = sortscape.regions(sortscape.load_model("france"), Upload("t.csv", text))
    warnings = " ".join(model.to_dict()["provenance"]["warnings"])
    assert "suggest a country with another one" in warnings
    assert "probably misspelt" in warnings
