"""Model files: one JSON object, or the same content in another program's format."""

import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sortscape.core.chances import chance_warnings
from sortscape.core.fields import Fields, naming, quoted, suggestion
from sortscape.core.header import check_format
from sortscape.core.model import Model, check_model, family_of, read_model
from sortscape.core.registry import family_named_in
from sortscape.errors import InputError
from sortscape.files.disk import MEGABYTE, check_size, read_bytes, write_bytes
from sortscape.files.exchange import matlab, numpy_archive, workbook_reading, workbook_writing
from sortscape.files.exchange.layout import Warn
from sortscape.files.exchange.limits import zip_members
from sortscape.files.resources import MODEL_FOLDER, stored_files
from sortscape.files.text import decode

LARGEST_MODEL_FILE = 5 * MEGABYTE
MODEL_FORMATS = (".json", ".xlsx", ".npz", ".mat")
#: How files begin that people might bring, but that we do not read.
_OTHER_FORMATS = (
    b"\xd0\xcf",  # .xls, or an encrypted workbook
    b"\x89HDF",  # plain HDF5
    b"\x93NUMPY",  # .npy
    b"\x80",  # a pickle
    b"# Created by Oct",  # Octave's text format
    b"Octave-",  # and its binary one
)
#: In a saved file, anything longer is spread over several lines.
_LONGEST_INLINE_TABLE = 140
_LONGEST_INLINE_LIST = 60


def bundled_models() -> list[str]:
    """Return the names of the models that come with Sortscape.

    Returns
    -------
    list of str
        The names, in alphabetical order. `load_model` takes each.

    Examples
    --------
    >>> "west-germany" in sortscape.bundled_models()
    True
    """
    return sorted(path.stem for path in MODEL_FOLDER.glob("*.json"))


def stored_models() -> list[str]:
    """Return the names of the models that have been published in the data folder.

    Returns
    -------
    list of str
        The names, in alphabetical order. `load_model` takes each.

    Examples
    --------
    >>> name = sortscape.publish(sortscape.load_model("west-germany"))
    >>> name in sortscape.stored_models()
    True
    """
    return list(stored_files("models", ".json"))


def load_model(source: str | os.PathLike[str] | Mapping[str, Any]) -> Model:
    """Read and check a model of any family.

    Parameters
    ----------
    source : str, path or dict
        The name of a bundled model, the path of a model file, or the name of a stored model,
        tried in this order. A file may be JSON, Excel, MATLAB or NumPy, whatever it is called.
        A dict holds the content of a JSON file, with NumPy arrays in place of lists if you like.

    Returns
    -------
    Model
        The model, which is not solved yet.

    Raises
    ------
    InputError
        If there is no such model, or its content has a fault. The message names the field.

    Warns
    -----
    UserWarning
        If a part of the file was not read, a square table might be transposed, or a chance is
        above 1.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> model.name
    'West Germany'
    >>> sortscape.load_model(model.to_dict()).fingerprint == model.fingerprint
    True
    """
    if isinstance(source, Mapping):
        return _model_of(_without_arrays(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is not a name, a path or a dict. Pass one of those.")
    content = read_bytes(_find_file(source), LARGEST_MODEL_FILE)
    doubts: list[str] = []
    model = parse_model(content, str(source), doubts.append)
    for doubt in doubts:
        warnings.warn(f"{source}: {doubt}", stacklevel=2)
    return model


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model file. Any old file is replaced in one step, so a failure leaves it whole.

    Parameters
    ----------
    model : Model
        The model to save.
    path : str or path
        The endings .xlsx, .npz and .mat give an Excel, NumPy or MATLAB file. Any other gives JSON.

    Raises
    ------
    InputError
        If the file cannot be written, or the model's family is kept only as JSON.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> sortscape.save_model(model, "model.npz")
    >>> sortscape.load_model("model.npz").fingerprint == model.fingerprint
    True
    """
    check_model(model)
    file = Path(path)
    write_bytes(file, model_bytes(model, file.suffix.lower()))


def model_bytes(model: Model, suffix: str) -> bytes:
    """Return the model as a file with this ending, or as JSON if the ending is not known."""
    if suffix == ".xlsx":
        return workbook_writing.write(model)
    if suffix == ".npz":
        return numpy_archive.write(model)
    if suffix == ".mat":
        return matlab.write(model)
    return model_text(model).encode()


def model_text(model: Model) -> str:
    """Return the model's JSON file."""
    return _editable_json(model.to_dict(), "") + "\n"


def parse_model(content: bytes, source: str, warn: Warn = warnings.warn) -> Model:
    """Return the model of a file, whose content tells its format. Errors begin with `source`."""
    with naming(source):
        model = _parse_any_format(content, warn)
    for warning in chance_warnings(family_of(model).model):
        warn(warning)
    return model


def _parse_any_format(content: bytes, warn: Warn) -> Model:
    check_size(content, LARGEST_MODEL_FILE)
    if content.startswith(b"MATLAB"):
        return _model_of(matlab.read(content, warn))
    if content.startswith(_OTHER_FORMATS) or b"vnd.oasis.opendocument" in content[:80]:
        raise InputError(
            "This kind of file is not read. Save the model as JSON, .xlsx without a password, "
            ".npz, or .mat with -v7 or -v7.3."
        )
    if content.startswith(b"PK"):
        return _parse_zip(content, warn)
    return _model_of(_parse_json(decode(content, LARGEST_MODEL_FILE)))


def _find_file(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    if source in bundled_models():
        return MODEL_FOLDER / f"{source}.json"
    if os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
        return path
    stored = stored_files("models", ".json")
    if source not in stored:
        hint = suggestion(source, [*bundled_models(), *stored])
        raise InputError(f"{source}: there is no such file or bundled model. {hint}")
    return stored[str(source)]


def _model_of(document: object) -> Model:
    check_format(Fields(document))
    return read_model(family_named_in(document), document)


def _parse_zip(content: bytes, warn: Warn) -> Model:
    """Read a NumPy archive or an Excel workbook, both of which are zip files."""
    if all(name.endswith(".npy") for name in zip_members(content)):
        return _model_of(numpy_archive.read(content, warn))
    document, tables = workbook_reading.read(content, warn)
    model = _model_of(document)
    workbook_reading.check_labels(tables, model)
    return model


def _parse_json(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
            "A model is one JSON object; look there for a missing or extra comma or quote."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            "The file is nested too deeply or holds a huge number. Check that it is a model."
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"The field {quoted(key)} appears twice. Keep one of them.")
        table[key] = value
    return table


def _without_arrays(value: object) -> object:
    """Return a copy in which NumPy's arrays and numbers have become those of JSON."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _without_arrays(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_arrays(item) for item in value]
    return value


def _editable_json(value: object, indent: str) -> str:
    """Return indented JSON with each row of a matrix on one line, so that people can edit it."""
    one_line = json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    if isinstance(value, dict) and len(one_line) > _LONGEST_INLINE_TABLE:
        lines = [
            f"{inner}{json.dumps(key)}: {_editable_json(item, inner)}"
            for key, item in value.items()
        ]
        return "{\n" + ",\n".join(lines) + "\n" + indent + "}"
    is_long = len(one_line) > _LONGEST_INLINE_LIST
    if isinstance(value, list) and is_long and not isinstance(value[0], int | float):
        lines = [inner + _editable_json(item, inner) for item in value]
        return "[\n" + ",\n".join(lines) + "\n" + indent + "]"
    return one_line
