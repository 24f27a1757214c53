"""Reads the figures of each role: in which year, in which unit, and with which flags."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.candidates import BY_INCOME, Candidate, Listing
from sortscape.estimation.places.tables.choosing import Choices
from sortscape.estimation.places.tables.figures import (
    NUMBER,
    WORD,
    Cells,
    decimal_mark,
    flags_of,
    numbers_of,
)
from sortscape.estimation.places.tables.headings import (
    Period,
    foreign_words,
    mentioned,
    plain,
    split_period,
    stated_currency,
    stated_scale,
    stated_unit,
    wording_of,
)
from sortscape.estimation.places.tables.measures import Series
from sortscape.estimation.places.tables.options import Reading
from sortscape.estimation.places.tables.remarks import Remarks
from sortscape.numerics.arrays import Array
from sortscape.presentation.wording import listing

#: The latest complete year is sought among so many.
_RECENT_YEARS = 5
#: The decimal mark is found from so many of a table's columns and rows.
_SAMPLE_COLUMNS = 30
_SAMPLE_ROWS = 2000
Periods = Mapping[Period | None, Series]


@dataclass(frozen=True, eq=False)
class Column:
    """One role's figures, for the places of its own table."""

    table: Listing
    heading: str
    #: They are multiplied by the scale already. A gap is NaN.
    values: Array
    #: By place, the cell if it is neither a number nor a mark for a missing one, or else nothing.
    unreadable: Cells
    scale: float = 1.0
    period: Period | None = None
    unit: str | None = None
    #: A code, or "$" if the dollars could be any country's.
    currency: str | None = None
    #: It is the currency of the office's country.
    likely_currency: str | None = None
    #: Offices often leave the unit of time to their notes, and so do tables of incomes.
    may_omit_unit: bool = False


def read_columns(choices: Choices, reading: Reading, remarks: Remarks) -> dict[str, Column]:
    columns = {}
    for table in choices.tables:
        own = {role: one for role, one in choices.by_role.items() if one.table is table}
        periods = {role: table.contents.by_period(one.measure) for role, one in own.items()}
        chosen = _choose_periods(table, periods, reading.year, remarks)
        series = {role: periods[role][period] for role, period in chosen.items()}
        mark = reading.decimal or _decimal_mark(table, list(series.values()))
        for role in series:
            try:
                columns[role] = _read(own[role], series[role], chosen[role], mark, remarks)
            except InputError as error:
                remarks.problems.append(
                    f"Column {quoted(own[role].measure.heading)} ({role}): {error}"
                )
        if own:
            remarks.notes += [*table.sheet.notes, *table.contents.notes]
            file = f"{table.sheet.file}: " if len(choices.tables) > 1 else ""
            remarks.warnings += [file + warning for warning in table.sheet.warnings]
    remarks.warnings += _doubts(choices, reading)
    years = {role: column.period.year for role, column in columns.items() if column.period}
    if reading.year and not years and not any(table.sheet.title for table in choices.tables):
        remarks.warnings.append(
            f"The year {reading.year} was not used, since no figure has a year."
        )
    if len(set(years.values())) > 1:
        stated = listing(
            [f"{year} for the {role.replace('_', ' ')}" for role, year in years.items()], 8
        )
        remarks.notes.append(f"The table's figures are of different years: {stated}.")
    return {role: columns[role] for role in known.ROLES if role in columns}


