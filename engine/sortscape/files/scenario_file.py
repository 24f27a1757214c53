"""Scenario files: TOML with one field for each lever that is moved."""

import os
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from sortscape.core.fields import Fields, naming
from sortscape.core.header import FORMAT, check_format
from sortscape.core.scenario import Scenario, scenario_from_file
from sortscape.errors import InputError
from sortscape.files.disk import read_bytes, write_bytes
from sortscape.files.resources import stored_files
from sortscape.files.text import decode

LARGEST_SCENARIO_FILE = 2**20


def stored_scenarios() -> list[str]:
    """The names of the scenarios that have been published in the data folder."""
    return list(stored_files("scenarios", ".toml"))


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """A file, or a stored scenario by name. Its levers are checked when it is solved."""
    file = Path(path)
    if isinstance(path, str) and not os.path.exists(file):  # noqa: PTH110 (as for models)
        file = stored_files("scenarios", ".toml").get(path, file)
    return parse_scenario(read_bytes(file, LARGEST_SCENARIO_FILE), str(path))


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    write_bytes(Path(path), scenario_text(scenario).encode())


def parse_scenario(content: bytes, source: str) -> Scenario:
    with naming(source):
        text = decode(content, LARGEST_SCENARIO_FILE)
        try:
            document = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"This is not valid TOML: {error}. Write numbers with a decimal point, and put "
                "text, and names with spaces or accents, in straight quotes."
            ) from None
        except (RecursionError, ValueError):
            raise InputError(
                "The file is nested too deeply or holds an enormous number. Check that it is a "
                "scenario."
            ) from None
        check_format(Fields(document))
        del document["format"]
        return scenario_from_file(source, document.pop("name", ""), document)


def scenario_text(scenario: Scenario) -> str:
    name = {"name": scenario.name} if scenario.name else {}
    try:
        return tomli_w.dumps({"format": FORMAT} | name | _as_toml(scenario.levers))
    except TypeError as error:
        raise InputError(f"The scenario cannot be saved: {error}. Use numbers and text.") from None


def _as_toml(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _as_toml(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_toml(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value
