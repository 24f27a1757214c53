"""A model as a NumPy .npz archive, with a dotted name for each field."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from sortscape.core.fields import quoted
from sortscape.core.model import Model, family_of
from sortscape.errors import InputError
from sortscape.files.exchange import archive, layout


def write(model: Model) -> bytes:
    content = layout.as_variables(model)
    fields = layout.flatten(content, layout.axes_of(type(family_of(model))))
    arrays: dict[str, Any] = {path: [] if value is None else value for path, value in fields}
    np.savez_compressed(packed := io.BytesIO(), **arrays)
    return packed.getvalue()


def read(content: bytes, warn: layout.Warn) -> dict[str, Any]:
    flat, count = {}, 0
    with archive.reading("a .npz archive"), zipfile.ZipFile(io.BytesIO(content)) as members:
        for member in members.namelist():
            name = member.removesuffix(".npy")
            with members.open(member) as file:
                count += _declared_size(file, name)
                archive.check_numbers(count)
                file.seek(0)
                array = np.lib.format.read_array(file, allow_pickle=False)
            if name in flat:
                raise InputError(f"The field {quoted(name)} appears twice. Keep one of them.")
            array = np.char.decode(array, "utf-8") if array.dtype.kind == "S" else array
            flat[name] = array.tolist() if array.size else None
    return layout.from_variables(layout.nest(flat), warn)


def _declared_size(file: Any, name: str) -> int:
    """NumPy would set aside whatever memory the header asks for."""
    npy = np.lib.format
    header = (
        npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    )
    shape, _, dtype = header(file)
    if dtype.kind not in "iufUS":
        raise InputError(
            f"{quoted(name)} holds {dtype} values. Save only real numbers and text, with dotted "
            'names such as "units.time" instead of dicts. Pickled objects are never read.'
        )
    archive.check_unpacked(math.prod(shape) * dtype.itemsize)
    return math.prod(shape)
