"""Rows that their names show to be no places: totals, nations and states beside their parts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from sortscape.estimation.places.names import letters, parse_name
from sortscape.estimation.places.tables.headings import plain
from sortscape.estimation.places.tables.vocabulary import TOTAL_NAME
from sortscape.numerics.arrays import Array

_BLOCS = re.compile(
    r"^(eu|ea|efta|oecd)( ?\d+\b.*)?$|european union|europaische union|union europeenne|euro ?area"
    r"|euro ?(zone|raum)|extra regio|not regionalised|^(national|nationwide|bund|bundesgebiet)$"
    r"|^(not classified|unclassified|unknown|unknown or undefined .*)$"
)
_PROVINCIAL_PART = re.compile(r"[,(] ?([\w ]+ part|partie d[\w' ]+)[,)/]")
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
# A row with one of these names is never left out for it. It shows what the other rows are.
_SMALL_NATIONS = """
    Albania, Algeria, Andorra, Argentina, Armenia, Bangladesh, Belarus, Belgien, Bolivia,
    Bosnia and Herzegovina, Chile, Colombia, Costa Rica, Cyprus, Dänemark, Ecuador, Egypt, Estonia,
    Estland, Ethiopia, Georgia, Ghana, Hong Kong, Iceland, Indonesia, Iran, Israel, Kenya, Korea,
    South Korea, Kosovo, Latvia, Lettland, Liechtenstein, Lithuania, Litauen, Luxembourg,
    Luxemburg, Malaysia, Malta, Mexico, Moldova, Monaco, Montenegro, Morocco, Nepal, Nigeria,
    North Macedonia, Pakistan, Panama, Paraguay, Peru, Philippines, Qatar, Russia, Saudi Arabia,
    Serbia, Singapore, South Africa, Sri Lanka, Taiwan, Thailand, Tschechien, Tunisia, Ukraine,
    Uruguay, Venezuela, Vietnam, North Germany, South Germany, Norddeutschland, Süddeutschland,
    Scotland, Wales, Northern Ireland
"""
_CITY_STATES = """
    Berlin, Bremen, Hamburg, Quebec, Prince Edward Island, New York, Washington, Delaware, Hawaii,
    Rhode Island, District of Columbia
"""
#: A row holds others if it has this share of their size.
_ALL_OF = 0.97
#: A nation is no place if it is larger than all places, or so many times the usual one.
_FAR_LARGER = 5
NATIONS = frozenset(letters(name) for name in _NATIONS.split(","))
STATES = frozenset(letters(name) for name in _STATES.split(","))
_PEERS_OF_NATIONS = frozenset(letters(name) for name in _SMALL_NATIONS.split(","))
_PEERS_OF_STATES = frozenset(letters(name) for name in _CITY_STATES.split(","))


def is_called_total(name: str) -> bool:
    words = plain(name)
    is_french_town = name == "Eu"
    return bool(TOTAL_NAME.search(words) or _BLOCS.search(words)) and not is_french_town


def is_total_by_name(name: str) -> bool:
    """Return whether a row that has no size to judge by is probably a total."""
    return is_called_total(name) or _key(name) in NATIONS


def _key(name: str) -> str:
    """Return a name without remarks such as "(until 1990 former territory)" or "ohne Berlin"."""
    return letters(re.split(r" \(| -- | (ohne|mit|einschl|including|excluding)\b", name)[0])


def larger_areas(names: Sequence[str], sizes: Array, rows: Sequence[int]) -> Iterator[int]:
    """Yield the nations and states that stand beside smaller places, if only for comparison.

    Where they and their peers are most of the rows, they are the places.
    """
    nations = _rows_among(NATIONS, names, rows)
    others = sorted(set(rows) - set(nations))
    countries = _rows_among(NATIONS | _PEERS_OF_NATIONS, names, rows)
    if len(rows) - len(countries) >= max(2, len(countries)):
        usual = np.median(np.nan_to_num(sizes[others]))
        enough = min(np.nanmax(sizes[others], initial=0), _FAR_LARGER * usual)
        yield from (row for row in nations if not sizes[row] <= enough)
    states, small = _states_and_smaller(names, others)
    if len(small) >= 2 and len(small) > len(others) - len(small):
        yield from (row for row in states if sizes[row] >= _ALL_OF * np.nansum(sizes[small]))


def states_among_smaller(names: Sequence[str], sizes: Array, rows: Sequence[int]) -> list[int]:
    """Return the rows that are named like states, if there are several among many smaller rows."""
    states, small = _states_and_smaller(names, rows)
    if len(small) <= len(rows) / 2:
        return []
    usual = np.median(np.nan_to_num(sizes[small]))
    large = [row for row in states if sizes[row] > 2 * usual]
    return large if len(large) > 1 else []


def is_area(name: str) -> bool:
    """Return whether a name is that of a nation or of a state, and not also that of a city."""
    return _key(name) in NATIONS or _key(name) in STATES


def may_be_a_city(name: str) -> bool:
    return _key(name) in _PEERS_OF_STATES


def _states_and_smaller(names: Sequence[str], rows: Sequence[int]) -> tuple[list[int], list[int]]:
    peers = _rows_among(STATES | _PEERS_OF_STATES | _PEERS_OF_NATIONS, names, rows)
    return _rows_among(STATES, names, rows), sorted(set(rows) - set(peers))


def _rows_among(keys: frozenset[str], names: Sequence[str], rows: Sequence[int]) -> list[int]:
    return [row for row in rows if _key(names[row]) in keys]


def parts_of_metros(names: Sequence[str], rows: Sequence[int]) -> dict[int, int]:
    """Return by row such as "Ottawa, Ontario part" the row that has the whole of it."""
    matches = {row: _PROVINCIAL_PART.search(names[row]) for row in rows}
    wholes = {letters(parse_name(names[row]).head): row for row in rows if not matches[row]}
    heads = {row: letters(parse_name(names[row]).head) for row in rows if matches[row]}
    return {row: wholes[head] for row, head in heads.items() if head in wholes}


def named_in_others(names: Sequence[str], sizes: Array) -> Iterator[tuple[int, list[int]]]:
    """Yield each row such as "Ontario", with those such as "Toronto, Ontario" that lie in it."""
    within = defaultdict(list)
    for row, name in enumerate(names):
        if ", " in name:
            within[letters(name.rpartition(", ")[2])].append(row)
    for row, name in enumerate(names):
        parts = within.get(letters(name)) if name else None
        if parts and sizes[row] >= _ALL_OF * np.nansum(sizes[parts]):
            yield row, parts
