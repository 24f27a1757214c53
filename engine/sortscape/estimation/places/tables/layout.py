"""Where a sheet's titles, header rows, body and footnotes are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from sortscape.errors import InputError
from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.figures import (
    EMPTY,
    MISSING,
    NUMBER,
    WORD,
    Cells,
    Kinds,
    kinds_of,
    texts_of,
)
from sortscape.estimation.places.tables.headings import (
    as_period,
    foreign_words,
    plain,
    role_in,
    split_period,
    wording_of,
)
from sortscape.numerics.arrays import Integers, Mask

_END = re.compile(r"_{3,}|(footnotes?|symbol legend|special values?|renvois?)\W*$", re.IGNORECASE)
#: The header lies within so many rows.
_MOST_TOP_ROWS = 200


@dataclass(frozen=True, eq=False)
class Block:
    """A table's body, and what stands around it."""

    #: By header row and column. A heading that spans columns is repeated in each.
    header: Cells
    cells: Cells
    kinds: Kinds
    titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()
    #: The lines without numbers inside the body, by the row that follows them.
    interruptions: dict[int, list[str]] = field(default_factory=dict)
    #: The lines above the body, in order, without the empty ones.
    top_lines: tuple[str, ...] = ()

    def parts(self, column: int) -> tuple[str, ...]:
        """Return a column's heading, from the top row down."""
        return tuple(dict.fromkeys(part for part in self.header[:, column] if part))

    def heading(self, column: int) -> str:
        return " ".join(self.parts(column)) or str(column + 1)

    def label(self, column: int) -> str:
        """Return the lowest part of a column's heading, in plain words."""
        return wording_of(self.parts(column)[-1]) if self.parts(column) else ""

    @property
    def columns(self) -> range:
        return range(self.cells.shape[1])

    @property
    def holds_numbers(self) -> Mask:
        return _mostly_numbers(self.kinds)


def find_block(cells: Cells) -> Block:
    """Find the table among a sheet's cells."""
    kinds = kinds_of(cells)
    could_be_data = (kinds == NUMBER).any(axis=1) & ((kinds != EMPTY).sum(axis=1) > 1)
    numeric = _mostly_numbers(kinds[could_be_data])
    is_data = _rows_with_figures(kinds, numeric)
    start = _first_data_row(cells, kinds, numeric, is_data)
    header_rows = _header_rows(cells, kinds, numeric, start)
    is_data[:start] = False
    _drop_footnotes_and_repeated_headers(cells, numeric, header_rows, is_data)

    rows = np.flatnonzero(is_data)
    interruptions: dict[int, list[str]] = {}
    for row in range(max(header_rows, default=start - 1) + 1, rows[-1]):
        if not is_data[row] and (line := _line(cells[row])):
            interruptions.setdefault(int(np.searchsorted(rows, row)), []).append(line)
    header = np.array([texts_of(cells[row]) for row in header_rows], object)
    header = header.reshape(len(header_rows), cells.shape[1])
    return Block(
        header=_spanned(_aligned(header, numeric), numeric),
        cells=cells[rows],
        kinds=kinds[rows],
        titles=_lines(cells[: min(header_rows, default=start)]),
        footnotes=_lines(cells[rows[-1] + 1 :]),
        interruptions=interruptions,
        top_lines=_lines(cells[:start]),
    )


def _mostly_numbers(kinds: Kinds) -> Mask:
    mostly: Mask = (kinds == NUMBER).sum(axis=0) > (kinds == WORD).sum(axis=0)
    return mostly


def _line(row: Cells) -> str:
    return " ".join(text for text in texts_of(row) if text)


def _lines(rows: Cells) -> tuple[str, ...]:
    return tuple(line for row in rows if (line := _line(row)))


def _rows_with_figures(kinds: Kinds, numeric: Mask) -> Mask:
    figures = kinds[:, numeric]
    only_marks = (figures == MISSING).any(axis=1) & ~(figures == WORD).any(axis=1)
    has_figures = (figures == NUMBER).any(axis=1) | only_marks
    rows: Mask = has_figures & ((kinds != EMPTY).sum(axis=1) > 1)
    return rows


def _first_data_row(cells: Cells, kinds: Kinds, numeric: Mask, is_data: Mask) -> int:
    candidates = np.flatnonzero(is_data[:_MOST_TOP_ROWS]).tolist()
    worded = (kinds[:_MOST_TOP_ROWS, numeric] == WORD).all(axis=1)
    for row, following in zip(candidates, [*candidates[1:], None], strict=False):
        is_key_and_value = str(cells[row, 0]).endswith(":")
        # A title such as "Table; 77" stands above a whole header.
        above_header = following and worded[row:following].any() and not worded[:row].any()
        if not (is_key_and_value or above_header or _is_header_row(cells, kinds, numeric, row)):
            return int(row)
    raise InputError(
        "The file holds no table with numbers. Give it a header, and a row for each place."
    )


