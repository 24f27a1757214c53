"""A model as a MATLAB .mat file."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from sortscape.core.model import Model
from sortscape.errors import InputError
from sortscape.files.exchange import layout

_MOST_SECONDS = 20


def write(model: Model) -> bytes:
    from scipy.io import savemat

    variables = _for_matlab(layout.as_variables(model), "", layout.axes_of_model(model))
    packed = io.BytesIO()
    savemat(packed, variables, long_field_names=True, do_compression=True)
    return packed.getvalue()


def read(content: bytes, warn: layout.Warn) -> dict[str, Any]:
    """Return the content of a model file.

    It is parsed in a process of its own: a damaged file can crash the parser, and a server with it.
    """
    import_path = str(Path(__file__).parents[3])
    if inherited := os.environ.get("PYTHONPATH"):
        import_path += os.pathsep + inherited
    try:
        finished = subprocess.run(
            [sys.executable, "-P", "-m", f"{__package__}.matlab_variables"],
            input=content,
            capture_output=True,
            timeout=_MOST_SECONDS,
            check=True,
            env=os.environ | {"PYTHONPATH": import_path, "OPENBLAS_NUM_THREADS": "1"},
        )
    except subprocess.SubprocessError:
        raise InputError("The file is damaged or is not a MATLAB file. Save it again.") from None
    answer = json.loads(finished.stdout)
    if "error" in answer:
        raise InputError(answer["error"])
    return layout.from_variables(answer["variables"], warn)


def _for_matlab(value: Any, path: str, axes: layout.Axes) -> Any:
    """Turn numbers into arrays of doubles, and other lists into cell arrays."""
    if path in axes or path == "provenance.period" or isinstance(value, int | float):
        return np.array(value, dtype=float)
    if isinstance(value, dict):
        return {
            key: _for_matlab(item, f"{path}.{key}".lstrip("."), axes) for key, item in value.items()
        }
    if isinstance(value, list):
        cells = np.empty(len(value), dtype=object)
        cells[:] = [_for_matlab(item, f"{path}.item", axes) for item in value]
        return cells
    return value
