"""The parts of a date or a period that is written as text, in the languages of Europe."""

import re
from typing import NamedTuple

#: How each month's name begins.
_MONTH_NAMES = {
    1: "jan|jän|ene|gen|sty",
    2: "feb|fév|fev|lut",
    3: "mar|mär|mrz|maer|maa|mrt",
    4: "apr|avr|abr|kwi",
    5: "may|mai|mag|mei|maj",
    6: "jun|juin|giu|cze",
    7: "jul|juil|lug|lip",
    8: "aug|aoû|aou|ago|sie",
    9: "sep|set|wrz",
    10: "oct|okt|ott|out|paź",
    11: "nov|lis",
    12: "dec|dez|déc|dic|des|gru",
}
#: By unit, the words that stand beside a period's number. Where one has two meanings, as "s" and
#: "kw" do, a number that is too large for the first shows that it means weeks.
_PERIOD_WORDS = {
    "half-years": "h|hj|hy|s|sem|half|halbjahr|halfjaar|halvår|semest[a-z]+",
    "quarters": "q|k|t|kv|kw|vj|qtr|qu|trim|trimest[a-z]+|quart[a-z]*|k[vw]art[a-zł]+|vierteljahr",
    "months": "m|mm|month|monat|mois|mes|mese|maand|月",
    "weeks": "w|u|v|wk|week|woche|kalenderwoche|semaine|semana|settimana|uge|uke|vecka",
}
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
#: The words that say nothing about the unit, such as the end of "1st".
_FILLERS = frozenset(["st", "nd", "rd", "th", "er", "e", "ème", "º", "o", "of", "de", "年"])


class Spelling(NamedTuple):
    #: It is −1 if the text is no date.
    year: float
    #: The month, or for a period its number within the year.
    number: float
    day: float = 1
    #: The month and the day might be the other way round.
    either_way: bool = False
    #: What the number counts. It is empty if the text does not say.
    unit: str = "months"


_NO_DATE = Spelling(year=-1, number=0)


def spelling_of(text: str) -> Spelling:
    """Return the parts of one date or period."""
    text = text.lower()
    digits = re.findall(r"[0-9]{1,8}", text)
    values = [float(run) for run in digits]
    year_first = bool(digits) and len(digits[0]) == 4
    if period := _period(text):
        return period
    month = named_month(text)
    if month and len(digits) == 2:
        year, day = values if year_first else reversed(values)
        return Spelling(year, month, day)
    if month and len(digits) == 1 and len(digits[0]) in (2, 4):
        return Spelling(values[0], month)
    if len(digits) == 3 and year_first:
        return Spelling(year=values[0], number=values[1], day=values[2])
    if len(digits) == 3 and len(digits[2]) in (2, 4):
        return Spelling(year=values[2], number=values[1], day=values[0], either_way=True)
    if re.fullmatch(r"\d{4}([-/]\d{4})?", text, re.ASCII):  # a year, or a tax year
        return Spelling(values[0], 1) if values[-1] - values[0] in (0, 1) else _NO_DATE
    return _NO_DATE


def named_month(text: str) -> int | None:
    """Return the first month of the year that a text in lower case names."""
    for month, names in _MONTH_NAMES.items():
        if re.search(f"(?<![a-z])({names})", text):
            return month
    return None


def number_in_year(text: str) -> float | None:
    """Return the number of a period that has no year, such as "Q3", "III" or "März"."""
    period = _period(f"2000 {text.lower()}")
    return period.number if period else named_month(text.lower())


def _period(text: str) -> Spelling | None:
    """Return the year and the number of a period, such as "2010q1" or "1. Quartal 2010"."""
    tokens = [_ROMAN.get(token, token) for token in re.findall(r"[0-9]+|[^\W\d_]+", text)]
    digits = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [token for token in tokens if token not in digits and token not in _FILLERS]
    unit = _unit_of(words)
    if unit == "weeks" and len(digits) == 3:  # with its day, as in "2010-W05-1"
        return Spelling(float(digits[0][:5]), float(digits[1][:3]), float(digits[2][:2]), unit=unit)
    if unit is None or len(digits) != 2:
        return None
    year, number = sorted(digits, key=len, reverse=True)
    is_short_year = unit != "" and len(year) == 2 and len(number) == 1
    if len(number) > 2 or not (len(year) == 4 or is_short_year):
        return None
    if not unit and re.search(r"\b(i+|iv)\b", text):
        unit = "quarters"
    return Spelling(float(year), float(number), unit=unit)


def _unit_of(words: list[str]) -> str | None:
    """Return the unit that the words name, an empty one for no word, or else None."""
    if not words:
        return ""
    for unit, pattern in _PERIOD_WORDS.items():
        if re.fullmatch(pattern, " ".join(words)):
            return unit
    return None
