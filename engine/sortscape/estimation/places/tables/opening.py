"""Opens the files of places, and finds the sheets and the columns of labels in them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from sortscape.core.fields import naming, quoted
from sortscape.errors import InputError
from sortscape.estimation.places.names import letters
from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.dialects import in_common_form
from sortscape.estimation.places.tables.figures import Cells
from sortscape.estimation.places.tables.headings import mentioned, plain
from sortscape.estimation.places.tables.layout import Block, find_block
from sortscape.files.tables.grid import Grid, cell_text
from sortscape.files.tables.sources import Source, open_grid, open_table, source_name

MOST_TABLES = 10
#: Up to this many rows, a table may have any layout. A longer one has one header row.
MOST_ROWS_OF_ANY_LAYOUT = 50_000
MOST_ROWS = 1_000_000
MOST_CELLS = 20_000_000
#: So many of a workbook's sheets are searched, unless one is named.
_MOST_SHEETS = 20
_ABOUT_THE_DATA = re.compile(
    r"\b(cover|contents?|notes?|summary|structure|metadata|information|definitions?|read ?me"
    r"|inhalt\w*|titel\w*|deckblatt|impressum|erlauterung\w*|metadaten|hinweise?|related)\b"
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """One table in a file."""

    #: The file's name without its folders. A single frame has none.
    file: str
    block: Block
    #: It is empty unless the file is a workbook.
    title: str = ""
    separator: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @cached_property
    def _words_around(self) -> str:
        block = self.block
        return plain(
            " ".join([*block.titles, *block.header.ravel()[:2000], *block.footnotes[-20:]])
        )

    @cached_property
    def office_currency(self) -> str | None:
        """The currency of the country whose office wrote the table, if that shows."""
        currencies = mentioned(known.OFFICES, self._words_around)
        return currencies[0] if currencies else None

    @property
    def is_german(self) -> bool:
        return bool(known.GERMAN.search(self._words_around))

    @property
    def is_from_office(self) -> bool:
        return self.is_german or self.office_currency is not None


@dataclass(frozen=True, eq=False)
class File:
    """The sheets of a file that may be the ones to read."""

    name: str
    sheets: Sequence[Sheet]
    #: The titles of all sheets, if it is a workbook.
    titles: Sequence[str] = field(default_factory=tuple)
    #: Whether the user has named these sheets.
    is_chosen: bool = False


def each_source(source: Source) -> list[Source]:
    source_name(source)  # it refuses what is no table
    sources: list[Source] = list(source) if isinstance(source, list | tuple) else [source]
    if len(sources) > MOST_TABLES:
        raise InputError(f"There are {len(sources)} tables. Give at most {MOST_TABLES}.")
    return sources


def open_files(source: Source, encoding: str | None, sheets: Sequence[str]) -> list[File]:
    """Open each table. A workbook that has one of the `sheets` is read there."""
    sources = each_source(source)
    names = [PurePath(source_name(one)).name for one in sources]
    files = []
    for number, (one, name) in enumerate(zip(sources, names, strict=True), 1):
        is_unclear = len(sources) > 1 and (not name or names.count(name) > 1)
        own_name = f"table {number}" if is_unclear else name
        with naming(own_name if len(sources) > 1 else ""):
            files.append(_open_file(one, own_name, encoding, sheets))
    for wanted in sheets:
        if not any(_named_sheets(file.titles, [wanted]) for file in files):
            titles = ", ".join(quoted(title) for file in files for title in file.titles[:25])
            others = f"The sheets are {titles}." if titles else "Only a workbook has sheets."
            raise InputError(f"There is no sheet {quoted(wanted)}. {others}")
    return files


def _named_sheets(titles: Sequence[str], wanted: Sequence[str]) -> list[str]:
    found = []
    for name in wanted:
        alike = [title for title in titles if letters(title) == letters(name)]
        numbered = [title for number, title in enumerate(titles, 1) if str(number) == name]
        found += [name] if name in titles else (alike or numbered)[:1]
    return found


def _open_file(source: Source, name: str, encoding: str | None, wanted: Sequence[str]) -> File:
    try:
        first = open_grid(source, encoding, MOST_ROWS_OF_ANY_LAYOUT)
    except InputError as error:
        if "limit" not in str(error):
            raise
        return _open_long_file(source, name, encoding, wanted)
    if len(first.sheets) < 2:
        return File(name, [_sheet_of(first, name)], first.sheets)

    chosen = _named_sheets(first.sheets, wanted)
    sheets = []
    errors = []
    for title in chosen or _worth_searching(first.sheets):
        try:
            grid = first
            if title != first.sheet:
                grid = open_grid(source, encoding, MOST_ROWS_OF_ANY_LAYOUT, title)
            sheets.append(_sheet_of(grid, name))
        except InputError as error:
            errors.append(InputError(f"Sheet {quoted(title)}: {error}"))
    if errors and (chosen or not sheets):
        raise errors[0]
    return File(name, sheets, first.sheets, is_chosen=bool(chosen))


def _worth_searching(titles: Sequence[str]) -> Sequence[str]:
    """Return the sheets in their order, with any that only describe the data last."""
    return sorted(titles, key=is_about_the_data)[:_MOST_SHEETS]


def is_about_the_data(sheet_title: str) -> bool:
    return bool(_ABOUT_THE_DATA.search(plain(sheet_title)))


def _sheet_of(grid: Grid, name: str) -> Sheet:
    cells = np.array(grid.rows, object)
    cells[grid.is_number] = [float(text) for text in cells[grid.is_number]]
    return Sheet(
        file=name,
        block=in_common_form(find_block(cells)),
        title=grid.sheet if len(grid.sheets) > 1 else "",
        separator=grid.separator,
        # Which sheet is read is decided, and said, later.
        notes=[note for note in grid.notes if "sheet" not in note],
        warnings=[warning for warning in grid.warnings if "--sheet" not in warning],
    )


def _open_long_file(source: Source, name: str, encoding: str | None, wanted: Sequence[str]) -> File:
    table = open_table(source, encoding, MOST_ROWS)
    most_rows = min(MOST_ROWS, MOST_CELLS // len(table.names))
    columns = table.read(range(len(table.names)), most_rows)
    cells = np.empty((len(columns[0]) + 1, len(columns)), object, order="F")
    cells[0] = table.names if table.has_header else ""
    for position, column in enumerate(columns):
        cells[1:, position] = _cells_of(column)
    block = in_common_form(find_block(cells))
    return File(name, [Sheet(name, block, "", table.separator, table.notes, table.warnings)])


def _cells_of(column: pa.ChunkedArray) -> Cells:
    """Return a column's cells, of which equal ones share their memory."""
    encoded = column.combine_chunks()
    if not pa.types.is_dictionary(encoded.type):
        encoded = encoded.dictionary_encode()
    distinct = np.array([*_as_cells(encoded.dictionary.to_pylist()), ""], object)
    cells: Cells = distinct[encoded.indices.cast(pa.int64()).fill_null(-1).to_numpy()]
    return cells


def _as_cells(values: Sequence[object]) -> Iterator[float | str]:
    for value in values:
        if isinstance(value, int | float):
            yield float(value) if value == value else ""
        else:
            yield cell_text(value).strip()
