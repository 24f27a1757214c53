"""From a column as it was stored to numbers, or to codes for its ids."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.errors import InputError
from sortscape.numerics.arrays import Array, Integers, Mask

_MISSING = r"^(\.[a-z]?|na|n/a|#n/a|nan|nat|null|none|<na>|\\n|[-–—]|)$"
#: Stata stores missing values as the largest numbers, and some converters pass those on.
_STATA_FLOAT, _STATA_LONG = 1.7e38, (2_147_483_621, 2_147_483_647)
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_ANY_NUMBER = r"^[-+]?[\d.,]*\d[.,]?([eE][-+]?\d+)?$"
MOST_UNREADABLE = 0.02


class Ids(NamedTuple):
    #: Places in `labels`, which are sorted; −1 where the id is missing.
    codes: Integers
    labels: pa.Array


def plain_column(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Text is trimmed, and null where it stands for a missing value."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_temporal(kind):
        return column
    try:
        text = pc.utf8_trim(column.cast(pa.string()), " \t\u00a0\u202f\u200b\ufeff")
    except pa.ArrowException:
        raise InputError(f"It holds values of the kind {kind}. Use numbers or text.") from None
    return pc.if_else(pc.match_substring_regex(text, _MISSING, ignore_case=True), None, text)


def is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type))


def matches(column: pa.ChunkedArray, pattern: str) -> Mask:
    return np.asarray(pc.match_substring_regex(column, pattern).fill_null(False), dtype=bool)


def first_row(faulty: Mask) -> str:
    return f"data row {faulty.argmax() + 1:,}"


def check_readable(unreadable: Mask, what: str, remedy: str) -> None:
    """A few such cells are dropped and counted. Many mean that the column is misunderstood."""
    if unreadable.mean() > MOST_UNREADABLE:
        raise InputError(
            f"Cells that are not {what}: {unreadable.sum():,}, the first in "
            f"{first_row(unreadable)}. {remedy}"
        )


def numbers(column: pa.ChunkedArray, decimal: str | None = None, separator: str = "") -> Array:
    """NaN where missing or unreadable. `decimal` is ".", "," or "any" if none is a thousand."""
    column = plain_column(column)
    if pa.types.is_temporal(column.type):
        raise InputError(
            "It holds dates or times, not numbers. Check the column, and its cells' format."
        )
    if is_text(column):
        given = np.asarray(column.is_valid())
        column = _numerals(column)
        mark = decimal if decimal in (".", ",") else _decimal_mark(column, decimal, separator)
        other = re.escape("," if mark == "." else ".")
        if (grouping := matches(column, other)).any():
            sound = matches(column, rf"^[-+]?\d{{1,3}}({other}\d{{2,3}})*{other}\d{{3}}(\D\d*)?$")
            if (faulty := grouping & ~sound).any():
                raise InputError(
                    f"The number in {first_row(faulty)} does not use the decimal mark {mark!r}. "
                    "Use one mark throughout, or name the other (--decimal)."
                )
            column = pc.replace_substring_regex(column, other, "")
        column = pc.replace_substring(column, ",", ".") if mark == "," else column
        readable = matches(column, _NUMBER)
        check_readable(given & ~readable, "numbers", "Remove any text, or map another column.")
        column = pc.if_else(pa.array(readable), column, None)
    values: Array = np.require(column.cast(pa.float64(), safe=False).to_numpy(), float, "W")
    values[~(np.abs(values) < _STATA_FLOAT)] = np.nan
    return values


def _numerals(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without currency signs and spaces, and null where the rest is no number."""
    if matches(column, r"[^\d.\-]").any():
        column = pc.replace_substring(column, "−", "-")
        column = pc.replace_substring_regex(
            column, r"[€$£¥ '’\x{a0}\x{202f}]|^[A-Z]{3}|[A-Z]{3}$", ""
        )
    return pc.if_else(pa.array(matches(column, _ANY_NUMBER)), column, None)


