"""Several tables as one, such as a file for each year."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from sortscape.core.fields import naming, quoted
from sortscape.errors import InputError
from sortscape.files.tables.common_types import in_one_type
from sortscape.files.tables.table import Batch, Table, check_rows
from sortscape.presentation.wording import listing

#: A column's name in lower case, and how many columns to its left have that name too.
_Key = tuple[str, int]

_YEAR_COLUMN = "year"
#: With one of these columns, the files need no year from their names.
YEAR_NAMES = "year jahr t yr année annee año ano anno jaar år aar vuosi rok"
_YEAR = r"(?<!\d)((?:19|20)\d\d)"
#: How a file's name can give its period, and the period's label. The longest period comes first.
_PERIODS_IN_NAMES = (
    (rf"{_YEAR}(?!\d)", "{}"),
    (rf"{_YEAR}[-_ ]?[qt]([1-4])(?!\d)", "{}Q{}"),
    (rf"{_YEAR}[-_m]?(0[1-9]|1[0-2])(?!\d)", "{}-{}"),
)


@dataclass(frozen=True)
class Part:
    """One of the tables, with its name for messages."""

    name: str
    table: Table

    @property
    def keys(self) -> list[_Key]:
        seen: Counter[str] = Counter()
        keys = []
        for name in self.table.names:
            plain_name = name.strip().casefold()
            keys.append((plain_name, seen[plain_name]))
            seen[plain_name] += 1
        return keys


def stack(parts: Sequence[Part], most_rows: int) -> Table:
    """Return the rows of all parts. A column that is read must be in each of them."""
    _check_alike(parts)
    return _Stack(parts, most_rows).table


class _Stack:
    def __init__(self, parts: Sequence[Part], most_rows: int) -> None:
        self._parts = parts
        self._most_rows = most_rows
        names: dict[_Key, str] = {}
        for part in parts:
            for key, name in zip(part.keys, part.table.names, strict=True):
                names.setdefault(key, name)
        self._keys = list(names)

        first = parts[0].table
        has_year = any(name in YEAR_NAMES.split() for name, _ in self._keys)
        self._periods = None
        if first.has_header and not has_year:
            self._periods = _periods_in([part.name for part in parts])
        same_separator = all(part.table.separator == first.separator for part in parts)
        self.table = Table(
            names=[*names.values(), _YEAR_COLUMN] if self._periods else list(names.values()),
            batches=self._batches,
            has_header=first.has_header,
            separator=first.separator if same_separator else "",
            sheets=first.sheets,
            notes=[f"These were read as one table: {_listed(parts)}."],
        )

    def _batches(self, positions: Sequence[int]) -> Iterator[Batch]:
        """Read all parts before yielding any, since each has a say in a column's type."""
        stored = [position for position in positions if position < len(self._keys)] or [0]
        own_positions = [self._positions_in(part, stored) for part in self._parts]
        batches = []
        owners = []
        self.table.row_counts = {}
        for index, part in enumerate(self._parts):
            for batch in self._read(part, own_positions[index]):
                batches.append(batch)
                owners.append(index)
        self._pass_on_remarks()

        file_names = [self._parts[owner].name for owner in owners]
        columns = {}
        for index, position in enumerate(stored):
            with naming(f"Column {quoted(self.table.names[position])}"):
                columns[position] = in_one_type([batch[index] for batch in batches], file_names)
        if self._periods and len(self._keys) in positions:
            columns[len(self._keys)] = [
                pa.repeat(self._periods[owner], len(batch[0]))
                for owner, batch in zip(owners, batches, strict=True)
            ]
            self.table.note(
                f"The column {_YEAR_COLUMN!r} was taken from the names of the files or sheets: "
                f"{min(self._periods)} to {max(self._periods)}."
            )
        yield from zip(*(columns[position] for position in positions), strict=True)

    def _positions_in(self, part: Part, positions: Sequence[int]) -> list[int]:
        keys = part.keys
        for position in positions:
            if self._keys[position] not in keys:
                having = [other for other in self._parts if self._keys[position] in other.keys]
                raise InputError(
                    f"The column {quoted(self.table.names[position])} is in {_listed(having)}, "
                    f"but not in {part.name}. Give it one name in all files."
                )
        return [keys.index(self._keys[position]) for position in positions]

    def _read(self, part: Part, positions: Sequence[int]) -> list[Batch]:
        rows_before = sum(self.table.row_counts.values())
        row_count = 0
        batches = []
        with naming(part.name):
            for batch in part.table.batches(positions):
                batches.append(batch)
                row_count += len(batch[0])
                check_rows(rows_before + row_count, self._most_rows)
        self.table.row_counts[part.name] = row_count
        if not row_count:
            self.table.warn(f"{part.name} has no rows. Check that it is the right file.")
        return batches

    def _pass_on_remarks(self) -> None:
        """Repeat each note and warning of the parts once, with the names of those that have it."""
        for note in dict.fromkeys(note for part in self._parts for note in part.table.notes):
            having = [part for part in self._parts if note in part.table.notes]
            self.table.note(f"{_listed(having)}: {note}")
        for text in dict.fromkeys(text for part in self._parts for text in part.table.warnings):
            having = [part for part in self._parts if text in part.table.warnings]
            self.table.warn(f"{_listed(having)}: {text}")


def _check_alike(parts: Sequence[Part]) -> None:
    first = parts[0]
    for part in parts[1:]:
        if part.table.has_header != first.table.has_header:
            raise InputError(
                f"Only one of {first.name} and {part.name} has a header. Give every file one."
            )
        shared = set(part.keys) & set(first.keys)
        if first.table.has_header:
            is_alike = 2 * len(shared) > min(len(part.keys), len(first.keys))
        else:
            is_alike = part.keys == first.keys
        if not is_alike:
            raise InputError(
                f"{first.name} and {part.name} have different columns, so they are not parts of "
                "one table. Give only files with the same columns."
            )


def _periods_in(names: Sequence[str]) -> Sequence[int] | Sequence[str] | None:
    """Return each file's year, or its quarter or month if that tells more files apart."""
    best: list[str] = []
    for pattern, label in _PERIODS_IN_NAMES:
        found = [
            [label.format(*match.groups()) for match in re.finditer(pattern, name.lower())]
            for name in names
        ]
        # A year that all names have, such as that of the delivery, is not the data's.
        in_all = set.intersection(*(set(labels) for labels in found))
        own = [set(labels) - in_all or set(labels) for labels in found]
        if all(len(labels) == 1 for labels in own):
            periods = [min(labels) for labels in own]
            if len(set(periods)) > len(set(best)):
                best = periods
    if len(set(best)) < 2:
        return None
    return [int(year) for year in best] if best[0].isdigit() else best


def _listed(parts: Sequence[Part]) -> str:
    return listing([part.name for part in parts], 4)
