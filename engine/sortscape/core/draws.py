"""Draws of a model's parameters, such as a bootstrap's, stored in its file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sortscape.core.fields import LONGEST_TEXT, Fields, naming
from sortscape.errors import InputError

MOST_DRAWS = 1000


@dataclass(frozen=True)
class Draws:
    #: How they were made, and what they hold fixed.
    method: str
    #: For each draw, the parameters in which it differs from the model.
    values: tuple[Mapping[str, Any], ...]
    #: Only a bootstrap's spread may be called a confidence band.
    bootstrap: bool = False


def read_draws(fields: Fields, check: Callable[[Fields], object]) -> Draws | None:
    """Read the draws of a model file, if it has any.

    `check` reads a whole table of parameters, as it does for the model itself.
    """
    if "draws" not in fields:
        return None
    draws = fields.table("draws").allow(["kind", "method", "parameters"])
    central = fields["parameters"]
    method = draws.text("method", LONGEST_TEXT)
    table = draws.table("parameters").allow(central)
    by_parameter = {
        name: [value for value, _ in table.entries(name, MOST_DRAWS)]
        for name in central
        if name in table
    }
    counts = {len(values) for values in by_parameter.values()}
    if len(counts) != 1 or min(counts) < 2:
        raise InputError(
            "draws.parameters needs at least one parameter, and for each a list of the same "
            "number of draws, at least 2. The draws are the first axis."
        )
    by_draw = []
    for index in range(min(counts)):
        draw = {name: values[index] for name, values in by_parameter.items()}
        with naming(f"Draw {index + 1}"):
            check(Fields({**central, **draw}, "draws.parameters"))
        by_draw.append(draw)
    kind = draws.choice("kind", ("bootstrap", "other")) if "kind" in draws else "other"
    return Draws(method, tuple(by_draw), bootstrap=kind == "bootstrap")
