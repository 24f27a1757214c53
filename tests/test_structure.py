"""The promises of the public interface, and the direction of imports."""

import ast
import re
from pathlib import Path

import pytest

import sortscape
from sortscape.core.registry import family_names

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "engine" / "sortscape"
LAYERS = ["numerics", "models", "files", "analysis", "estimation", "regional", "report"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    above = (
        "streamlit",
        "pages",
        *(f"sortscape.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]),
    )
    used = {name for path in (PACKAGE / layer).rglob("*.py") for name in imports(path)}
    assert used
    assert not [name for name in used if name.startswith(above)]


def test_no_code_outside_a_family_names_it():
    for family in family_names():
        folder = family.replace("-", "_")
        for path in [*PACKAGE.rglob("*.py"), *(ROOT / "pages").rglob("*.py"), ROOT / "app.py"]:
            # "mobility" is also a word in sentences, and a lever in other families.
            named = f"{family}|{folder}"
            if family == "mobility":
                named = r"models\.mobility" + '|"mobility"' * ("models" not in path.parts)
            if folder not in path.parts:
                assert not re.search(named, path.read_text(encoding="utf-8")), path


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert not [name for name in sortscape.__all__ if f"`{name}" not in manual]


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tutorial = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    Path("subsidy.toml").write_text(re.findall(r"```toml\n(.*?)```", tutorial, re.S)[0], "utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", tutorial, re.S)), names)
    assert names["result"].diagnostics.stable
    assert not sortscape.solve(sortscape.load_model("cheaper-moves.json")).diagnostics.warnings
