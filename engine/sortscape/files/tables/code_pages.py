"""A guess at the code page of text that is not Unicode, from the letters that each would give.

Libraries for this want running text. On a column of French or Spanish towns they mostly fail.
"""

import re
from typing import NamedTuple

WESTERN = "cp1252"
#: The letters beyond ASCII that Western European names have, in any mixture of languages.
_WESTERN_LETTERS = "àáâãäåæçèéêëíîïñòóôõöøùúûüÿßœºª"
_ICELANDIC_LETTERS = "áæéíðóöúýþ"
_ITALIAN_LETTERS = "àèéìòù"
_CENTRAL_ALPHABETS = ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_GERMAN_AND_FRENCH = ("äöüß", "àâçèéêëîïôùû")
#: A code page, and the letters beyond ASCII of some languages in it. The first that fits is taken.
_LATIN_ALPHABETS = (
    (WESTERN, [_WESTERN_LETTERS, _ITALIAN_LETTERS]),
    ("cp1254", ["âçğıîöşûü\u0307"]),  # the dot is that of İ in lower case
    (WESTERN, [_ICELANDIC_LETTERS]),
    ("cp1250", _CENTRAL_ALPHABETS),
    ("iso8859-2", _CENTRAL_ALPHABETS),
    ("cp1257", ["ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"]),
    ("cp850", _GERMAN_AND_FRENCH),
    ("mac-roman", _GERMAN_AND_FRENCH),
)
#: By code page for another script, its letters and its vowels.
_SCRIPTS = {
    "cp1251": ("[а-яёіїєґјљњћђџў]+", "аеиоуыэюяёіїє"),
    "cp1253": ("[ά-ώΐ]+", "αεηιουωάέήίόύώ"),
}
_LEAST_VOWEL_SHARE = 0.35
#: These say nothing about the language.
_PUNCTUATION = "\u00a0\u00ad€§°·«»´–—‘’‚“”„…©®"
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_MOST_WORDS = 5000
#: The signs that stand alone or end a unit, as in "£" and "km²".
_SYMBOL = re.compile(rb"[\xa3\xa5\xb1\xb5\xbc-\xbe\xd7]|k?m[\xb2\xb3]|[A-Za-z]*[\xb2]")


class Guess(NamedTuple):
    code_page: str
    #: Whether it gives the letters of a language.
    is_plausible: bool


def guess_code_page(content: bytes) -> Guess:
    """Return Western European unless that gives strange words, and another gives plain ones."""
    distinct = dict.fromkeys(_WORD.findall(content))
    words = [word for word in distinct if not word.isascii() and not _SYMBOL.fullmatch(word)]
    sample = b" ".join(words[:_MOST_WORDS])
    for code_page, alphabets in _LATIN_ALPHABETS:
        text = _decoded(sample, code_page)
        letters = {letter for letter in text if not letter.isascii()}
        if any(letters <= set(alphabet) for alphabet in alphabets) and _is_mostly_ascii(text):
            return Guess(code_page, is_plausible=True)
    shares = {code_page: _vowel_share(sample, code_page) for code_page in _SCRIPTS}
    best = max(shares, key=lambda code_page: shares[code_page])
    if shares[best] >= _LEAST_VOWEL_SHARE:
        return Guess(best, is_plausible=True)
    return Guess(WESTERN, is_plausible=False)


def _decoded(sample: bytes, code_page: str) -> str:
    text = sample.decode(code_page, "replace").lower()
    return re.sub(f"[{_PUNCTUATION}]", " ", text)


def _is_mostly_ascii(text: str) -> bool:
    """Another script, read as Latin, has an accent on every letter."""
    return not re.search(r"[^\0-\x7f]{5}", text)


def _vowel_share(sample: bytes, code_page: str) -> float:
    """Return the share of vowels, or 0 if many words are not wholly in the code page's script."""
    word_pattern, vowels = _SCRIPTS[code_page]
    words = _decoded(sample, code_page).split()
    in_script = [word for word in words if re.fullmatch(word_pattern, word)]
    if not words or len(in_script) < 0.9 * len(words):
        return 0
    letters = "".join(in_script)
    return sum(letter in vowels for letter in letters) / len(letters)
