"""Which column of a table of places holds what, and what its name says of its unit."""

import re
from collections.abc import Mapping
from types import MappingProxyType

from sortscape.core.fields import choice
from sortscape.errors import InputError
from sortscape.files.tables.columns import NONE, check_distinct, find_column, offer
from sortscape.files.tables.table import Table

ROLES = MappingProxyType(
    {
        "name": ("name", "place", "city", "region", "location"),
        "population": ("population", "pop", "residents", "inhabitants"),
        "wage": ("wage", "wages", "salary", "earnings"),
        "rent": ("rent", "rents"),
        "lat": ("lat", "latitude"),
        "lon": ("lon", "lng", "long", "longitude"),
        "housing_elasticity": (
            "housing elasticity",
            "elasticity",
            "housing supply elasticity",
            "supply elasticity",
        ),
    }
)
NEEDED = ("name", "population", "wage", "rent")
INDEX = "index"
_UNITS = {
    "day": "day|daily",
    "week": "week|weekly",
    "month": "month|monthly",
    "quarter": "quarter|quarterly",
    "year": "year|yearly|annual|annum",
    INDEX: "index|m2|m²|sqm",
}
_CURRENCIES = {
    "EUR": "eur|€",
    "GBP": "gbp|£",
    "USD": "usd",
    "CAD": "cad",
    "CHF": "chf",
    "AUD": "aud",
}
#: Words that do not change what a column holds, unlike "growth" or "density".
_HARMLESS = r"\d+|in|mean|average|avg|total"
_OF_AMOUNTS = "|".join([_HARMLESS, *_UNITS.values(), *_CURRENCIES.values(), r"\dbr|per|a|gross"])


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def stated_unit(name: str) -> str | None:
    """A rent per square metre is an index, whatever its unit of time."""
    found = [u for u, words in _UNITS.items() if any(re.fullmatch(words, w) for w in _words(name))]
    return INDEX if INDEX in found else found[0] if len(found) == 1 else None


def stated_currency(name: str) -> str | None:
    words = [*_words(name), *name]
    found = (c for c, signs in _CURRENCIES.items() if any(re.fullmatch(signs, w) for w in words))
    return next(found, None)


def recognise(table: Table) -> dict[str, int]:
    """Where several columns could play a role, only one with exactly its name does."""
    exact = [" ".join(_words(name)) for name in table.names]
    found = {}
    for role, aliases in ROLES.items():
        harmless = _OF_AMOUNTS if role in ("wage", "rent") else _HARMLESS
        loose = [" ".join(w for w in n.split() if not re.fullmatch(harmless, w)) for n in exact]
        like = [place for place, name in enumerate(loose) if name in aliases]
        if aliases[0] in exact or len(like) == 1:
            found[role] = exact.index(aliases[0]) if aliases[0] in exact else like[0]
    return found


def assign_roles(table: Table, given: Mapping[str, object]) -> dict[str, int]:
    for role in given:
        choice(role, "The role of a column", ROLES)
    named = {role: find_column(table, name) for role, name in given.items() if name != NONE}
    recognised = recognise(table).items()
    places = {r: p for r, p in recognised if r not in given and p not in named.values()} | named
    if NONE in (given.get("lat"), given.get("lon")):
        places = {role: place for role, place in places.items() if role not in ("lat", "lon")}
    for role in (*NEEDED, *(("lat", "lon") if places.keys() & {"lat", "lon"} else ())):
        if role not in places:
            raise InputError(
                f"No column is known to hold the {role}. Map one to it (--column {role}=NAME). "
                + offer(table, role)
            )
    check_distinct(table, places, given)
    return {role: places[role] for role in ROLES if role in places}
