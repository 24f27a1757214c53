"""The columns that say which place, and which year, a row is about."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.figures import EMPTY, Cells, texts_of
from sortscape.estimation.places.tables.headings import (
    as_period,
    role_in,
    without_note_marks,
    wording_of,
)
from sortscape.estimation.places.tables.layout import Block
from sortscape.numerics.arrays import Integers

_CODE = re.compile(r"[A-Z]{0,3}\d[\dA-Z_]*|[A-Z]{2}[A-Z\d]{0,3}(_\w+)?")
_OWN_CODE_HEADINGS = ("code", "id", "geoid", "fips", "ags", "nuts")
#: Such as "01001 Flensburg", "DE11:Stuttgart" and "[DE11] Stuttgart".
_CODE_AND_NAME = re.compile(
    r"\[?(?P<code>\d{2,12}|DG|[A-Z]\d{8}|[A-Z]{2}\w{0,9}(?= ?[:\]]))(\] | ?: ?| - | )(?P<name>\D.*)"
)
#: The US population estimates indent by a dot, and Nomis names the level, as in "gor:London".
_NAME_PREFIX = re.compile(r"^\.+(?=\w)|^[a-z][a-z\d]+:(?=\S)")
_FOOTNOTE_NUMBERS = re.compile(r"(?<!No\.)(?<=[^\d\s])((?: \d\d?)+)$")
#: A column is judged by so many of its different cells.
_SAMPLE = 300


@dataclass(frozen=True, eq=False)
class Labels:
    """A table's places, in the order in which they first appear."""

    names: list[str]
    codes: list[str] | None
    #: The position of each row's place.
    of_rows: Integers
    #: Whether places have several rows, as for years or for measures.
    is_long: bool
    name_column: int
    code_column: int | None


class _Score(NamedTuple):
    """What speaks for a column as that of the names, the weightiest first."""

    varies: bool
    is_about_places: bool
    is_worded: bool
    distinct_count: int


def time_column(block: Block) -> int | None:
    """Return the column that has each row's year or date."""
    for column in block.columns:
        label = block.label(column)
        if label and (not known.TIME.search(label) or role_in([label])):
            continue
        distinct = set(texts_of(block.cells[:, column])) - {""}
        repeats = 2 * len(distinct) <= len(block.cells)
        if distinct and (label or repeats) and all(as_period(text) for text in distinct):
            return column
    return None


def find_labels(block: Block, name_column: int | None, code_column: int | None) -> Labels:
    """Read the places from these columns, or from those that seem to hold them.

    A `code_column` of −1 says that there is none.
    """
    time = time_column(block)
    free = [column for column in block.columns if column not in (time, code_column)]
    if name_column is None:
        name_column = _name_column(block, free, code_column)
    names = texts_of(block.cells[:, name_column])
    if code_column is None:
        code_column = _code_column(block, free, name_column)
    if code_column is None or code_column < 0:
        code_column = None
        codes = np.full(len(names), "", object)
    else:
        codes = texts_of(block.cells[:, code_column])

    keys = pd.MultiIndex.from_arrays([names, codes])
    of_rows = keys.factorize()[0]
    is_long = bool(np.mean(np.bincount(of_rows) > 1) > 0.5)
    if not is_long:
        of_rows = np.arange(len(names))
    first_rows = np.unique(of_rows, return_index=True)[1]
    own_names, own_codes = _tidied(names[first_rows].tolist(), codes[first_rows].tolist(), block)
    if not is_long:
        own_names = _told_apart(own_names, block, name_column)
    return Labels(
        own_names, own_codes if any(own_codes) else None, of_rows, is_long, name_column, code_column
    )


def looks_like_codes(texts: Sequence[str] | Cells) -> bool:
    sample = [text for text in list(dict.fromkeys(texts))[:_SAMPLE] if text]
    return sum(bool(_CODE.fullmatch(text)) for text in sample) > 0.8 * len(sample)


def _name_column(block: Block, free: Sequence[int], code_column: int | None) -> int:
    numeric = block.holds_numbers
    scores = {}
    for column in free:
        label = block.label(column)
        if label == "name":
            return column
        is_bookkeeping = known.IGNORED_COLUMN.fullmatch(label) or known.UNIT_COLUMN.fullmatch(label)
        if is_bookkeeping or (block.kinds[:, column] == EMPTY).mean() > 0.5:
            continue
        is_about_places = bool(known.PLACE.search(label))
        if numeric[column] and not (known.PLACE.fullmatch(label) or known.CODE.search(label)):
            continue
        distinct = list(dict.fromkeys(texts_of(block.cells[:, column])))
        if not is_about_places and _describes_figures(distinct[:_SAMPLE]):
            continue
        is_worded = not (numeric[column] or looks_like_codes(distinct) or label.endswith(" code"))
        # Codes under a heading such as "geo" beat words under a heading such as "unit".
        is_about_places = is_about_places and not numeric[column]
        scores[column] = _Score(len(distinct) > 1, is_about_places, is_worded, len(distinct))
    code_counts = [
        score.distinct_count
        for score in scores.values()
        if score.is_about_places and not score.is_worded
    ]
    for column, score in scores.items():
        names_the_codes = np.isclose(code_counts, score.distinct_count, rtol=0.1).any()
        if score.is_worded and names_the_codes:
            scores[column] = score._replace(is_about_places=True)
    if scores:
        return max(scores, key=lambda column: scores[column])
    if code_column is not None and code_column >= 0:
        return code_column
    raise InputError("No column is known to hold the name. Map one to it (--column name=NAME).")


