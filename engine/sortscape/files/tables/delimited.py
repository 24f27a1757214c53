"""CSV in any common encoding and with any common separator. Every cell is read as text."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.csv

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.files.tables.table import Table, find_header, numbered
from sortscape.files.text import marked_encoding

_HEAD, _SAMPLE_LINES = 2**19, 200
#: A comma comes late, since it can also be a decimal mark.
_SEPARATORS = "\t;|, "


def open_delimited(reopen: Callable[[], BinaryIO], encoding: str | None) -> Table:
    notes: list[str] = []
    with reopen() as file:
        head = file.read(_HEAD)
        encoding = _known(encoding) if encoding else _detect_encoding(head, file, notes)
    text = codecs.getincrementaldecoder(encoding)("replace").decode(head).lstrip("\ufeff")
    if "\0" in text:
        raise InputError("This kind of file is not read. Use CSV, Parquet, Stata .dta or .xlsx.")
    lines = re.split("\r\n|\r|\n", text)[: _SAMPLE_LINES + 1]
    lines = lines[:-1] if len(head) == _HEAD else lines
    separator, rows = _split(lines)
    start, header = find_header(rows)
    widths = Counter(len(row) for row in rows[start:] if len(row) > 1)
    width = widths.most_common(1)[0][0] if widths else len(header or ())
    if header and len(header) == width - 1:  # a separator ends each row, or R's row names open it
        trailing = not any(row[-1].strip() for row in rows[start:] if len(row) == width)
        header = [*header, ""] if trailing else ["", *header]
    if header and any(header[width:]):
        raise InputError(
            f"The header has {len(header)} columns, but most rows have {width}. Save it again."
        )

    def batches(places: Sequence[int]) -> Iterator[Sequence[pa.Array]]:
        wanted, remarks, faults = [str(place + 1) for place in places], list[int](), list[int]()

        def ragged(row: Any) -> str:
            is_remark = row.actual_columns == 1 and "\n" not in row.text
            (remarks if is_remark else faults).append(row.number)
            return "skip" if is_remark else "error"

        options = (
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=2**22, skip_rows=start,
                column_names=numbered(width), encoding=encoding,
            ),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, invalid_row_handler=ragged
            ),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())
            ),
        )  # fmt: skip
        if not any(map(any, rows[start:])):
            return
        unread = -sum(line.count(separator) >= width - 1 for line in lines[:start])
        try:
            with reopen() as file:
                for batch in pyarrow.csv.open_csv(file, *options):
                    unread -= batch.num_rows
                    yield batch.columns
            with io.TextIOWrapper(reopen(), encoding, "replace") as whole:
                unread += sum(line.count(separator) >= width - 1 for line in whole)
        except (pa.ArrowException, UnicodeError):  # their messages quote the row
            if faults:
                raise InputError(
                    f"Row {faults[0]:,} does not have {width} fields like the others. Look there "
                    "for a stray separator or quote, or a row that is cut short."
                ) from None
            raise InputError(
                f"The file is not CSV in the encoding {encoding}. Name its encoding (--encoding), "
                "or look for a quote that is never closed."
            ) from None
        if unread > 0:
            raise InputError(
                f'A quote (") that is not closed on its line swallows {unread:,} rows. Remove such '
                "quotes, or the column that has them."
            )
        if remarks:
            notes.append(f"Lines without a separator were skipped: {len(remarks):,}.")

    return Table(header or numbered(width), batches, header is not None, separator, notes)


def _known(encoding: str) -> str:
    try:
        " ".encode(encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"The encoding {quoted(encoding)} is not known. Use a name such as utf-8 or cp1250."
        ) from None
    return codecs.lookup(encoding).name


def _detect_encoding(head: bytes, rest: BinaryIO, notes: list[str]) -> str:
    if marked := marked_encoding(head):
        return marked
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) > 0 and b"\0\0\0" not in head:
            return name
    decoder, piece = codecs.getincrementaldecoder("utf-8")(), head
    try:
        while piece:
            decoder.decode(piece)
            piece = b"" if b"\0" in piece else rest.read(2**24)
    except UnicodeDecodeError:
        text = piece.decode("utf-8", "replace")
        if len(re.findall(r"[^\0-\x7f]", text)) > 5 * text.count("\ufffd"):
            raise InputError(
                "The file is UTF-8 with a few bytes that are not, so one id may have two "
                "spellings. Save all of it in one encoding."
            ) from None
        # A wrong guess misspells names, but keeps different ones apart and changes no number.
        notes.append(
            "The file is not UTF-8, and was read as Western European text. If names look wrong, "
            "give its encoding (--encoding)."
        )
        rest.seek(0)
        undefined = re.compile(b"[\x81\x8d\x8f\x90\x9d]")
        pieces = iter(lambda: rest.read(2**24), b"")
        return "latin-1" if any(map(undefined.search, pieces)) else "cp1252"
    return "utf-8"


def _split(lines: Sequence[str]) -> tuple[str, list[list[str]]]:
    """The separator that cuts most lines into the same number of fields."""
    lines = ["" if re.fullmatch("sep=.", line) or line[:2] == "# " else line for line in lines]
    best: tuple[float, str, list[list[str]]] = (0, ",", [])
    for separator in _SEPARATORS:
        rows = [next(csv.reader([line[:100_000]], delimiter=separator), []) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        agreeing = max(widths.values(), default=0)
        if agreeing > 1.5 * best[0]:
            best = agreeing, separator, rows
    return best[1:]
