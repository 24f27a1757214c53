"""A table whose columns are read on request."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from sortscape.errors import InputError

_VALUE = re.compile(r"[-+−€$£ ]*[.,]?\d")


@dataclass
class Table:
    #: Without a header, these are "1", "2" and so on.
    names: Sequence[str]
    #: The columns at some places, in pieces.
    batches: Callable[[Sequence[int]], Iterable[Sequence[pa.Array]]]
    has_header: bool = True
    separator: str = ""
    #: How the file was understood, where that was a choice. Reading can add to it.
    notes: list[str] = field(default_factory=list)

    def read(self, places: Sequence[int], most_rows: int) -> list[pa.ChunkedArray]:
        pieces, rows = [], 0
        for batch in self.batches(places):
            pieces.append(batch)
            check_rows(rows := rows + len(batch[0]), most_rows)
        if not rows:
            raise InputError("The table has no rows. Check that it is the right file.")
        return [pa.chunked_array(column) for column in zip(*pieces, strict=True)]


def check_rows(rows: int, most_rows: int) -> None:
    if rows > most_rows:
        raise InputError(
            f"The table has more than the limit of {most_rows:,} rows. Use a sample of it."
        )


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, list[str] | None]:
    """Where the data starts among a file's first rows, below any title; and the header, if any."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if max(filled, default=0) < 2:
        raise InputError("The file holds no table. Give it a header and a column for each field.")
    usual = Counter(count for count in filled if count > 1).most_common(1)[0][0]
    first = next(place for place, count in enumerate(filled) if count >= max(2, 0.6 * usual))
    below = [row for row, count in zip(rows, filled, strict=True) if count > 1][-50:]
    cells = [cell.strip() for cell in rows[first]]
    words = [place for place, cell in enumerate(cells) if cell and not _VALUE.match(cell)]

    def holds_values(place: int) -> bool:
        return any(_VALUE.match(row[place].strip()) for row in below if place < len(row))

    def shape(cell: str) -> str:
        return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", cell.strip()))

    def like_the_data(place: int) -> bool:
        others = (row[place] for row in rows[first + 1 : first + 20] if place < len(row))
        return "9" in (own := shape(cells[place])) and own in map(shape, others)

    if sum(map(like_the_data, words)) > 1:  # a record of coded ids, which must not be quoted
        return first, None
    # A row with a missing value can have a word above numbers too, but it has numbers beside it.
    mostly_words = len(words) > 0.75 * filled[first]
    if len(words) == filled[first] or (mostly_words and sum(map(holds_values, words)) > 1):
        return first + 1, cells
    return first, None


def numbered(count: int) -> list[str]:
    return [str(place) for place in range(1, count + 1)]
