"""A code page is guessed from its letters, and the guess is always told."""

import pandas as pd
import pytest

from tests.support.tables import read, saved

TOWNS = [
    ("cp1252", ["Liège", "Tromsø", "Málaga", "Köln", "L’Haÿ"]),
    ("cp1250", ["Łódź", "Poznań", "Białystok"]),
    ("cp1250", ["Plzeň", "České Budějovice", "Přerov"]),
    ("cp1254", ["İzmir", "Şanlıurfa", "Muğla"]),
    ("cp1257", ["Šiauliai", "Panevėžys", "Klaipėda"]),
    ("cp1251", ["Москва", "Самара", "Казань"]),
    ("cp1253", ["Αθήνα", "Πάτρα", "Ηράκλειο"]),
    ("cp850", ["München", "Köln", "Gießen"]),
]


def csv(towns, encoding):
    return pd.DataFrame({"town": towns, "km": 1}).to_csv(index=False).encode(encoding)


@pytest.mark.parametrize(("code_page", "towns"), TOWNS)
def test_a_guess_is_told(code_page, towns):
    columns, table = read(csv(towns, code_page))
    assert columns["town"] == towns
    assert f"({code_page}), which is a guess" in table.notes[0]


def test_text_that_fits_no_guess_gets_a_warning_until_its_encoding_is_named():
    towns = ["東京", "大阪", "札幌"]
    assert "probably misspelt" in read(csv(towns, "cp932"))[1].warnings[0]
    columns, table = read(csv(towns, "cp932"), encoding="cp932")
    assert (columns["town"], table.notes, table.warnings) == (towns, [], [])


def test_an_old_stata_file_does_not_state_its_encoding():
    frame = pd.DataFrame({"town": ["Łódź".encode("cp1250").decode("latin-1")]})
    content = saved(frame.to_stata, write_index=False, version=114)
    columns, table = read(content)
    assert columns == read(content, encoding="cp1250")[0] == {"town": ["Łódź"]}
    assert "which is a guess" in table.notes[0]