def _choose_periods(
    table: Listing, periods: Mapping[str, Periods], year: int | None, remarks: Remarks
) -> dict[str, Period | None]:
    """Return each role's latest complete period, in one year for all if there is such a year."""
    chosen: dict[str, Period | None] = {}
    complete = {}
    for role, own in periods.items():
        dated = sorted(period for period in own if period)
        wanted = [period for period in dated if year in (None, period.year)]
        if len(dated) < 2:
            chosen[role] = dated[0] if dated else None
            if dated and not wanted:
                remarks.warnings.append(f"The {role} is that of {dated[0]}, and not of {year}.")
        elif wanted:
            recent = sorted({period.year for period in wanted})[-_RECENT_YEARS:]
            counts = {period: _count(table, own[period]) for period in wanted}
            most = max(count for period, count in counts.items() if period.year in recent)
            most = most or max(counts.values())
            complete[role] = [period for period in wanted if counts[period] >= most]
        else:
            years = [str(one) for one in sorted({period.year for period in dated}, reverse=True)]
            remarks.problems.append(
                f"The {role} is not given for {year}, but for {listing(years, 12)}. Choose another "
                "year (--year YEAR)."
            )
    years_of = [{period.year for period in own} for own in complete.values()]
    shared = set.intersection(*years_of) if years_of else set()
    for role, own_complete in complete.items():
        chosen[role] = max(one for one in own_complete if not shared or one.year in shared)
    for period in dict.fromkeys(chosen[role] for role in complete):
        roles = [role for role in complete if chosen[role] == period]
        latest = max(one for role in roles for one in periods[role] if one)
        reason = "the latest" if period == latest else "the latest without gaps"
        remarks.notes.append(
            f"The table's figures for the {listing(roles, 8)} are those of {period}, "
            f"{'as asked' if year else reason} (--year YEAR)."
        )
    return chosen


def _count(table: Listing, series: Series) -> int:
    return int((table.sheet.block.kinds[series.rows, series.column] == NUMBER).sum())


def _decimal_mark(table: Listing, chosen: Sequence[Series]) -> str | None:
    """Whole numbers such as 724.185 do not show which mark is which, but other columns may."""
    sheet = table.sheet
    cells = sheet.block.cells
    used = [cells[series.rows, series.column] for series in chosen]
    figures = {column for measure in table.contents.measures for column in measure.columns}
    others = [cells[:_SAMPLE_ROWS, column] for column in sorted(figures)[:_SAMPLE_COLUMNS]]
    is_english = sheet.office_currency is not None and sheet.separator != ";"
    mark = decimal_mark(used, sheet.separator, is_english)
    mark = mark or decimal_mark(others, sheet.separator, is_english)
    return mark or ("," if sheet.is_german else None)


def _read(
    candidate: Candidate, series: Series, period: Period | None, mark: str | None, remarks: Remarks
) -> Column:
    table = candidate.table
    block = table.sheet.block
    role = candidate.role
    names = table.labels.names
    places = table.labels.of_rows[series.rows]
    cells = block.cells[series.rows, series.column]
    numbers = numbers_of(cells, mark, table.sheet.separator)
    values = np.full(len(names), np.nan)
    values[places] = numbers
    heading = candidate.measure.heading
    if len(candidate.measure.columns) > 1 or (period and not split_period(heading)[1]):
        heading = (
            block.heading(series.column) if not table.labels.is_long else f"{heading} {period}"
        )

    repeated = np.unique(places[~np.isclose(values[places], numbers, equal_nan=True)])
    if repeated.size:
        remarks.problems.append(
            f"The table has several numbers for the {role} of "
            f"{listing([quoted(names[place]) for place in repeated], 6)}. Keep one row for each "
            "place, or add a column that tells the rows apart."
        )
    flags = zip(places, flags_of(cells), strict=True)
    if flagged := [f"{quoted(names[place])} ({flag})" for place, flag in flags if flag]:
        remarks.notes.append(
            f"The table's {role} has flags, which were ignored, for {listing(flagged, 6)}."
        )
    unreadable = np.full(len(names), "", object)
    is_word = block.kinds[series.rows, series.column] == WORD
    unreadable[places[is_word]] = cells[is_word]
    if role in known.EXACT_ROLES:
        return Column(table, heading, values, unreadable, period=period)

    scale = _scale_of(candidate)
    if scale != 1:
        remarks.notes.append(
            f"The table's {role} was multiplied by {scale:,.0f}, as its heading says."
        )
    # A currency may stand in the cells themselves.
    texts = [candidate.text, candidate.title_text]
    signs = plain(" ".join(cell for cell in cells[:20] if isinstance(cell, str)))
    return Column(
        table=table,
        heading=heading,
        values=scale * values,
        unreadable=unreadable,
        scale=scale,
        period=period,
        unit=_unit_of(candidate) if role in known.AMOUNTS else None,
        currency=_currency_in(texts),
        likely_currency=table.sheet.office_currency or _currency_in([signs]),
        may_omit_unit=table.sheet.is_from_office or bool(known.INCOME.search(candidate.text)),
    )


