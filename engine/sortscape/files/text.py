"""From a user's bytes to text."""

import codecs

from sortscape.errors import InputError
from sortscape.files.disk import check_size

#: UTF-32 comes first, since one of its marks begins like one of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(content: bytes) -> str | None:
    """Return "utf-16" or "utf-32" if a byte-order mark declares it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    return None


def decode(content: bytes, limit: int) -> str:
    """Read UTF-8, or whatever a byte-order mark declares. A code page is never guessed."""
    check_size(content, limit)
    encoding = marked_encoding(content) or "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError("The file is not UTF-8 text. Save it as UTF-8.")
    if not text.strip():
        raise InputError("The file is empty. Check that it was saved.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
