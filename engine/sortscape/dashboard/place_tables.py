"""A visitor's tables of places: a preview of how they are read, and the fit to them."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

import sortscape
from sortscape import InputError, Model, Runner
from sortscape.core.abilities import HasPlaces
from sortscape.core.model import required
from sortscape.core.places import MOST_PLACES
from sortscape.estimation.places import amounts
from sortscape.estimation.places.reading import Survey, label_headings, survey
from sortscape.estimation.places.rows import ASKED, row_labels
from sortscape.estimation.places.tables import vocabulary
from sortscape.estimation.places.tables.columns import Column
from sortscape.estimation.places.tables.opening import File, open_files
from sortscape.estimation.places.tables.options import Reading
from sortscape.files.tables.sources import Upload
from sortscape.presentation.wording import without_flags
from sortscape.report.text import housing_line

__all__ = [
    "MOST_MEGABYTES",
    "MOST_PLACES",
    "RENT_UNITS",
    "ROLES",
    "WAGE_UNITS",
    "PlaceTables",
    "Preview",
    "fit_places",
    "housing_line",
    "place_fit_finding",
]

#: The limit on each table. Every change of a setting reads it again.
MOST_MEGABYTES = 20
#: What a column of a table of places can hold.
ROLES = vocabulary.ROLES
#: What readers call the values of `wage_per` and of `rent_per`.
WAGE_UNITS: Mapping[str, str] = {unit: f"per {unit}" for unit in amounts.WAGE_UNITS}
RENT_UNITS: Mapping[str, str] = {
    unit: "an index" if unit == vocabulary.INDEX else f"per {unit}" for unit in amounts.RENT_UNITS
}
_MOST_CHOICES = 500
_MOST_SHOWN_ROWS = 3000


@dataclass(frozen=True, eq=False)
class Preview:
    """How the tables are read with some settings. It is nearly empty if they cannot be."""

    problems: Sequence[str]
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    #: A row for each role that has a column, with its unit and year.
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)
    #: The rows as read, with those that are left out first.
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    place_count: int = 0
    counts_jobs: bool = False
    is_hourly: bool = False
    #: What the visitor can choose from.
    headings: Sequence[str] = ()
    sheets: Sequence[str] = ()
    years: Sequence[int] = ()
    dimension_values: Sequence[str] = ()
    places: Sequence[str] = ()
    left_out: Sequence[str] = ()


class PlaceTables:
    """One visitor's files. They are opened again only if the encoding or the sheets change."""

    def __init__(self, uploads: Sequence[Upload]) -> None:
        self.uploads = tuple(uploads)
        #: Part of the keys of the widgets that belong to the files, so that new ones reset them.
        self.key = uuid.uuid4().hex
        self._opened: tuple[object, list[File]] | None = None
        self._previewed: tuple[object, Preview] | None = None

    def preview(self, options: Mapping[str, Any], has_outlines: bool = False) -> Preview:
        """Return how `sortscape.regions` would read the tables with these options."""
        if self._previewed is None or self._previewed[0] != (options, has_outlines):
            try:
                preview = self._read(options, has_outlines)
            except InputError as error:
                preview = Preview([without_flags(str(error))], sheets=self._sheets())
            self._previewed = ((dict(options), has_outlines), preview)
        return self._previewed[1]

    def _sheets(self) -> list[str]:
        files = self._opened[1] if self._opened else []
        return list(
            dict.fromkeys(title for file in files if len(file.titles) > 1 for title in file.titles)
        )

    def _read(self, options: Mapping[str, Any], has_outlines: bool) -> Preview:
        reading = Reading(
            columns=options.get("columns") or {},
            decimal=options.get("decimal"),
            encoding=options.get("encoding"),
            sheets=options.get("sheet") or (),
            year=options.get("year"),
            select=options.get("select") or (),
            leave_out=options.get("leave_out") or (),
            keep=options.get("keep") or (),
            drop_incomplete=bool(options.get("drop_incomplete")),
        )
        wanted = (reading.encoding, reading.sheets)
        if self._opened is None or self._opened[0] != wanted:
            self._opened = (wanted, open_files(self.uploads, *wanted))
        found = survey(self._opened[1], reading, has_outlines)
        labels = row_labels(found.joined) if found.joined else []
        kinds = found.left_out.kinds
        contents = [table.contents for table in found.choices.tables]
        values = [value for one in contents for own in one.dimensions.values() for value in own]
        wage = found.columns.get("wage")
        wage_unit = options.get("wage_per") or (wage and wage.unit)
        return Preview(
            problems=_for_readers(found.remarks.problems),
            warnings=_for_readers(found.remarks.warnings),
            notes=_for_readers(found.remarks.notes),
            columns=_columns_table(found, options),
            rows=_rows_table(found, labels),
            place_count=len(labels) - len(kinds),
            counts_jobs="employment" in found.columns,
            is_hourly=wage_unit == vocabulary.HOUR or "hours" in options,
            headings=_headings(found),
            sheets=self._sheets(),
            years=_years(found),
            dimension_values=[value for value in dict.fromkeys(values) if value][:_MOST_CHOICES],
            places=[label for row, label in enumerate(labels) if kinds.get(row, ASKED) == ASKED],
            left_out=[label for row, label in enumerate(labels) if kinds.get(row, ASKED) != ASKED],
        )


