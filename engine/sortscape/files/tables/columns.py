"""Finding the columns that a user names, and giving each its role."""

from collections.abc import Mapping
from contextlib import AbstractContextManager

import pyarrow as pa

from sortscape.core.fields import naming, quoted, suggestion
from sortscape.errors import InputError
from sortscape.files.tables.table import Table, numbered

#: As a column's name, this says that no column plays the role.
NONE = ""
#: The position of each role's column.
Positions = dict[str, int]
_LONGEST_SHOWN_NAME = 40


def bare_name(name: str) -> str:
    """Return only the letters and digits of a name, in lower case."""
    return "".join(filter(str.isalnum, name)).casefold()


def bare_names(table: Table) -> list[str]:
    return [bare_name(name) for name in table.names]


def find_column(table: Table, name: object) -> int:
    """Return the position of the column with this name, or else this number, counted from 1."""
    wanted = str(name)
    if wanted in table.names:
        return table.names.index(wanted)
    bare_wanted = bare_name(wanted)
    if bare_wanted and bare_wanted in bare_names(table):
        return bare_names(table).index(bare_wanted)
    numbers = numbered(len(table.names))
    if wanted not in numbers:
        raise InputError(f"There is no column {quoted(name)}. {column_hint(table, name)}")
    return numbers.index(wanted)


def combine_roles(
    recognised: Positions, named: Positions, given: Mapping[str, object]
) -> Positions:
    """Add the `named` columns to those recognised ones whose role and column are still free.

    `given` has every role that the user spoke of, also those that no column is to play.
    """
    still_free = {
        role: position
        for role, position in recognised.items()
        if role not in given and position not in named.values()
    }
    return still_free | named


def check_distinct(table: Table, positions: Positions, given: Mapping[str, object]) -> None:
    """Refuse an ambiguous name, and a column with two roles. `given` has the user's names."""
    roles_so_far: dict[int, str] = {}
    for role, position in positions.items():
        name = table.names[position]
        given_by_number = str(given.get(role)) == str(position + 1)
        if name and table.names.count(name) > 1 and not given_by_number:
            raise InputError(f"Several columns are called {quoted(name)}. Rename all but one.")
        if position in roles_so_far:
            raise InputError(
                f"Column {quoted(name)} is both {roles_so_far[position]} and {role}. Choose "
                "another."
            )
        roles_so_far[position] = role


def read_columns(table: Table, positions: Positions, most_rows: int) -> dict[str, pa.ChunkedArray]:
    """Return each role's column as it is stored."""
    columns = table.read(list(positions.values()), most_rows)
    return dict(zip(positions, columns, strict=True))


def headings_of(table: Table, positions: Positions) -> dict[str, str]:
    """Return the name of each role's column."""
    return {role: table.names[position] for role, position in positions.items()}


def describe_headings(headings: Mapping[str, str]) -> str:
    return ", ".join(f"{role} = {name[:_LONGEST_SHOWN_NAME]}" for role, name in headings.items())


def naming_column(heading: str, role: str) -> AbstractContextManager[None]:
    """Put the column's name and role in front of any input error."""
    return naming(f"Column {quoted(heading)} ({role})")


def missing_column(table: Table, role: str, other_remedy: str = "") -> InputError:
    """Return the error for a role without a column. `other_remedy` begins with ", or"."""
    return InputError(
        f"No column is known to hold the {role}. Map one to it (--column {role}=NAME)"
        f"{other_remedy}. {column_hint(table, role)}"
    )


def column_hint(table: Table, name: object) -> str:
    """Say which columns there are, for someone who asked for `name` in vain."""
    if table.has_header:
        return suggestion(name, (known[:_LONGEST_SHOWN_NAME] for known in table.names if known))
    return f"The file has no header, so its columns are called 1 to {len(table.names)}."
