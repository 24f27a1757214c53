"""The one rule by which a label in another file is matched to a place, by its name or its code."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

#: The position of a label that matches no place.
UNMATCHED = -1

_CITY = re.compile(
    r"\b(kreisfreie|krfr\.?|kreisfr\.?) stadt\b|\bstadtkreis\b|\bcity of\b|^(stadt|sk|ville de) "
    r"|(,|\() ?(freie (und )?)?(\w*stadt|st|ks|city|ville)\b\.?(?= ?(,|\)|$))| city(?=,)"
)
_DISTRICT = re.compile(r"(?<![\w-])(landkreis|kreis|lkr|lk|county of|county|parish)\b(?!-)")
#: These words do not tell two places apart.
_AREA = re.compile(
    r"\b(metro|micro)(politan)?( statistical)? area\b|\b(msa|cma|rmr|ua)\b|\((ca|ar)\)"
    r"|\(nuts ?\d+\)|\[[\w-]*\d[\w-]*\]"
)
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_WITHOUT_STROKES = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
#: What the US Census Bureau and Statistics Canada put in front of a code, and BLS of a metro's.
_CODE_PREFIX = re.compile(r"^\d{3}[0-9A-Z]{4}US(?=\d)|^(19|20)\d\d[AS]\d{4}(?=\d)")


class Name(NamedTuple):
    """A name in the forms that are compared."""

    text: str
    #: It is "city", "district" or empty.
    kind: str
    #: Without the words for its kind.
    base: str
    #: The base up to any comma or bracket, as in "Toronto, Ontario".
    head: str


def letters(text: str) -> str:
    """Return the letters and digits of a text, without case and accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold().translate(_WITHOUT_STROKES))
    return re.sub(r"[\W_]", "", decomposed)


def parse_name(text: str) -> Name:
    lower = _AREA.sub(" ", unicodedata.normalize("NFC", text).casefold())
    kind = ""
    if _CITY.search(lower):
        kind = "city"
    elif _DISTRICT.search(lower):
        kind = "district"
    base = _DISTRICT.sub(" ", _CITY.sub(" ", lower))
    return Name(text.strip(), kind, base, re.split(r"[,(]", base)[0])


def bare_code(code: str) -> str:
    """Return a code without its office's prefix, and without the decimals that a number gets."""
    bare = _CODE_PREFIX.sub("", re.sub(r"\.0$", "", code.strip()))
    return re.sub(r"^C(\d{4})$", r"\g<1>0", bare)


def code_key(code: str) -> str:
    """Return a code as it is compared. Spreadsheets drop the zeros in front."""
    return re.sub(r"^0+(?=\d+$)", "", letters(bare_code(code)))


def match_codes(labels: Sequence[str], codes: Sequence[str]) -> list[int]:
    """Return for each label the position of the one place that has it as its code."""
    found = [UNMATCHED] * len(labels)
    for key in (bare_code, code_key):
        places = _positions((key(code), place) for place, code in enumerate(codes))
        for position, label in enumerate(labels):
            candidates = places.get(key(label), []) if label else []
            if found[position] == UNMATCHED and len(candidates) == 1:
                found[position] = candidates[0]
    return found


def match_names(
    labels: Sequence[str], names: Sequence[str], known: Sequence[int] | None = None
) -> list[int]:
    """Return for each label the position of the place of that name, or else `UNMATCHED`.

    `known` has matches that were made already. A looser comparison is tried only on the labels
    and places that are left, and only where it leaves no choice on either side.
    """
    found = [UNMATCHED] * len(labels) if known is None else list(known)
    taken = set(found)
    for key in (str.strip, letters, _spelled_out):
        places = _positions(
            (key(name), place) for place, name in enumerate(names) if place not in taken
        )
        for position, label in enumerate(labels):
            if found[position] == UNMATCHED and key(label):
                candidates = places.get(key(label), [])
                found[position] = candidates[0] if len(candidates) == 1 else UNMATCHED
    if UNMATCHED in found:
        _match_loosely([parse_name(label) for label in labels], names, found)
    return found


def match_labels(
    labels: Sequence[str], names: Sequence[str], codes: Sequence[str] | None
) -> list[int]:
    """Return the place of each label, which may be a name or a code."""
    by_name = match_names(labels, names)
    by_code = match_codes(labels, codes or names)
    return [
        coded if named == UNMATCHED else named
        for named, coded in zip(by_name, by_code, strict=True)
    ]


def _spelled_out(text: str) -> str:
    """Return the letters with "ue" for "ü", as people write it without the key."""
    return letters(unicodedata.normalize("NFC", text).casefold().translate(_SPELLED_OUT))


def _positions(keyed: Iterable[tuple[Hashable, int]]) -> dict[Hashable, list[int]]:
    positions = defaultdict(list)
    for key, position in keyed:
        positions[key].append(position)
    return positions


def _match_loosely(labels: Sequence[Name], names: Sequence[str], found: list[int]) -> None:
    """Add the matches in which one side says more, as "München, Stadt" does than "München"."""
    places = [parse_name(name) for name in names]
    keys: list[Callable[[Name], Hashable]] = [
        lambda name: (letters(name.base), name.kind),
        lambda name: (_spelled_out(name.base), name.kind),
        lambda name: letters(name.base),
        lambda name: _spelled_out(name.base),
        lambda name: letters(name.head),
    ]
    for key in keys:
        taken = set(found)
        open_labels = [position for position, place in enumerate(found) if place == UNMATCHED]
        open_places = [place for place in range(len(places)) if place not in taken]
        own = _positions((key(labels[position]), position) for position in open_labels)
        other = _positions((key(places[place]), place) for place in open_places)
        for shared in own.keys() & other.keys():
            if len(own[shared]) > 1 or len(other[shared]) > 1:
                continue
            label = labels[own[shared][0]]
            place = places[other[shared][0]]
            is_safe = _may_be_the_same(label, place)
            if is_safe and key is keys[-1]:
                is_safe = _stands_alone(label, (labels[position] for position in open_labels))
                is_safe &= _stands_alone(place, (places[position] for position in open_places))
            if is_safe:
                found[own[shared][0]] = other[shared][0]


def _may_be_the_same(one: Name, other: Name) -> bool:
    """Return False for a city and a district, and for "Portland, OR" and "Portland, ME"."""
    if not letters(one.head) or {one.kind, other.kind} == {"city", "district"}:
        return False
    if letters(one.base) == letters(other.base) or _spelled_out(one.base) == _spelled_out(
        other.base
    ):
        return True
    return any(letters(name.base) == letters(name.head) for name in (one, other))


def _stands_alone(name: Name, rivals: Iterable[Name]) -> bool:
    """Return False for "Frankfurt (Oder)" if "Frankfurt am Main" could be meant as well."""
    start = f"{name.head.strip()} "
    return not any(rival is not name and rival.base.strip().startswith(start) for rival in rivals)
