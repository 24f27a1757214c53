"""Opens a table from a file of any kind that we read, from a pandas frame, or from several."""

import hashlib
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pandas as pd

from sortscape.core.fields import naming
from sortscape.errors import InputError
from sortscape.files.disk import MEGABYTE, reason_of
from sortscape.files.tables import archives
from sortscape.files.tables.archives import File
from sortscape.files.tables.delimited import delimited_grid, open_delimited
from sortscape.files.tables.excel import excel_grid, open_excel
from sortscape.files.tables.frames import open_frame, open_parquet
from sortscape.files.tables.grid import Grid, grid_of_table
from sortscape.files.tables.kinds import Kind
from sortscape.files.tables.sas_spss import open_sas_or_spss
from sortscape.files.tables.spreadsheet_faults import watching_for_faults
from sortscape.files.tables.stacking import Part, stack
from sortscape.files.tables.stata import open_stata
from sortscape.files.tables.table import Table
from sortscape.files.tables.workbook import ALL_SHEETS, SheetChoice, sheet_titles


@dataclass(frozen=True)
class Upload:
    """A file that is held in memory."""

    name: str
    content: bytes


OneSource = str | os.PathLike[str] | pd.DataFrame | Upload
#: Several sources with the same columns are read as one table.
Source = OneSource | Sequence[OneSource]


class _Piece(NamedTuple):
    """A frame, a file or a sheet that has some of a table's rows."""

    name: str
    content: pd.DataFrame | File
    sheet: SheetChoice
    is_one_of_all_sheets: bool = False


def source_name(source: object) -> str:
    """Check that this is a `Source`, and return its name for messages. A frame's is empty."""
    if not isinstance(source, list | tuple):
        return _name_of_one(source)
    if not 1 <= len(source) <= archives.MOST_FILES:
        raise InputError(f"There are {len(source):,} tables. Give 1 to {archives.MOST_FILES:,}.")
    names = [_name_of_one(one) for one in source]
    if len(names) == 1 or not names[0]:
        return names[0]
    return f"{names[0]} and {len(names) - 1} more"


def open_table(
    source: Source, encoding: str | None, most_rows: int, sheet: SheetChoice = None
) -> Table:
    """Open a table. A file's content tells its format, whatever it is called."""
    notes: list[str] = []
    table = _open_pieces(_pieces_of(source, sheet, notes), encoding, most_rows)
    table.notes += notes
    return table


def open_grid(
    source: Source, encoding: str | None, most_rows: int, sheet: SheetChoice = None
) -> Grid:
    """Return a small table's cells as they stand, with no guess at a header.

    Each cell of a merged block has the block's value, unless that is a title.
    """
    notes: list[str] = []
    pieces = _pieces_of(source, sheet, notes)
    file = pieces[0].content
    if len(pieces) == 1 and isinstance(file, File) and file.kind is Kind.TEXT:
        grid = delimited_grid(file.reopen, encoding, most_rows)
    elif len(pieces) == 1 and isinstance(file, File) and file.kind is Kind.EXCEL:
        grid = excel_grid(file.reopen, pieces[0].sheet, most_rows)
    else:
        grid = grid_of_table(_open_pieces(pieces, encoding, most_rows), most_rows)
    grid.notes += notes
    return grid


def _name_of_one(source: object) -> str:
    if isinstance(source, pd.DataFrame):
        return ""
    if isinstance(source, Upload):
        return source.name
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    raise InputError(f"A {type(source).__name__} is not a table. Pass a path or a DataFrame.")


def _each_of(source: Source) -> Sequence[OneSource]:
    if isinstance(source, str | os.PathLike | pd.DataFrame | Upload):
        return [source]
    return source


