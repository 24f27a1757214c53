"""Checked access to a parsed file, with errors that name the field and the remedy."""

import difflib
import itertools
import math
import numbers
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.errors import InputError
from sortscape.numerics.arrays import Array, frozen

LONGEST_NAME = 120
LONGEST_TEXT = 4000
_MOST_LISTED = 25


@dataclass(frozen=True)
class Bounds:
    """The values that a number may take. Infinity is allowed only as a closed bound."""

    low: float = -1e15
    high: float = 1e15
    open_low: bool = False
    open_high: bool = False

    def __contains__(self, value: float) -> bool:
        above = value > self.low if self.open_low else value >= self.low
        below = value < self.high if self.open_high else value <= self.high
        return above and below

    def __str__(self) -> str:
        lower = f"{'above' if self.open_low else 'at least'} {self.low:g}"
        if self.high == math.inf:
            return lower
        return f"{lower} and {'below' if self.open_high else 'at most'} {self.high:g}"


ANY = Bounds()


def quoted(value: object) -> str:
    """Return a user's value in a form that is short enough for a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # an enormous integer, or endless nesting
        return "a huge value"
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(wrong: object, known: Iterable[object]) -> str:
    """Return sentences that list the known names, and the closest one if any is close."""
    names = [str(name) for name in known]
    by_case = {name.casefold(): name for name in names}
    close = difflib.get_close_matches(str(wrong)[:200].casefold().strip(), by_case, n=1)
    listing = ", ".join(names[:_MOST_LISTED])
    if len(names) > _MOST_LISTED:
        listing += ", ..."
    guess = f"Did you mean {by_case[close[0]]!r}? " if close else ""
    return f"{guess}Choose from: {listing}."


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Put the file's name in front of any input error."""
    try:
        yield
    except InputError as error:
        if not source:
            raise
        raise InputError(f"{source}: {error}") from None


def number(value: object, where: str, bounds: Bounds = ANY) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(
            f"{where} is {quoted(value)}. Write a number, with a decimal point and no quotes."
        )
    if value != value:
        raise InputError(f"{where} is NaN. Replace it with a number.")
    if value not in bounds:  # type: ignore[operator]
        shown = quoted(value if isinstance(value, int) else float(value))
        raise InputError(f"{where} is {shown}. It must be {bounds}.")
    return float(value)


def whole_number(value: object, where: str, low: int, high: int) -> int:
    checked = number(value, where, Bounds(low, high))
    if checked % 1:
        raise InputError(f"{where} is {checked:g}. Use a whole number.")
    return int(checked)


def text(value: object, where: str, longest: int = LONGEST_NAME) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{where} is {quoted(value)}. Write some text, in quotes.")
    if len(value) > longest:
        raise InputError(f"{where} has {len(value)} characters. Shorten it to {longest}.")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in value):
        raise InputError(f"{where} has a line break or a control character. Remove it.")
    return unicodedata.normalize("NFC", value)


def choice(value: object, where: str, choices: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{where} is {quoted(value)}. {suggestion(value, choices)}")
    return value


class Fields:
    """One table of a file. `path` is where it sits, such as "parameters"."""

    def __init__(self, content: object, path: str = "") -> None:
        if not isinstance(content, Mapping):
            raise InputError(
                f"{path or 'The content'} is {quoted(content)}. Write a table of named fields."
            )
        self._content: Mapping[str, Any] = content
        self._prefix = f"{path}." if path else ""

    def __contains__(self, key: str) -> bool:
        return key in self._content

    def __getitem__(self, key: str) -> Any:
        if key not in self._content:
            raise InputError(f"{self.where(key)} is missing. Add it.")
        return self._content[key]

    def where(self, key: str) -> str:
        return self._prefix + key

    def allow(self, known: Iterable[str]) -> "Fields":
        """Refuse any field that is not `known`, and return the same table."""
        known = list(known)
        for key in self._content:
            if key not in known:
                field = quoted(self.where(str(key)))
                raise InputError(f"{field} is not a known field. {suggestion(key, known)}")
        return self

    def table(self, key: str) -> "Fields":
        """Refuse any field that is not `known`, and return the same table."""
        return Fields(self[key], self.where(key))

    def text(self, key: str, longest: int = LONGEST_NAME) -> str:
        return text(self[key], self.where(key), longest)

    def choice(self, key: str, choices: Iterable[str]) -> str:
        return choice(self[key], self.where(key), choices)

    def number(self, key: str, bounds: Bounds = ANY) -> float:
        return number(self[key], self.where(key), bounds)

    def entries(self, key: str, most: int) -> list[tuple[Any, str]]:
        """Return the items of a list, each with its place for messages."""
        items, where = self[key], self.where(key)
        if not isinstance(items, list | tuple):
            raise InputError(f"{where} is {quoted(items)}. Write a list, in square brackets.")
        if len(items) > most:
            raise InputError(f"{where} has {len(items)} entries. The limit is {most}.")
        return [(item, f"{where}[{place}]") for place, item in enumerate(items, 1)]

    def array(self, key: str, axes: Sequence[tuple[int, str]], bounds: Bounds = ANY) -> Array:
        """Read an array. `axes` gives the length of each axis, and what it runs over."""

        def read(value: object, where: str, depth: int) -> Any:
            if depth == len(axes):
                return number(value, where, bounds)
            if not isinstance(value, list) or len(value) != axes[depth][0]:
                found = f"has {len(value)} entries" if isinstance(value, list) else "is not a list"
                shape = " by ".join(f"{length} ({meaning})" for length, meaning in axes)
                hint = " It looks transposed." if _looks_transposed(self[key], axes) else ""
                raise InputError(f"{where} {found}.{hint} Give {key} the shape {shape}.")
            return [read(item, f"{where}[{i}]", depth + 1) for i, item in enumerate(value, 1)]

        # Naming each entry is slow, so that is done only where one may be at fault.
        sound = _sound_array(self[key], [length for length, _ in axes], bounds)
        if sound is not None:
            return frozen(sound)
        return frozen(read(self[key], self.where(key), 0))


def _sound_array(given: object, shape: Sequence[int], bounds: Bounds) -> Array | None:
    """Read an array at once, or return None if any entry needs a closer look."""
    items: list[Any] = [given]
    for length in shape:
        if any(type(item) is not list or len(item) != length for item in items):
            return None
        items = list(itertools.chain.from_iterable(items))
    if set(map(type, items)) != {float}:
        return None
    array = np.reshape(items, shape)
    return array if array.min() in bounds and array.max() in bounds else None


def _looks_transposed(given: object, axes: Sequence[tuple[int, str]]) -> bool:
    if len(axes) != 2 or not isinstance(given, list):
        return False
    (rows, _), (columns, _) = axes
    lengths = [len(row) if isinstance(row, list) else 0 for row in given[: columns + 1]]
    return rows != columns and lengths == [rows] * columns
