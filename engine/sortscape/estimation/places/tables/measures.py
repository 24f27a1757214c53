"""What a table says about its places, listed alike for wide and for long tables.

A measure is one column of figures, for one value of each dimension such as sex, in all its years.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.places.names import letters
from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.figures import NUMBER, WORD, Cells, texts_of
from sortscape.estimation.places.tables.headings import (
    Period,
    as_period,
    role_in,
    split_period,
    wording_of,
)
from sortscape.estimation.places.tables.labels import Labels, time_column
from sortscape.estimation.places.tables.layout import Block
from sortscape.numerics.arrays import Integers, Mask

MOST_MEASURES = 5_000
_MULTIPLIERS = {"3": "thousands", "6": "millions"}


class Series(NamedTuple):
    """Where a measure's figures for one period are."""

    column: int
    rows: Integers


@dataclass(frozen=True, eq=False)
class Measure:
    #: The values of its dimensions, and then the parts of its columns' heading.
    parts: tuple[str, ...]
    #: By column, the period that its heading names.
    columns: Mapping[int, Period | None]
    rows: Integers

    @cached_property
    def wording(self) -> tuple[str, ...]:
        return tuple(words for part in self.parts if (words := wording_of(part)))

    @property
    def heading(self) -> str:
        return " ".join(self.parts) or str(min(self.columns) + 1)


class Dimension(NamedTuple):
    heading: str
    #: Its value in each row.
    texts: Cells


@dataclass(frozen=True, eq=False)
class Contents:
    """The measures of one table."""

    measures: list[Measure]
    #: Each row's period, if a column has them.
    periods: Cells | None
    #: The sheet's titles, and those that it repeats in a column.
    titles: tuple[str, ...]
    #: By heading, the values of each dimension such as sex.
    dimensions: Mapping[str, Sequence[str]]
    #: The user's selections that were found.
    selected: frozenset[str]
    notes: tuple[str, ...]

    def by_period(self, measure: Measure) -> dict[Period | None, Series]:
        if self.periods is None or len(measure.columns) > 1:
            return {
                period: Series(column, measure.rows) for column, period in measure.columns.items()
            }
        positions, periods = pd.factorize(self.periods[measure.rows], use_na_sentinel=False)
        return {
            as_period(period): Series(min(measure.columns), measure.rows[positions == position])
            for position, period in enumerate(periods)
        }


def is_selected(selection: str, heading: str, value: str) -> bool:
    """Return whether a selection such as "Women" or "Sex=Women" names this value."""
    wanted_heading, _, wanted = selection.rpartition("=")
    if letters(selection) == letters(value):
        return True
    is_meant = letters(wanted_heading) in ("", letters(heading))
    return is_meant and letters(wanted) in (letters(value), letters(value.removeprefix(heading)))


def list_contents(block: Block, labels: Labels, select: Sequence[str]) -> Contents:
    time = time_column(block)
    free = [
        column
        for column in block.columns
        if column not in (time, labels.name_column, labels.code_column)
        and not known.IGNORED_COLUMN.fullmatch(block.label(column))
    ]
    figures = _figure_columns(block, free, labels.is_long)
    periods = None if time is None else texts_of(block.cells[:, time])
    if periods is not None and not labels.is_long and len(set(periods)) > 1:
        periods = None  # each place has its own year

    titles = list(block.titles)
    constants = []
    units = []
    varying = []
    for column in free:
        if column in figures:
            continue
        label = block.label(column)
        dimension = Dimension(block.heading(column), _described(block, column))
        is_constant = (dimension.texts == dimension.texts[0]).all()
        if known.TITLE_COLUMN.fullmatch(label):
            titles += dimension.texts[:1].tolist()
        elif known.UNIT_COLUMN.fullmatch(label) and (is_constant or labels.is_long):
            units.append(dimension)
        elif is_constant and not block.holds_numbers[column]:
            constants.append(dimension)
        elif labels.is_long:
            varying.append(dimension)
    if labels.is_long and len(block.interruptions.keys() - {0}):
        sections, periods = _sections(block, periods)
        varying.append(sections)
    dimensions = _telling_apart(varying, labels.of_rows, periods)
    kept, selected, notes = _narrowed(dimensions, select, len(block.cells))
    selected |= {
        selection
        for selection in select
        for constant in constants
        if is_selected(selection, constant.heading, constant.texts[0])
    }
    fixed = [constant.texts[0] for constant in constants if constant.texts[0]]
    measures = list(_measures(block, figures, fixed, [*dimensions, *units], kept))
    choices = {
        dimension.heading: list(dict.fromkeys(dimension.texts))
        for dimension in dimensions
        if not _names_measures(dimension)
    }
    return Contents(measures, periods, tuple(titles), choices, frozenset(selected), tuple(notes))


