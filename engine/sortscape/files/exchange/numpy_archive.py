"""A model as a NumPy .npz archive, with a dotted name for each field."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np

from sortscape.core.fields import quoted
from sortscape.core.model import Model
from sortscape.errors import InputError
from sortscape.files.disk import reporting_damage
from sortscape.files.exchange import layout, limits


def write(model: Model) -> bytes:
    fields = layout.flatten(layout.as_variables(model), layout.axes_of_model(model))
    arrays: dict[str, Any] = {path: [] if value is None else value for path, value in fields}
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    return packed.getvalue()


def read(content: bytes, warn: layout.Warn) -> dict[str, Any]:
    """Return the content of a model file."""
    flat = {}
    value_count = 0
    with reporting_damage("a .npz archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            name = member.removesuffix(".npy")
            with archive.open(member) as file:
                value_count += _declared_size(file, name)
                limits.check_value_count(value_count)
                file.seek(0)
                array = np.lib.format.read_array(file, allow_pickle=False)
            if name in flat:
                raise InputError(f"The field {quoted(name)} appears twice. Keep one of them.")
            if array.dtype.kind == "S":
                array = np.char.decode(array, "utf-8")
            flat[name] = array.tolist() if array.size else None
    return layout.from_variables(layout.nest(flat), warn)


def _declared_size(file: IO[bytes], name: str) -> int:
    """Check an array's header, and return its number of values.

    NumPy would set aside whatever memory the header asks for.
    """
    major_version, _ = np.lib.format.read_magic(file)
    if major_version == 1:
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.kind not in "iufUS":
        raise InputError(
            f"{quoted(name)} holds {dtype} values. Save only real numbers and text, with dotted "
            'names such as "units.time" instead of dicts. Pickled objects are never read.'
        )
    size = math.prod(shape)
    limits.check_unpacked(size * dtype.itemsize)
    return size
