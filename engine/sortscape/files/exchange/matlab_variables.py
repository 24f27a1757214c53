"""A program: reads a .mat file from standard input, and prints its variables as JSON."""

import io
import json
import math
import struct
import sys
import zlib
from contextlib import suppress
from typing import Any

import numpy as np

from sortscape.errors import InputError
from sortscape.files.exchange import archive

_COMPRESSED = 15  # the type of a data element, up to version 7
_MEMORY = 2**31


def _unreadable(path: str) -> InputError:
    return InputError(
        f"{path[:100] or 'A variable'} cannot be read. Use full real arrays, structs, cells and "
        "text in single quotes; cellstr() converts a string array, and full() a sparse one."
    )


def _numbers(array: Any, path: str) -> Any:
    if array.dtype.kind not in "iuf":
        raise _unreadable(path)
    return array.item() if array.size == 1 else array.tolist() if array.size else []


def _texts(rows: list[str]) -> str | list[str]:
    """The rows of a character matrix are padded."""
    return "".join(rows) if len(rows) < 2 else [row.rstrip() for row in rows]


def _records(records: list[dict[str, Any]]) -> Any:
    """In a struct array, a field that a record does not use is empty."""
    if len(records) == 1:
        return records[0]
    return [{key: value for key, value in each.items() if value != []} for each in records]


def read_classic(content: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    order, place, unpacked = "<" if content[126:128] == b"IM" else ">", 128, 0
    while place < len(content):
        kind, length = struct.unpack_from(f"{order}II", content, place)
        element = content[place + 8 : (place := place + 8 + length)]
        if kind == _COMPRESSED:
            element = zlib.decompressobj().decompress(element, archive.LARGEST_UNPACKED + 1)
        archive.check_unpacked(unpacked := unpacked + len(element))
    count = 0

    def convert(value: Any, path: str) -> Any:
        nonlocal count
        if type(value) is not np.ndarray:
            raise _unreadable(path)
        archive.check_numbers(count := count + value.size)
        items = value.ravel(order="F")
        if value.dtype.names:
            names = value.dtype.names
            return _records([{n: convert(x[n], f"{path}.{n}") for n in names} for x in items])
        if value.dtype.kind == "O":
            empty_struct = value.size == 1 and items[0] is None
            return {} if empty_struct else [convert(item, path) for item in items]
        return _texts(items.tolist()) if value.dtype.kind == "U" else _numbers(value, path)

    codec = "utf-16-le" if order == "<" else "utf-16-be"
    found = loadmat(io.BytesIO(content), uint16_codec=codec)
    # Strings, tables and other objects come back without their names.
    return {
        name: convert(value, "" if name == "None" else name)
        for name, value in found.items()
        if not name.startswith("__")
    }


def read_hdf5(content: bytes) -> dict[str, Any]:
    """Version 7.3, which stores every array with its axes reversed."""
    import h5py

    count = size = 0

    def members(group: Any, path: str) -> dict[str, Any]:
        names = [name for name in group if not name.startswith("#")]
        # Links and external storage would let a file read others on this computer.
        if not all(isinstance(group.get(name, getlink=True), h5py.HardLink) for name in names):
            raise _unreadable(path)
        return {name: convert(group[name], f"{path}.{name}".lstrip(".")) for name in names}

    def convert(node: Any, path: str) -> Any:
        nonlocal count, size
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if "MATLAB_sparse" in node.attrs or "MATLAB_object_decode" in node.attrs:
            raise _unreadable(path)
        if isinstance(node, h5py.Group):
            archive.check_numbers(count := count + 1)
            fields = members(node, path)
            if not fields or any("MATLAB_class" in node[name].attrs for name in fields):
                return fields
            rows = zip(*fields.values(), strict=True)
            return _records([dict(zip(fields, row, strict=True)) for row in rows])
        if node.external or node.is_virtual or kind == "logical":
            raise _unreadable(path)
        archive.check_numbers(count := count + node.size)
        stored = max(node.size, math.prod(node.chunks or ()))
        archive.check_unpacked(size := size + stored * node.dtype.itemsize)
        if node.attrs.get("MATLAB_empty"):
            return {"char": "", "struct": {}}.get(kind, [])
        array = np.asarray(node[()])
        if h5py.check_ref_dtype(node.dtype):
            return [convert(file[reference], path) for reference in array.ravel()]
        if kind == "char":
            width, codec = ("<u4", "utf-32-le") if array.itemsize == 4 else ("<u2", "utf-16-le")
            return _texts([row.astype(width).tobytes().decode(codec) for row in array.T])
        return _numbers(array.T, path)

    with h5py.File(io.BytesIO(content)) as file:
        return members(file, "")


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    content = sys.stdin.buffer.read()
    try:
        with archive.reading("a MATLAB file"):
            read = read_hdf5 if content[512:516] == b"\x89HDF" else read_classic
            answer = json.dumps({"variables": read(content)})
    except InputError as error:
        answer = json.dumps({"error": str(error)})
    print(answer)


if __name__ == "__main__":
    main()
