"""A table whose columns are read on request, and where its header is."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import BinaryIO

import pyarrow as pa

from sortscape.errors import InputError

#: Some rows of a table, as one array for each column.
Batch = Sequence[pa.Array]
#: It opens a file afresh, at its start.
Reopen = Callable[[], BinaryIO]
#: How a number or a date begins.
_VALUE = re.compile(r"[-+−€$£ ]*[.,]?\d")
_DATA_ROW = re.compile(r"([Dd]ata row) (\d+(?:,\d{3})*)")


@dataclass
class Table:
    #: Without a header, these are "1", "2" and so on.
    names: Sequence[str]
    #: It reads the columns at some positions, a batch of rows at a time.
    batches: Callable[[Sequence[int]], Iterable[Batch]]
    has_header: bool = True
    separator: str = ""
    #: How the file was understood, where that was a choice. Reading can add to it.
    notes: list[str] = field(default_factory=list)
    #: What may have been misunderstood, or was repaired. Reading can add to it.
    warnings: list[str] = field(default_factory=list)
    #: A workbook's visible sheets that are not empty.
    sheets: Sequence[str] = ()
    #: If the rows come from several files, how many were read from each.
    row_counts: dict[str, int] = field(default_factory=dict)

    def note(self, text: str) -> None:
        """Add a note once, however often the table is read."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    @contextmanager
    def naming_files(self) -> Iterator[None]:
        """If the rows come from several files, let an error that names a row name its file."""
        try:
            yield
        except InputError as error:
            if not self.row_counts:
                raise
            raise InputError(_DATA_ROW.sub(self._row_in_file, str(error))) from None

    def _row_in_file(self, match: re.Match[str]) -> str:
        row = int(match[2].replace(",", ""))
        for name, row_count in self.row_counts.items():
            if row <= row_count:
                return f"{match[1]} {row:,} of {name}"
            row -= row_count
        return match[0]

    def all_batches(self, positions: Sequence[int], most_rows: int) -> list[Batch]:
        """Read the columns at these positions, and refuse as soon as they have too many rows."""
        batches = []
        row_count = 0
        for batch in self.batches(positions):
            batches.append(batch)
            row_count += len(batch[0])
            check_rows(row_count, most_rows)
        return batches

    def read(self, positions: Sequence[int], most_rows: int) -> list[pa.ChunkedArray]:
        """Return the whole columns at these positions."""
        batches = self.all_batches(positions, most_rows)
        if not any(len(batch[0]) for batch in batches):
            raise InputError("The table has no rows. Check that it is the right file.")
        return [pa.chunked_array(chunks) for chunks in zip(*batches, strict=True)]


def check_rows(row_count: int, most_rows: int) -> None:
    if row_count > most_rows:
        raise InputError(
            f"The table has more than the limit of {most_rows:,} rows. Use a sample of it."
        )


def numbered(count: int) -> list[str]:
    """Return the names of so many columns without a header."""
    return [str(number) for number in range(1, count + 1)]


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, list[str] | None]:
    """Return where the data starts among a file's first rows, and the header if there is one.

    Rows at the top with far fewer cells than usual are titles.
    """
    cell_counts = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if max(cell_counts, default=0) < 2:
        raise InputError("The file holds no table. Give it a header and a column for each field.")
    usual_count, _ = Counter(count for count in cell_counts if count > 1).most_common(1)[0]
    enough = max(2, 0.6 * usual_count)
    first = next(index for index, count in enumerate(cell_counts) if count >= enough)

    cells = [cell.strip() for cell in rows[first]]
    next_rows = rows[first + 1 : first + 20]
    last_rows = [row for row, count in zip(rows, cell_counts, strict=True) if count > 1][-50:]
    if _is_header(cells, next_rows, last_rows):
        return first + 1, cells
    return first, None


def _is_header(
    cells: Sequence[str], next_rows: Sequence[Sequence[str]], last_rows: Sequence[Sequence[str]]
) -> bool:
    filled_count = sum(bool(cell) for cell in cells)
    words = [position for position, cell in enumerate(cells) if cell and not _VALUE.match(cell)]
    like_data = sum(_is_coded_like(cells[word], _column(next_rows, word)) for word in words)
    if like_data > 1:  # a record of coded ids, which must not be quoted
        return False
    if len(words) == filled_count:
        return True
    # A row with a missing value can have a word above numbers too, but it has numbers beside it.
    mostly_words = len(words) > 0.75 * filled_count
    return mostly_words and sum(_holds_values(_column(last_rows, word)) for word in words) > 1


def _column(rows: Sequence[Sequence[str]], position: int) -> list[str]:
    return [row[position] for row in rows if position < len(row)]


def _holds_values(column: Sequence[str]) -> bool:
    return any(_VALUE.match(cell.strip()) for cell in column)


def _is_coded_like(cell: str, others: Sequence[str]) -> bool:
    """Return whether the cell has digits, and mixes them with letters as another cell does."""
    shape = _shape(cell)
    return "9" in shape and any(_shape(other) == shape for other in others)


def _shape(cell: str) -> str:
    """Return the cell with "9" for each run of digits, and "a" for each run of letters."""
    without_digits = re.sub(r"\d+", "9", cell.strip())
    return re.sub(r"[^\W\d]+", "a", without_digits)
