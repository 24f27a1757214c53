"""The rules of the layout, and proof that the import contracts in pyproject.toml can fail."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sortscape.core.registry import family_names

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "engine" / "sortscape"


def lint_imports(folder):
    program = "from importlinter.cli import lint_imports_command; lint_imports_command()"
    return subprocess.run(
        [sys.executable, "-c", program, "--no-cache"],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(folder / "engine")},
        capture_output=True,
        encoding="utf-8",
    )


def test_the_import_contracts_are_kept():
    finished = lint_imports(ROOT)
    assert finished.returncode == 0, finished.stdout


@pytest.mark.parametrize(
    ("file", "line", "contract"),
    [
        ("engine/sortscape/numerics/newton.py", "from sortscape import report", "Layers"),
        ("engine/sortscape/core/levers.py", "from sortscape import solve", "Public names"),
        ("engine/sortscape/core/fields.py", "import sortscape.core.model", "No cycles"),
        (
            "engine/sortscape/families/monopsony/parameters.py",
            "if TYPE_CHECKING:\n    from sortscape.families.monopsony.family import Monopsony",
            "No cycles",
        ),
        (
            "engine/sortscape/analysis/sweep.py",
            "from sortscape.families.job_ladder import model",
            "Families",
        ),
        ("engine/sortscape/report/figures.py", "import streamlit", "Streamlit"),
        ("pages/overview.py", "from sortscape.core import model", "Pages"),
    ],
)
def test_a_forbidden_import_breaks_its_contract(tmp_path, file, line, contract):
    for name in "engine", "pages":
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    with (tmp_path / file).open("a", encoding="utf-8") as source:
        source.write(f"\n{line}\n")
    assert re.search(rf"^{contract}.* BROKEN", lint_imports(tmp_path).stdout, re.MULTILINE)


def imported_by(path):
    """Yield the full name of everything that a file imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_the_app_uses_no_more_of_the_engine_than_the_pages_may():
    """import-linter sees only packages, and app.py lies in none."""
    for name in imported_by(ROOT / "app.py"):
        assert not name.startswith("sortscape.") or name.startswith("sortscape.dashboard")


def test_no_test_file_imports_another():
    for path in [*(ROOT / "tests").rglob("*.py"), *(ROOT / "benchmarks").glob("*.py")]:
        for name in imported_by(path):
            assert not re.search(r"^tests\b.*\.(test_|conftest)", name), path


def test_the_oracles_share_no_solver_with_the_engine():
    for path in (ROOT / "tests" / "oracles").glob("*.py"):
        for name in imported_by(path):
            assert not re.search(r"^sortscape\.(numerics|families\.\w+\.solver)", name), path


@pytest.mark.parametrize("family", family_names())
def test_no_code_outside_a_family_names_it(family):
    folder = family.replace("-", "_")
    for path in [*PACKAGE.rglob("*.py"), *(ROOT / "pages").rglob("*.py"), ROOT / "app.py"]:
        pattern = f"{family}|{folder}"
        if family == "mobility":  # it is also an ordinary word, and a lever of other families
            pattern = r"families\.mobility" if "families" in path.parts else '"mobility"'
        if folder not in path.parts:
            assert not re.search(pattern, path.read_text(encoding="utf-8")), path
