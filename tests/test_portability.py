"""What the product needs of a computer is declared, and it relies on no default encoding."""

import ast
import re
import sys
import tomllib
from datetime import UTC, date, datetime
from importlib.metadata import packages_distributions
from pathlib import Path
from unittest.mock import Mock

import pyarrow as pa
import pyarrow.compute as pc
import pytest

from sortscape.files.tables.cells import in_simple_type

ROOT = Path(__file__).parents[1]
SOURCES = [ROOT / "app.py", *(ROOT / "pages").rglob("*.py"), *(ROOT / "engine").rglob("*.py")]
#: By method, how many arguments come before the encoding.
ENCODING_POSITIONS = {"read_text": 0, "write_text": 1}


@pytest.fixture(scope="module")
def nodes():
    """The product's imports, and its calls that read or write text, each with its file."""
    return [
        (path, node)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Import | ast.ImportFrom) or method_of(node) in ENCODING_POSITIONS
    ]


def method_of(node):
    return getattr(node.func, "attr", "") if isinstance(node, ast.Call) else ""


def normalised(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def test_every_imported_package_is_declared(nodes):
    modules = set()
    for _, node in nodes:
        if isinstance(node, ast.Import):
            modules.update(alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            modules.add(node.module.partition(".")[0])
    foreign = modules - sys.stdlib_module_names - {"app", "pages", "sortscape"}
    assert {"llvmlite", "starlette"} <= foreign

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra, more in project["optional-dependencies"].items():
        if extra not in ("dev", "docs", "recipes"):
            requirements.extend(more)
    declared = set(map(normalised, requirements))
    providers = packages_distributions()
    undeclared = [
        module
        for module in foreign
        if declared.isdisjoint(map(normalised, providers.get(module, [module])))
    ]
    assert not undeclared


def test_zoned_dates_need_no_time_zones_of_the_system(monkeypatch):
    no_database = pa.ArrowInvalid("Cannot locate timezone 'Europe/Berlin'")
    monkeypatch.setattr(pc, "local_timestamp", Mock(side_effect=no_database))
    times = [datetime(2019, 12, 31, 22, 30, tzinfo=UTC), datetime(2020, 6, 30, 22, 30, tzinfo=UTC)]
    column = pa.chunked_array([[*times, None]], pa.timestamp("us", "Europe/Berlin"))
    assert in_simple_type(column).to_pylist() == [date(2019, 12, 31), date(2020, 7, 1), None]


def test_text_files_are_given_an_encoding(nodes):
    careless = []
    for path, node in nodes:
        if isinstance(node, ast.Call):
            is_named = any(keyword.arg == "encoding" for keyword in node.keywords)
            if not is_named and len(node.args) <= ENCODING_POSITIONS[method_of(node)]:
                careless.append(f"{path.name}:{node.lineno}")
    assert not careless