def _pieces_of(source: Source, sheet: SheetChoice, notes: list[str]) -> list[_Piece]:
    sources = _each_of(source)
    is_upload = any(isinstance(one, Upload) for one in sources)
    allowance = archives.Allowance(
        archives.LARGEST_UPLOAD if is_upload else archives.LARGEST_ON_DISK
    )
    pieces = []
    for number, one in enumerate(sources, 1):
        name = _name_of_one(one) or f"table {number}"
        if isinstance(one, pd.DataFrame):
            pieces.append(_Piece(name, one, None))
            continue
        with naming(name if len(sources) > 1 else ""):
            files = archives.unpack(name, partial(_open_file, one), allowance, notes)
        for file in files:
            is_among_archives = len(sources) > 1 and file.name != name
            full_name = f"{name}/{file.name}" if is_among_archives else file.name
            pieces.append(_Piece(full_name, file, sheet))
    _check_distinct(pieces)
    if sheet is not None and not any(_is_workbook(piece) for piece in pieces):
        notes.append("A sheet was named, but the table is no workbook.")
    return [each for piece in pieces for each in _each_sheet(piece)]


def _is_workbook(piece: _Piece) -> bool:
    return isinstance(piece.content, File) and piece.content.kind is Kind.EXCEL


def _each_sheet(piece: _Piece) -> list[_Piece]:
    """Return a piece for each sheet if all are wanted, and otherwise the piece itself."""
    file = piece.content
    if piece.sheet != ALL_SHEETS or not isinstance(file, File) or file.kind is not Kind.EXCEL:
        return [piece]
    titles = sheet_titles(file.reopen)
    if not titles or ALL_SHEETS in [title.casefold() for title in titles]:
        return [piece]
    return [_Piece(f"{piece.name} [{title}]", file, title, True) for title in titles]


def _open_pieces(pieces: Sequence[_Piece], encoding: str | None, most_rows: int) -> Table:
    parts = []
    for piece in pieces:
        with naming(piece.name if len(pieces) > 1 else ""):
            table = watching_for_faults(_open_piece(piece, encoding, most_rows), most_rows)
        parts.append(Part(piece.name, table))
    return parts[0].table if len(parts) == 1 else stack(parts, most_rows)


def _open_piece(piece: _Piece, encoding: str | None, most_rows: int) -> Table:
    if isinstance(piece.content, pd.DataFrame):
        return open_frame(piece.content, most_rows)
    _, kind, reopen = piece.content
    if kind is Kind.TEXT:
        return open_delimited(reopen, encoding)
    if kind is Kind.PARQUET:
        return open_parquet(reopen, most_rows)
    if kind is Kind.STATA:
        return open_stata(reopen, encoding, most_rows)
    if kind is Kind.EXCEL:
        table = open_excel(reopen, piece.sheet)
        if piece.is_one_of_all_sheets:
            table.notes.clear()  # they say that only this sheet was read
        return table
    return open_sas_or_spss(reopen, kind, encoding, most_rows)


def _open_file(source: str | os.PathLike[str] | Upload) -> BinaryIO:
    if isinstance(source, Upload):
        return io.BytesIO(source.content)
    try:
        return Path(source).open("rb")
    except (OSError, ValueError) as error:
        raise InputError(f"The file cannot be read ({reason_of(error)}). Check the path.") from None


def _check_distinct(pieces: Sequence[_Piece]) -> None:
    """Refuse the same file twice, under any name. Only those that begin alike are read whole."""
    if len(pieces) == 1:
        return
    by_start: dict[object, list[_Piece]] = {}
    for piece in pieces:
        by_start.setdefault(_fingerprint(piece, whole=False), []).append(piece)
    for alike in by_start.values():
        seen: dict[object, str] = {}
        for piece in alike if len(alike) > 1 else ():
            fingerprint = _fingerprint(piece, whole=True)
            if fingerprint in seen:
                raise InputError(
                    f"{seen[fingerprint]} and {piece.name} are the same, so their rows would "
                    "count twice. Give each file once."
                )
            seen[fingerprint] = piece.name


def _fingerprint(piece: _Piece, whole: bool) -> object:
    if isinstance(piece.content, pd.DataFrame):
        return id(piece.content)
    digest = hashlib.sha256()
    with piece.content.reopen() as file:
        while chunk := file.read(MEGABYTE):
            digest.update(chunk)
            if not whole:
                break
    return digest.digest()
