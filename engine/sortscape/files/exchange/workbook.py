"""A model as an Excel workbook: its fields on one sheet, and a labelled sheet for each table."""

import io
import itertools
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sortscape.core.abilities import ListsParameters
from sortscape.core.fields import quoted
from sortscape.core.model import Model, family_of, header_of, parameters_of, required
from sortscape.core.registry import family_named_in
from sortscape.errors import InputError
from sortscape.files.exchange import archive, layout
from sortscape.files.spreadsheet import Heading, Rows, workbook

_TARGET_COLUMNS = ("moment", "origin", "value", "low", "high", "use")
_JOIN = " | "
_ABOUT = (
    "Edit this workbook, and load it like any model file. This sheet is not read.",
    "The sheet 'model' has a row for each text and single number. Lists count from 1.",
    "Every other sheet is one table. Its labels state the axes: keep them, and keep their order.",
    "To rename a region, replace its name on all sheets.",
    "If you change a number, change the name and the provenance too.",
)


def _sheet_name(path: str) -> str:
    return path.replace("parameters.", "")


def _labels(model: Model, axes: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """Of the rows, which are the first axis, and of the columns, which are all the others."""
    draws = len(stored.values) if (stored := header_of(model).draws) else 0
    members = {**required(model, ListsParameters).axis_members(), "draw": range(1, draws + 1)}
    rows, *others = ([f"{axis}: {member}" for member in members[axis]] for axis in axes)
    return rows, [_JOIN.join(each) or "value" for each in itertools.product(*others)]


def write(model: Model) -> bytes:
    content, axes = model.to_dict(), layout.axes_of(type(family_of(model)))
    targets = content.pop("targets") if content.get("targets") else []
    meanings = {f"parameters.{p.name}": p.meaning for p in parameters_of(model)}
    fields: list[Any] = [list(map(Heading, ("field", "value", "meaning")))]
    title = Heading(f"{model.name}: {model.provenance.meaning}")
    sheets: dict[str, Rows] = {"about": [[title], *([line] for line in _ABOUT)], "model": fields}
    for path, value in layout.flatten(content, axes):
        if not axes.get(path):
            fields.append([path, value, meanings.get(path)])
            continue
        rows, columns = _labels(model, axes[path])
        numbers = np.array(value, dtype=object).reshape(len(rows), -1).tolist()
        sheets[_sheet_name(path)] = [
            [Heading(meanings.get(path, path))],
            [None, *map(Heading, columns)],
            *([Heading(label), *row] for label, row in zip(rows, numbers, strict=True)),
        ]
    if targets:
        listed = ([target.get(column) for column in _TARGET_COLUMNS] for target in targets)
        sheets["targets"] = [list(map(Heading, _TARGET_COLUMNS)), *listed]
    return workbook(sheets)


class _Cell(NamedTuple):
    value: Any
    place: str

    @property
    def label(self) -> str:
        return "" if self.value is None else " ".join(str(self.value).split())


Grid = list[list[_Cell]]


@dataclass(frozen=True)
class _Table:
    axes: tuple[str, ...]
    rows: list[_Cell]
    columns: list[_Cell]


def read(content: bytes, warn: layout.Warn) -> tuple[dict[str, Any], Callable[[Model], None]]:
    """The content of a model file, and a check of the labels against the model that it gives."""
    grids = _grids(content)
    grids.pop("about", None)
    if "model" not in grids:
        raise InputError(
            "The workbook has no sheet 'model'. Start from a model exported as a workbook: "
            "sortscape convert MODEL -o model.xlsx."
        )
    flat = dict(_fields(grids.pop("model")))
    if grid := grids.pop("targets", None):
        names = [cell.label.lower() for cell in grid[0]]
        flat["targets"] = [
            {name: cell.value for name, cell in zip(names, row, strict=True) if cell.label}
            for row in grid[1:]
        ]
    tables = []
    for path, axes in layout.axes_of(family_named_in(flat)).items():
        if axes and (grid := grids.pop(_sheet_name(path), None)):
            table = _Table(axes, [row[0] for row in grid[1:]], grid[0][1:])
            flat[path] = _numbers(_sheet_name(path), table, grid)
            tables.append(table)
        elif axes and path.startswith("parameters."):
            raise InputError(f"The sheet {_sheet_name(path)!r} is missing or empty. Add it.")
    if unread := [name for name, grid in grids.items() if grid]:
        warn(f"These sheets are no part of a model, and were not read: {', '.join(unread)}.")

    def check_labels(model: Model) -> None:
        for table in tables:
            for cells, labels in zip(
                (table.rows, table.columns), _labels(model, table.axes), strict=True
            ):
                for cell, label in zip(cells, labels, strict=True):
                    if _spelling(cell.label) != _spelling(label):
                        raise InputError(
                            f"{cell.place} is {quoted(cell.label)}, where {label!r} belongs. Put "
                            "the table in the model's order, or correct the label."
                        )

    return layout.nest(flat), check_labels


def _spelling(label: str) -> str:
    return "".join(unicodedata.normalize("NFC", label).casefold().split())


def _grids(content: bytes) -> dict[str, Grid]:
    """Each sheet without its titles, empty rows and empty columns."""
    from openpyxl import load_workbook
    from openpyxl.utils import get_column_letter

    grids, count = {}, 0
    with archive.reading("an Excel workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about features that we do not read
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # a file can declare any size
            rows: list[tuple[int, dict[int, Any]]] = []
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                archive.check_numbers(count := count + max(1, len(values)))
                filled = {i: v for i, v in enumerate(values, 1) if v is not None and str(v).strip()}
                if len(filled) > 1 or (filled and (rows or _is_heading(*filled.values()))):
                    rows.append((number, filled))
            columns = sorted({place for _, filled in rows for place in filled})
            archive.check_numbers(len(rows) * len(columns))
            grids[sheet.title.strip().lower()] = [
                [
                    _Cell(
                        _unescaped(filled.get(i)), f"{sheet.title}!{get_column_letter(i)}{number}"
                    )
                    for i in columns
                ]
                for number, filled in rows
            ]
    return grids


def _is_heading(value: object) -> bool:
    """Of a table's only column, rather than a title above it."""
    return bool(re.fullmatch(r"value|[a-z]+(_[a-z]+)*: .*", str(value).strip()))


def _unescaped(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return re.sub("_x(005F|FFFE|FFFF)_", lambda match: chr(int(match[1], 16)), value)


def _fields(grid: Grid) -> Iterator[tuple[str, Any]]:
    if not grid or [cell.label.lower() for cell in grid[0][:2]] != ["field", "value"]:
        raise InputError("The sheet 'model' must begin with the columns 'field' and 'value'.")
    seen = set()
    for name, value, *_ in grid[1:]:
        if name.label in seen:
            raise InputError(f"{name.place} repeats {quoted(name.label)}. Keep one of the rows.")
        seen.add(name.label)
        if name.label.startswith("parameters."):
            yield name.label, _number(value)
        elif name.label or value.label:
            yield name.label, value.value


def _number(cell: _Cell) -> float:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        found = quoted(cell.label) if cell.label else "empty, or a formula without a saved result"
        raise InputError(f"{cell.place} is {found}. Enter a number there, not text, and save.")
    return cell.value


def _numbers(name: str, table: _Table, grid: Grid) -> Any:
    if (
        not table.rows
        or not table.columns
        or ":" not in table.rows[0].label + table.columns[0].label
    ):
        raise InputError(
            f"The sheet {name!r} has no labels. Label its first column like '{table.axes[0]}: 1', "
            "and put a row of labels above the numbers, as in an exported workbook."
        )
    # A member's own name may hold the joining sign, but never followed by an axis.
    axis_names = "|".join(table.axes)
    parts = [re.split(rf" \| (?=(?:{axis_names}):)", cell.label) for cell in table.columns]
    labels = (label for label in (table.rows[0].label, *parts[0]) if label.lower() != "value")
    found = [label.partition(":")[0].strip().lower() for label in labels]
    if table.rows[0].label.lower() == "value":
        raise InputError(f"The sheet {name!r} is transposed. Let its values run down a column.")
    layout.check_axes(f"The sheet {name!r}", found, table.axes)

    numbers = np.array([[_number(cell) for cell in row[1:]] for row in grid[1:]], dtype=object)
    shape = [len(table.columns)] if len(table.axes) == 2 else []
    if len(table.axes) > 2:
        shape = [len(set(members)) for members in zip(*parts, strict=False)]
    if np.prod(shape) != len(table.columns):
        raise InputError(
            f"The sheet {name!r} has {len(table.columns)} columns of numbers, which does not fit "
            f"its axes, {' by '.join(table.axes)}. Remove or add columns."
        )
    return numbers.reshape(-1, *shape).tolist()
