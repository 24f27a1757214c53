"""One type for a column whose files, or whose cells, store it in different ways."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from sortscape.errors import InputError
from sortscape.files.tables import cells
from sortscape.files.tables.grid import cell_text

#: Beyond these, a float of so many bits cannot hold every whole number.
_LARGEST_EXACT = {32: 2**24, 64: 2**53}


def in_one_type(arrays: Sequence[pa.Array], file_names: Sequence[str]) -> list[pa.Array]:
    """Return the arrays in a type that loses nothing. `file_names` has each one's file."""
    if len({array.type for array in arrays}) <= 1:
        return list(arrays)
    arrays = [cells.in_simple_type(array) for array in arrays]
    filled = [array for array in arrays if array.null_count < len(array)] or arrays[:1]
    kinds = {array.type for array in filled}
    if len(kinds) == 1:
        kind = filled[0].type
    elif all(pa.types.is_integer(kind) for kind in kinds):
        kind = pa.int64()
    elif all(_is_number(kind) for kind in kinds):
        kind = pa.float64()
    else:
        kind = pa.string()
    _check_no_dates_among_numbers(arrays, file_names)
    if len(kinds) > 1:
        _check_no_rounded_ids(arrays, file_names)
    if kind == pa.string():
        return _as_text(arrays)
    return [_cast(array, kind) for array in arrays]


def text_of_cells(column: Sequence[object]) -> pa.Array:
    """Return cells of several kinds as text, in which no typed number is ambiguous."""
    texts = pa.array([None if cell is None else cell_text(cell) for cell in column], pa.string())
    is_float = pa.array([isinstance(cell, float) for cell in column], pa.bool_())
    if not is_float.true_count:
        return texts
    written = pa.chunked_array([texts.filter(pc.invert(is_float))])
    has_commas = cells.shared_decimal_mark([written], "") == ","
    return pc.if_else(is_float, _with_decimal_mark(texts, has_commas), texts)


def _cast(array: pa.Array, kind: pa.DataType) -> pa.Array:
    if array.null_count == len(array):
        return pa.nulls(len(array), kind)
    return array.cast(kind, safe=False)


def _is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind))


def _is_whole(array: pa.Array) -> bool:
    return pa.types.is_integer(array.type) or bool(pc.all(pc.equal(pc.floor(array), array)).as_py())


def _check_no_dates_among_numbers(arrays: Sequence[pa.Array], file_names: Sequence[str]) -> None:
    with_dates = []
    with_numbers = []
    for array, name in zip(arrays, file_names, strict=True):
        if array.null_count < len(array) and pa.types.is_date(array.type):
            with_dates.append(name)
        elif array.null_count < len(array) and _is_number(array.type):
            with_numbers.append(name)
    if with_dates and with_numbers:
        raise InputError(
            f"It holds dates in {with_dates[0]}, and numbers in {with_numbers[0]}. Store it in "
            "one way in all files."
        )


def _check_no_rounded_ids(arrays: Sequence[pa.Array], file_names: Sequence[str]) -> None:
    """Refuse floats that are too short for their whole numbers, which a wider type would hide."""
    for array, name in zip(arrays, file_names, strict=True):
        if pa.types.is_floating(array.type) and _is_whole(array):
            typical = pc.approximate_median(pc.abs(array)).as_py() or 0
            if typical > _LARGEST_EXACT.get(array.type.bit_width, 0):
                raise InputError(
                    f"In {name} its numbers have lost digits, since they are stored as short "
                    "floats. Store it in one way in all files."
                )


def _as_text(arrays: Sequence[pa.Array]) -> list[pa.Array]:
    """Write the typed numbers as the text writes its own: with its zeros, and its decimal mark."""
    chunks = [array for array in arrays if pa.types.is_string(array.type)]
    written = cells.plain_column(pa.chunked_array(chunks, pa.string())).drop_null()
    has_numbers = any(_is_number(array.type) and array.null_count < len(array) for array in arrays)
    width = _padded_width(written) if has_numbers else 0
    has_commas = has_numbers and cells.shared_decimal_mark([written], "") == ","
    texts = []
    for array in arrays:
        if not _is_number(array.type):
            texts.append(array.cast(pa.string()))
        elif _is_whole(array):
            digits = array.cast(pa.int64(), safe=False).cast(pa.string())
            texts.append(pc.utf8_lpad(digits, width, "0"))
        else:
            texts.append(_with_decimal_mark(array.cast(pa.string()), has_commas))
    return texts


def _with_decimal_mark(numerals: pa.Array, has_commas: bool) -> pa.Array:
    # A zero at the end keeps three decimals from passing for thousands.
    numerals = pc.replace_substring_regex(numerals, r"\.\d{3}$", r"\00")
    return pc.replace_substring(numerals, ".", ",") if has_commas else numerals


def _padded_width(written: pa.ChunkedArray) -> int:
    """Return the length to which ids such as 007 are filled with zeros, or 0 if none is."""
    padded = written.filter(cells.matching(written, r"^0\d+$"))
    if not len(padded):
        return 0
    widths = pc.utf8_length(padded).unique().to_pylist()
    numerals = written.filter(cells.matching(written, r"^\d+$"))
    if len(widths) > 1 or pc.min(pc.utf8_length(numerals)).as_py() < widths[0]:
        raise InputError(
            "Some files hold it as text with zeros in front, and others as numbers, which have "
            "lost them. Store it as text in all files."
        )
    return int(widths[0])
