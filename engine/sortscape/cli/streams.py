"""Standard output that loses nothing in a legacy encoding, and that fails without a traceback."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from typing import TextIO

_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "--",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
    "′": "'",
    "…": "...",
    "×": "x",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "→": "->",
    "∞": "inf",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
}
#: Without these marks, 10² would become 102.
_MARKS = {"<super>": "^", "<sub>": "_"}


def spell_out_missing_signs() -> None:
    """Make both streams write in ASCII whatever their encoding lacks."""
    codecs.register_error("sortscape", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="sortscape")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Return a stand-in for the first character that is lacking, and where to go on."""
    assert isinstance(error, UnicodeEncodeError)
    end = error.start + 1
    character = error.object[error.start]
    surroundings = error.object[max(error.start - 1, 0) : end + 1]
    is_symbol = _is_greek(character) and sum(map(_is_greek, surroundings)) == 1
    if is_symbol:
        return _name_of_greek(character), end
    return _in_ascii(character), end


def _is_greek(character: str) -> bool:
    return "Ά" <= character <= "ώ"


def _name_of_greek(letter: str) -> str:
    name = unicodedata.name(letter, "").partition(" LETTER ")[2].replace("LAMDA", "LAMBDA")
    if not name.isalpha():
        return _in_ascii(letter)
    return name.capitalize() if letter.isupper() else name.lower()


def _in_ascii(character: str) -> str:
    """Return a sign's usual spelling. A letter keeps its code, so that no two names become one."""
    if character in _SIGNS:
        return _SIGNS[character]
    form, _, _ = unicodedata.decomposition(character).partition(" ")
    if form in _MARKS:
        return _MARKS[form] + "".join(map(_in_ascii, unicodedata.normalize("NFKC", character)))
    return character.encode("ascii", "backslashreplace").decode("ascii")


def say(message: str) -> None:
    """Print on standard error. If that is full or closed, the work goes on without it."""
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def is_closed_pipe(error: OSError) -> bool:
    if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
        return True
    return isinstance(error, BrokenPipeError)


def drop_unwritable_output() -> None:
    """Give up output that cannot be written, of which Python would complain as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        _discard(sys.stdout)


def _discard(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
