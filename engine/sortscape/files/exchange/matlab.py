"""A model as a MATLAB .mat file."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from sortscape.core.model import Model, family_of
from sortscape.errors import InputError
from sortscape.files.exchange import layout

_SECONDS = 20


def write(model: Model) -> bytes:
    from scipy.io import savemat

    axes = layout.axes_of(type(family_of(model)))

    def convert(value: Any, path: str) -> Any:
        if path in axes or path == "provenance.period" or isinstance(value, int | float):
            return np.array(value, dtype=float)
        if isinstance(value, dict):
            return {key: convert(item, f"{path}.{key}".lstrip(".")) for key, item in value.items()}
        if isinstance(value, list):
            cells = np.empty(len(value), dtype=object)
            cells[:] = [convert(item, f"{path}.item") for item in value]
            return cells
        return value

    content = layout.as_variables(model)
    savemat(
        packed := io.BytesIO(), convert(content, ""), long_field_names=True, do_compression=True
    )
    return packed.getvalue()


def read(content: bytes, warn: layout.Warn) -> dict[str, Any]:
    """In a process of its own: a damaged file can crash either parser, and a server with it."""
    source_root = str(Path(__file__).parents[3])
    path = os.pathsep.join(filter(None, [source_root, os.environ.get("PYTHONPATH")]))
    try:
        finished = subprocess.run(
            [sys.executable, "-P", "-m", f"{__package__}.matlab_variables"],
            input=content,
            capture_output=True,
            timeout=_SECONDS,
            check=True,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        )
    except subprocess.SubprocessError:
        raise InputError("The file is damaged or is not a MATLAB file. Save it again.") from None
    answer = json.loads(finished.stdout)
    if "error" in answer:
        raise InputError(answer["error"])
    return layout.from_variables(answer["variables"], warn)
