"""Finding the columns that a user names."""

import re
from collections.abc import Mapping

from sortscape.core.fields import quoted, suggestion
from sortscape.errors import InputError
from sortscape.files.tables.table import Table

#: As a column's name, this says that no column plays the role.
NONE = ""


def bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def find_column(table: Table, name: object) -> int:
    """By its name, or else by its place counted from 1."""
    if str(name) in table.names:
        return table.names.index(str(name))
    if (wanted := bare(str(name))) in (names := list(map(bare, table.names))) and wanted:
        return names.index(wanted)
    places = {str(place + 1): place for place in range(len(names))}
    if str(name) not in places:
        raise InputError(f"There is no column {quoted(name)}. {offer(table, name)}")
    return places[str(name)]


def check_distinct(table: Table, places: Mapping[str, int], given: Mapping[str, object]) -> None:
    """`places` has each role's column, and `given` what the user called it."""
    for role, place in places.items():
        name = table.names[place]
        if name and table.names.count(name) > 1 and str(given.get(role)) != str(place + 1):
            raise InputError(f"Several columns are called {quoted(name)}. Rename all but one.")
        if (twin := next(r for r in places if places[r] == place)) != role:
            raise InputError(f"Column {quoted(name)} is both {twin} and {role}. Choose another.")


def offer(table: Table, name: object) -> str:
    if table.has_header:
        return suggestion(name, (each[:40] for each in table.names if each))
    return f"The file has no header, so its columns are called 1 to {len(table.names)}."
