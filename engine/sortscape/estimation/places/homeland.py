"""Whether a table's places lie where a currency is used, as far as codes and coordinates tell."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sortscape.numerics.arrays import Array, Mask


class Box(NamedTuple):
    south: float
    north: float
    west: float
    east: float

    def holds(self, lat: Array, lon: Array) -> Mask:
        return (self.south <= lat) & (lat <= self.north) & (self.west <= lon) & (lon <= self.east)


#: By currency, a box around nearly all people who use it.
_HOMES = {
    "EUR": Box(27, 71, -32, 35),
    "GBP": Box(49, 61, -9, 2),
    "CHF": Box(45.7, 47.9, 5.9, 10.6),
    "USD": Box(17, 72, -180, -64),
    "CAD": Box(42, 84, -141, -52),
    "AUD": Box(-44, -10, 112, 154),
}
#: These lie within the box of the euro, and have other currencies.
_WITHOUT_EURO = (
    Box(50.1, 61, -5.8, 1.5),  # Britain
    Box(46.1, 47.57, 6.1, 9.6),  # Switzerland
    Box(54.95, 71, 4, 20.5),  # Scandinavia
    Box(49.3, 54.9, 15.1, 23),  # Poland
    Box(48.9, 50.7, 13.3, 17.5),  # Czechia
    Box(45.9, 47.7, 17.2, 22),  # Hungary
    Box(44.2, 48, 21, 30),  # Romania
)
#: By currency, the codes that only its countries' offices use.
_CODES = {
    "EUR": r"(AT|BE|DE|EE|EL|ES|FI|FR|IE|IT|LT|LV|NL|PT|SI|SK)[A-Z]?\d\w?\w?",
    "GBP": r"[EWSN]\d{8}|UK[C-N]\w?\w?",
    "CHF": r"CH0\d\d?",
    "USD": r"\d{3}[0-9A-Z]{4}US\d+",
    "CAD": r"(19|20)\d\d[AS]\d{5,}",
    "others": r"(CZ|DK|HU|NO|PL|RO|SE|TR)\d\w?\w?",
}


def seem_abroad(
    currency: str, codes: Sequence[str] | None, coordinates: Mapping[str, Array]
) -> bool:
    """Return whether most of the places seem to lie where the currency is not used."""
    if currency not in _HOMES:
        return False
    if codes:
        foreign = re.compile("|".join(_CODES[other] for other in _CODES if other != currency))
        if np.mean([bool(foreign.fullmatch(code)) for code in codes]) > 0.5:
            return True
    if not coordinates:
        return False
    at_home = _HOMES[currency].holds(**coordinates)
    for box in _WITHOUT_EURO if currency == "EUR" else ():
        at_home &= ~box.holds(**coordinates)
    return bool(at_home.mean() < 0.5)
