"""Rows whose codes show that other rows lie within them: AGS, NUTS, FIPS and GSS."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sortscape.estimation.places.names import bare_code
from sortscape.numerics.arrays import Array

_GSS = re.compile(r"[EWSNK]\d{8}")
_NUTS = re.compile(r"[A-Z]{2}[A-Z\d]{0,3}")
_DISTRICTS = "E06|E07|E08|E09|W06|S12|N09"
#: By how a British code begins, how those begin that lie within such an area.
_GSS_PARTS = {
    "K02": "[EWSN]",
    "K03": "[EWS]",
    "K04": "[EW]",
    "E92": "E(?!92)",
    "E12": "E0|E1[013]",
    "E47": "E0",
    "E10": "E07",
    "E11": "E08",
    "E13": "E09",
    "W92": _DISTRICTS,
    "S92": _DISTRICTS,
    "N92": _DISTRICTS,
}
#: Rounding and revisions let parts exceed their whole by so much.
_LEEWAY = 0.03


def rows_with_parts(
    codes: Sequence[str], sizes: Array, rows: Sequence[int]
) -> dict[int, list[int]]:
    """Return, by row, the other rows that its code contains."""
    bare = {row: bare_code(codes[row]) for row in rows if codes[row]}
    if sum(bool(_GSS.fullmatch(code)) for code in bare.values()) > len(bare) / 2:
        return dict(_by_entity(bare))
    if are_serial(list(bare.values())):
        return {}
    official = {
        row: code for row, code in bare.items() if code.isdecimal() or _NUTS.fullmatch(code)
    }
    return dict(_by_prefix(_with_zeros(official), sizes))


def is_hierarchy(
    nested: Mapping[int, Sequence[int]], codes: Sequence[str], sizes: Array, row_count: int
) -> bool:
    """Return whether codes nest by design. Postcodes and abbreviations do so by chance."""
    for row, parts in nested.items():
        is_lettered = codes[row][0].isalpha() and any(codes[part][-1].isdigit() for part in parts)
        finest = [part for part in parts if part not in nested]
        if is_lettered or abs(np.nansum(sizes[finest]) / sizes[row] - 1) < _LEEWAY:
            return True
    shorter = [
        row
        for row, parts in nested.items()
        if codes[row].isdecimal() and len(codes[row]) < len(codes[parts[0]])
    ]
    return len(shorter) > 1 or len(set(nested).union(*nested.values())) >= 0.9 * row_count


def _by_entity(codes: dict[int, str]) -> Iterator[tuple[int, list[int]]]:
    for row, code in codes.items():
        pattern = _GSS_PARTS.get(code[:3])
        if pattern and (parts := [other for other in codes if re.match(pattern, codes[other])]):
            yield row, parts


def are_serial(codes: Sequence[str]) -> bool:
    """Return whether the codes only number the rows, so that 1 does not contain 10 and 11."""
    numbers = [int(code) for code in codes if code.isdecimal()]
    return len(numbers) > len(codes) / 2 and max(numbers) < max(1000, 2 * len(codes))


def _with_zeros(codes: dict[int, str]) -> dict[int, str]:
    """Put back the zero in front that a spreadsheet drops from German and American codes."""
    digits = [code for code in codes.values() if code.isdecimal()]
    if any(code.startswith("0") for code in digits) or 1 not in map(len, digits):
        return codes
    return {
        row: f"0{code}" if code.isdecimal() and len(code) in (1, 4, 7) else code
        for row, code in codes.items()
    }


def _stem(code: str) -> str:
    """Return a code without the zeros that fill it up, as in 06000 for California."""
    return re.sub(r"(?<=\d\d)(000)+$", "", code) if code.isdecimal() else code


def _by_prefix(codes: dict[int, str], sizes: Array) -> Iterator[tuple[int, list[int]]]:
    stems = {row: _stem(code) for row, code in codes.items()}
    below = defaultdict(list)
    for row, stem in stems.items():
        for length in range(2, len(stem)):
            below[stem[:length]].append(row)
    for row, stem in stems.items():
        parts = [other for other in below.get(stem, []) if stems[other] not in below]
        if not parts:
            continue
        is_nuts = bool(_NUTS.fullmatch(stem))
        held = np.nansum(sizes[parts]) / sizes[row]
        # A code that merely ends in zeros needs more to show for it.
        is_shown = stem == codes[row] or len(parts) > 1 or held > 1 - _LEEWAY
        if (held < 1 + _LEEWAY and is_shown) or (is_nuts and np.isnan(held)):
            yield row, below[stem]


def finer_than_usual(
    codes: Sequence[str], parts: dict[int, list[int]], rows: Sequence[int]
) -> set[int]:
    """Return the rows that stay although they have parts, as Berlin does with its boroughs.

    Their parts are all of a finer level than most places of the table.
    """
    bare = _with_zeros({row: bare_code(codes[row]) for row in rows})
    lengths = Counter(len(bare[row]) for row in rows if row not in parts)
    if not lengths:
        return set()
    usual, count = lengths.most_common(1)[0]
    return {
        row
        for row, own in parts.items()
        if bare[row].isdecimal()
        and len(own) < count
        and len(bare[row]) <= usual < min(len(bare[part]) for part in own) - 1
    }


def whole_countries(codes: Sequence[str], rows: Sequence[int]) -> list[int]:
    """Return the rows with a country's code among regions' codes, and Eurostat's remainders."""
    nuts = [row for row in rows if _NUTS.fullmatch(codes[row])]
    regions = [row for row in nuts if len(codes[row]) > 2 and re.search(r"\d", codes[row])]
    if len(regions) < max(2, len(rows) / 2):
        return []
    return [row for row in nuts if re.fullmatch(r"..(Z+|X+)?", codes[row])]
