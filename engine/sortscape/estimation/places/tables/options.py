"""What a user may say about how tables of places are to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sortscape.core import fields
from sortscape.errors import InputError
from sortscape.estimation.places.tables.vocabulary import ROLES
from sortscape.files.tables.grid import cell_text

#: One name, or several.
Names = str | int | Sequence[str | int]


@dataclass(frozen=True)
class Reading:
    """The arguments of `sortscape.regions` that have these names."""

    columns: Mapping[str, object] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    sheets: Sequence[str] = ()
    year: int | None = None
    select: Sequence[str] = ()
    leave_out: Sequence[str] = ()
    keep: Sequence[str] = ()
    drop_incomplete: bool = False

    def __post_init__(self) -> None:
        fields.Fields(self.columns, "columns")  # it refuses what is no mapping
        for role in self.columns:
            fields.choice(role, "The role of a column", ROLES)
        if self.decimal is not None:
            fields.choice(self.decimal, "decimal", (".", ","))
        if self.year is not None:
            fields.whole_number(self.year, "year", 1950, 2099)
        if not isinstance(self.drop_incomplete, bool):
            raise InputError(
                f"drop_incomplete is {fields.quoted(self.drop_incomplete)}. Use True or False."
            )


def as_names(given: Names | None, where: str) -> tuple[str, ...]:
    """Return an argument that may be nothing, one name or a list of them, as a tuple."""
    if given is None:
        return ()
    names = list(given) if isinstance(given, list | tuple | set) else [given]
    for name in names:
        if isinstance(name, bool) or not isinstance(name, str | int):
            raise InputError(f"{where} has {fields.quoted(name)}. Give a name, or a list of names.")
    return tuple(cell_text(name) for name in names)
