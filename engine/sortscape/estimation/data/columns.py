"""Which column holds what."""

from collections.abc import Mapping
from types import MappingProxyType

from sortscape.core.fields import choice
from sortscape.errors import InputError
from sortscape.files.tables.columns import NONE, bare, check_distinct, find_column, offer
from sortscape.files.tables.table import Table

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
    }
)
#: A further role, for the families that need it. It may be in another table.
RENT = "rent"
#: Further roles, for the families that use them. Each is recognised by its own name.
WORKER_TRAITS, FIRM_TRAITS = ("gender", "education"), ("sector", "industry")
TRAITS = *WORKER_TRAITS, *FIRM_TRAITS
#: Of each pair of alternatives, the first is used unless the user names the second.
_ALTERNATIVES = ((("start", "end"), "year"), (("wage",), "log_wage"), (("birth_year",), "age"))
_WITHOUT_HEADER = ("worker", "firm", "year", "log_wage")


def recognise(table: Table, traits: bool = True) -> dict[str, int]:
    """The places of the columns whose role is clear without being told."""
    if not table.has_header:
        return {role: place for place, role in enumerate(_WITHOUT_HEADER[: len(table.names)])}
    names, found = list(map(bare, table.names)), {}
    for role, aliases in (ROLES | {role: (role,) for role in TRAITS if traits}).items():
        if alias := next((a for a in map(bare, aliases) if a in names), None):
            found[role] = names.index(alias)
    return found


def assign_roles(table: Table, given: Mapping[str, object], traits: bool) -> dict[str, int]:
    named = {}
    for role, name in given.items():
        choice(role, "The role of a column", [*ROLES, RENT, *TRAITS])
        if name != NONE and role in TRAITS and not traits:
            raise InputError(
                f"The {role} has no use here. Leave it out, or choose another family (--family)."
            )
        if name != NONE and role != RENT:
            named[role] = find_column(table, name)
    recognised = recognise(table, traits).items()
    places = {r: p for r, p in recognised if r not in given and p not in named.values()} | named

    for usual, other in _ALTERNATIVES:
        if other in named and named.keys() & usual:
            raise InputError(f"Both {usual[0]} and {other} are mapped. Keep one of them.")
        if other in named or (other in places and not places.keys() >= set(usual)):
            places = {role: place for role, place in places.items() if role not in usual}
        else:
            places.pop(other, None)
    needed = ["worker", "firm", *(() if "log_wage" in places else ("wage",))]
    for role in needed + (["start", "end"] if places.keys() & {"start", "end"} else []):
        if role not in places:
            raise missing(table, role)
    check_distinct(table, places, given)
    return places


def missing(table: Table, role: str) -> InputError:
    other_way = {
        "location": ", or give a table of the firms' locations (--locations)",
        "year": ", or map start and end",
        "wage": ", or to log_wage",
    }.get(role, "")
    return InputError(
        f"No column is known to hold the {role}. Map one to it (--column {role}=NAME){other_way}. "
        + offer(table, role)
    )