def shared_decimal_mark(columns: Sequence[pa.ChunkedArray], separator: str) -> str | None:
    """Of the columns that are text, if they show it together."""
    texts = [_numerals(each) for each in map(plain_column, columns) if is_text(each)]
    together = pa.chunked_array([chunk for each in texts for chunk in each.chunks], pa.string())
    try:
        return _decimal_mark(together, None, separator)
    except InputError:
        return None


def _decimal_mark(column: pa.ChunkedArray, decimal: str | None, separator: str) -> str:
    present = [mark for mark in ".," if pc.any(pc.match_substring(column, mark)).as_py()]
    if not present or (present == ["."] and separator == ","):
        return "," if present and matches(column, r"\..*\.").any() else "."
    if decimal == "any":
        return present[0]
    for mark, other in (".,", ",."):
        here = re.escape(mark)
        as_decimal = rf"{here}(\d{{0,2}}|\d{{4,}}|\d+[eE].*)$|^[-+]?(0?|\d{{4,}}){here}"
        if matches(column, rf"{as_decimal}|\{other}.*({here}|\{other})").any():
            return mark
    where = first_row(matches(column, "[.,]"))
    raise InputError(
        f"Numbers such as the one in {where} have three digits after a {present[0]!r}, which may "
        "mark decimals or thousands. Name the decimal mark (--decimal)."
    )


def ids(column: pa.ChunkedArray) -> Ids:
    """Ids stay as they are written: 007 is not 7."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        column = plain_column(column)
    encoded = pc.dictionary_encode(column).combine_chunks()
    labels = _exact(plain_column(pa.chunked_array([encoded.dictionary]))).combine_chunks()
    ranks = pc.rank(labels, tiebreaker="dense").to_numpy().astype(np.int32) - 1
    ranks[np.asarray(labels.is_null())] = -1
    representative = np.empty(ranks.max(initial=-1) + 1, np.int64)
    representative[ranks[ranks >= 0]] = np.flatnonzero(ranks >= 0)
    codes = np.append(ranks, np.int32(-1))[encoded.indices.fill_null(-1).to_numpy()]
    return Ids(codes, labels.take(representative))


def _exact(labels: pa.ChunkedArray) -> pa.ChunkedArray:
    """As whole numbers where nothing is lost, so that all formats give the same order."""
    lost = InputError(
        "Its ids have lost digits, as happens to long numbers in spreadsheets and in float "
        "columns, so different ids may look the same. Export them again, as text."
    )
    if is_text(labels):
        # R writes a round id as 1.2e+07, and loses nothing. It writes the others in full.
        shortened = matches(labels, r"^\d[.,]\d+[eE]\+\d\d$")
        if shortened.any() and (
            matches(labels, r"\dE\+").any() or not matches(labels, r"^\d{8,}$").any()
        ):
            raise lost
        if matches(labels, "[\r\n]").any():
            raise InputError("An id runs over several lines. Look for a quote that is not closed.")
        whole = matches(labels, r"^(0|-?[1-9]\d{0,17})(\.0)?$")
        if whole.sum() < len(labels) - labels.null_count:
            return pc.utf8_normalize(labels, "NFC")
        labels = pc.replace_substring(labels, ".0", "").cast(pa.int64())
    elif pa.types.is_floating(labels.type):
        values = numbers(labels)
        if (np.abs(values) > 2.0 ** (24 if labels.type.bit_width <= 32 else 53)).any():
            raise lost
        labels = pa.chunked_array([pa.array(values, from_pandas=True)])
        if (values % 1 > 0).any():
            return labels
    elif pa.types.is_temporal(labels.type):
        raise InputError("It holds dates, not ids. Check the column, and its cells' format.")
    elif labels.type == pa.uint64():
        return labels
    labels, (low, high) = labels.cast(pa.int64()), _STATA_LONG
    return pc.if_else(
        pc.and_(pc.greater_equal(labels, low), pc.less_equal(labels, high)), None, labels
    )
