"""CSV in any common encoding and with any common separator. Every cell is read as text."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import BinaryIO

import pyarrow as pa
import pyarrow.csv

from sortscape.errors import InputError
from sortscape.files.disk import MEGABYTE, check_size
from sortscape.files.shortage import shortage_behind
from sortscape.files.tables.encodings import detect_encoding, known_encoding
from sortscape.files.tables.grid import Grid, grid_of_cells
from sortscape.files.tables.kinds import other_kind
from sortscape.files.tables.table import Batch, Reopen, Table, find_header, numbered

#: The layout is found from the first lines, within the first bytes.
_SAMPLE_BYTES = 2**19
_SAMPLE_LINES = 200
_LARGEST_GRID = 50 * MEGABYTE
_MOST_LINES_IN_ROW = 100
#: A comma comes late, since it can also be a decimal mark.
_SEPARATORS = "\t;|, "


def open_delimited(reopen: Reopen, encoding: str | None) -> Table:
    """Find the file's encoding, separator and header, and return it as a table."""
    notes: list[str] = []
    warnings: list[str] = []
    with reopen() as file:
        head = file.read(_SAMPLE_BYTES)
        encoding = known_encoding(encoding or detect_encoding(head, file, notes, warnings))
    lines = _sample_lines(head, encoding)
    separator, rows = _split_lines(lines)
    start, header = find_header(rows)
    data_rows = rows[start:]
    width = _usual_width(data_rows) or len(header or ())
    if header:
        header = _fit_header(header, data_rows, width)
    delimited = _DelimitedFile(
        reopen=reopen,
        encoding=encoding,
        separator=separator,
        width=width,
        top_lines=lines[:start],
        has_data=any(any(row) for row in data_rows),
        notes=notes,
    )
    return Table(
        names=header or numbered(width),
        batches=delimited.batches,
        has_header=header is not None,
        separator=separator,
        notes=notes,
        warnings=warnings,
    )


def delimited_grid(reopen: Reopen, encoding: str | None, most_rows: int) -> Grid:
    """Return every line's fields, however many it has."""
    notes: list[str] = []
    warnings: list[str] = []
    with reopen() as file:
        head = file.read(_SAMPLE_BYTES)
        encoding = known_encoding(encoding or detect_encoding(head, file, notes, warnings))
    separator, _ = _split_lines(_sample_lines(head, encoding))
    with reopen() as file:
        content = file.read(_LARGEST_GRID + 1)
    check_size(content, _LARGEST_GRID)
    try:
        lines = io.StringIO(content.decode(encoding).lstrip("\ufeff"), newline=None)
        grid = grid_of_cells(_ragged_rows(lines, separator), most_rows)
    except (UnicodeError, csv.Error):
        raise _not_csv(encoding) from None
    grid.separator = separator
    grid.notes = notes
    grid.warnings = warnings
    return grid


def _ragged_rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    """Yield each row's fields. A quote that is never closed spoils only its own line."""
    ahead: list[str] = []
    while ahead := ahead + list(islice(lines, _MOST_LINES_IN_ROW - len(ahead))):
        reader = csv.reader(ahead, delimiter=separator, strict=True)
        try:
            row = next(reader)
            line_count = reader.line_num
        except csv.Error:
            row = _split_loosely(ahead[0], separator)
            line_count = 1
        if line_count > 2 and _swallows_rows(row, ahead[1 : line_count - 1], separator):
            row = _split_loosely(ahead[0], separator)
            line_count = 1
        yield [] if re.fullmatch("sep=.\n", ahead[0]) else row
        ahead = ahead[line_count:]


def _split_loosely(line: str, separator: str) -> list[str]:
    if line.count('"') % 2:
        return [field.strip('"\n') for field in line.split(separator)]
    return next(csv.reader([line], delimiter=separator), [])


def _swallows_rows(row: Sequence[str], inner_lines: Sequence[str], separator: str) -> bool:
    """Return whether the lines between two quotes are rows of figures, and not one cell's text."""
    with_figure = re.compile(rf"{re.escape(separator)}-?\d")
    needed = max(1, len(row) - 1)
    return all(line.count(separator) >= needed and with_figure.search(line) for line in inner_lines)


def _not_csv(encoding: str) -> InputError:
    return InputError(
        f"The file is not CSV in the encoding {encoding}. Name its encoding (--encoding), or look "
        "for a quote that is never closed."
    )


class _RaggedRows:
    """Tells pyarrow to skip remarks, and to stop at any other row with a wrong number of fields."""

    def __init__(self) -> None:
        self.remark_count = 0
        self.faulty_rows: list[int] = []

    def __call__(self, row: pyarrow.csv.InvalidRow) -> str:
        if row.actual_columns == 1 and "\n" not in row.text:
            self.remark_count += 1
            return "skip"
        self.faulty_rows.append(row.number)
        return "error"


