"""Finds the column or the measure that a user names, in one of several tables."""

from collections.abc import Sequence
from dataclasses import replace

from sortscape.core.fields import quoted, suggestion
from sortscape.errors import InputError
from sortscape.estimation.places.names import letters
from sortscape.estimation.places.tables.candidates import BY_HEADING, Candidate, Listing
from sortscape.estimation.places.tables.layout import Block
from sortscape.estimation.places.tables.opening import Sheet
from sortscape.files.tables.columns import NONE

LABEL_ROLES = ("name", "code")


def _without_file(sheet: Sheet, wanted: object) -> str | None:
    """Return a column's name without "FILE:" in front, or nothing if it is the file's own name."""
    text = str(wanted)
    for own in filter(None, (sheet.file, sheet.title)):
        if text.startswith(f"{own}:"):
            return text.removeprefix(f"{own}:")
    return None if text == sheet.file else text


def own_column(sheet: Sheet, wanted: object) -> int | None:
    name = None if wanted == NONE else _without_file(sheet, wanted)
    return next(iter(_columns_called(sheet.block, name)), None) if name else None


def _columns_called(block: Block, name: str) -> list[int]:
    """Return the columns with this heading, or with it as a part, or else of this number."""
    found = [column for column in block.columns if block.heading(column) == name]
    if not found and letters(name):
        found = [
            column for column in block.columns if letters(block.heading(column)) == letters(name)
        ]
    if not found and name.isdecimal() and 1 <= int(name) <= len(block.columns):
        return [int(name) - 1]
    return found or [column for column in block.columns if name in block.parts(column)]


def named_measures(table: Listing, role: str, wanted: object) -> list[Candidate]:
    """Return the measures of a table that the user may mean by this name."""
    if wanted == NONE or role in LABEL_ROLES:
        return []
    measures = table.contents.measures
    name = _without_file(table.sheet, wanted)
    if name is not None:
        columns = set(_columns_called(table.sheet.block, name))
        in_columns = [
            replace(one, columns={column: one.columns[column] for column in own})
            for one in measures
            if (own := sorted(columns.intersection(one.columns)))
        ]
        bare = letters(name)
        whole = [one for one in measures if bare and letters(one.heading) == bare]
        in_part = [one for one in measures if bare and bare in map(letters, one.parts)]
        measures = in_columns or whole or in_part
    return [Candidate(table, measure, role, BY_HEADING) for measure in measures]


def no_such_column(tables: Sequence[Listing], wanted: object) -> InputError:
    return InputError(f"There is no column {quoted(wanted)}. {column_hint(tables, wanted)}")


def column_hint(tables: Sequence[Listing], wanted: object) -> str:
    blocks = [table.sheet.block for table in tables]
    if not any(len(block.header) for block in blocks):
        return f"The file has no header, so its columns are called 1 to {len(blocks[0].columns)}."
    headings = []
    for table, block in zip(tables, blocks, strict=True):
        if table.labels.is_long:
            headings += [measure.heading for measure in table.contents.measures]
        else:
            headings += [block.heading(column) for column in block.columns]
    return suggestion(wanted, (heading[:80] for heading in dict.fromkeys(headings)))
