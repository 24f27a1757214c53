"""The encoding of a table's text. Whenever it is a guess, the user is told."""

import codecs
import re
from itertools import islice
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.files.tables.code_pages import Guess, guess_code_page
from sortscape.files.tables.table import Batch, Table
from sortscape.files.text import marked_encoding

_SCANNED_AT_ONCE = 2**24
_SAMPLE_LINES = 2000
_NAMES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "iso8859-2": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp850": "DOS",
    "mac-roman": "Macintosh",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
}


def known_encoding(encoding: str) -> str:
    try:
        " ".encode(encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"The encoding {quoted(encoding)} is not known. Use a name such as utf-8 or cp1250."
        ) from None
    return codecs.lookup(encoding).name


def detect_encoding(head: bytes, file: BinaryIO, notes: list[str], warnings: list[str]) -> str:
    """Return the encoding of a file from which `head` has been read."""
    if wide_encoding := marked_encoding(head) or _unmarked_utf16(head):
        return wide_encoding
    faulty_chunk = _first_chunk_not_in_utf8(head, file)
    if faulty_chunk is None:
        return "utf-8"
    text = faulty_chunk.decode("utf-8", "replace")
    if len(re.findall(r"[^\0-\x7f]", text)) > 5 * text.count("\ufffd"):
        raise InputError(
            "The file is UTF-8 with a few bytes that are not, so one id may have two "
            "spellings. Save all of it in one encoding."
        )
    guess = guess_code_page(_lines_beyond_ascii(faulty_chunk))
    file.seek(0)
    while chunk := file.read(_SCANNED_AT_ONCE):
        guess = _fit_for(chunk, guess)
    _tell(guess, notes, warnings)
    return guess.code_page


def decode_again(batches: list[Batch], encoding: str | None, table: Table) -> list[Batch]:
    """Mend text that was read as Latin-1 from a file that does not state its encoding."""
    texts = [array for batch in batches for array in batch if _is_beyond_ascii(array)]
    if not texts:
        return batches
    distinct = [cell for array in texts for cell in array.unique().drop_null().to_pylist()]
    if max("".join(distinct)) > "\xff":  # it was read as Unicode after all
        return batches
    content = "\n".join(distinct).encode("latin-1")
    if encoding:
        encoding = known_encoding(encoding)
    elif _can_decode(content, "utf-8"):
        encoding = "utf-8"
    else:
        guess = _fit_for(content, guess_code_page(content))
        _tell(guess, table.notes, table.warnings)
        encoding = guess.code_page
    if not _can_decode(content, encoding):
        raise InputError(f"The file's text is not in {encoding}. Name its encoding (--encoding).")
    return [[_decoded_again(array, encoding) for array in batch] for batch in batches]


def _is_beyond_ascii(array: pa.Array) -> bool:
    is_text = array.type in (pa.string(), pa.large_string())
    return is_text and pc.string_is_ascii(array).false_count > 0


def _decoded_again(array: pa.Array, encoding: str) -> pa.Array:
    if not _is_beyond_ascii(array):
        return array
    encoded = array.dictionary_encode()
    texts = [cell.encode("latin-1").decode(encoding) for cell in encoded.dictionary.to_pylist()]
    return pa.array(texts, array.type).take(encoded.indices)


def _can_decode(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _lines_beyond_ascii(chunk: bytes) -> bytes:
    lines = (line for line in chunk.splitlines() if not line.isascii())
    return b"\n".join(islice(lines, _SAMPLE_LINES))


def _fit_for(content: bytes, guess: Guess) -> Guess:
    """Return the guess, unless the content has a byte that it lacks. Latin-1 has them all."""
    if _can_decode(content, guess.code_page):
        return guess
    return Guess("latin-1", is_plausible=False)


def _tell(guess: Guess, notes: list[str], warnings: list[str]) -> None:
    # A wrong guess misspells names, but keeps different ones apart and changes no number.
    if guess.is_plausible:
        remarks = notes
        remark = (
            f"The file is not UTF-8, and was read as {_NAMES[guess.code_page]} text "
            f"({guess.code_page}), which is a guess. If names look wrong, give its encoding "
            "(--encoding)."
        )
    else:
        remarks = warnings
        remark = (
            "The file is not UTF-8, and was read as Western European text, so its names are "
            "probably misspelt. Save it as UTF-8, or give its encoding (--encoding)."
        )
    if remark not in remarks:
        remarks.append(remark)


def _unmarked_utf16(head: bytes) -> str | None:
    """Recognise UTF-16 by the zero that most characters have as their high byte."""
    if b"\0\0\0" in head:
        return None
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return None


def _first_chunk_not_in_utf8(head: bytes, file: BinaryIO) -> bytes | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    chunk = head
    while chunk:
        try:
            decoder.decode(chunk)
        except UnicodeDecodeError:
            return chunk
        if b"\0" in chunk:  # it is no text, so there is no use in reading on
            break
        chunk = file.read(_SCANNED_AT_ONCE)
    return None
