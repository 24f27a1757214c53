"""A program that reads a .mat file from standard input, and prints its variables as JSON."""

import io
import json
import math
import struct
import sys
import zlib
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sortscape.errors import InputError
from sortscape.files.disk import reporting_damage
from sortscape.files.exchange import limits
from sortscape.files.shortage import OutOfMemoryError

_MOST_MEMORY = 2**31
_TOO_LARGE = (
    "Reading the file ran out of memory, of which it may take 2 GB. Save only the model's "
    "variables in it."
)
#: Up to version 7, data elements follow the header, and each begins with a tag: its type and size.
_HEADER_BYTES = 128
_TAG_BYTES = 8
_COMPRESSED_TYPE = 15


class _Tally:
    """Counts what has been read so far, and refuses more than the limits allow."""

    def __init__(self) -> None:
        self._values = 0
        self._bytes = 0

    def add_values(self, count: int) -> None:
        self._values += count
        limits.check_value_count(self._values)

    def add_bytes(self, count: int) -> None:
        self._bytes += count
        limits.check_unpacked(self._bytes)


def read_classic(content: bytes) -> dict[str, Any]:
    """Return the variables of a file up to version 7."""
    from scipy.io import loadmat

    little_endian = content[126:128] == b"IM"
    tally = _Tally()
    _measure_elements(content, little_endian, tally)
    codec = "utf-16-le" if little_endian else "utf-16-be"
    variables = loadmat(io.BytesIO(content), uint16_codec=codec)
    # Strings, tables and other objects come back without their names.
    return {
        name: _classic_value(value, "" if name == "None" else name, tally)
        for name, value in variables.items()
        if not name.startswith("__")
    }


def _measure_elements(content: bytes, little_endian: bool, tally: _Tally) -> None:
    """Count the unpacked bytes before SciPy unpacks them without a limit."""
    tag_format = "<II" if little_endian else ">II"
    offset = _HEADER_BYTES
    while offset < len(content):
        element_type, size = struct.unpack_from(tag_format, content, offset)
        offset += _TAG_BYTES
        element = content[offset : offset + size]
        offset += size
        if element_type == _COMPRESSED_TYPE:
            element = zlib.decompressobj().decompress(element, limits.LARGEST_UNPACKED + 1)
        tally.add_bytes(len(element))


def _classic_value(value: Any, path: str, tally: _Tally) -> Any:
    if type(value) is not np.ndarray:
        raise _unreadable(path)
    tally.add_values(value.size)
    items = value.ravel(order="F")
    if names := value.dtype.names:
        records = [
            {name: _classic_value(item[name], f"{path}.{name}", tally) for name in names}
            for item in items
        ]
        return _structs(records)
    if value.dtype.kind == "O":
        if value.size == 1 and items[0] is None:  # a struct without fields
            return {}
        return [_classic_value(item, path, tally) for item in items]
    if value.dtype.kind == "U":
        return _texts(items.tolist())
    return _numbers(value, path)


def read_hdf5(content: bytes) -> dict[str, Any]:
    """Return the variables of a file of version 7.3."""
    import h5py

    with h5py.File(io.BytesIO(content)) as file:
        return _hdf5_members(file, "", _Tally())


def _hdf5_members(group: Any, path: str, tally: _Tally) -> dict[str, Any]:
    import h5py

    names = [name for name in group if not name.startswith("#")]
    # Links and external storage would let a file read others on this computer.
    if not all(isinstance(group.get(name, getlink=True), h5py.HardLink) for name in names):
        raise _unreadable(path)
    return {name: _hdf5_value(group[name], f"{path}.{name}".lstrip("."), tally) for name in names}


def _hdf5_value(node: Any, path: str, tally: _Tally) -> Any:
    import h5py

    matlab_class = node.attrs.get("MATLAB_class", b"")
    if isinstance(matlab_class, bytes):
        matlab_class = matlab_class.decode()
    if "MATLAB_sparse" in node.attrs or "MATLAB_object_decode" in node.attrs:
        raise _unreadable(path)
    if isinstance(node, h5py.Group):
        return _hdf5_struct(node, path, tally)
    if node.external or node.is_virtual or matlab_class == "logical":
        raise _unreadable(path)

    tally.add_values(node.size)
    stored_values = max(node.size, math.prod(node.chunks or ()))
    tally.add_bytes(stored_values * node.dtype.itemsize)
    if node.attrs.get("MATLAB_empty"):
        return {"char": "", "struct": {}}.get(matlab_class, [])
    array = np.asarray(node[()])
    if h5py.check_ref_dtype(node.dtype):
        file = node.file
        return [_hdf5_value(file[reference], path, tally) for reference in array.ravel()]
    # Every array is stored with its axes reversed.
    if matlab_class == "char":
        return _texts([_decode_characters(row) for row in array.T])
    return _numbers(array.T, path)


def _hdf5_struct(group: Any, path: str, tally: _Tally) -> Any:
    tally.add_values(1)
    fields = _hdf5_members(group, path, tally)
    if not fields or any("MATLAB_class" in group[name].attrs for name in fields):
        return fields
    # In a struct array, each field is a list without a class, with an entry for each record.
    rows = zip(*fields.values(), strict=True)
    return _structs([dict(zip(fields, row, strict=True)) for row in rows])


def _decode_characters(codes: NDArray[Any]) -> str:
    if codes.itemsize == 4:
        return codes.astype("<u4").tobytes().decode("utf-32-le")
    return codes.astype("<u2").tobytes().decode("utf-16-le")


def _unreadable(path: str) -> InputError:
    return InputError(
        f"{path[:100] or 'A variable'} cannot be read. Use full real arrays, structs, cells and "
        "text in single quotes; cellstr() converts a string array, and full() a sparse one."
    )


def _numbers(array: NDArray[Any], path: str) -> Any:
    if array.dtype.kind not in "iuf":
        raise _unreadable(path)
    if array.size == 0:
        return []
    return array.item() if array.size == 1 else array.tolist()


def _texts(rows: list[str]) -> str | list[str]:
    """Return one text, or the rows of a character matrix without their padding."""
    if len(rows) < 2:
        return "".join(rows)
    return [row.rstrip() for row in rows]


def _structs(records: list[dict[str, Any]]) -> dict[str, Any] | list[dict[str, Any]]:
    """Return one struct, or a struct array's records without the fields that each leaves empty."""
    if len(records) == 1:
        return records[0]
    return [{key: value for key, value in record.items() if value != []} for record in records]


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    content = sys.stdin.buffer.read()
    try:
        with reporting_damage("a MATLAB file"):
            read = read_hdf5 if content[512:516] == b"\x89HDF" else read_classic
            answer = json.dumps({"variables": read(content)})
    except OutOfMemoryError:
        answer = json.dumps({"error": _TOO_LARGE})
    except InputError as error:
        answer = json.dumps({"error": str(error)})
    print(answer)


if __name__ == "__main__":
    main()
