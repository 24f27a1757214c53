"""An .xlsx workbook: its sheets, which of them to read, and that one's rows."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from sortscape.core.fields import quoted, suggestion
from sortscape.errors import InputError
from sortscape.files.disk import MEGABYTE, reporting_damage
from sortscape.files.spreadsheet import EXCEL_ROWS
from sortscape.files.tables.grid import cell_text
from sortscape.files.tables.table import Reopen, find_header
from sortscape.presentation.wording import listing

#: A sheet's name, or its number from 1 among the visible ones.
SheetChoice = str | int | None
#: As a choice, this reads all sheets as one table.
ALL_SHEETS = "all"
#: A row's cells, as openpyxl types them.
Row = Sequence[Any]

#: The sheet and its header are found from the first rows and columns.
_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 500
#: Another sheet could be the one that is meant if it has this share of the chosen one's numbers.
_RIVAL_SHARE = 0.2
_SAME_HEADER_SHARE = 0.7
_BEGINS_WITH_DIGIT = re.compile(r"\W{0,2}\d")
_MERGED_RANGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_LONGEST_TAG = 100


@dataclass
class Sheet:
    """The sheet to read."""

    reopen: Reopen
    title: str
    #: The first rows, as text.
    sample: list[list[str]]
    #: The visible sheets that are not empty.
    titles: list[str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def rows(self) -> Iterator[Row]:
        """Yield all rows. Each cell of a merged block has its value, unless that is a title."""
        with _worksheets(self.reopen) as worksheets:
            worksheet = worksheets[self.title]
            yield from _unmerged(_stored_rows(worksheet), _merged_blocks(worksheet))


class _Block(NamedTuple):
    """Merged cells. Positions count from 0, and the ends are not included."""

    left: int
    right: int
    bottom: int


def choose_sheet(reopen: Reopen, wanted: SheetChoice) -> Sheet:
    """Return the sheet that is wanted, or else the visible one with most numbers.

    Of several versions of that table, the first is taken.
    """
    with _worksheets(reopen) as worksheets:
        visible = [title for title, sheet in worksheets.items() if sheet.sheet_state == "visible"]
        samples = {title: _sample(worksheets[title]) for title in visible}
        titles = [title for title in visible if any(any(row) for row in samples[title])]
        sizes = {title: _count_numbers(samples[title]) for title in titles}
        if wanted is None:
            fullest = max(titles, key=lambda title: sizes[title], default=visible[0])
            alike = (title for title in titles if _has_header_of(samples[title], samples[fullest]))
            chosen = next(alike, fullest)
        else:
            chosen = _find_sheet(wanted, list(worksheets), visible)
        sample = samples[chosen] if chosen in samples else _sample(worksheets[chosen])
    sheet = Sheet(reopen, chosen, sample, titles)

    others = [title for title in titles if title != chosen]
    if not others:
        return sheet
    read = f"Only the sheet {quoted(chosen)} was read"
    if wanted is not None:
        sheet.notes.append(f"{read}.")
    elif rivals := [title for title in others if sizes[title] >= _RIVAL_SHARE * sizes[chosen]]:
        sheet.warnings.append(
            f"{read}, but there is data in {_listed(rivals)} too. Name the sheet that you mean "
            f"(--sheet), or {ALL_SHEETS!r} if they are parts of one table."
        )
    else:
        sheet.notes.append(f"{read}, and not {_listed(others)} (--sheet).")
    return sheet


def sheet_titles(reopen: Reopen) -> list[str]:
    """Return the titles of the visible sheets that are not empty."""
    return choose_sheet(reopen, None).titles


@contextmanager
def _worksheets(reopen: Reopen) -> Iterator[dict[str, Any]]:
    """Open the workbook, and give its sheets by title."""
    from openpyxl import load_workbook

    with reporting_damage("an .xlsx workbook"), reopen() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        workbook = load_workbook(file, read_only=True, data_only=True)
        yield {sheet.title: sheet for sheet in workbook.worksheets}


def _stored_rows(worksheet: Any) -> Iterator[Row]:
    worksheet.reset_dimensions()  # some programs state them wrongly
    return islice(worksheet.iter_rows(values_only=True), EXCEL_ROWS)


def _sample(worksheet: Any) -> list[list[str]]:
    rows = islice(_stored_rows(worksheet), _SAMPLE_ROWS)
    return [[cell_text(cell) for cell in row[:_SAMPLE_COLUMNS]] for row in rows]


def _count_numbers(sample: Sequence[Sequence[str]]) -> float:
    """Count the cells that begin as numbers do. Words count a little, to settle a tie."""
    filled = [cell for row in sample for cell in row if cell]
    return sum(1 if _BEGINS_WITH_DIGIT.match(cell) else 0.01 for cell in filled)


def _has_header_of(sample: Sequence[Sequence[str]], other: Sequence[Sequence[str]]) -> bool:
    """Return whether a sheet's header has most of the names in another's."""
    try:
        names = set(find_header(sample)[1] or ())
        other_names = set(find_header(other)[1] or ())
    except InputError:
        return False
    return len(names & other_names) > _SAME_HEADER_SHARE * len(other_names)


def _find_sheet(wanted: str | int, titles: Sequence[str], visible: Sequence[str]) -> str:
    """Return the title of the sheet with this name, or else with this number."""
    name = str(wanted)
    by_name = {title.strip().casefold(): title for title in titles}
    by_number = {str(number): title for number, title in enumerate(visible, 1)}
    # The number 2 is the second sheet, even if another is called "2".
    known = by_name | by_number if isinstance(wanted, int) else by_number | by_name
    if name.strip().casefold() not in known:
        raise InputError(
            f"There is no sheet {quoted(wanted)} (--sheet). {suggestion(name, visible)}"
        )
    return known[name.strip().casefold()]


def _listed(titles: Sequence[str]) -> str:
    return listing([quoted(title) for title in titles], 6)


def _merged_blocks(worksheet: Any) -> dict[int, list[_Block]]:
    """Return the merged blocks by their top row. openpyxl skips them when it streams a sheet."""
    from openpyxl.utils import range_boundaries

    ranges = set()
    with worksheet._get_source() as xml:
        tail = b""
        while chunk := xml.read(4 * MEGABYTE):
            ranges.update(_MERGED_RANGE.findall(tail + chunk))
            tail = chunk[-_LONGEST_TAG:]
    blocks = defaultdict(list)
    for cell_range in sorted(ranges):
        left, top, right, bottom = range_boundaries(cell_range.decode())
        blocks[top - 1].append(_Block(left - 1, min(right, _SAMPLE_COLUMNS), bottom))
    return blocks


def _unmerged(rows: Iterator[Row], blocks_by_top: dict[int, list[_Block]]) -> Iterator[Row]:
    open_blocks: dict[_Block, object] = {}
    for index, row in enumerate(rows):
        for block in blocks_by_top.get(index, ()):
            if block.left < len(row) and not _is_title(block, row):
                open_blocks[block] = row[block.left]
        if not open_blocks:
            yield row
            continue
        cells = list(row)
        for block, value in open_blocks.items():
            cells += [None] * (block.right - len(cells))
            cells[block.left : block.right] = [value] * (block.right - block.left)
        yield cells
        open_blocks = {
            block: value for block, value in open_blocks.items() if block.bottom > index + 1
        }


def _is_title(block: _Block, row: Row) -> bool:
    """Return whether the block starts at the left edge, and nothing else is in its row."""
    return block.left == 0 and all(cell is None for cell in row[1:])
