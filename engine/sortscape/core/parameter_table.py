"""Declaring a family's parameters once, for reading them and for showing them."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.fields import Bounds, Fields
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array, frozen

#: This leaves room for the rounding in a file.
SHARE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Parameter:
    """One parameter for display: a number, or a labelled table."""

    name: str
    symbol: str
    meaning: str
    value: float | pd.DataFrame


def about(symbol: str, axes: str, bounds: Bounds, meaning: str) -> Any:
    """Declare a parameter as a field of a dataclass. Each letter of `axes` stands for one axis."""
    return field(metadata={"symbol": symbol, "axes": axes, "bounds": bounds, "meaning": meaning})


def optional(symbol: str, axes: str, bounds: Bounds, meaning: str) -> Any:
    """Declare a parameter as `about` does. It is None if a file leaves it out."""
    return field(default=None, metadata=about(symbol, axes, bounds, meaning).metadata)


def chance(symbol: str, axes: str, bounds: Bounds, meaning: str) -> Any:
    """Declare a chance as `about` does. If its bounds admit more than 1, that gets a warning."""
    return field(metadata={**about(symbol, axes, bounds, meaning).metadata, "is_chance": True})


def stated_chances(parameters: Any) -> dict[str, Any]:
    """Return the values of the parameters that were declared with `chance`."""
    if not is_dataclass(parameters):
        return {}
    chances = (declared for declared in fields(parameters) if "is_chance" in declared.metadata)
    return {declared.name: getattr(parameters, declared.name) for declared in chances}


def names_of(parameters: Any) -> tuple[str, ...]:
    """Return the names of the declared parameters. Other fields of the dataclass are derived."""
    return tuple(declared.name for declared in _declared(parameters))


def stated_values(parameters: Any) -> dict[str, Any]:
    """Return the parameters that a model file would state."""
    values = {name: getattr(parameters, name) for name in names_of(parameters)}
    return {name: value for name, value in values.items() if value is not None}


def _declared(parameters: Any) -> list[Field[Any]]:
    return [declared for declared in fields(parameters) if declared.metadata]


def axes_of(parameters: Any, names: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """Return each parameter's axes by its dotted name. `names` spells out each letter."""
    return {
        f"parameters.{declared.name}": tuple(names[axis] for axis in declared.metadata["axes"])
        for declared in _declared(parameters)
    }


def read_values(
    parameters: Any, table: Fields, axes: Mapping[str, tuple[int, str]]
) -> dict[str, Any]:
    """Read every declared parameter. `axes` gives each letter's length, and what it runs over."""
    values: dict[str, Any] = {}
    for declared in _declared(parameters):
        if declared.default is None and declared.name not in table:
            continue
        shape = [axes[axis] for axis in declared.metadata["axes"]]
        array = table.array(declared.name, shape, declared.metadata["bounds"])
        values[declared.name] = array if array.ndim else float(array)
    return values


def describe(parameters: Any, labels: Mapping[str, Sequence[str]]) -> tuple[Parameter, ...]:
    """Return the parameters for display. `labels` names the members of each letter's axis."""
    described = []
    for declared in _declared(parameters):
        metadata = declared.metadata
        value = getattr(parameters, declared.name)
        if value is None:
            continue
        if metadata["axes"]:
            value = _as_table(value, [list(labels[axis]) for axis in metadata["axes"]])
        described.append(Parameter(declared.name, metadata["symbol"], metadata["meaning"], value))
    return tuple(described)


def _as_table(values: Array, labels: list[list[str]]) -> pd.DataFrame:
    """Put the second axis in the columns, and all the others in the rows."""
    if values.ndim == 1:
        return pd.DataFrame(values, labels[0], ["Value"], copy=True)
    first, columns, *further = labels
    rows = [", ".join(members) for members in itertools.product(first, *further)]
    cells = np.moveaxis(values, 1, -1).reshape(len(rows), -1)
    return pd.DataFrame(cells, rows, columns, copy=True)


def as_shares(values: Array, axis: int | None, where: str) -> Array:
    """Check that values sum to about 1 along an axis, and rescale them to sum to exactly 1."""
    for number, total in enumerate(np.atleast_1d(values.sum(axis=axis)), 1):
        if abs(total - 1) <= SHARE_TOLERANCE:
            continue
        if axis == 0 and np.allclose(values.sum(axis=1), 1, atol=SHARE_TOLERANCE):
            raise InputError(
                f"The rows of {where} sum to 1, but its columns must. It looks transposed: "
                "give it a row for each worker type."
            )
        if axis is not None:
            line = "Column" if axis == 0 else "Row"
            where = f"{line} {number} of {where}"
        raise InputError(f"{where} sums to {total:.6g}. Rescale it so that it sums to 1.")
    return frozen(values / values.sum(axis=axis, keepdims=True))
