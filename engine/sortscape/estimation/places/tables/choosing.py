"""Picks the sheets to read, and for each role the measure that plays it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from sortscape.core.fields import naming, quoted, suggestion
from sortscape.errors import InputError
from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.candidates import Candidate, Listing, best_of
from sortscape.estimation.places.tables.headings import split_period, wording_of
from sortscape.estimation.places.tables.labels import find_labels
from sortscape.estimation.places.tables.measures import is_selected, list_contents
from sortscape.estimation.places.tables.named_columns import (
    LABEL_ROLES,
    column_hint,
    named_measures,
    no_such_column,
    own_column,
)
from sortscape.estimation.places.tables.opening import File, Sheet, is_about_the_data
from sortscape.estimation.places.tables.options import Reading
from sortscape.estimation.places.tables.remarks import Remarks
from sortscape.files.tables.columns import NONE
from sortscape.presentation.wording import listing

_COORDINATES = ("lat", "lon")
_MAIN_ROLES = (*known.SIZES, *known.AMOUNTS)


@dataclass
class Choices:
    """The tables that are read, and the measure of each role."""

    tables: list[Listing]
    by_role: dict[str, Candidate] = field(default_factory=dict)

    def qualified(self, table: Listing, heading: str) -> str:
        """Return a heading as the user would name it, with its file's name if there are several."""
        return f"{self.name_of(table)}:{heading}" if len(self.tables) > 1 else heading

    def name_of(self, table: Listing) -> str:
        shares_file = sum(other.sheet.file == table.sheet.file for other in self.tables) > 1
        return table.sheet.title if shares_file else table.sheet.file


def list_tables(files: Sequence[File], reading: Reading, remarks: Remarks) -> Choices:
    """Return the sheets to read, with no roles yet."""
    tables = []
    for file in files:
        with naming(file.name if len(files) > 1 else ""):
            tables += _tables_in(file, reading, remarks)
    for role in LABEL_ROLES:
        wanted = reading.columns.get(role, NONE)
        if wanted != NONE and all(own_column(table.sheet, wanted) is None for table in tables):
            raise no_such_column(tables, wanted)
    return Choices(tables)


def _listing_of(sheet: Sheet, reading: Reading) -> Listing:
    name_column = own_column(sheet, reading.columns.get("name", NONE))
    code_column = own_column(sheet, reading.columns.get("code", NONE))
    if reading.columns.get("code") == NONE:
        code_column = -1
    labels = find_labels(sheet.block, name_column, code_column)
    contents = list_contents(sheet.block, labels, reading.select)
    if not contents.measures:
        raise InputError("The table has no column of numbers. Check that it is the right file.")
    return Listing(sheet, labels, contents)


def _tables_in(file: File, reading: Reading, remarks: Remarks) -> list[Listing]:
    """Return a workbook's best sheet, and any others that have a role which that one lacks."""
    tables = []
    for sheet in file.sheets:
        try:
            tables.append(_listing_of(sheet, reading))
        except InputError:
            if file.is_chosen or (sheet is file.sheets[-1] and not tables):
                raise
    chosen = tables
    if not file.is_chosen:
        best, *others = sorted(tables, key=lambda table: _merits(table, reading), reverse=True)
        chosen = [best]
        for table in others:
            covered = {_need(role) for one in chosen for role in _roles_of(one, reading)}
            is_needed = {_need(role) for role in _roles_of(table, reading)} - covered
            if is_needed and not is_about_the_data(table.sheet.title):
                chosen.append(table)
        merits = _merits(best, reading)
        rivals = [
            table for table in others if table not in chosen and _merits(table, reading) == merits
        ]
        if rivals:
            remarks.warnings.append(
                f"The sheet {quoted(best.sheet.title)} was read, but "
                f"{listing([quoted(table.sheet.title) for table in rivals])} would do as well. To "
                "be sure, name the sheet (--sheet NAME)."
            )
    if len(file.titles) > 1:
        titles = listing([quoted(table.sheet.title) for table in chosen])
        remarks.notes.append(
            f"Of the {len(file.titles)} sheets of {file.name}, the table was read from {titles} "
            "(--sheet NAME)."
        )
    return chosen


