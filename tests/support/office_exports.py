"""Invented districts, in the layouts in which the German statistical offices export them."""

import pandas as pd

#: The truth behind both files, for 2022. Wages and rents are in euros a month.
DISTRICTS = pd.DataFrame(
    [
        ("01001", "Aldau", 152_300, 4120, 880),
        ("01051", "Brenau", 84_150, 3480, 640),
        ("01052", "Küstenmark", 61_700, 3150, 560),
        ("01053", "Insel Holm", 1240, 3300, 910),
        ("02001", "Dornfeld", 236_900, 4450, 1020),
        ("02051", "Eschwald", 97_400, 3620, 690),
        ("02052", "Föhrde", 118_050, 3810, 730),
    ],
    columns=["code", "name", "jobs", "wage", "rent"],
)
_STATES = {"01": "Nordland", "02": "Südland"}
_TITLE = """\
Tabelle: 13111-01-03-4
Beschäftigte und Bruttomonatsentgelt - Stichtag 30.06. -;;;;;
regionale Tiefe: Kreise und krfr. Städte;;;;;
;;2021;;2022;
;;Beschäftigte;Bruttomonatsentgelt;Beschäftigte;Bruttomonatsentgelt
;;Anzahl;EUR;Anzahl;EUR
"""
_FOOTNOTES = """\
__________
"1) Gebietsstand:
Ende 2022."
© Statistische Ämter des Bundes und der Länder, 2024
Stand: 12.03.2024 / 09:41:07
"""


def jobs_and_wages() -> bytes:
    """Return two years side by side, with totals for the country and for each state."""
    lines = [_line("DG", "Deutschland", DISTRICTS)]
    for code, state in _STATES.items():
        districts = DISTRICTS[DISTRICTS["code"].str.startswith(code)]
        lines.append(_line(code, f"  {state}", districts))
        for name, district in districts.groupby("name", sort=False):
            mark = " 1)" if name == "Brenau" else ""
            lines.append(_line(district["code"].item(), f"      {name}{mark}", district))
    return (_TITLE + "".join(lines) + _FOOTNOTES).encode("cp1252")


def _line(code: str, name: str, districts: pd.DataFrame) -> str:
    jobs = districts["jobs"].sum()
    wage = (districts["jobs"] * districts["wage"]).sum() / jobs
    earlier_jobs = jobs - 200 * len(districts)
    figures = f"{earlier_jobs};{0.96 * wage:.1f};{jobs};{wage:.1f}".replace(".", ",")
    return f"{code};{name};{figures}\n"


def rents() -> bytes:
    """Return the rents in another order, under codes that have lost their leading zero."""
    lines = ["Kennziffer;Raumeinheit;Aggregat;Monatsmiete in EUR", ";;;2022"]
    for district in DISTRICTS.sort_values("rent").itertuples():
        lines.append(f"{int(district.code)};{district.name};Kreise;{district.rent},00")
    return "\n".join(lines).encode("utf-8-sig")
