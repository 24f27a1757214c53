"""The files inside archives. Nothing is unpacked to disk, since the data may be confidential."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, BinaryIO, NamedTuple, cast

from sortscape.core.fields import naming
from sortscape.errors import InputError
from sortscape.files.disk import MEGABYTE, reporting_damage
from sortscape.files.tables.kinds import Kind, kind_of
from sortscape.files.tables.table import Reopen
from sortscape.presentation.wording import listing

#: The limits on the unpacked size of all of a table's files.
LARGEST_ON_DISK = 20_000 * MEGABYTE
LARGEST_UPLOAD = 600 * MEGABYTE
MOST_FILES = 1000
#: Text is unpacked as it is read. Any other kind of file is unpacked into memory.
_LARGEST_IN_MEMORY = 2000 * MEGABYTE
_LARGEST_WORKBOOK = 600 * MEGABYTE
#: Tables shrink by a factor of 3 to 30. Beyond this one, a file that is not small is refused.
_LARGEST_FACTOR = 200
_SMALL = 100 * MEGABYTE

_DECOMPRESSORS: dict[Kind, Callable[[BinaryIO], Any]] = {
    Kind.GZIP: gzip.open,
    Kind.BZIP2: bz2.open,
    Kind.XZ: lzma.open,
}
#: What comes before a member's content in a zip ends with the lengths of two further fields.
_MEMBER_HEADER = struct.Struct("<26xHH")
_SYSTEM_FILE = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|_SUCCESS$|Thumbs\.db$|desktop\.ini$)")
_DOCUMENTATION = re.compile(
    r"read.?me|lies.?mich|lisez.?moi|l[eé]ame|leggimi|licen[cs]e|code.?book|meta.?dat|^meta_"
    r"|dictionary|documentation|(?<![a-z])notes(?![a-z])",
    re.IGNORECASE,
)
_COMPRESSED_ENDING = re.compile(r"\.(gz|bz2|xz)$")
_TABLE_ENDING = re.compile(r"\.(csv|tsv|tab|parquet|pq|dta|xls[xm]|sas7bdat|xpt|z?sav|por)")
_TEXT_ENDING = re.compile(r"(\.(txt|dat|asc|raw))?")


class File(NamedTuple):
    name: str
    kind: Kind
    reopen: Reopen


@dataclass
class Allowance:
    """How much may be unpacked, and how much has been."""

    limit: int
    used: int = 0

    def check(self, size: int) -> None:
        if self.used + size > self.limit:
            raise _too_large(self.limit)


def unpack(name: str, reopen: Reopen, allowance: Allowance, notes: list[str]) -> list[File]:
    """Return the tables in an archive, or else the file itself."""
    file = _decompressed(File(name, kind_of(reopen), reopen), allowance)
    if file.kind is not Kind.ZIP:
        return [_checked(file, allowance)]
    with reporting_damage("a zip archive"), file.reopen() as raw, zipfile.ZipFile(raw) as archive:
        members = _choose_members(archive.infolist(), notes)
        sizes = _measure_members(archive, members, allowance)
    files = []
    for member, size in zip(members, sizes, strict=True):
        with naming(member.filename):
            inner = _unpacked(member.filename, partial(_open_member, file.reopen, member), size)
            files.append(_checked(_decompressed(inner, allowance), allowance))
    return files


class _Unpacking(io.BufferedReader):
    """An unpacked stream, which also closes the file that it comes from."""

    def __init__(self, stream: Any, packed: BinaryIO) -> None:
        super().__init__(stream)
        self._packed = packed

    def close(self) -> None:
        super().close()
        self._packed.close()


def _open_member(reopen: Reopen, member: zipfile.ZipInfo) -> BinaryIO:
    """Open a member that has been checked. `ZipFile` would list all the others again each time."""
    packed = reopen()
    packed.seek(member.header_offset)
    name_length, extra_length = _MEMBER_HEADER.unpack(packed.read(_MEMBER_HEADER.size))
    packed.seek(name_length + extra_length, io.SEEK_CUR)
    return cast(BinaryIO, _Unpacking(zipfile.ZipExtFile(packed, "r", member), packed))


def _open_compressed(file: File) -> BinaryIO:
    packed = file.reopen()
    return cast(BinaryIO, _Unpacking(_DECOMPRESSORS[file.kind](packed), packed))


def _in_memory(reopen: Reopen) -> BinaryIO:
    content = io.BytesIO()
    with reopen() as stream:
        while chunk := stream.read(MEGABYTE):
            content.write(chunk)
    content.seek(0)
    return content


def _unpacked(name: str, reopen: Reopen, size: int) -> File:
    """Return a packed file in a form that suits its kind: only text is read from start to end."""
    kind = kind_of(reopen)
    if kind is Kind.TEXT or kind in _DECOMPRESSORS:
        return File(name, kind, reopen)
    if size > _LARGEST_IN_MEMORY:
        raise _too_large(_LARGEST_IN_MEMORY)
    return File(name, kind, partial(_in_memory, reopen))


def _decompressed(file: File, allowance: Allowance) -> File:
    """Count what a compressed file holds, since the size that it states cannot be trusted."""
    if file.kind not in _DECOMPRESSORS:
        return file
    size = 0
    with (
        reporting_damage(file.kind.value),
        file.reopen() as packed,
        _DECOMPRESSORS[file.kind](packed) as stream,
    ):
        while chunk := stream.read(MEGABYTE):
            size += len(chunk)
            allowance.check(size)
            _check_factor(size, packed.tell())
    allowance.used += size
    return _unpacked(file.name, partial(_open_compressed, file), size)


def _checked(file: File, allowance: Allowance) -> File:
    """Refuse what is still packed. A workbook is an archive too, so its parts are measured."""
    if file.kind is Kind.ZIP or file.kind in _DECOMPRESSORS:
        raise InputError("It is an archive inside an archive. Unpack it first.")
    if file.kind is Kind.EXCEL:
        with reporting_damage(file.kind.value), file.reopen() as raw, zipfile.ZipFile(raw) as parts:
            if sum(member.file_size for member in parts.infolist()) > _LARGEST_WORKBOOK:
                raise InputError(
                    "Unpacked, the workbook is larger than the limit of "
                    f"{_LARGEST_WORKBOOK // MEGABYTE} MB. Save it as CSV."
                )
            _measure_members(parts, parts.infolist(), allowance)
    return file


def _measure_members(
    archive: zipfile.ZipFile, members: Sequence[zipfile.ZipInfo], allowance: Allowance
) -> list[int]:
    """Return the members' sizes, after checking that they are allowed and true."""
    sizes = [member.file_size for member in members]
    allowance.check(sum(sizes))
    _check_factor(sum(sizes), sum(member.compress_size for member in members))
    for member in members:
        has_password = member.flag_bits & 1
        if has_password or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                "The archive has a password, or is packed in an unusual way. Unpack it first."
            )
        with archive.open(member) as stream:
            _read_through(stream)
    allowance.used += sum(sizes)
    return sizes


