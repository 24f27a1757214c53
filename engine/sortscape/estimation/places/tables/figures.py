"""Cells as offices fill them: numbers with flags, marks for missing values, and words."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sortscape.files.tables import cells
from sortscape.files.tables.grid import cell_text
from sortscape.numerics.arrays import Array

#: Each is text, or a float if the file stores it as a number.
Cells = NDArray[np.object_]
Kinds = NDArray[np.int8]
EMPTY, MISSING, NUMBER, WORD = range(4)

_FLAG = r"[bcdefinprsuvz]{1,3}|[A-F]|[*†‡+]+|\([a-zA-Z]{1,2}\)|\[[^\]]{1,12}\]|\d\)|[¹²³⁴-⁹]+\)?"
_CURRENCY = r"[€$£¥]|[A-Z]{3}|[CA]\$|US\$"
_DIGITS = r"\d{1,3}(?:[ '’\u00a0\u202f\u2009]\d{3})+(?:[.,]\d*)?|[\d.,]*\d[.,]?(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(
    rf"[(\[]?(?:±|\+/-)?(?P<sign>[-+−]?)(?:(?:[€$£¥]|[CA]\$|US\$)\s?|[A-Z]{{3}}\s)?"
    rf"(?P<digits>{_DIGITS})(?:,?-)?\s?(?:{_CURRENCY}|%)?[)\]]?(?P<flags>(?:\s*(?:{_FLAG})){{0,3}})"
)
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{4}|\d\d?\.\d\d?\.")
_MISSING = re.compile(
    r"[-–—.…:/*#~·?]+(\s*@?[a-zA-Z]{1,3})?|[xXFNDS]|[(\[][a-zA-Z]{1,3}[)\]]|\\N|#[\w/]+[!?]?"
    r"|(?i:na|n/a|n\.\s?[avd]\.?|k\.\s?a\.?|nan|null|none|<na>|suppressed)|-([2-9])\2{8}(\.0)?"
)
#: The US Census Bureau's codes for a missing value are below this, and Stata's above its opposite.
_CODES_FOR_MISSING = (-1e8, 1.7e38)


def texts_of(column: Cells) -> Cells:
    """Return cells as text, with single spaces."""
    positions, distinct = pd.factorize(column)
    texts = np.array([" ".join(cell_text(cell).split()) for cell in distinct], object)
    spread: Cells = texts[positions]
    return spread


def kinds_of(table: Cells) -> Kinds:
    """Return whether each cell is empty, marked as missing, a number or a word."""
    kinds = np.empty(table.shape, np.int8)
    for column in range(table.shape[1]):
        positions, distinct = pd.factorize(table[:, column])
        kinds[:, column] = np.array([_kind_of(cell) for cell in distinct], np.int8)[positions]
    return kinds


def _kind_of(cell: Any) -> int:
    if isinstance(cell, float):
        return NUMBER if _CODES_FOR_MISSING[0] < cell < _CODES_FOR_MISSING[1] else MISSING
    if not cell:
        return EMPTY
    if cell.isdecimal():
        return NUMBER
    if _MISSING.fullmatch(cell):
        return MISSING
    if len(cell) < 60 and _NUMBER.fullmatch(cell) and not _DATE.fullmatch(cell):
        return NUMBER
    return WORD


def _numeral(cell: object) -> str | None:
    """Return the sign and digits of a number that is written as text."""
    match = _NUMBER.fullmatch(cell) if isinstance(cell, str) and _kind_of(cell) == NUMBER else None
    return match["sign"] + "".join(match["digits"].split()) if match else None


def _numerals(column: Cells) -> pa.ChunkedArray:
    return pa.chunked_array([[_numeral(cell) for cell in column]], pa.string())


def decimal_mark(columns: Sequence[Cells], separator: str, is_english: bool) -> str | None:
    """Return the decimal mark, if these columns show it together or the kind of file does."""
    mark = cells.shared_decimal_mark([_numerals(column) for column in columns], separator)
    if mark is None and (is_english or separator == ","):
        return "."
    return mark


def numbers_of(column: Cells, decimal: str | None, separator: str) -> Array:
    """Return the numbers without their flags, and NaN for any other cell."""
    values = cells.numbers(_numerals(column), decimal, separator)
    for row, cell in enumerate(column):
        if isinstance(cell, float) and _kind_of(cell) == NUMBER:
            values[row] = cell
    return values


def flags_of(column: Cells) -> list[str]:
    """Return the flag beside each number, such as "p", or else an empty text."""
    matches = [_NUMBER.fullmatch(cell) if _numeral(cell) else None for cell in column]
    return [match["flags"].strip() if match else "" for match in matches]