@dataclass(frozen=True)
class _DelimitedFile:
    reopen: Reopen
    encoding: str
    separator: str
    #: The number of fields in a row.
    width: int
    #: The titles and the header.
    top_lines: Sequence[str]
    has_data: bool
    notes: list[str]

    def batches(self, positions: Sequence[int]) -> Iterator[Batch]:
        if not self.has_data:
            return
        ragged = _RaggedRows()
        rows_read = 0
        try:
            with self.reopen() as file:
                for batch in self._parse(file, positions, ragged):
                    rows_read += batch.num_rows
                    yield batch.columns
            with io.TextIOWrapper(self.reopen(), self.encoding, "replace") as lines:
                rows_expected = self._count_full(lines) - self._count_full(self.top_lines)
        except (pa.ArrowException, UnicodeError) as error:  # their messages quote the row
            raise shortage_behind(error) or self._unreadable(ragged) from None
        if rows_expected > rows_read:
            raise InputError(
                f'A quote (") that is not closed on its line swallows '
                f"{rows_expected - rows_read:,} rows. Remove such quotes, or the column that has "
                "them."
            )
        if ragged.remark_count:
            self.notes.append(f"Lines without a separator were skipped: {ragged.remark_count:,}.")

    def _parse(
        self, file: BinaryIO, positions: Sequence[int], ragged: _RaggedRows
    ) -> pyarrow.csv.CSVStreamingReader:
        wanted = [str(position + 1) for position in positions]
        return pyarrow.csv.open_csv(
            file,
            pyarrow.csv.ReadOptions(
                use_threads=False,
                block_size=2**22,
                skip_rows=len(self.top_lines),
                column_names=numbered(self.width),
                encoding=self.encoding,
            ),
            pyarrow.csv.ParseOptions(
                delimiter=self.separator, newlines_in_values=True, invalid_row_handler=ragged
            ),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())
            ),
        )

    def _count_full(self, lines: Iterable[str]) -> int:
        """Count the lines that have enough separators for a row."""
        separator = self.separator
        needed = self.width - 1
        return sum(line.count(separator) >= needed for line in lines)

    def _unreadable(self, ragged: _RaggedRows) -> InputError:
        if ragged.faulty_rows:
            return InputError(
                f"Row {ragged.faulty_rows[0]:,} does not have {self.width} fields like the others. "
                "Look there for a stray separator or quote, or a row that is cut short."
            )
        return _not_csv(self.encoding)


def _sample_lines(head: bytes, encoding: str) -> list[str]:
    text = codecs.getincrementaldecoder(encoding)("replace").decode(head).lstrip("\ufeff")
    if "\0" in text:
        raise other_kind()
    lines = re.split("\r\n|\r|\n", text)[: _SAMPLE_LINES + 1]
    if len(head) == _SAMPLE_BYTES:  # the last line may be cut short
        return lines[:-1]
    return lines


def _split_lines(lines: Sequence[str]) -> tuple[str, list[list[str]]]:
    """Return the separator that cuts most lines into the same number of fields, and the rows."""
    lines = ["" if _is_comment(line) else line for line in lines]
    best_separator = ","
    best_rows: list[list[str]] = []
    most_agreeing = 0
    for separator in _SEPARATORS:
        rows = [next(csv.reader([line[:100_000]], delimiter=separator), []) for line in lines]
        agreeing = max(_count_widths(rows).values(), default=0)
        if agreeing > 1.5 * most_agreeing:
            best_separator = separator
            best_rows = rows
            most_agreeing = agreeing
    return best_separator, best_rows


def _is_comment(line: str) -> bool:
    return line.startswith("# ") or bool(re.fullmatch("sep=.", line))


def _count_widths(rows: Sequence[Sequence[str]]) -> Counter[int]:
    return Counter(len(row) for row in rows if len(row) > 1)


def _usual_width(rows: Sequence[Sequence[str]]) -> int | None:
    widths = _count_widths(rows)
    if not widths:
        return None
    width, _ = widths.most_common(1)[0]
    return width


def _fit_header(header: list[str], data_rows: Sequence[Sequence[str]], width: int) -> list[str]:
    """Add the name that is missing if a separator ends each row, or R's row names open it."""
    if len(header) == width - 1:
        last_is_filled = any(row[-1].strip() for row in data_rows if len(row) == width)
        header = ["", *header] if last_is_filled else [*header, ""]
    if any(header[width:]):
        raise InputError(
            f"The header has {len(header)} columns, but most rows have {width}. Save it again."
        )
    return header
