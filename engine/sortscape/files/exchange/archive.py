"""Limits on compressed files."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from sortscape.errors import InputError

LARGEST_UNPACKED = 25 * 2**20
MOST_NUMBERS = 500_000
_MOST_MEMBERS = 5000


def check_unpacked(size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise InputError(
            f"Unpacked, the file is larger than the limit of {LARGEST_UNPACKED // 2**20} MB. "
            "Remove whatever is not part of the model, or keep fewer draws."
        )


def check_numbers(count: int) -> None:
    if count > MOST_NUMBERS:
        raise InputError(
            f"The file holds more than the limit of {MOST_NUMBERS:,} values. Remove whatever is "
            "not part of the model, or keep fewer draws."
        )


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Other people's parsers raise all sorts of errors on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The file is damaged or is not {kind} ({type(error).__name__}). Save it again."
        ) from None


def zip_members(content: bytes) -> list[str]:
    """Their names, once the sizes that they declare are checked against what they hold."""
    with reading("a workbook or .npz archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if len(members) > _MOST_MEMBERS:
            raise InputError(
                f"The file has over {_MOST_MEMBERS:,} parts. Check that it is a model."
            )
        check_unpacked(sum(member.file_size for member in members))
        for member in members:
            # Only these methods unpack a little at a time.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zlib.error
            with archive.open(member) as file:
                while file.read(2**16):
                    pass
        return [member.filename for member in members]
