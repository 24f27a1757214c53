"""Limits on compressed files, which can unpack to far more than they seem to hold."""

import io
import zipfile
import zlib

from sortscape.errors import InputError
from sortscape.files.disk import MEGABYTE, reporting_damage

LARGEST_UNPACKED = 25 * MEGABYTE
_MOST_VALUES = 500_000
_MOST_MEMBERS = 5000


def check_unpacked(size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise InputError(
            f"Unpacked, the file is larger than the limit of {LARGEST_UNPACKED // MEGABYTE} MB. "
            "Remove whatever is not part of the model, or keep fewer draws."
        )


def check_value_count(count: int) -> None:
    if count > _MOST_VALUES:
        raise InputError(
            f"The file holds more than the limit of {_MOST_VALUES:,} values. Remove whatever is "
            "not part of the model, or keep fewer draws."
        )


def zip_members(content: bytes) -> list[str]:
    """Return the members' names, once their declared sizes are checked against what they hold."""
    with (
        reporting_damage("a workbook or .npz archive"),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):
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