def _figure_columns(block: Block, free: Sequence[int], is_long: bool) -> list[int]:
    numeric = block.holds_numbers
    values = [column for column in free if known.VALUE.fullmatch(block.label(column))]
    if is_long and values:
        return values
    figures = []
    for column in free:
        label = block.label(column)
        has_role = role_in([label]) is not None
        is_key = (
            is_long and (known.CODE.search(label) or label in ("qtr", "naics")) and not has_role
        )
        if numeric[column] and not is_key:
            figures.append(column)
        elif has_role and not is_long and (block.kinds[:, column] >= NUMBER).any():
            figures.append(column)  # what is wrong with its cells is said later
    return figures


def _described(block: Block, column: int) -> Cells:
    """Return a column's labels. Mere numbers and letters get its heading in front."""
    texts = texts_of(block.cells[:, column])
    label = block.label(column)
    positions, distinct = pd.factorize(texts)
    if label == "unit mult":
        distinct = np.array([_MULTIPLIERS.get(text, "") for text in distinct], object)
    elif not (block.kinds[:, column] == WORD).any() or set(distinct) <= {"T", "M", "F"}:
        heading = block.heading(column)
        described = [text if text in ("", "T") else f"{heading} {text}" for text in distinct]
        distinct = np.array(described, object)
    described_rows: Cells = distinct[positions]
    return described_rows


def _sections(block: Block, periods: Cells | None) -> tuple[Dimension, Cells | None]:
    """Return what the lines above each run of rows say of it, as where tables are stacked."""
    runs = {row: lines for row, lines in block.interruptions.items() if row}
    longest = max(len(lines) for lines in runs.values())
    runs = {0: list(block.top_lines[-longest:]), **runs}
    in_all = set.intersection(*(set(lines) for lines in runs.values()))
    texts = np.full(len(block.cells), "", object)
    dates = np.full(len(block.cells), "", object)
    for row, lines in runs.items():
        own = " ".join(line.rpartition(":")[2] for line in lines if line not in in_all)
        texts[row:], period = split_period(own)
        dates[row:] = str(period or "")
    return Dimension("section", texts), dates if periods is None and dates.all() else periods


def _telling_apart(
    candidates: Sequence[Dimension], places: Integers, periods: Cells | None
) -> list[Dimension]:
    """Return the columns that are needed to tell a place's rows for one period apart."""

    def refined(groups: Integers, texts: Cells) -> Integers:
        positions, distinct = pd.factorize(texts)
        return pd.factorize(groups.astype(np.int64) * len(distinct) + positions)[0]

    def coarse_and_wordy_first(dimension: Dimension) -> tuple[bool, bool, int, int]:
        distinct = set(dimension.texts)
        is_code = bool(known.CODE.search(wording_of(dimension.heading)))
        length = sum(len(text.removeprefix(dimension.heading)) for text in distinct)
        return not _names_measures(dimension), is_code, len(distinct), -length

    groups = places
    needed = []
    for dimension in sorted(candidates, key=coarse_and_wordy_first):
        # Measures may each have a year of their own, so the years come after them.
        if periods is not None and not _names_measures(dimension):
            groups = refined(groups, periods)
            periods = None
        finer = refined(groups, dimension.texts)
        if finer.max() > groups.max():
            needed.append(dimension)
            groups = finer
    return needed