def _is_header_row(cells: Cells, kinds: Kinds, numeric: Mask, row: int) -> bool:
    """Return whether a row's numbers are years, ages, percentiles or the numbers of columns."""
    texts = texts_of(cells[row])
    numbers = texts[numeric & (kinds[row] == NUMBER)].tolist()
    has_words = (kinds[row, numeric] == WORD).any()
    is_named = (kinds[row, ~numeric] == WORD).any()
    if not numbers:
        return not is_named
    if all(as_period(text) for text in numbers):
        if (kinds[row, numeric] == MISSING).any():
            return False
        above = kinds[max(row - 1, 0) : row]
        names_have_heading = (above[:, ~numeric] != EMPTY).any() and (
            above[:, numeric] == WORD
        ).any()
        corner = plain(" ".join(texts[~numeric]))
        is_corner = known.PLACE.fullmatch(corner) or known.TIME.fullmatch(corner)
        years = [period.year for text in numbers if (period := as_period(text))]
        are_close = len(years) > 1 and max(years) - min(years) <= max(len(years), 10)
        return bool(are_close or has_words or is_corner or not names_have_heading)
    if not all(re.fullmatch(r"\(?\d{1,3}\)?\+?", text) for text in numbers):
        return False
    steps = np.diff([int(text.strip("()+")) for text in numbers])
    if has_words:
        return len(numbers) > 2 and bool((steps > 0).all())
    is_lettered = len(numbers) > 2 and all(len(text) < 2 for text in texts[~numeric])
    return bool((steps == 1).all() and (is_lettered or not is_named))


def _header_rows(cells: Cells, kinds: Kinds, numeric: Mask, start: int) -> list[int]:
    """Return the rows above the body that have text over its numbers, and any row of corners."""
    rows: list[int] = []
    corners = []
    first_figure = min(_first_figure_column(numeric), 1)  # titles stand in the first column
    for row in reversed(range(start)):
        texts = texts_of(cells[row])
        filled = kinds[row] != EMPTY
        heads_figures = filled[first_figure:][numeric[first_figure:]].any()
        is_remark = texts[0].endswith(":") or texts[0].startswith("# ")
        if heads_figures and not is_remark:
            if not _counts_columns(texts[filled]):
                rows.append(row)
        elif rows:
            break
        elif filled.any() and all(_names_a_label(text) for text in texts[filled]):
            corners.append(row)
    return sorted(rows + corners) if rows else []


def _first_figure_column(numeric: Mask) -> int:
    """Return the first column that is not one of codes or years in front of the names."""
    first_text = int(np.argmin(numeric))
    return first_text if numeric[first_text:].any() else 0


def _counts_columns(texts: Sequence[str] | Cells) -> bool:
    numbers = [text.strip("()") for text in texts if len(text.strip("()")) > 1 or text.isdecimal()]
    numbers = numbers or [text.strip("()") for text in texts]
    if not all(text.isdecimal() and int(text) < 1000 for text in numbers):
        return False
    return len(numbers) > 1 and bool((np.diff([int(text) for text in numbers]) == 1).all())


def _names_a_label(text: str) -> bool:
    bare = re.sub(r" (labels?|codes?)$", "", plain(text))
    return bool(known.PLACE.fullmatch(bare) or known.TIME.fullmatch(bare) or bare == "name")


def _drop_footnotes_and_repeated_headers(
    cells: Cells, numeric: Mask, header_rows: Sequence[int], is_data: Mask
) -> None:
    start = int(is_data.argmax())
    for row in np.flatnonzero(~is_data[start:]) + start:
        if _END.match(str(cells[row, 0])):
            is_data[row:] = False
            break
    for header_row in header_rows:
        labels = cells[header_row, ~numeric]
        if any(labels):
            is_data &= ~(cells[:, ~numeric] == labels).all(axis=1)
    if not is_data.any():
        raise InputError("The table has no rows. Check that it is the right file.")


def _aligned(header: Cells, numeric: Mask) -> Cells:
    """Move a header to the right if it lacks a cell above the row names, as R writes it."""
    if len(header) != 1 or header[0, -1] or not header[0, 0] or not numeric[-1]:
        return header
    roles_above_text = [role_in([wording_of(text)]) for text in header[0, ~numeric]]
    return np.roll(header, 1, axis=1) if any(roles_above_text) else header


def _spanned(header: Cells, numeric: Mask) -> Cells:
    """Repeat each heading in the empty cells to its right that it stands for."""
    spanned = header.copy()
    figures: Integers = np.flatnonzero(numeric)
    figures = figures[figures >= _first_figure_column(numeric)]
    worded = [row for row in range(len(header)) if any(header[row, figures])]
    for row in worded:
        for left, column in pairwise(figures):
            if header[row, column] or not any(header[:, column]):
                continue
            above_left = spanned[:row, left].tolist()
            above = spanned[:row, column].tolist()
            if any(header[row + 1 :, column]):
                # Text that is merely wrapped has nothing below its empty neighbour.
                spans = above == above_left and bool(
                    header[row + 1, column] or not header[row + 1, left]
                )
            else:
                spans = _is_unit(spanned[row, left]) and _undated(above) == _undated(above_left)
            if spans:
                spanned[row, column] = spanned[row, left]
    return spanned


def _is_unit(text: str) -> bool:
    words = wording_of(text)
    return bool(words) and not foreign_words([words]) and role_in([words]) is None


def _undated(parts: Sequence[str]) -> list[str]:
    return [split_period(part)[0] for part in parts]
