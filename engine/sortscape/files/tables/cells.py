"""From a column as it was stored to numbers, or to codes for its ids."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.errors import InputError
from sortscape.numerics.arrays import Array, Integers, Mask

#: The share of a column's cells that may be unreadable.
_MOST_UNREADABLE = 0.02
_BLANKS = " \t\u00a0\u202f\u200b\ufeff"
#: In any case of letters. An id such as #12 or #A17 is none of these.
SPREADSHEET_ERROR = (
    r"#[^\d#]+(/0)?[!?！？]"  # most end like this in every language, as #WERT! and #¿NOMBRE? do
    r"|#[^\d/]/[^\d/]( .*)?"  # "not available", as in #N/A and #Н/Д
    r"|#(nv|na|yok|brak|saknas|puuttuu|hiányzik|nedostupný|není_k_dispozici|getting_data)"
    r"|#(div/0|value|ref|name|num|null|error|fehler|erreur)"
    r"|#{2,}"  # a column that was too narrow
    r"|(err|error|errore|erro|fehler|fout|fel|błąd|chyba|hiba|ошибка) ?: ?5\d\d"  # LibreOffice
)
_MISSING = rf"^(\.[a-z]?|na|n/a|nan|nat|null|none|<na>|\\n|[-–—]|{SPREADSHEET_ERROR}|)$"
#: Stata stores missing values as the largest numbers, and some converters pass those on.
_STATA_MISSING_FLOAT = 1.7e38
_STATA_MISSING_INTEGERS = (2_147_483_621, 2_147_483_647)

#: With a decimal point, and no mark between thousands.
_PLAIN_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
#: With any points and commas.
_ANY_NUMBER = r"^[-+]?[\d.,]*\d[.,]?([eE][-+]?\d+)?$"
_CURRENCIES_AND_SPACES = r"[€$£¥ '’\x{a0}\x{202f}]|^[A-Z]{3}|[A-Z]{3}$"
#: By decimal mark.
_THOUSANDS_MARK = {".": ",", ",": "."}

_LOST_DIGITS = (
    "Its ids have lost digits, as happens to long numbers in spreadsheets and in float "
    "columns, so different ids may look the same. Export them again, as text."
)


class Ids(NamedTuple):
    #: Positions in `labels`, which are sorted; −1 where the id is missing.
    codes: Integers
    labels: pa.Array


def in_simple_type(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return integers, floats, times or text. A timestamp becomes the date in its own zone."""
    column = _without_dictionary(column)
    kind = column.type
    if pa.types.is_timestamp(kind):
        return _local_times(column).cast(pa.date32(), safe=False)
    if pa.types.is_date(kind):
        return column.cast(pa.date32(), safe=False)
    if pa.types.is_decimal(kind):
        return _from_decimals(column)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_temporal(kind):
        return column
    try:
        return column.cast(pa.string())
    except MemoryError:
        raise
    except pa.ArrowException:
        raise InputError(f"It holds values of the kind {kind}. Use numbers or text.") from None


