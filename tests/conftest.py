import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

import sortscape
from tests import dashboard

REFERENCE = Path(__file__).parent / "reference"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def document(name):
    return json.loads((REFERENCE / name / "model.json").read_text(encoding="utf-8"))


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
    if dashboard.find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield dashboard.launch(playwright)
