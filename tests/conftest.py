import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

import sortscape
from sortscape.report.pdf import find_browser
from tests import dashboard

REFERENCE = Path(__file__).parent / "reference"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def document(name):
    return json.loads((REFERENCE / name / "model.json").read_text(encoding="utf-8"))


#: Markup, a formula, an image, a spreadsheet formula and the end of a script.
AWKWARD_NAMES = ["<u>x</u> $a$", "=1+1", "![](x) </script> %{y}"]


def awkward_document():
    content = document("three_regions")
    content["regions"] = AWKWARD_NAMES
    content["name"] = content["provenance"]["source"] = "=2+2 <u>m</u> [z](z)"
    return content


def require(program, found):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not on PATH")


@pytest.fixture(scope="session", autouse=True)
def _never_the_user_s_library(tmp_path_factory):
    os.environ["SORTSCAPE_DATA"] = str(tmp_path_factory.mktemp("data"))
    os.environ.pop("SORTSCAPE_PASSWORD", None)


@pytest.fixture
def data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SORTSCAPE_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture(scope="session")
def two_regions():
    return sortscape.load_model(document("two_regions"))


@pytest.fixture(scope="session")
def three_regions():
    return sortscape.load_model(document("three_regions"))


@pytest.fixture(scope="session")
def west_germany():
    return sortscape.load_model("west-germany")


@pytest.fixture(scope="session")
def browser():
    require("Chromium", find_browser())
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # Its tabs share one cache, which halves the time that each takes to load.
        yield dashboard.launch(playwright).new_context(viewport={"width": 1440, "height": 1000})


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    """Of a dashboard whose library stays empty."""
    own_library = os.environ | {"SORTSCAPE_DATA": str(tmp_path_factory.mktemp("library"))}
    with dashboard.server(env=own_library) as address:
        yield address
