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
    """`check` reads a whole table of parameters, as for the model itself."""
    if "draws" not in fields:
        return None
    draws, own = fields.table("draws").allow(["kind", "method", "parameters"]), fields["parameters"]
    method = draws.text("method", LONGEST_TEXT)
    table = draws.table("parameters").allow(own)
    lists = {
        name: [value for value, _ in table.entries(name, MOST_DRAWS)]
        for name in own
        if name in table
    }
    counts = {len(values) for values in lists.values()}
    if len(counts) != 1 or min(counts) < 2:
        raise InputError(
            "draws.parameters needs at least one parameter, and for each a list of the same "
            "number of draws, at least 2. The draws are the first axis."
        )
    values = tuple(
        dict(zip(lists, draw, strict=True)) for draw in zip(*lists.values(), strict=True)
    )
    for number, draw in enumerate(values, 1):
        with naming(f"Draw {number}"):
            check(Fields({**own, **draw}, "draws.parameters"))
    kind = draws.choice("kind", ("bootstrap", "other")) if "kind" in draws else "other"
    return Draws(method, values, kind == "bootstrap")
