"""Model files: one JSON object."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sortscape.errors import InputError
from sortscape.files.text import decode, read_bytes, write_text
from sortscape.models import family_class, family_names
from sortscape.models.family import Model
from sortscape.models.fields import Fields, naming, quoted, suggestion
from sortscape.models.header import check_format
from sortscape.resources import MODEL_FOLDER

LARGEST_MODEL_FILE = 5 * 2**20


def bundled_models() -> list[str]:
    """The names of the models that come with Sortscape."""
    return sorted(path.stem for path in MODEL_FOLDER.glob("*.json"))


def load_model(source: str | os.PathLike[str] | Mapping[str, Any]) -> Model:
    """A bundled model by name, a model file by path, or a model from such a file's content."""
    if isinstance(source, Mapping):
        return _read(_without_arrays(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is not a name, a path or a dict. Pass one of those.")
    path = Path(source)
    if source in bundled_models():
        path = MODEL_FOLDER / f"{source}.json"
    elif not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
        hint = suggestion(source, bundled_models())
        raise InputError(f"{source}: there is no such file or bundled model. {hint}")
    return parse_model(read_bytes(path, LARGEST_MODEL_FILE), str(source))


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    write_text(Path(path), model_text(model))


def parse_model(content: bytes, source: str) -> Model:
    with naming(source):
        text = decode(content, LARGEST_MODEL_FILE)
        try:
            document = json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            raise InputError(
                f"Line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
                "A model is one JSON object; look there for a missing or extra comma or quote."
            ) from None
        except (RecursionError, ValueError):
            raise InputError(
                "The file is nested too deeply or holds a huge number. Check that it is a model."
            ) from None
        return _read(document)


def model_text(model: Model) -> str:
    return _layout(model.to_dict(), "") + "\n"


def _read(document: object) -> Model:
    fields = Fields(document)
    check_format(fields)
    family = family_class(fields.choice("family", family_names()))
    return family.family_read(fields, lambda: json.dumps(document))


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