def _read_through(stream: IO[bytes]) -> None:
    """Let zipfile stop at the stated size. If there is more, the checksum fails."""
    while stream.read(MEGABYTE):
        pass


def _check_factor(size: int, packed_size: int) -> None:
    if size > max(_SMALL, _LARGEST_FACTOR * packed_size):
        raise InputError(
            f"The file unpacks to more than the limit of {_LARGEST_FACTOR} times its size. If it "
            "is the right file, unpack it first."
        )


def _too_large(limit: int) -> InputError:
    return InputError(
        f"Unpacked, the data is larger than the limit of {limit // MEGABYTE:,} MB. Unpack it "
        "first, or use a sample of it."
    )


def _choose_members(members: Sequence[zipfile.ZipInfo], notes: list[str]) -> list[zipfile.ZipInfo]:
    """Return the members that are tables, in the order of their names."""
    files = [
        member
        for member in sorted(members, key=lambda member: member.filename)
        if not member.is_dir() and not _SYSTEM_FILE.search(member.filename)
    ]
    if len(files) > MOST_FILES:
        raise InputError(f"The archive has more than the limit of {MOST_FILES:,} files. Use fewer.")
    names = [member.filename for member in files]
    tables = _table_names(names)
    if not tables:
        raise InputError("The archive holds no table. Check that it is the right file.")
    if len({_plain_path(name).with_suffix("") for name in tables}) < len(tables):
        raise InputError(
            f"The archive seems to hold a table twice, among {listing(tables)}. Unpack it, and "
            "give the files that you mean."
        )
    if others := [name for name in names if name not in tables]:
        notes.append(f"Not read from the archive: {listing(others, 6)}.")
    return [member for member in files if member.filename in tables]


def _table_names(names: Sequence[str]) -> list[str]:
    """Tell tables from their documentation by name."""
    if len(names) == 1:
        return list(names)
    paths = {name: _plain_path(name) for name in names}
    candidates = [name for name in names if not _DOCUMENTATION.search(paths[name].name)]
    tables = [name for name in candidates if _TABLE_ENDING.fullmatch(paths[name].suffix)]
    if not tables:
        tables = [name for name in candidates if _TEXT_ENDING.fullmatch(paths[name].suffix)]
    # No year of a series may get lost because it has another ending.
    stems = {paths[name].stem for name in tables}
    series = {_without_digits(stem) for stem in stems}
    other_years = [
        name
        for name in candidates
        if paths[name].stem not in stems and _without_digits(paths[name].stem) in series
    ]
    return sorted(tables + other_years)


def _plain_path(name: str) -> PurePosixPath:
    return PurePosixPath(_COMPRESSED_ENDING.sub("", name.lower()))


def _without_digits(stem: str) -> str:
    return re.sub(r"\d+", "#", stem)
