"""What a heading says: its role, unit, scale, currency and year, and whom it covers."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from sortscape.estimation.places.tables import vocabulary as known

Key = TypeVar("Key")

_YEAR = r"(?<!\d)(?P<year>19[5-9]\d|20\d\d)(?!\d)"
_MONTHS = (
    "jan|janv",
    "feb|fev",
    "mar|mär|mae",
    "apr|avr",
    "may|mai",
    "jun|juin",
    "jul|juil",
    "aug|ao",
    "sep",
    "oct|okt",
    "nov",
    "dec|dez|déc",
)
_MONTH_NAME = (
    r"(?<![^\W\d_])(?P<name>jan(uary?|vier)?|feb(ruary?)?|mar(ch|s)?|märz|apr(il)?|avril|ma[yi]"
    r"|jun[ei]?|juin|jul[yi]?|juillet|aug(ust)?|sep(t|tember|tembre)?|o[ck]t(ober|obre)?"
    r"|nov(ember|embre)?|d[eé][cz](ember|embre)?)(?![^\W\d_])"
)
_DATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?<!\d)(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}",
        rf"{_YEAR}-(?P<month>\d\d)-(?P<day>\d\d)(?!\d)",
        rf"{_YEAR}(-|-?M)(?P<month>0[1-9]|1[0-2])(?!\d)",
        rf"{_YEAR}[- ]?Q(?P<quarter>[1-4])",
        rf"Q(?P<quarter>[1-4])[- ]{_YEAR}",
        rf"(\d\d?\.? )?{_MONTH_NAME}\.?( \d\d?,)?[ -]{_YEAR}",
        rf"{_YEAR}([-/]\d\d(?!\d))?(?! ?= ?100)",
    )
]
_DAY_WITHOUT_YEAR = re.compile(rf"{_MONTH_NAME} \d\d?(?!\d)|\d\d?\.\d\d?\.(?!\d)", re.IGNORECASE)
#: Such as "[note 1]", "1)" and superscripts. A square stays in "m²".
_NOTE_MARK = re.compile(
    r"\[(notes? ?[\d, ]+|\d\d?|[a-z])\]|\(\d\d?\)$|(?<![\d(])\s\d\d?\)(?=$|\s\d)|(?<!m)[¹²³⁴-⁹]+\)?"
    r"|[*†‡]+$",
    re.IGNORECASE,
)
#: It sorts a whole year after its months.
_WHOLE_YEAR = 13


class Period(NamedTuple):
    year: int
    month: int = _WHOLE_YEAR
    day: int = 0

    def __str__(self) -> str:
        if self.month == _WHOLE_YEAR:
            return str(self.year)
        month = f"{self.year}-{self.month:02}"
        return f"{month}-{self.day:02}" if self.day else month


def without_note_marks(text: str) -> str:
    if text.count("(") == text.count(")") and re.search(r"\(.*\s\d\d?\)$", text):
        return " ".join(text.split())  # the number closes a bracket, as in "(NUTS 3)"
    return " ".join(_NOTE_MARK.sub(" ", text).split())


def plain(text: str) -> str:
    """Return a text in the form to which the vocabulary applies."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    lower = unicodedata.normalize("NFKD", spaced.casefold())
    lower = re.sub(r"[\u0300-\u036f]", "", lower)
    lower = re.sub(r"= ?100\b", " index ", lower)
    lower = re.sub(r"/ ?(?=q?km|h\b|hr\b|hour|1[ ,.]?000)", " per ", lower)
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[€£$%]", lower))


def split_period(text: str) -> tuple[str, Period | None]:
    """Return a text without its dates, and the latest of them."""
    periods = []
    # The key S2001_C01_002E has no year in it.
    if re.search(r"\d{4}", text) and not known.COLUMN_KEY.fullmatch(plain(text)):
        for pattern in _DATES:
            periods += [_period_of(match.groupdict()) for match in pattern.finditer(text)]
            text = pattern.sub(" ", text)
    return " ".join(text.split()).strip(" _,-"), max(periods, default=None)


def as_period(text: str) -> Period | None:
    """Return the period, if the text is nothing else."""
    rest, period = split_period(without_note_marks(text))
    return period if len(plain(rest)) <= 2 else None


