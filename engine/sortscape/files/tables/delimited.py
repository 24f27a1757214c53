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

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.files.disk import MEGABYTE, check_size
from sortscape.files.tables.grid import Grid, grid_of_cells
from sortscape.files.tables.table import Batch, Reopen, Table, find_header, numbered
from sortscape.files.text import marked_encoding

#: The layout is found from the first lines, within the first bytes.
_SAMPLE_BYTES = 2**19
_SAMPLE_LINES = 200
_SCANNED_AT_ONCE = 2**24
_LARGEST_GRID = 50 * MEGABYTE
_MOST_LINES_IN_ROW = 100
#: A comma comes late, since it can also be a decimal mark.
_SEPARATORS = "\t;|, "
_NOT_IN_CP1252 = re.compile(b"[\x81\x8d\x8f\x90\x9d]")


def open_delimited(reopen: Reopen, encoding: str | None) -> Table:
    """Find the file's encoding, separator and header, and return it as a table."""
    notes: list[str] = []
    with reopen() as file:
        head = file.read(_SAMPLE_BYTES)
        encoding = _known_encoding(encoding) if encoding else _detect_encoding(head, file, notes)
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
    )


def delimited_grid(reopen: Reopen, encoding: str | None, most_rows: int) -> Grid:
    """Return every line's fields, however many it has."""
    notes: list[str] = []
    with reopen() as file:
        head = file.read(_SAMPLE_BYTES)
        encoding = _known_encoding(encoding) if encoding else _detect_encoding(head, file, notes)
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
    quoting = csv.QUOTE_NONE if line.count('"') % 2 else csv.QUOTE_MINIMAL
    fields = next(csv.reader([line], delimiter=separator, quoting=quoting), [])
    return [field.strip('"') for field in fields]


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
        except (pa.ArrowException, UnicodeError):  # their messages quote the row
            raise self._unreadable(ragged) from None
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
        raise InputError("This kind of file is not read. Use CSV, Parquet, Stata .dta or .xlsx.")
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


def _known_encoding(encoding: str) -> str:
    try:
        " ".encode(encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"The encoding {quoted(encoding)} is not known. Use a name such as utf-8 or cp1250."
        ) from None
    return codecs.lookup(encoding).name


def _detect_encoding(head: bytes, file: BinaryIO, notes: list[str]) -> str:
    """Return the encoding of a file from which `head` has been read."""
    if wide_encoding := marked_encoding(head) or _unmarked_utf16(head):
        return wide_encoding
    faulty_chunk = _first_chunk_not_in_utf8(head, file)
    if faulty_chunk is None:
        return "utf-8"
    text = faulty_chunk.decode("utf-8", "replace")
    if len(re.findall(r"[^\0-\x7f]", text)) > 5 * text.count("\ufffd"):
        raise InputError(
            "The file is UTF-8 with a few bytes that are not, so one id may have two "
            "spellings. Save all of it in one encoding."
        )
    # A wrong guess misspells names, but keeps different ones apart and changes no number.
    notes.append(
        "The file is not UTF-8, and was read as Western European text. If names look wrong, "
        "give its encoding (--encoding)."
    )
    file.seek(0)
    while chunk := file.read(_SCANNED_AT_ONCE):
        if _NOT_IN_CP1252.search(chunk):
            return "latin-1"
    return "cp1252"


def _unmarked_utf16(head: bytes) -> str | None:
    """Recognise UTF-16 by the zero that most characters have as their high byte."""
    if b"\0\0\0" in head:
        return None
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return None


def _first_chunk_not_in_utf8(head: bytes, file: BinaryIO) -> bytes | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    chunk = head
    while chunk:
        try:
            decoder.decode(chunk)
        except UnicodeDecodeError:
            return chunk
        if b"\0" in chunk:  # it is no text, so there is no use in reading on
            break
        chunk = file.read(_SCANNED_AT_ONCE)
    return None
