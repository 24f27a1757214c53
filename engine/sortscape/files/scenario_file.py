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
from sortscape.files.disk import MEGABYTE, read_bytes, write_bytes
from sortscape.files.resources import stored_files
from sortscape.files.text import decode

LARGEST_SCENARIO_FILE = MEGABYTE


def stored_scenarios() -> list[str]:
    """Return the names of the scenarios that have been published in the data folder.

    Returns
    -------
    list of str
        The names, in alphabetical order. `load_scenario` takes each.

    Examples
    --------
    >>> name = sortscape.publish(sortscape.Scenario("My plan", subsidy={"Poor": 5}))
    >>> name in sortscape.stored_scenarios()
    True
    """
    return list(stored_files("scenarios", ".toml"))


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario. Its levers are checked against a model only when it is solved.

    Parameters
    ----------
    path : str or path
        A TOML file or, if there is no such file, the name of a stored scenario.

    Returns
    -------
    Scenario
        The scenario, with the name that its file gives it.

    Raises
    ------
    InputError
        If the file cannot be read, is not valid TOML, or states no format that we read.

    Examples
    --------
    >>> sortscape.save_scenario(sortscape.Scenario("My plan", subsidy={"Poor": 5}), "plan.toml")
    >>> sortscape.load_scenario("plan.toml").levers
    {'subsidy': {'Poor': 5}}
    """
    file = Path(path)
    # Path.exists would raise on overlong names.
    if isinstance(path, str) and not os.path.exists(file):  # noqa: PTH110
        file = stored_files("scenarios", ".toml").get(path, file)
    return parse_scenario(read_bytes(file, LARGEST_SCENARIO_FILE), str(path))


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario as TOML. Any old file is replaced in one step.

    Parameters
    ----------
    scenario : Scenario
        The scenario to save.
    path : str or path
        The file to write.

    Raises
    ------
    InputError
        If the file cannot be written, or a lever holds something other than numbers and text.

    Examples
    --------
    >>> plan = sortscape.Scenario("My plan", subsidy={"Poor": 5})
    >>> sortscape.save_scenario(plan, "plan.toml")
    >>> sortscape.load_scenario("plan.toml") == plan
    True
    """
    write_bytes(Path(path), scenario_text(scenario).encode())


def parse_scenario(content: bytes, source: str) -> Scenario:
    """Return the scenario of a file. Errors begin with `source`, also when it is solved."""
    with naming(source):
        document = _parse_toml(decode(content, LARGEST_SCENARIO_FILE))
        check_format(Fields(document))
        del document["format"]
        name = document.pop("name", "")
        return scenario_from_file(source, name, document)


def scenario_text(scenario: Scenario) -> str:
    """Return the scenario's TOML file."""
    header: dict[str, Any] = {"format": FORMAT}
    if scenario.name:
        header["name"] = scenario.name
    try:
        return tomli_w.dumps(header | _as_toml(scenario.levers))
    except TypeError as error:
        raise InputError(f"The scenario cannot be saved: {error}. Use numbers and text.") from None


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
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


def _as_toml(value: Any) -> Any:
    """Return a copy with text as keys, and without NumPy's numbers."""
    if isinstance(value, dict):
        return {str(key): _as_toml(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_toml(item) for item in value]
    if isinstance(value, np.generic):
        return value.item()
    return value
