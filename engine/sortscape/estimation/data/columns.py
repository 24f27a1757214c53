"""Which column of the spells holds what."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

from sortscape.core.fields import choice
from sortscape.errors import InputError
from sortscape.files.tables.columns import (
    NONE,
    Positions,
    bare_name,
    bare_names,
    check_distinct,
    combine_roles,
    find_column,
    missing_column,
)
from sortscape.files.tables.table import Table

_WEIGHTS = (
    "weight weights wgt sample_weight sampling_weight survey_weight person_weight pweight perwt "
    "gewicht gewichtung hochrechnungsfaktor poids pond pondération ponderation peso ponderador "
    "factor_expansion weging vægt vaegt vekt vikt paino waga"
)
_HOURS = (
    "hours hrs hours_worked work_hours working_hours paid_hours weekly_hours hours_per_week "
    "usual_hours annual_hours stunden arbeitsstunden wochenstunden arbeitszeit wochenarbeitszeit "
    "heures nbheur nb_heures horas horas_trabajadas ore ore_lavorate uren timer timmar tunnit "
    "godziny"
)
#: The names that are recognised, the most telling first: ours, the IAB's, pytwoway's and others.
ROLES = MappingProxyType(
    {
        "worker": ("worker", "persnr", "persnr_siab", "worker_id", "person_id", "person", "i"),
        "firm": ("firm", "betnr", "betnr_siab", "firm_id", "employer", "establishment", "j"),
        "location": ("location", "ao_kreis", "location_id", "commuting_zone", "region"),
        "start": ("start", "begepi", "start_date", "t1"),
        "end": ("end", "endepi", "end_date", "t2"),
        "year": ("year", "jahr", "t"),
        "wage": ("wage", "tentgelt", "daily_wage", "salary", "earnings"),
        "log_wage": ("log_wage", "ln_wage", "lwage", "y"),
        "birth_year": ("birth_year", "gebjahr"),
        "age": ("age",),
        "weight": tuple(_WEIGHTS.split()),
        "hours": tuple(_HOURS.split()),
    }
)
#: A further role, for the families that need it. It may be in another table.
RENT = "rent"
#: Further roles, for the families that use them. Each is recognised by its own name.
WORKER_TRAITS = ("gender", "education")
FIRM_TRAITS = ("sector", "industry")
TRAITS = WORKER_TRAITS + FIRM_TRAITS
#: In front of a control's name, this says that its numbers stand for categories, as in Stata.
AS_CATEGORIES = "i."
MOST_CONTROLS = 50

#: By role, the usual roles that it can replace. Those are used unless the user names this one.
_REPLACES = {"year": ("start", "end"), "log_wage": ("wage",), "age": ("birth_year",)}
_OTHER_REMEDIES = {
    "location": ", or give a table of the firms' locations (--locations)",
    "year": ", or map start and end",
    "wage": ", or to log_wage",
}
_ORDER_WITHOUT_HEADER = ("worker", "firm", "year", "log_wage")


def recognise(table: Table, traits: bool = True) -> Positions:
    """Return the positions of the columns whose role is clear without being told."""
    if not table.has_header:
        roles = _ORDER_WITHOUT_HEADER[: len(table.names)]
        return {role: position for position, role in enumerate(roles)}
    aliases_by_role: dict[str, tuple[str, ...]] = dict(ROLES)
    if traits:
        aliases_by_role |= {role: (role,) for role in TRAITS}
    names = bare_names(table)
    positions = {}
    for role, aliases in aliases_by_role.items():
        for alias in aliases:
            if bare_name(alias) in names:
                positions[role] = names.index(bare_name(alias))
                break
    return positions


def assign_roles(table: Table, given: Mapping[str, object], traits: bool) -> Positions:
    """Return the columns to read: those that the user has `given`, and those recognised."""
    named = _named_columns(table, given, traits)
    positions = combine_roles(recognise(table, traits), named, given)
    _drop_alternatives(positions, named)

    needed = ["worker", "firm"]
    if "log_wage" not in positions:
        needed.append("wage")
    if "start" in positions or "end" in positions:
        needed += ["start", "end"]
    for role in needed:
        if role not in positions:
            raise missing_role(table, role)
    check_distinct(table, positions, given)
    return positions


def find_controls(table: Table, names: Sequence[str]) -> Positions:
    """Return the position of each control, by its heading with any "i." in front."""
    if len(names) > MOST_CONTROLS:
        raise InputError(f"There are {len(names)} controls, and the limit is {MOST_CONTROLS}.")
    positions = {}
    for name in map(str, names):
        prefix = ""
        if name.startswith(AS_CATEGORIES) and name not in table.names:
            prefix = AS_CATEGORIES
        position = find_column(table, name.removeprefix(prefix))
        positions[prefix + table.names[position]] = position
    return positions


def missing_role(table: Table, role: str) -> InputError:
    return missing_column(table, role, _OTHER_REMEDIES.get(role, ""))


def _named_columns(table: Table, given: Mapping[str, object], traits: bool) -> Positions:
    named = {}
    for role, name in given.items():
        choice(role, "The role of a column", [*ROLES, RENT, *TRAITS])
        if name == NONE or role == RENT:
            continue
        if role in TRAITS and not traits:
            raise InputError(
                f"The {role} has no use here. Leave it out, or choose another family (--family)."
            )
        named[role] = find_column(table, name)
    return named


def _drop_alternatives(positions: Positions, named: Positions) -> None:
    """Keep only one way of giving each of time, wage and age."""
    for alternative, usual in _REPLACES.items():
        if alternative in named and any(role in named for role in usual):
            raise InputError(f"Both {usual[0]} and {alternative} are mapped. Keep one of them.")
        has_usual = all(role in positions for role in usual)
        if alternative in named or (alternative in positions and not has_usual):
            for role in usual:
                positions.pop(role, None)
        else:
            positions.pop(alternative, None)
