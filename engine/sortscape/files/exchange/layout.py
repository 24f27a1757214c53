"""From loose variables and dotted names to the content of a model file, and back.

A field's path is its dotted name, such as "parameters.rent". A table is a field with several axes.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sortscape.core.abilities import ListsParameters
from sortscape.core.family import AnyFamily
from sortscape.core.fields import Fields, quoted
from sortscape.core.header import FORMAT
from sortscape.core.model import Model, family_of, required_class
from sortscape.core.registry import family_named_in
from sortscape.errors import InputError

#: The axes of numeric fields, by path.
Axes = Mapping[str, tuple[str, ...]]
#: It takes a doubt about a file that could be read all the same.
Warn = Callable[[str], object]

#: By path, the function that makes the field's empty value.
_MAY_BE_EMPTY: Mapping[str, Callable[[], object]] = {
    "targets": list,
    "provenance.notes": list,
    "provenance.warnings": list,
    "provenance.fit_notes": list,
    "provenance.parameters": dict,
}
_DEEPEST_NESTING = 8


def axes_of(family: type[AnyFamily]) -> Axes:
    """Return the axes of every numeric field, and of the draws of every parameter."""
    declared = _declared_axes(family)
    drawn = {
        f"draws.{path}": ("draw", *axes)
        for path, axes in declared.items()
        if path.startswith("parameters.")
    }
    return {**declared, **drawn}


def axes_of_model(model: Model) -> Axes:
    return axes_of(type(family_of(model)))


def flatten(value: Any, axes: Axes, path: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each path with its value.

    Lists count from 1, the fields in `axes` stay whole, and an empty field is None.
    """
    if path in axes or not isinstance(value, dict | list):
        yield path, value
    elif not value:
        yield path, None
    else:
        children = value.items() if isinstance(value, dict) else enumerate(value, 1)
        for key, child in children:
            yield from flatten(child, axes, f"{path}.{key}" if path else str(key))


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `flatten`."""
    root: dict[str, Any] = {}
    for path, value in flat.items():
        if value is None:
            if path not in _MAY_BE_EMPTY:
                raise InputError(f"{quoted(path)} has no value. Give it one, or remove it.")
            value = _MAY_BE_EMPTY[path]()
        _insert(root, path, value)
    return {key: _with_lists(item, key) for key, item in root.items()}


def as_variables(model: Model) -> dict[str, Any]:
    """Return the model's content, with a variable `axes` that states the axes of its tables."""
    declared = _declared_axes(type(family_of(model)))
    stated = {name: ", ".join(declared[path]) for name, path in _table_paths(declared).items()}
    return model.to_dict() | {"axes": stated}


def from_variables(variables: dict[str, Any], warn: Warn) -> dict[str, Any]:
    """Return the content of a model file, from variables as NumPy or MATLAB holds them.

    Their arrays carry no labels, and MATLAB has neither scalars nor vectors.
    """
    if len(variables) == 1:
        (only,) = variables.values()
        if isinstance(only, dict):  # the whole model in one struct
            variables = only
    family = family_named_in(variables)
    document: dict[str, Any] = {"format": FORMAT} | variables
    _gather_parameters(document, _declared_axes(family))
    if isinstance(document.get("targets"), dict):  # a struct array with one record
        document["targets"] = [document["targets"]]
    unchecked = _shape_arrays(document, family)
    if unchecked:
        warn(
            "Square tables do not show whether they are transposed. These were read as rows by "
            f"columns: {'; '.join(unchecked)}. State their order in `axes` to have it checked."
        )
    return document


def check_axes(where: str, stated: list[str], wanted: tuple[str, ...]) -> None:
    if stated != list(wanted):
        fault = "is transposed" if sorted(stated) == sorted(wanted) else "has other axes"
        raise InputError(
            f"{where} {fault}: it runs over {quoted(' by '.join(stated))}. Arrange it as "
            f"{' by '.join(wanted)}, rows first."
        )


def _declared_axes(family: type[AnyFamily]) -> Axes:
    return required_class(family, ListsParameters).axes


def _table_paths(declared: Axes) -> dict[str, str]:
    """Return the path of each table, by its name in the `axes` variable."""
    return {path.rpartition(".")[2]: path for path, axes in declared.items() if len(axes) > 1}


def _insert(root: dict[str, Any], path: str, value: object) -> None:
    *parents, name = path.split(".")
    holder: Any = root
    for parent in parents[:_DEEPEST_NESTING]:
        holder = holder.setdefault(parent, {}) if isinstance(holder, dict) else None
    if not isinstance(holder, dict) or name in holder or len(parents) > _DEEPEST_NESTING:
        raise InputError(f"{quoted(path)} clashes with another field. Keep one of them.")
    holder[name] = value


def _with_lists(value: Any, path: str) -> Any:
    """Turn every dict whose keys are numbers into a list."""
    if not isinstance(value, dict):
        return value
    children = {key: _with_lists(child, f"{path}.{key}") for key, child in value.items()}
    if not children or not all(key.isdigit() for key in children):
        return children
    numbers = [str(number) for number in range(1, len(children) + 1)]
    if set(children) != set(numbers):
        raise InputError(f"The entries of {path} skip a number. Number them 1, 2, 3 and so on.")
    return [children[number] for number in numbers]


def _gather_parameters(document: dict[str, Any], declared: Axes) -> None:
    """Move the parameters that are variables of their own into `parameters`."""
    parameters = document.setdefault("parameters", {})
    loose = [name for name in document if f"parameters.{name}" in declared]
    for name in loose:
        if name in Fields(parameters, "parameters"):
            raise InputError(f"{name} is given twice, also inside parameters. Keep one of them.")
        parameters[name] = document.pop(name)


def _shape_arrays(document: dict[str, Any], family: type[AnyFamily]) -> list[str]:
    """Give each array its number of axes, and check those that the `axes` variable states.

    Return a description of each table that could be transposed without showing it.
    """
    table_paths = _table_paths(_declared_axes(family))
    stated = Fields(document.pop("axes", {}), "axes").allow(table_paths)
    unchecked = []
    for path, axes in {**axes_of(family), "provenance.period": ("year",)}.items():
        *parents, name = path.split(".")
        holder: Any = document
        for parent in parents:
            holder = holder.get(parent) if isinstance(holder, dict) else None
        if not isinstance(holder, dict) or name not in holder:
            continue
        array = _shaped(holder[name], len(axes), path)
        holder[name] = array.tolist()
        if path not in table_paths.values():
            continue
        if name in stated:
            check_axes(path, stated.text(name).replace(",", " ").split(), axes)
        elif array.shape == array.T.shape and array.size > 1:
            unchecked.append(f"{name} ({' by '.join(axes)})")
    return unchecked


def _shaped(value: object, dimensions: int, path: str) -> NDArray[np.object_]:
    """Add or drop axes of length 1. Any other fault is left to the model's reader."""
    try:
        array = np.array(value, dtype=object)
    except ValueError:
        raise InputError(f"{path} is ragged. Give all its rows the same length.") from None
    long_axes = sum(length > 1 for length in array.shape)
    if dimensions < 2 and long_axes <= dimensions and array.size:
        return array.reshape(-1) if dimensions == 1 else array.reshape(())
    if array.ndim in (0, 2):
        added_axes = dimensions - array.ndim
        return array.reshape(array.shape + (1,) * added_axes)
    return array