def _currency_in(texts: Sequence[str]) -> str | None:
    for text in texts:
        if currency := stated_currency(text):
            return currency
    return "$" if known.DOLLARS.search(" ".join(texts)) else None


def _scale_of(candidate: Candidate) -> float:
    """A title's scale counts if it is about nothing else, and a file name's if it is in words."""
    lines = candidate.title_text.split(" | ")
    file_name = wording_of(candidate.table.sheet.file)
    own_lines = [
        line
        for line in lines
        if len(mentioned(known.ROLE_WORDS, line)) < 2
        and (line != file_name or re.search("thousand|tausend|tsd", line))
    ]
    scale = stated_scale(candidate.text)
    return scale if scale != 1 else stated_scale(" | ".join(own_lines))


def _unit_of(candidate: Candidate) -> str | None:
    unit = stated_unit(candidate.text) or stated_unit(candidate.title_text)
    if unit == known.INDEX and candidate.role == "wage":
        return stated_unit(candidate.text)
    office = candidate.table.sheet.office_currency
    if unit is None and candidate.role == "rent" and office:
        return "month"  # as these offices always give it
    if unit is None and office and "past 12 months" in f"{candidate.text} {candidate.title_text}":
        return "year"
    return unit


def _is_narrowed(candidate: Candidate) -> bool:
    """Return whether a measure is for one group, such as women or one industry."""
    dimensions = candidate.table.contents.dimensions.values()
    for part in candidate.measure.parts:
        words = wording_of(part)
        is_group = known.SUBGROUP.search(words) or any(part in values for values in dimensions)
        if is_group and foreign_words([words]) & candidate.foreign:
            return True
    return False


def _doubts(choices: Choices, reading: Reading) -> Iterator[str]:
    for role, candidate in choices.by_role.items():
        if role in known.AMOUNTS and known.NO_COMMON_CURRENCY.search(candidate.text):
            yield (
                f"The {role} is in national currencies or in purchasing power standards. Check "
                "that all places have the same money, and name it (--currency CODE)."
            )
        if role in reading.columns or candidate.selections(reading.select):
            continue
        heading = quoted(candidate.measure.heading)
        other = f"To use another column, map it (--column {role}=NAME)."
        if candidate.origin == BY_INCOME:
            yield (
                f"The table has no wage, so {heading} stands in for the mean wage. An income also "
                f"has pensions and benefits in it, and covers people without a job. {other}"
            )
        elif _is_narrowed(candidate):
            yield f"The {role} is {heading}, which may cover only a part of the people. {other}"
    used = [candidate.table for candidate in choices.by_role.values()]
    for table in choices.tables:
        if table not in used and len(choices.tables) > 1:
            yield (
                f"Nothing was read from {choices.name_of(table)}. To use a column of it, map it "
                "(--column ROLE=FILE:NAME)."
            )
        for measure in (
            table.contents.measures if "housing_elasticity" not in choices.by_role else ()
        ):
            if (
                "elastic" in measure.heading.casefold()
                and "housing_elasticity" not in reading.columns
            ):
                yield (
                    f"The column {quoted(measure.heading)} was not used. If it holds the housing "
                    "elasticity, map it (--column housing_elasticity=NAME)."
                )
                break