def _describes_figures(texts: Sequence[str]) -> bool:
    """Return whether most of these labels name measures or groups of people."""
    wordings = [wording_of(text) for text in texts]
    count = sum(bool(role_in([words]) or known.SUBGROUP.search(words)) for words in wordings)
    return count > 0.5 * len(texts)


def _code_column(block: Block, free: Sequence[int], name_column: int) -> int | None:
    names = texts_of(block.cells[:, name_column])
    labels = {column: block.label(column) for column in free if column != name_column}
    for heading in _OWN_CODE_HEADINGS:
        for column, label in labels.items():
            if label == heading and (heading != "id" or _goes_with(block, column, names)):
                return column
    numeric = block.holds_numbers
    first_text = next((column for column in free if not numeric[column]), 0)
    for column, label in labels.items():
        is_headed_so = known.CODE.search(label) and not role_in([label])
        may_be = not label or known.PLACE.search(label)
        is_placed_so = column < first_text or not numeric[column]
        if not (is_headed_so or (may_be and is_placed_so)):
            continue
        if looks_like_codes(texts_of(block.cells[:, column])) and _goes_with(block, column, names):
            return column
    return None


def _goes_with(block: Block, column: int, names: Cells) -> bool:
    """Return whether a column has about one value for each name, and one name for each value."""
    codes = texts_of(block.cells[:, column])
    filled = codes != ""
    pairs = len(set(zip(codes[filled], names[filled], strict=True)))
    name_count = len(set(names))
    return 0.7 * name_count <= pairs < 2 * name_count and pairs <= 1.1 * len(set(codes[filled]))


def _tidied(names: list[str], codes: list[str], block: Block) -> tuple[list[str], list[str]]:
    """Return names without marks of footnotes and levels, and any codes that they contain."""
    names = [_without_footnote_numbers(name, block.footnotes) for name in names]
    bare = [without_note_marks(_NAME_PREFIX.sub("", name)) for name in names]
    # Without footnotes, the number in "Paris (75)" belongs to the name.
    is_numbered = not block.footnotes and all(re.search(r"\(\w+\)$", name) for name in names)
    if len(set(bare)) > 0.9 * len(set(names)) and not is_numbered:
        names = bare
    if any(codes):
        return names, codes
    matches = [_CODE_AND_NAME.fullmatch(name) for name in names]
    if sum(map(bool, matches)) > 0.8 * len(names):
        codes = [match["code"] if match else "" for match in matches]
        names = [
            match["name"] if match else name for match, name in zip(matches, names, strict=True)
        ]
    elif looks_like_codes(names):
        codes = names
    return names, codes


def _without_footnote_numbers(name: str, footnotes: Sequence[str]) -> str:
    """Turn "Toronto 4 5" into "Toronto", if the table has footnotes with those numbers."""
    match = _FOOTNOTE_NUMBERS.search(name)
    if not match or not any(re.match("footnote|renvoi", line.casefold()) for line in footnotes):
        return name
    numbers = {line.split()[0] for line in footnotes}
    return name[: match.start()] if set(match[1].split()) <= numbers else name


def _told_apart(names: list[str], block: Block, name_column: int) -> list[str]:
    """Add the state or the kind of place to names that several rows have."""
    counts = Counter(names)
    shared = [row for row, name in enumerate(names) if name and counts[name] > 1]
    numeric = block.holds_numbers
    for column in block.columns if shared else ():
        label = block.label(column)
        qualifies = known.PLACE.search(label) or label in ("aggregat", "type", "typ", "kind")
        if column == name_column or numeric[column] or not qualifies:
            continue
        texts = texts_of(block.cells[:, column])
        pairs = {(names[row], texts[row]) for row in shared}
        if len(pairs) > len({names[row] for row in shared}) and len(set(texts)) < len(counts):
            return [
                f"{name}, {text}" if counts[name] > 1 and text not in ("", name) else name
                for name, text in zip(names, texts, strict=True)
            ]
    return names