def _names_measures(dimension: Dimension) -> bool:
    distinct = list(dict.fromkeys(dimension.texts))[:200]
    wordings = [wording_of(text) for text in distinct]
    return any(role_in([words]) and not known.EVERYBODY.fullmatch(words) for words in wordings) or (
        len({role_in([words]) for words in wordings} - {None}) > 1
    )


def _narrowed(
    dimensions: Sequence[Dimension], select: Sequence[str], row_count: int
) -> tuple[Mask, set[str], list[str]]:
    """Return the rows that have the selected value of each dimension, or else its total."""
    kept = np.ones(row_count, bool)
    selected: set[str] = set()
    notes = []
    naming = [dimension.texts for dimension in dimensions if _names_measures(dimension)]
    measure = (
        pd.MultiIndex.from_arrays(naming).factorize()[0] if naming else np.zeros(row_count, int)
    )
    for dimension in dimensions:
        positions, distinct = pd.factorize(dimension.texts)
        wanted = {
            position: selection
            for position, value in enumerate(distinct)
            for selection in select
            if is_selected(selection, dimension.heading, value)
        }
        if _names_measures(dimension):
            continue  # `choosing` picks among these, role by role
        selected.update(wanted.values())
        chosen = list(wanted) or _totals_among(distinct)
        if chosen:
            is_chosen = np.isin(positions, chosen)
            kept &= is_chosen | ~np.isin(measure, measure[is_chosen & kept])
            values = " and ".join(repr(distinct[position]) for position in chosen)
            notes.append(
                f"Of the table's {dimension.heading!r}, {values} was read (--select VALUE)."
            )
    return kept, selected, notes


def _totals_among(values: Sequence[str] | Cells) -> list[int]:
    """Return the position of the value that covers everybody, if there is just one."""
    wordings = [re.sub(r"^t ", "", wording_of(value)) for value in values]
    for is_total in (re.compile("total|insgesamt").fullmatch, known.EVERYBODY.fullmatch):
        totals = [position for position, words in enumerate(wordings) if is_total(words)]
        if len(totals) == 1:
            return totals
    return []


def _measures(
    block: Block,
    figures: Sequence[int],
    constants: Sequence[str],
    dimensions: Sequence[Dimension],
    kept: Mask,
) -> Iterator[Measure]:
    rows = np.flatnonzero(kept)
    groups: dict[tuple[str, ...], Integers] = {(): rows}
    if dimensions:
        keys = pd.MultiIndex.from_arrays([dimension.texts[rows] for dimension in dimensions])
        positions, distinct = keys.factorize()
        if len(distinct) * len(figures) > MOST_MEASURES * 20 or len(distinct) > MOST_MEASURES:
            raise InputError(
                f"The table has more than the limit of {MOST_MEASURES:,} figures for each place "
                "and year. Choose a value of each dimension (--select VALUE)."
            )
        groups = {key: rows[positions == position] for position, key in enumerate(distinct)}
    for parts, columns in _columns_by_heading(block, figures):
        own_role = role_in([wording_of(part) for part in parts])
        shown = [part for part in parts if not known.VALUE.fullmatch(wording_of(part))]
        for key, own_rows in groups.items():
            values = [value for value in key if value]
            all_parts = (*values, *shown) if own_role else (*constants, *values, *shown)
            yield Measure(all_parts or parts, columns, own_rows)


def _columns_by_heading(
    block: Block, figures: Sequence[int]
) -> Iterator[tuple[tuple[str, ...], dict[int, Period | None]]]:
    """Yield the columns whose headings differ only in their years, with that heading."""
    alike: dict[tuple[str, ...], list[dict[int, Period | None]]] = defaultdict(list)
    for column in figures:
        dated = [period for part in block.parts(column) if (period := split_period(part)[1])]
        period = dated[-1] if dated else None
        groups = alike[tuple(filter(None, map(wording_of, block.parts(column))))]
        for group in groups:
            if period and None not in group.values() and period not in group.values():
                group[column] = period
                break
        else:
            groups.append({column: period})
    for groups in alike.values():
        for group in groups:
            parts = block.parts(min(group))
            if len(group) > 1:
                parts = tuple(filter(None, (split_period(part)[0] for part in parts))) or ("value",)
            yield parts, group
