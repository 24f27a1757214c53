"""Rows that their names show to be no places: totals, nations and states beside their parts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from sortscape.estimation.places.names import letters
from sortscape.estimation.places.tables.headings import plain
from sortscape.estimation.places.tables.vocabulary import TOTAL_NAME
from sortscape.numerics.arrays import Array

_BLOCS = re.compile(
    r"^(eu|ea|efta|oecd)( ?\d+\b.*)?$|european union|europaische union|union europeenne|euro ?area"
    r"|euro ?(zone|raum)|extra regio|not regionalised|^(national|nationwide|bund|bundesgebiet)$"
)
# Names that are also those of a region or a city, such as Georgia and Luxembourg, are not listed.
_NATIONS = """
    Australia, Austria, Österreich, Belgium, Belgique, België, Belgique/België, Brazil, Bulgaria,
    Canada, China, Croatia, Hrvatska, Czechia, Czech Republic, Česko, Denmark, Danmark, Finland,
    Suomi, Suomi/Finland, France, Frankreich, France métropolitaine, France entière,
    Metropolitan France, France hors Mayotte, France de province, Germany, Deutschland, Allemagne,
    Bundesrepublik Deutschland, West Germany, East Germany, Westdeutschland, Ostdeutschland,
    Alte Länder, Neue Länder, Alte Bundesländer, Neue Bundesländer, Früheres Bundesgebiet, Greece,
    Hungary, Magyarország, India, Ireland, Italy, Italia, Italien, Japan, Netherlands, Nederland,
    Niederlande, New Zealand, Norway, Norge, Poland, Polska, Polen, Portugal, Romania, Slovakia,
    Slovensko, Slovenia, Slovenija, Spain, España, Spanien, Sweden, Sverige, Riket, Switzerland,
    Schweiz, Suisse, Türkiye, Turkey, United Kingdom, UK, Great Britain, GB, England,
    England and Wales, United States, United States of America, USA, US
"""
_STATES = """
    Baden-Württemberg, Bayern, Bavaria, Brandenburg, Hessen, Mecklenburg-Vorpommern, Niedersachsen,
    Nordrhein-Westfalen, Rheinland-Pfalz, Saarland, Sachsen, Sachsen-Anhalt, Schleswig-Holstein,
    Thüringen, Scotland, Wales, Northern Ireland, Alberta, British Columbia, Manitoba, Ontario,
    New Brunswick, Newfoundland and Labrador, Nova Scotia, Saskatchewan, Alabama, Alaska, Arizona,
    Arkansas, California, Colorado, Connecticut, Florida, Georgia, Idaho, Illinois, Indiana, Iowa,
    Kansas, Kentucky, Louisiana, Maine, Maryland, Massachusetts, Michigan, Minnesota, Mississippi,
    Missouri, Montana, Nebraska, Nevada, New Hampshire, New Jersey, New Mexico, North Carolina,
    North Dakota, Ohio, Oklahoma, Oregon, Pennsylvania, South Carolina, South Dakota, Tennessee,
    Texas, Utah, Vermont, Virginia, West Virginia, Wisconsin, Wyoming
"""
#: A nation is no place if it is larger than all places, or so many times the usual one.
_FAR_LARGER = 5
NATIONS = frozenset(letters(name) for name in _NATIONS.split(","))
STATES = frozenset(letters(name) for name in _STATES.split(","))


def is_called_total(name: str) -> bool:
    words = plain(name)
    return bool(TOTAL_NAME.search(words) or _BLOCS.search(words))


def is_total_by_name(name: str) -> bool:
    """Return whether a row that has no size to judge by is probably a total."""
    return is_called_total(name) or _key(name) in NATIONS


def _key(name: str) -> str:
    """Return a name without remarks such as "(until 1990 former territory)" or "ohne Berlin"."""
    return letters(re.split(r" \(| (ohne|mit|einschl|including|excluding)\b", name)[0])


def larger_areas(names: Sequence[str], sizes: Array, rows: Sequence[int]) -> Iterator[int]:
    """Yield the nations and states that stand beside smaller places, if only for comparison."""
    nations = [row for row in rows if _key(names[row]) in NATIONS]
    states = [row for row in rows if _key(names[row]) in STATES]
    others = sorted(set(rows) - set(nations))
    # England is a place beside Wales and Scotland.
    is_union = [_key(names[row]) for row in nations] == ["england"] and others == states
    if len(others) >= max(2, len(nations)) and not is_union:
        usual = np.median(np.nan_to_num(sizes[others]))
        enough = min(np.nanmax(sizes[others], initial=0), _FAR_LARGER * usual)
        yield from (row for row in nations if not sizes[row] <= enough)
    small = sorted(set(others) - set(states))
    if len(small) >= 2 and len(small) > len(states):
        yield from (row for row in states if sizes[row] >= 0.97 * np.nansum(sizes[small]))


def named_in_others(names: Sequence[str], sizes: Array) -> Iterator[tuple[int, list[int]]]:
    """Yield each row such as "Ontario", with those such as "Toronto, Ontario" that lie in it."""
    within = defaultdict(list)
    for row, name in enumerate(names):
        if ", " in name:
            within[letters(name.rpartition(", ")[2])].append(row)
    for row, name in enumerate(names):
        parts = within.get(letters(name)) if name else None
        if parts and sizes[row] >= 0.97 * np.nansum(sizes[parts]):
            yield row, parts
