"""Declaring a family's parameters once, for reading them and for showing them."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.fields import Bounds, Fields
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array, frozen

SHARE_TOLERANCE = 1e-4  # for rounding in a file; shares are then rescaled to sum to exactly 1


@dataclass(frozen=True)
class Parameter:
    """One parameter for display: a number, or a labelled table."""

    name: str
    symbol: str
    meaning: str
    value: float | pd.DataFrame


def about(symbol: str, axes: str, bounds: Bounds, meaning: str) -> Any:
    """A field of a dataclass. Each letter of `axes` stands for one."""
    return field(metadata={"symbol": symbol, "axes": axes, "bounds": bounds, "meaning": meaning})


def axes_of(parameters: Any, names: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    return {
        f"parameters.{each.name}": tuple(names[axis] for axis in each.metadata["axes"])
        for each in fields(parameters)
    }


def read_values(
    parameters: Any, table: Fields, axes: Mapping[str, tuple[int, str]]
) -> dict[str, Any]:
    """`axes` gives each letter's length, and what it runs over."""
    values: dict[str, Any] = {}
    for each in fields(parameters):
        shape = [axes[axis] for axis in each.metadata["axes"]]
        array = table.array(each.name, shape, each.metadata["bounds"])
        values[each.name] = array if array.ndim else float(array)
    return values


def describe(parameters: Any, labels: Mapping[str, Sequence[str]]) -> tuple[Parameter, ...]:
    described = []
    for each in fields(parameters):
        value, known = getattr(parameters, each.name), each.metadata
        if known["axes"]:
            rows, *columns = (list(labels[axis]) for axis in known["axes"])
            first, *further = columns or [["Value"]]
            rows = [", ".join(each) for each in itertools.product(rows, *further)]
            if further:
                value = np.moveaxis(value, 1, -1).reshape(len(rows), -1)
            value = pd.DataFrame(value, rows, first, copy=True)
        described.append(Parameter(each.name, known["symbol"], known["meaning"], value))
    return tuple(described)


def as_shares(values: Array, axis: int | None, where: str) -> Array:
    totals = values.sum(axis=axis)
    for column, total in enumerate(np.atleast_1d(totals), 1):
        if abs(total - 1) > SHARE_TOLERANCE:
            if axis == 0 and np.allclose(values.sum(axis=1), 1, atol=SHARE_TOLERANCE):
                raise InputError(
                    f"The rows of {where} sum to 1, but its columns must. It looks transposed: "
                    "give it a row for each worker type."
                )
            what = where if axis is None else f"{'Row' if axis else 'Column'} {column} of {where}"
            raise InputError(f"{what} sums to {total:.6g}. Rescale it so that it sums to 1.")
    return frozen(values / values.sum(axis=axis, keepdims=True))
