"""Which column of the spells holds what."""

from collections.abc import Mapping, Sequence

from sortscape.core.fields import choice
from sortscape.errors import InputError
from sortscape.estimation.data.column_names import PAIRED, ROLES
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
_REPLACES = {"log_wage": ("wage",), "age": ("birth_year",)}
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
    positions = _first_matches(names, aliases_by_role)
    paired = _first_matches(names, PAIRED)
    return positions | paired if len(paired) == len(PAIRED) else positions


def usual_roles(table: Table) -> Positions:
    """Return the columns that would be read if the user named none."""
    positions = recognise(table)
    _settle_times(positions, named={}, given={})
    return positions


def _first_matches(names: list[str], aliases_by_role: Mapping[str, Sequence[str]]) -> Positions:
    positions = {}
    for role, aliases in aliases_by_role.items():
        for alias in map(bare_name, aliases):
            if alias in names:
                positions[role] = names.index(alias)
                break
    return positions


def assign_roles(table: Table, given: Mapping[str, object], traits: bool) -> Positions:
    """Return the columns to read: those that the user has `given`, and those recognised."""
    named = _named_columns(table, given, traits)
    positions = combine_roles(recognise(table, traits), named, given)
    _settle_times(positions, named, given)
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


def _settle_times(positions: Positions, named: Positions, given: Mapping[str, object]) -> None:
    """Keep the columns that tell a row's time. A year stays beside a start and an end."""
    pair = ("start", "end")
    periods = ("start_period", "end_period")
    has_periods = all(role in positions for role in periods)
    if has_periods and not any(role in positions or role in given for role in pair):
        for role, period in zip(pair, periods, strict=True):
            positions[role] = positions.pop(period)
    if "period" in positions and "year" not in positions:
        period_position = positions.pop("period")
        if "period" in named or "year" not in given:
            positions["year"] = period_position

    has_pair = all(role in positions for role in pair)
    names_pair = any(role in named for role in pair)
    names_panel = "year" in named or "period" in named
    if "year" in positions and not names_pair and (names_panel or not has_pair):
        for role in pair:
            positions.pop(role, None)
    if "start" not in positions or not has_periods:
        if any(role in named for role in periods):
            raise InputError("Map start, end, start_period and end_period together.")
        for role in periods:
            positions.pop(role, None)


def _drop_alternatives(positions: Positions, named: Positions) -> None:
    """Keep only one way of giving each of wage and age."""
    for alternative, usual in _REPLACES.items():
        if alternative in named and any(role in named for role in usual):
            raise InputError(f"Both {usual[0]} and {alternative} are mapped. Keep one of them.")
        has_usual = all(role in positions for role in usual)
        if alternative in named or (alternative in positions and not has_usual):
            for role in usual:
                positions.pop(role, None)
        else:
            positions.pop(alternative, None)
