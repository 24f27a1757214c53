"""From loose variables and dotted names to the content of a model file, and back."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from sortscape.core.abilities import ListsParameters
from sortscape.core.family import AnyFamily
from sortscape.core.fields import Fields, quoted
from sortscape.core.header import FORMAT
from sortscape.core.model import Model, family_of, required, required_class
from sortscape.core.registry import family_named_in
from sortscape.errors import InputError

Axes = Mapping[str, tuple[str, ...]]
Warn = Callable[[str], object]
_MAY_BE_EMPTY: Mapping[str, Callable[[], object]] = {
    "targets": list,
    "provenance.notes": list,
    "provenance.warnings": list,
    "provenance.fit_notes": list,
    "provenance.parameters": dict,
}


def axes_of(family: type[AnyFamily]) -> Axes:
    """Of every numeric field, by its dotted name."""
    own = required_class(family, ListsParameters).axes
    drawn = {
        f"draws.{path}": ("draw", *own[path]) for path in own if path.startswith("parameters.")
    }
    return {**own, **drawn}


def flatten(value: Any, axes: Axes, path: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted names, with lists counted from 1. Tables stay whole, and an empty field is None."""
    if path in axes or not isinstance(value, dict | list):
        yield path, value
    elif not value:
        yield path, None
    else:
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from flatten(item, axes, f"{path}.{key}" if path else str(key))


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `flatten`."""
    root: dict[str, Any] = {}
    for path, value in flat.items():
        *parents, last = path.split(".")
        if value is None and path not in _MAY_BE_EMPTY:
            raise InputError(f"{quoted(path)} has no value. Give it one, or remove it.")
        table: Any = root
        for parent in parents[:8]:
            table = table.setdefault(parent, {}) if isinstance(table, dict) else None
        if not isinstance(table, dict) or last in table or len(parents) > 8:
            raise InputError(f"{quoted(path)} clashes with another field. Keep one of them.")
        table[last] = _MAY_BE_EMPTY[path]() if value is None else value
    return {key: _with_lists(item, key) for key, item in root.items()}


def _with_lists(value: Any, path: str) -> Any:
    if not isinstance(value, dict):
        return value
    value = {key: _with_lists(item, f"{path}.{key}") for key, item in value.items()}
    if not value or not all(key.isdigit() for key in value):
        return value
    numbers = [str(number) for number in range(1, len(value) + 1)]
    if set(value) != set(numbers):
        raise InputError(f"The entries of {path} skip a number. Number them 1, 2, 3 and so on.")
    return [value[number] for number in numbers]


def _tables(family: type[AnyFamily]) -> dict[str, str]:
    """The dotted name of each field with several axes, by its name in the `axes` variable."""
    paths = (
        path for path, axes in required_class(family, ListsParameters).axes.items() if len(axes) > 1
    )
    return {path.rpartition(".")[2]: path for path in paths}


def as_variables(model: Model) -> dict[str, Any]:
    """The model's content, with a statement of its tables' axes."""
    tables = _tables(type(family_of(model))).items()
    stated = {name: ", ".join(required(model, ListsParameters).axes[path]) for name, path in tables}
    return model.to_dict() | {"axes": stated}


def from_variables(variables: dict[str, Any], warn: Warn) -> dict[str, Any]:
    """Arrays carry no labels, and MATLAB has neither scalars nor vectors."""
    if len(variables) == 1 and isinstance(only := next(iter(variables.values())), dict):
        variables = only  # the whole model in one struct
    family = family_named_in(variables)
    document: dict[str, Any] = {"format": FORMAT} | variables
    parameters = document.setdefault("parameters", {})
    for name in [
        name
        for name in document
        if f"parameters.{name}" in required_class(family, ListsParameters).axes
    ]:
        if name in Fields(parameters, "parameters"):
            raise InputError(f"{name} is given twice, also inside parameters. Keep one of them.")
        parameters[name] = document.pop(name)
    if isinstance(document.get("targets"), dict):
        document["targets"] = [document["targets"]]

    tables = _tables(family)
    stated = Fields(document.pop("axes", {}), "axes").allow(tables)
    unchecked = []
    for path, axes in {**axes_of(family), "provenance.period": ("year",)}.items():
        *parents, name = path.split(".")
        table: Any = document
        for parent in parents:
            table = table.get(parent) if isinstance(table, dict) else None
        if not isinstance(table, dict) or name not in table:
            continue
        array = _shaped(table[name], len(axes), path)
        table[name] = array.tolist()
        if path in tables.values() and name in stated:
            check_axes(path, stated.text(name).replace(",", " ").split(), axes)
        elif path in tables.values() and array.shape == array.T.shape and array.size > 1:
            unchecked.append(f"{name} ({' by '.join(axes)})")
    if unchecked:
        warn(
            "Square tables do not show whether they are transposed. These were read as rows by "
            f"columns: {'; '.join(unchecked)}. State their order in `axes` to have it checked."
        )
    return document


def check_axes(where: str, found: list[str], wanted: tuple[str, ...]) -> None:
    if found != list(wanted):
        fault = "is transposed" if sorted(found) == sorted(wanted) else "has other axes"
        raise InputError(
            f"{where} {fault}: it runs over {quoted(' by '.join(found))}. Arrange it as "
            f"{' by '.join(wanted)}, rows first."
        )


def _shaped(value: Any, dimensions: int, path: str) -> Any:
    """Only axes of length 1 are added or dropped. Any other fault is left to the model's reader."""
    try:
        array = np.array(value, dtype=object)
    except ValueError:
        raise InputError(f"{path} is ragged. Give all its rows the same length.") from None
    if dimensions < 2 and sum(length > 1 for length in array.shape) <= dimensions and array.size:
        return array.reshape(-1 if dimensions else ())
    if array.ndim == 0 or array.ndim == 2:
        return array.reshape(array.shape + (1,) * (dimensions - array.ndim))
    return array