def _local_times(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return the times on the clocks of the column's own zone."""
    with suppress(pa.ArrowInvalid):
        return pc.local_timestamp(column)
    # Arrow knows only the system's time zones, if there are any. pandas also knows tzdata's.
    try:
        return pa.chunked_array([pa.array(column.to_pandas().dt.tz_localize(None))])
    except (KeyError, ValueError, OverflowError, NotImplementedError):
        raise InputError(
            "Its times cannot be placed in their time zone. Export them as dates."
        ) from None


def plain_column(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return numbers, times or trimmed text, which is null where it stands for a missing value."""
    column = in_simple_type(column)
    if not is_text(column):
        return column
    text = pc.utf8_trim(column, _BLANKS)
    # No mark for a missing value begins with a digit, and this test is far quicker than a pattern.
    lowest, highest = pc.min_max(text).as_py().values()
    if lowest and lowest >= "0" and highest[0] <= "9":
        return text
    return pc.if_else(pc.match_substring_regex(text, _MISSING, ignore_case=True), None, text)


def is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type))


def matching(column: pa.ChunkedArray, pattern: str) -> Mask:
    """Return which cells contain the regular expression."""
    return np.asarray(pc.match_substring_regex(column, pattern).fill_null(False), dtype=bool)


def first_row(faulty: Mask) -> str:
    """Name the first faulty row, for a message."""
    return f"data row {faulty.argmax() + 1:,}"


def check_readable(unreadable: Mask, what: str, remedy: str) -> None:
    """Refuse many unreadable cells, which mean that the column is misunderstood.

    A few are dropped and counted later.
    """
    if unreadable.mean() > _MOST_UNREADABLE:
        raise InputError(
            f"Cells that are not {what}: {unreadable.sum():,}, the first in "
            f"{first_row(unreadable)}. {remedy}"
        )


def numbers(column: pa.ChunkedArray, decimal: str | None = None, separator: str = "") -> Array:
    """Return a column's numbers, with NaN where one is missing or unreadable.

    `decimal` is the decimal mark, None to find it, or "any" if no mark can stand for thousands.
    `separator` is that of the file's fields.
    """
    column = plain_column(column)
    if pa.types.is_temporal(column.type):
        raise InputError(
            "It holds dates or times, not numbers. Check the column, and its cells' format."
        )
    if is_text(column):
        filled = np.asarray(column.is_valid())
        column = _numerals(column)
        mark = decimal if decimal in (".", ",") else _decimal_mark(column, decimal, separator)
        column = _without_thousands_marks(column, mark)
        if mark == ",":
            column = pc.replace_substring(column, ",", ".")
        readable = matching(column, _PLAIN_NUMBER)
        check_readable(filled & ~readable, "numbers", "Remove any text, or map another column.")
        column = pc.if_else(pa.array(readable), column, None)
    floats = column.cast(pa.float64(), safe=False)
    values: Array = np.require(floats.to_numpy(), float, ["WRITEABLE"])
    values[~(np.abs(values) < _STATA_MISSING_FLOAT)] = np.nan
    return values


def shared_decimal_mark(columns: Sequence[pa.ChunkedArray], separator: str) -> str | None:
    """Return the decimal mark of the columns that are text, if they show it together."""
    chunks = []
    for stored in columns:
        column = plain_column(stored)
        if is_text(column):
            chunks += _numerals(column).chunks
    try:
        return _decimal_mark(pa.chunked_array(chunks, pa.string()), None, separator)
    except InputError:
        return None


def ids(column: pa.ChunkedArray) -> Ids:
    """Return a code for each cell. Ids stay as they are written: 007 is not 7."""
    if column.type != pa.large_string():  # that may not fit into a plain one
        column = in_simple_type(column)
    encoded = pc.dictionary_encode(column).combine_chunks()
    # Several spellings can have one label, as " 7" and "7.0" do.
    spellings = pa.chunked_array([encoded.dictionary])
    labels = _exact_labels(plain_column(spellings)).combine_chunks()
    ranks = pc.rank(labels, tiebreaker="dense").to_numpy().astype(np.int32) - 1
    ranks[np.asarray(labels.is_null())] = -1
    spelling_of_rank = np.empty(ranks.max(initial=-1) + 1, np.int64)
    spelling_of_rank[ranks[ranks >= 0]] = np.flatnonzero(ranks >= 0)
    codes = np.append(ranks, np.int32(-1))[encoded.indices.fill_null(-1).to_numpy()]
    return Ids(codes, labels.take(spelling_of_rank))


def codes_among(listed: Ids, labels: pa.Array) -> Integers:
    """Return each row's position in the labels of another table, or −1 if its id is not there."""
    own_labels = listed.labels
    if own_labels.type != labels.type:
        own_labels = own_labels.cast(pa.string())
        labels = labels.cast(pa.string())
        # The table that holds ids as numbers has lost any zeros in front.
        trimmed = [
            pc.replace_substring_regex(side, r"^0+(\d)", r"\1") for side in (own_labels, labels)
        ]
        if all(len(side.unique()) == len(side) for side in trimmed):
            own_labels, labels = trimmed
    positions = np.array(pc.index_in(own_labels, labels).fill_null(-1))
    codes: Integers = np.append(positions, -1)[listed.codes]
    return codes


def _without_dictionary(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        return column.cast(column.type.value_type)
    return column


def _from_decimals(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return floats, unless all are whole: ids from a database must keep every digit."""
    try:
        return column.cast(pa.int64())
    except pa.ArrowInvalid:
        if column.type.scale == 0:
            return column.cast(pa.string())
        return column.cast(pa.float64())


def _numerals(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return the text without currency signs and spaces, and null where the rest is no number."""
    if matching(column, r"[^\d.\-]").any():
        if matching(column, "[０-９]").any():  # the wide digits of East Asian text
            column = pc.utf8_normalize(column, "NFKC")
        column = pc.replace_substring(column, "−", "-")
        column = pc.replace_substring_regex(column, _CURRENCIES_AND_SPACES, "")
    return pc.if_else(pa.array(matching(column, _ANY_NUMBER)), column, None)


def _without_thousands_marks(column: pa.ChunkedArray, decimal_mark: str) -> pa.ChunkedArray:
    thousands = re.escape(_THOUSANDS_MARK[decimal_mark])
    grouped = matching(column, thousands)
    if not grouped.any():
        return column
    well_grouped = rf"^[-+]?\d{{1,3}}({thousands}\d{{2,3}})*{thousands}\d{{3}}(\D\d*)?$"
    faulty = grouped & ~matching(column, well_grouped)
    if faulty.any():
        raise InputError(
            f"The number in {first_row(faulty)} does not use the decimal mark {decimal_mark!r}. "
            "Use one mark throughout, or name the other (--decimal)."
        )
    return pc.replace_substring_regex(column, thousands, "")


def _decimal_mark(column: pa.ChunkedArray, decimal: str | None, separator: str) -> str:
    """Return the mark that the numerals show, or raise `InputError` if it could be either."""
    present = [mark for mark in ".," if pc.any(pc.match_substring(column, mark)).as_py()]
    if not present:
        return "."
    if present == ["."] and separator == ",":
        # Between commas, a point marks decimals unless a number has two.
        return "," if matching(column, r"\..*\.").any() else "."
    if decimal == "any":
        return present[0]
    for mark in ".,":
        if matching(column, _proof_of_decimal_mark(mark)).any():
            return mark
    where = first_row(matching(column, "[.,]"))
    raise InputError(
        f"Numbers such as the one in {where} have three digits after a {present[0]!r}, which may "
        "mark decimals or thousands. Name the decimal mark (--decimal)."
    )


def _proof_of_decimal_mark(mark: str) -> str:
    """Return a pattern for the numerals that make sense only with this decimal mark."""
    decimal = re.escape(mark)
    thousands = "\\" + _THOUSANDS_MARK[mark]
    no_group_after = rf"{decimal}(\d{{0,2}}|\d{{4,}}|\d+[eE].*)$"
    no_group_before = rf"^[-+]?(0?|\d{{4,}}){decimal}"
    other_mark_first = rf"{thousands}.*({decimal}|{thousands})"
    return f"{no_group_after}|{no_group_before}|{other_mark_first}"


def _exact_labels(labels: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return whole numbers where nothing is lost, so that all formats give the same order."""
    if is_text(labels):
        _check_text_ids(labels)
        whole = matching(labels, r"^(0|-?[1-9]\d{0,17})(\.0)?$")
        if whole.sum() < len(labels) - labels.null_count:
            return pc.utf8_normalize(labels, "NFC")
        labels = pc.replace_substring(labels, ".0", "")
    elif pa.types.is_floating(labels.type):
        values = numbers(labels)
        exact_bits = 24 if labels.type.bit_width <= 32 else 53
        if (np.abs(values) > 2.0**exact_bits).any():
            raise InputError(_LOST_DIGITS)
        labels = pa.chunked_array([pa.array(values, from_pandas=True)])
        if (values % 1 > 0).any():
            return labels
    elif pa.types.is_temporal(labels.type):
        raise InputError("It holds dates, not ids. Check the column, and its cells' format.")
    elif labels.type == pa.uint64():
        return labels
    labels = labels.cast(pa.int64())
    low, high = _STATA_MISSING_INTEGERS
    missing = pc.and_(pc.greater_equal(labels, low), pc.less_equal(labels, high))
    return pc.if_else(missing, None, labels)


def _check_text_ids(labels: pa.ChunkedArray) -> None:
    if matching(labels, r"^\d[.,]\d+[eE]\+\d\d$").any():
        # R writes a round id as 1.2e+07, and loses nothing. It writes the others in full.
        from_spreadsheet = matching(labels, r"\dE\+").any()
        if from_spreadsheet or not matching(labels, r"^\d{8,}$").any():
            raise InputError(_LOST_DIGITS)
    if matching(labels, "[\r\n]").any():
        raise InputError("An id runs over several lines. Look for a quote that is not closed.")