def _for_readers(remarks: Sequence[str]) -> list[str]:
    """The page has a box for each flag that a message names."""
    return [without_flags(remark) for remark in dict.fromkeys(remarks)]


def _headings(found: Survey) -> list[str]:
    headings = []
    for table in found.choices.tables:
        block = table.sheet.block
        own = [block.heading(column) for column in block.columns]
        own = [*(measure.heading for measure in table.contents.measures), *own]
        headings += [found.choices.qualified(table, heading) for heading in own[:_MOST_CHOICES]]
    return list(dict.fromkeys(headings))


def _years(found: Survey) -> list[int]:
    years = {
        period.year
        for candidate in found.choices.by_role.values()
        if len(periods := candidate.table.contents.by_period(candidate.measure)) > 1
        for period in periods
        if period
    }
    return sorted(years, reverse=True)


def _label(role: str) -> str:
    return role.replace("_", " ").capitalize()


def _columns_table(found: Survey, options: Mapping[str, Any]) -> pd.DataFrame:
    rows = [(_label(role), heading, "", "") for role, heading in label_headings(found).items()]
    for role, column in found.columns.items():
        heading = found.choices.qualified(column.table, column.heading)
        rows.append((_label(role), heading, _unit(role, column, options), str(column.period or "")))
    return pd.DataFrame(rows, columns=["Role", "Column", "Unit", "Year"])


def _unit(role: str, column: Column, options: Mapping[str, Any]) -> str:
    parts = []
    if role in vocabulary.AMOUNTS:
        unit = options.get(f"{role}_per") or column.unit
        currency = options.get("currency") or column.likely_currency or ""
        if column.currency and (column.currency != "$" or not currency):
            currency = column.currency
        if currency and unit != vocabulary.INDEX:
            parts.append(currency)
        parts.append({**WAGE_UNITS, **RENT_UNITS}.get(unit or "", "no unit of time stated"))
    if column.scale != 1:
        parts.append(f"multiplied by {column.scale:,.0f}")
    return ", ".join(parts)


def _rows_table(found: Survey, labels: Sequence[str]) -> pd.DataFrame:
    if found.joined is None:
        return pd.DataFrame()
    reasons = found.left_out.reasons
    fates = [
        f"Left out: {reasons[row]}" if row in reasons else "A place" for row in range(len(labels))
    ]
    table = pd.DataFrame({"Name": labels, "Read as": fates})
    if found.joined.codes:
        table["Code"] = found.joined.codes
    for role, values in found.joined.numbers.items():
        table[_label(role)] = values
    order = sorted(range(len(labels)), key=lambda row: row not in reasons)
    return table.iloc[order[-_MOST_SHOWN_ROWS:]]


def fit_places(
    model: Model, tables: Sequence[Upload], options: Mapping[str, Any], runner: Runner
) -> Model:
    """Run `sortscape.regions` with these options."""
    try:
        fitted = sortscape.regions(model, tuple(tables), runner=runner, **options)
    except InputError as error:  # the page has a box for each flag that a message names
        raise InputError(without_flags(str(error))) from None
    sortscape.critical_elasticity(fitted)  # it is kept, and may take seconds
    return fitted


def place_fit_finding(fitted: Model) -> str:
    geography = required(fitted, HasPlaces)
    sizes = "populations" if geography.places.employment is None else "jobs"
    count = len(geography.regions)
    return f"The model is ready. It has the {sizes} and mean wages of the {count:,} places."