def _need(role: str) -> str:
    return "size" if role in known.SIZES else role


def _roles_of(table: Listing, reading: Reading) -> set[str]:
    roles = {candidate.role for candidate in table.candidates if not candidate.objection}
    roles |= {role for role, name in reading.columns.items() if named_measures(table, role, name)}
    return roles.intersection(_MAIN_ROLES)


def _merits(table: Listing, reading: Reading) -> tuple[int, ...]:
    """Return what speaks for a sheet, the weightiest first."""
    sheet = table.sheet
    lines = [sheet.title, *table.contents.titles]
    year = (split_period(sheet.title)[1] or [0])[0]
    return (
        len(_selected_by_titles(table, reading.select)),
        len({_need(role) for role in _roles_of(table, reading)}),
        not is_about_the_data(sheet.title),
        not any(known.SUBGROUP.search(wording_of(line)) for line in lines),
        "full time" not in wording_of(sheet.title),
        year == reading.year,
        year,
    )


def _selected_by_titles(table: Listing, select: Sequence[str]) -> set[str]:
    ends = [table.sheet.title, *(line.rpartition(" ")[2] for line in table.contents.titles)]
    return {one for one in select if any(end and is_selected(one, "", end) for end in ends)}


def choose_roles(choices: Choices, reading: Reading, remarks: Remarks) -> None:
    """Give each role its measure. What cannot be settled becomes a problem."""
    given = {role: name for role, name in reading.columns.items() if role not in LABEL_ROLES}
    if any(given.get(role) == NONE for role in _COORDINATES):
        given |= dict.fromkeys(_COORDINATES, NONE)
    problems_before = len(remarks.problems)
    for role, name in given.items():
        if name != NONE:
            _choose_named(choices, role, name, reading, remarks)
    unsettled = set()
    for role in known.ROLES:
        if role not in (*given, *LABEL_ROLES) and not _guess(choices, role, reading, remarks):
            unsettled.add(role)
    if len(remarks.problems) > problems_before:
        unsettled |= {role for role, name in given.items() if name != NONE}
    remarks.problems += _missing_roles(choices, unsettled)
    remarks.problems += _unused_selections(choices, reading.select)
    choices.by_role = {
        role: choices.by_role[role] for role in known.ROLES if role in choices.by_role
    }


def _choose_named(
    choices: Choices, role: str, name: object, reading: Reading, remarks: Remarks
) -> None:
    named = [one for table in choices.tables for one in named_measures(table, role, name)]
    if not named:
        is_label = any(own_column(table.sheet, name) is not None for table in choices.tables)
        remarks.problems.append(
            f"The column {quoted(name)} holds no numbers for the {role}. Choose another."
            if is_label
            else str(no_such_column(choices.tables, name))
        )
        return
    of_role = [
        one for one in named if any(_overlap(one, own) for own in _recognised(one.table, role))
    ]
    best = best_of(of_role or [one for one in named if not one.objection] or named, reading.select)
    if len(best) > 1:
        remarks.problems.append(_question(choices, role, best))
    elif rivals := [other for other in choices.by_role.values() if _overlap(other, best[0])]:
        remarks.problems.append(
            f"Column {quoted(name)} is both {rivals[0].role} and {role}. Choose another."
        )
    else:
        choices.by_role[role] = best[0]
        if best[0].objection and role in _MAIN_ROLES:
            remarks.warnings.append(
                f"{quoted(best[0].measure.heading)} was read as the {role}, as asked, but its "
                f"heading suggests {best[0].objection}. Check that it is the level."
            )


def _overlap(one: Candidate, other: Candidate) -> bool:
    shares_column = bool(one.measure.columns.keys() & other.measure.columns.keys())
    return one.table is other.table and one.measure.parts == other.measure.parts and shares_column


