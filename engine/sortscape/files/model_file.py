"""Model files: one JSON object, or the same content in another program's format."""

import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sortscape.core.fields import Fields, naming, quoted, suggestion
from sortscape.core.header import check_format
from sortscape.core.model import Model, check_model, read_model
from sortscape.core.registry import family_named_in
from sortscape.errors import InputError
from sortscape.files.disk import check_size, read_bytes, write_bytes
from sortscape.files.exchange import matlab, numpy_archive, workbook
from sortscape.files.exchange.archive import zip_members
from sortscape.files.exchange.layout import Warn
from sortscape.files.resources import MODEL_FOLDER, stored_files
from sortscape.files.text import decode

LARGEST_MODEL_FILE = 5 * 2**20
MODEL_FORMATS = (".json", ".xlsx", ".npz", ".mat")
#: How .xls or an encrypted workbook, plain HDF5, .npy, a pickle and Octave's own formats begin.
_OTHER_FORMATS = (b"\xd0\xcf", b"\x89HDF", b"\x93NUMPY", b"\x80", b"# Created by Oct", b"Octave-")


def bundled_models() -> list[str]:
    """The names of the models that come with Sortscape."""
    return sorted(path.stem for path in MODEL_FOLDER.glob("*.json"))


def stored_models() -> list[str]:
    """The names of the models that have been published in the data folder."""
    return list(stored_files("models", ".json"))


def load_model(source: str | os.PathLike[str] | Mapping[str, Any]) -> Model:
    """A bundled or stored model by name, a model file by path, or one from a file's content."""
    if isinstance(source, Mapping):
        return _read(_without_arrays(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is not a name, a path or a dict. Pass one of those.")
    path = Path(source)
    if source in bundled_models():
        path = MODEL_FOLDER / f"{source}.json"
    elif not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
        stored = stored_files("models", ".json")
        if source not in stored:
            hint = suggestion(source, [*bundled_models(), *stored])
            raise InputError(f"{source}: there is no such file or bundled model. {hint}")
        path = stored[str(source)]
    doubts: list[str] = []
    model = parse_model(read_bytes(path, LARGEST_MODEL_FILE), str(source), doubts.append)
    for doubt in doubts:
        warnings.warn(f"{source}: {doubt}", stacklevel=2)
    return model


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """As a workbook, NumPy or MATLAB file if the path ends in .xlsx, .npz or .mat; else as JSON."""
    check_model(model)
    write_bytes(Path(path), model_bytes(model, Path(path).suffix.lower()))


def model_bytes(model: Model, suffix: str) -> bytes:
    writers = {".xlsx": workbook.write, ".npz": numpy_archive.write, ".mat": matlab.write}
    return writers[suffix](model) if suffix in writers else model_text(model).encode()


def parse_model(content: bytes, source: str, warn: Warn = warnings.warn) -> Model:
    """The content tells its format, whatever the file is called."""
    with naming(source):
        check_size(content, LARGEST_MODEL_FILE)
        if content.startswith(b"MATLAB"):
            return _read(matlab.read(content, warn))
        if content.startswith(_OTHER_FORMATS) or b"vnd.oasis.opendocument" in content[:80]:
            raise InputError(
                "This kind of file is not read. Save the model as JSON, .xlsx without a password, "
                ".npz, or .mat with -v7 or -v7.3."
            )
        if not content.startswith(b"PK"):
            return _read(_parse_json(decode(content, LARGEST_MODEL_FILE)))
        if all(name.endswith(".npy") for name in zip_members(content)):
            return _read(numpy_archive.read(content, warn))
        document, check_labels = workbook.read(content, warn)
        model = _read(document)
        check_labels(model)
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


def model_text(model: Model) -> str:
    return _layout(model.to_dict(), "") + "\n"


def _read(document: object) -> Model:
    fields = Fields(document)
    check_format(fields)
    return read_model(family_named_in(document), document)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"The field {quoted(key)} appears twice. Keep one of them.")
        table[key] = value
    return table


def _without_arrays(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _without_arrays(item) for key, item in value.items()}
    return [_without_arrays(item) for item in value] if isinstance(value, list | tuple) else value


def _layout(value: Any, indent: str) -> str:
    """Indented JSON with each row of a matrix on one line, so that people can edit it."""
    inner, line = indent + "  ", json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict) and len(line) > 140:
        items = (f"{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(inner + item for item in items) + f"\n{indent}}}"
    if isinstance(value, list) and len(line) > 60 and not isinstance(value[0], int | float):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    return line
