"""Small files in memory, and what the readers of tables make of them."""

import io
import zipfile

import openpyxl

from sortscape.files.tables.cells import plain_column
from sortscape.files.tables.sources import Upload, open_table

MOST_ROWS = 1000


def read(source, encoding=None, sheet=None):
    """Return the columns by name, as lists with None for what is missing, and the table."""
    if isinstance(source, bytes):
        source = Upload("table", source)
    table = open_table(source, encoding, MOST_ROWS, sheet)
    columns = table.read(range(len(table.names)), MOST_ROWS)
    lists = [plain_column(column).to_pylist() for column in columns]
    return dict(zip(table.names, lists, strict=True)), table


def saved(write, *arguments, **options):
    """Return the bytes that a function writes to the file that it is given first."""
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(sheets, merged=(), epoch=None):
    """Return a workbook with these rows by sheet. The merged ranges are on the last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    if epoch:
        book.epoch = epoch
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell_range in merged:
        sheet.merge_cells(cell_range)
    return saved(book.save)
