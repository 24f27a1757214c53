"""From one or several tables, as people and offices save them, to a row for each place."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sortscape.core.fields import quoted
from sortscape.estimation.places.rows import (
    BOUNDS,
    LeftOut,
    drop_incomplete,
    faults_in,
    final_names,
    report_left_out,
    sort_out,
)
from sortscape.estimation.places.tables.choosing import Choices, choose_roles, list_tables
from sortscape.estimation.places.tables.columns import Column, read_columns
from sortscape.estimation.places.tables.joining import Joined, join
from sortscape.estimation.places.tables.opening import File, open_files
from sortscape.estimation.places.tables.options import Reading
from sortscape.estimation.places.tables.remarks import Remarks
from sortscape.estimation.places.tables.vocabulary import SIZES
from sortscape.files.tables.sources import Source
from sortscape.numerics.arrays import Array
from sortscape.presentation.wording import listing

#: A column that is only guessed to play one of these roles is left out if it is faulty.
_DISPENSABLE = ("employment", "skill_share")
_FEWEST_JOBS_PER_HEAD = 0.05
_MOST_JOBS_PER_HEAD = 3.0
#: An amount that differs from the median place's by this factor is refused.
_FAR_FROM_MEDIAN = {"wage": 5.0, "rent": 8.0}
#: Wages rise with size at an elasticity of about 0.05, and payrolls at about 1.
_ELASTICITY_OF_A_PAYROLL = 0.7
_LARGEST_PLACE = 2e9
_LONGEST_SHOWN_HEADING = 120


@dataclass(frozen=True)
class PlaceRows:
    """The rows of a table that are places."""

    names: tuple[str, ...]
    #: Both are by role.
    numbers: Mapping[str, Array]
    columns: Mapping[str, Column]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    #: Other files may call the places by these.
    codes: tuple[str, ...] | None = None

    @property
    def sizes(self) -> Array:
        """The jobs of each place if the table has those, and otherwise its inhabitants."""
        return self.numbers["employment" if "employment" in self.numbers else "population"]


@dataclass
class Survey:
    """All that reading found, as far as it got."""

    choices: Choices
    remarks: Remarks
    columns: dict[str, Column] = field(default_factory=dict)
    joined: Joined | None = None
    left_out: LeftOut = field(default_factory=LeftOut)
    #: It is None if there are problems.
    places: PlaceRows | None = None


def read_places(source: Source, reading: Reading, has_outlines: bool = False) -> PlaceRows:
    """Read, join and check tables. One error lists all that is wrong with them."""
    found = survey(open_files(source, reading.encoding, reading.sheets), reading, has_outlines)
    found.remarks.raise_problems()
    assert found.places is not None
    return found.places


def survey(files: Sequence[File], reading: Reading, has_outlines: bool = False) -> Survey:
    """Read as much as can be read, and collect the problems instead of raising them."""
    remarks = Remarks()
    found = Survey(list_tables(files, reading, remarks), remarks)
    choose_roles(found.choices, reading, remarks)
    columns = found.columns = read_columns(found.choices, reading, remarks)
    if not columns.keys() & {*SIZES, *_FAR_FROM_MEDIAN}:
        return found
    joined = found.joined = join(found.choices, columns, remarks)
    left_out = found.left_out = sort_out(joined, reading, remarks)

    _read_percentages(joined, remarks)
    _drop_faulty_guesses(found, joined, reading)
    optional = ["housing_elasticity", *(["lat", "lon"] if has_outlines else [])]
    if reading.drop_incomplete:
        drop_incomplete(joined, left_out, optional)
    report_left_out(joined, left_out, remarks)
    kept = left_out.others(joined)
    names = final_names(joined, kept, remarks)
    numbers = {role: values[kept] for role, values in joined.numbers.items()}
    unreadable = {role: joined.unreadable[role][kept].tolist() for role in numbers}
    remarks.problems += faults_in(names, numbers, unreadable, optional)
    if len(kept) >= 2:
        remarks.problems += _implausible(names, numbers, columns, reading)
    if remarks.problems:
        return found

    remarks.notes += _notes_on_gaps(names, numbers)
    remarks.notes[:0] = [_note_on_columns(found), *_notes_on_other_lines(columns)]
    codes = tuple(joined.codes[row] for row in kept) if joined.codes else None
    notes = tuple(dict.fromkeys(remarks.notes))
    warnings = tuple(dict.fromkeys(remarks.warnings))
    found.places = PlaceRows(names, numbers, columns, notes, warnings, codes)
    return found


def _read_percentages(joined: Joined, remarks: Remarks) -> None:
    if np.nanmax(joined.numbers.get("skill_share", 0), initial=0) > 1:
        joined.numbers["skill_share"] = joined.numbers["skill_share"] / 100
        remarks.notes.append("The table's skill shares were read as percentages.")


def _drop_faulty_guesses(found: Survey, joined: Joined, reading: Reading) -> None:
    """Do without a column that got its role unasked, and that the table can do without."""
    rows = np.array(found.left_out.others(joined), int)
    if reading.drop_incomplete:  # the gaps of rows that go anyway do not count
        needed = [
            joined.numbers[role]
            for role in ("population", "wage", "rent")
            if role in joined.numbers
        ]
        rows = rows[np.isfinite(sum(needed, np.zeros(len(joined.names))))[rows]]
    for role in _DISPENSABLE:
        is_only_size = role == "employment" and "population" not in joined.numbers
        if role not in joined.numbers or role in reading.columns or is_only_size or not rows.size:
            continue
        if (joined.unreadable[role][rows] != "").any():
            fault = "its numbers cannot be read"
        else:
            fault = _fault_of(role, {name: values[rows] for name, values in joined.numbers.items()})
        if fault:
            del joined.numbers[role]
            found.remarks.warnings.append(
                f"The column {quoted(found.columns.pop(role).heading)} was not used as the "
                f"{role.replace('_', ' ')}, since {fault}. To use it, mend it and map it (--column "
                f"{role}=NAME)."
            )


def _fault_of(role: str, numbers: Mapping[str, Array]) -> str:
    """Say why a column cannot play its role, or else nothing."""
    values = numbers[role]
    if np.isnan(values).any():
        return "it has gaps"
    if not all(value in BOUNDS[role] for value in values):
        return f"not all its numbers are {BOUNDS[role]}"
    if role == "employment" and not _may_be_jobs(values, numbers["population"]):
        return "it is no count of jobs in the unit of the population"
    return ""


def _may_be_jobs(jobs: Array, population: Array) -> bool:
    """Return False for another unit, and for a rate, which varies far less than populations do."""
    counted = population > 0
    jobs = jobs[counted]
    population = population[counted]
    per_head = jobs / population
    if (
        not jobs.size
        or ((per_head < _FEWEST_JOBS_PER_HEAD) | (per_head > _MOST_JOBS_PER_HEAD)).any()
    ):
        return False
    return bool(jobs.max() > 100 or np.log(jobs).std() >= np.log(population).std() / 2)


def _implausible(
    names: Sequence[str],
    numbers: Mapping[str, Array],
    columns: Mapping[str, Column],
    reading: Reading,
) -> Iterator[str]:
    sizes = [numbers[role] for role in SIZES if role in numbers]
    for role in SIZES:
        if reading.decimal is None and role in numbers:
            yield from _unclear_thousands(role, names, numbers[role])
        if role in numbers and columns[role].scale > 1 and (numbers[role] > _LARGEST_PLACE).any():
            yield (
                f"The heading or title of the {role} says to multiply by "
                f"{columns[role].scale:,.0f}, which gives a place billions of people. Remove those "
                "words, or correct the figures."
            )
    for role, factor in _FAR_FROM_MEDIAN.items():
        amounts = numbers.get(role, np.zeros(0))
        given = np.flatnonzero(amounts > 0)
        if not given.size:
            continue
        if sizes and _grows_with_size(amounts, sizes[-1]):
            yield (
                f"{quoted(columns[role].heading)} grows in step with the places' sizes, so it is a "
                f"total and not the mean {role}. Map a column with the mean (--column "
                f"{role}=NAME), or divide by the number of people."
            )
            continue
        median = np.median(amounts[given])
        far = given[np.abs(np.log(amounts[given] / median)) >= np.log(factor)]
        if far.size:
            stated = listing([f"{names[place]!r} is {amounts[place]:,.6g}" for place in far], 10)
            yield (
                f"The {role} of {stated}, against a median of {median:,.6g}. Give every place's "
                f"{role} in one unit, or leave out such rows (--leave-out NAME)."
            )


def _grows_with_size(amounts: Array, sizes: Array) -> bool:
    known = (amounts > 0) & (sizes > 0)
    if known.sum() < 4 or amounts[known].max() < 2.5 * amounts[known].min():
        return False
    covariance = np.cov(np.log(sizes[known]), np.log(amounts[known]))
    is_close = covariance[0, 1] ** 2 > 0.8 * covariance[0, 0] * covariance[1, 1]
    return bool(is_close and covariance[0, 1] > _ELASTICITY_OF_A_PAYROLL * covariance[0, 0])


def _unclear_thousands(role: str, names: Sequence[str], population: Array) -> Iterator[str]:
    """Refuse 724.185 beside 950: both may be thousands, or a point marks them beside a village."""
    at_most_three = np.isclose(population.round(3), population, rtol=1e-13, atol=0)
    at_most_two = np.isclose(population.round(2), population, rtol=1e-13, atol=0)
    three_decimals = at_most_three & ~at_most_two
    village = (population % 1 == 0) & (population >= 100) & (population < 1000)
    if village.any() and at_most_three.all() and three_decimals.mean() >= 0.5:
        with_decimals = names[int(three_decimals.argmax())]
        without = names[int(village.argmax())]
        yield (
            f"The {role} of {with_decimals!r} has three decimals, and that of {without!r} none. "
            "Remove any points that mark thousands, or name the decimal mark (--decimal)."
        )


def _notes_on_gaps(names: Sequence[str], numbers: Mapping[str, Array]) -> Iterator[str]:
    elasticities = numbers.get("housing_elasticity", np.zeros(0))
    if gaps := [quoted(names[place]) for place in np.flatnonzero(np.isnan(elasticities)).tolist()]:
        yield f"The table has no housing elasticity for {listing(gaps, 20)}. The default applies."


def label_headings(found: Survey) -> dict[str, str]:
    """Return the headings of the names and of any codes, in the table that has the sizes."""
    tables = [column.table for column in found.columns.values()] or found.choices.tables
    table = tables[0]
    positions = {"name": table.labels.name_column, "code": table.labels.code_column}
    return {
        role: found.choices.qualified(table, table.sheet.block.heading(position))
        for role, position in positions.items()
        if position is not None
    }


def _note_on_columns(found: Survey) -> str:
    headings = label_headings(found) | {
        role: found.choices.qualified(column.table, column.heading)
        for role, column in found.columns.items()
    }
    listed = (f"{role} = {heading[:_LONGEST_SHOWN_HEADING]}" for role, heading in headings.items())
    return f"Columns of the table: {', '.join(listed)}."


def _notes_on_other_lines(columns: Mapping[str, Column]) -> Iterator[str]:
    for table in dict.fromkeys(column.table for column in columns.values()):
        block = table.sheet.block
        if len(block.header) > 1:
            yield f"The table's header was read from {len(block.header)} rows."
        inside = [line for lines in block.interruptions.values() for line in lines]
        if lines := [quoted(line) for line in dict.fromkeys([*inside, *block.footnotes])]:
            yield f"The table's lines without numbers were skipped: {listing(lines, 6)}."