def _recognised(table: Listing, role: str) -> list[Candidate]:
    return [one for one in table.candidates if one.role == role and not one.objection]


def _guess(choices: Choices, role: str, reading: Reading, remarks: Remarks) -> bool:
    """Give a role to the best measure, if any. Return False if the user was asked to choose."""
    candidates = [
        candidate
        for table in choices.tables
        for candidate in _recognised(table, role)
        if not any(_overlap(candidate, taken) for taken in choices.by_role.values())
    ]
    is_spare = role == "employment" and "population" in choices.by_role
    if is_spare:
        candidates = [
            one for one in candidates if not one.foreign or one.selections(reading.select)
        ]
    best = best_of(candidates, reading.select)
    if len({candidate.table for candidate in best}) == len(best) > 1:
        is_repeated = len({candidate.measure.wording for candidate in best}) == 1
        if is_repeated and role not in known.AMOUNTS:
            best = best[:1]
    if len(best) == 1:
        choices.by_role[role] = best[0]
    elif best and not is_spare:
        has_jobs = any(_recognised(table, "employment") for table in choices.tables)
        if role == "population" and has_jobs and "employment" not in reading.columns:
            return True
        remarks.problems.append(_question(choices, role, best))
        return False
    return True


def _question(choices: Choices, role: str, candidates: Sequence[Candidate]) -> str:
    headings = [choices.qualified(one.table, one.measure.heading) for one in candidates]
    if len(set(headings)) == 1:
        numbers = listing([str(min(one.measure.columns) + 1) for one in candidates])
        return (
            f"Several columns are called {quoted(headings[0])}: those numbered {numbers}. Rename "
            f"all but one, or choose by number (--column {role}=NUMBER)."
        )
    shared = set.intersection(*(set(one.measure.parts) for one in candidates))
    if all(
        one.table is candidates[0].table and set(one.measure.parts) - shared for one in candidates
    ):
        headings = [
            " | ".join(part for part in one.measure.parts if part not in shared)
            for one in candidates
        ]
    return (
        f"Several figures could be the {role.replace('_', ' ')}: "
        f"{listing([repr(heading[:120]) for heading in headings], 8)}. Choose one (--select VALUE, "
        f"or --column {role}=NAME)."
    )


def _missing_roles(choices: Choices, unsettled: set[str]) -> Iterator[str]:
    found = {*choices.by_role, *unsettled}
    needed = ["employment" if "employment" in found else "population", *known.AMOUNTS]
    if found.intersection(_COORDINATES):
        needed += _COORDINATES
    name = "NAME, or FILE:NAME" if len(choices.tables) > 1 else "NAME"
    missing = [role for role in needed if role not in found]
    for role in missing:
        refused = [
            f"{quoted(candidate.measure.heading)} is {candidate.objection}"
            for table in choices.tables
            for candidate in table.candidates
            if candidate.role == role and candidate.objection
        ]
        reasons = f" ({listing(refused, 3)})" if refused else ""
        hint = f" {column_hint(choices.tables, role)}" if role == missing[-1] else ""
        yield (
            f"No column is known to hold the {role}{reasons}. Map one to it (--column "
            f"{role}={name}), or add a table that has it.{hint}"
        )


def _unused_selections(choices: Choices, select: Sequence[str]) -> Iterator[str]:
    used: set[str] = set()
    for table in choices.tables:
        used |= table.contents.selected | _selected_by_titles(table, select)
        for candidate in table.candidates:
            used |= candidate.selections(select)
    for candidate in choices.by_role.values():
        used |= candidate.selections(select)
    for selection in select:
        if selection not in used:
            values = [
                value
                for table in choices.tables
                for own in table.contents.dimensions.values()
                for value in own
            ]
            hint = (
                suggestion(selection, values) if values else column_hint(choices.tables, selection)
            )
            yield f"No figure is for {quoted(selection)} (--select). {hint}"