def _period_of(found: Mapping[str, str | None]) -> Period:
    month = int(found.get("month") or _WHOLE_YEAR)
    if quarter := found.get("quarter"):
        month = 3 * int(quarter)
    if name := found.get("name"):
        starts = [bool(re.match(start, name.casefold())) for start in _MONTHS]
        month = starts.index(True) + 1
    return Period(int(found["year"] or 0), month, int(found.get("day") or 0))


def wording_of(part: str) -> str:
    """Return the plain words of a part of a heading, without dates, notes and an office's key."""
    text, _ = split_period(without_note_marks(part))
    return plain(_DAY_WITHOUT_YEAR.sub(" ", text))


def mentioned(patterns: Mapping[Key, re.Pattern[str]], text: str) -> list[Key]:
    """Return the keys whose pattern occurs in a plain text."""
    return [key for key, pattern in patterns.items() if pattern.search(text)]


def role_in(parts: Sequence[str]) -> str | None:
    """Return the role that the plain parts of a heading name. The last is the most specific."""
    for part in reversed(parts):
        bare = " ".join(known.MEAN.sub(" ", known.HARMLESS.sub(" ", part)).split())
        for role, pattern in known.EXACT_ROLES.items():
            if pattern.fullmatch(bare.removesuffix(" %")):
                return role
        if roles := mentioned(known.ROLE_WORDS, part):
            # In "earnings" above "all employees", the employees are only those who earn.
            amounts = [
                role
                for role in mentioned(known.ROLE_WORDS, " ".join(parts))
                if role in known.AMOUNTS
            ]
            only_whom = (
                known.EVERYBODY.fullmatch(part)
                or known.SUBGROUP.search(part)
                or re.search("employees|bescha|arbeitnehmer", part)
            )
            if amounts and roles[0] in known.SIZES and only_whom and not known.COUNT.search(part):
                return amounts[0]
            if "employees" in part and known.DOLLARS.search(" ".join(parts)):
                return "wage"
            return roles[0]
    return None


def objection(role: str, text: str) -> str:
    """Say what a plain heading stands for if that is not the level of its role, or else nothing."""
    if role in known.EXACT_ROLES:
        return ""
    if kinds := mentioned(known.NOT_LEVELS, text):
        return kinds[0]
    if role != "rent" and re.search(r"index\b|indice", text):
        return "an index"
    if role in known.SIZES:
        counted = known.AGE_GROUP.sub(" ", text.replace("ths per", "ths"))
        return "a share or a rate" if known.PER_SOMETHING.search(counted) else ""
    if known.COUNT.search(text):
        return "a count"
    is_mean = known.MEAN.search(text) or known.MEDIAN.search(text)
    return "a total payroll" if known.PAYROLL.search(text) and not is_mean else ""


def foreign_words(parts: Iterable[str]) -> set[str]:
    """Return the words of plain parts that may narrow or change what a column holds."""
    understood = [
        known.NO_UNIT,
        *known.ROLE_WORDS.values(),
        *known.EXACT_ROLES.values(),
        *known.UNITS.values(),
        *known.SCALES.values(),
        *known.CURRENCIES.values(),
        known.DOLLARS,
        known.INCOME,
        known.MEDIAN,
        known.HARMLESS,
        known.MEAN,
    ]
    found: set[str] = set()
    for part in parts:
        is_everybody = known.EVERYBODY.fullmatch(part) and not mentioned(known.ROLE_WORDS, part)
        if is_everybody or known.COLUMN_KEY.fullmatch(part):
            continue
        rest = part
        for pattern in understood:
            rest = pattern.sub(" ", rest)
        found.update(rest.split())
    return found


def stated_unit(text: str) -> str | None:
    """Return the unit that a plain text states. Any rent per square metre is an index."""
    units = mentioned(known.UNITS, known.NO_UNIT.sub(" ", text))
    return units[0] if units else None


def stated_scale(text: str) -> float:
    """Return by how much the figures must be multiplied, as for "in thousands"."""
    return max(mentioned(known.SCALES, known.NO_SCALE.sub(" ", text)), default=1.0)


def stated_currency(text: str) -> str | None:
    """Return the code of a currency that a plain text names by a word or by a sign."""
    currencies = mentioned(known.CURRENCIES, text)
    return currencies[0] if currencies else None
