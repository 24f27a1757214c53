"""What a user has given, and the chosen family has no use for.

A second table or another family's option suggests the wrong family, so it is refused before the
work begins (for options, by `catalogue`). Anything else gets a warning.
"""

from collections.abc import Collection, Iterator
from dataclasses import fields

from sortscape.errors import InputError
from sortscape.estimation.catalogue import Method
from sortscape.estimation.data.columns import RENT
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.estimator import Inputs

#: The arguments of `Spells` that apply to any table. The others apply only to workers' spells.
_FOR_ANY_TABLE = ("source", "columns", "sheet", "locations", "rents", "decimal", "encoding")
#: Reading warns of these, together with weights and hours.
_NAMED_IN_READING = ("controls",)


def refuse_unused_tables(spells: Spells, inputs: Inputs) -> None:
    if spells.rents is not None and not inputs.rents:
        raise InputError(
            "This family uses no table of rents. Leave it out, or choose another family (--family)."
        )
    if spells.locations is not None and not inputs.locations:
        raise InputError("This family has no places. Leave out the table of locations.")


def unused_warnings(
    spells: Spells, method: Method, facilities: Collection[str], with_this_data: Collection[str]
) -> Iterator[str]:
    """Yield a warning for each thing that was given and had no effect.

    `facilities` are those of `STAGES` and `SCHEDULER` that the user has asked for.
    `with_this_data` are options that the family reads, but not for data like this.
    """
    estimator = method.estimator
    changed = method.options.changed()
    ignored = [name for name in facilities if name not in estimator.facilities]
    ignored += [name for name in changed if name in estimator.ignored_options]
    ignored += _unused_arguments(spells, estimator.inputs)
    for name in ignored:
        yield f"The {method.family} family ignores {_named(name)}, so it had no effect."
    for name in changed:
        if name in with_this_data:
            yield f"The option {_named(name)} has no effect on data of this kind."
    for role in _unused_roles(spells, estimator.inputs):
        yield f"The column that is named as the {role} (--column) is not used for this estimate."


def _named(name: str) -> str:
    return f"{name} (--{name.replace('_', '-')})"


def _unused_arguments(spells: Spells, inputs: Inputs) -> list[str]:
    if not inputs.is_table:
        return []
    public = [entry.name for entry in fields(spells) if not entry.name.startswith("_")]
    known = (*_FOR_ANY_TABLE, *_NAMED_IN_READING)
    return [name for name in public if name not in known and getattr(spells, name)]


def _unused_roles(spells: Spells, inputs: Inputs) -> list[str]:
    """Return the roles that are mapped and then passed over. Reading refuses or names the rest."""
    is_used = {"location": inputs.locations, RENT: inputs.rents or inputs.is_table}
    return [role for role, name in spells.columns.items() if name and not is_used.get(role, True)]
