"""The guide's family, dropped into a copy of the product, gets everything with no other edit."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support import dashboard
from tests.support.visitor import (
    charts_appear,
    choose,
    click,
    download,
    first_chart,
    go,
    photograph,
    slide,
    text,
    visit,
)

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "guide" / "adding-a-family.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)[1]


def town_share(subsidy):
    return 1 / (1 + np.exp((110 - 90 - subsidy) / 20))


class Product:
    """A copy of the checkout. It keeps the compiled kernels, so that it starts quickly."""

    def __init__(self, folder):
        self.folder = folder
        for name in "engine", "pages", "cached_models", ".streamlit":
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "app.py", folder)
        self.environment = {
            **os.environ,
            "PYTHONPATH": str(folder / "engine"),
            "SORTSCAPE_DATA": str(folder / "library"),
        }

    def run(self, command_line):
        command = [sys.executable, "-m", "sortscape", *command_line.split()]
        return subprocess.run(
            command, cwd=self.folder, env=self.environment, capture_output=True, encoding="utf-8"
        )

    def json(self, command_line):
        finished = self.run(f"{command_line} --json")
        assert finished.returncode == 0, finished.stderr
        return json.loads(finished.stdout)


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("product"))
    files = {
        "engine/sortscape/families/two_towns.py": block("python"),
        "towns.json": block("json"),
        "five.toml": "format = 1\nsubsidy = 5",
    }
    for name, content in files.items():
        (product.folder / name).write_text(content, encoding="utf-8")
    return product


def test_the_family_has_fewer_than_a_hundred_lines():
    assert len(block("python").splitlines()) < 100


def test_it_solves_and_exports(product):
    result = product.json("solve towns.json --scenario five.toml -o result.xlsx")
    assert result["baseline"]["town"] == pytest.approx(town_share(0))
    assert result["scenario"]["tax"] == pytest.approx(5 * town_share(5))
    assert "outcomes" in openpyxl.load_workbook(product.folder / "result.xlsx").sheetnames


def test_a_sweep_follows_the_closed_form(product):
    study = product.json("sweep towns.json --lever subsidy 0 20 --points 5 -o sweep.html")
    points = pd.DataFrame(study["tables"]["points"]).query("outcome == 'town'")
    assert list(points["subsidy"]) == [0, 5, 10, 15, 20]
    assert list(points["scenario"]) == pytest.approx(list(town_share(points["subsidy"])))


def test_the_best_subsidy_is_none_since_choices_are_efficient(product):
    study = product.json("optimize towns.json --lever subsidy -5 10 --no-frontier")
    assert study["tables"]["best"][0]["subsidy"] == pytest.approx(0, abs=0.01)


def test_it_gets_a_briefing(product):
    finished = product.run("brief towns.json --scenario five.toml -o briefing.html")
    assert finished.returncode == 0, finished.stderr
    briefing = (product.folder / "briefing.html").read_text(encoding="utf-8")
    assert "The share of people in the town rises from 26.9% to 32.1%." in briefing
    assert "not evidence about any place" in briefing


@pytest.mark.parametrize(
    ("command_line", "words"),
    [
        ("convert towns.json -o towns.xlsx", "are kept only as JSON"),
        ("regions towns.json places.csv -o new.json", "cannot be fitted to a table of places"),
        ("split towns.json --region Town --locations 1 -o new.json", "have no locations"),
        ("simulate towns.json --workers 10 -o spells.csv", "cannot be simulated"),
    ],
)
def test_what_it_lacks_is_said_in_words(product, command_line, words):
    finished = product.run(command_line)
    assert finished.returncode == 2
    assert f"Models of the two-towns family {words}" in finished.stderr


def test_it_gets_pages(product, browser):
    assert product.run("publish towns.json").returncode == 0
    link = product.run("link towns.json --scenario five.toml --address /").stdout.strip()
    server = dashboard.server(cwd=product.folder, env=product.environment)
    with server as address, visit(browser, address + link) as page:
        assert "rises from 26.9% to 32.1%" in text(page)
        assert not page.get_by_role("link", name="Map", exact=True).count()
        photograph(page, "two towns")

        choose(page, "Model", "West Germany, revised")
        choose(page, "Model", re.compile(r"^Town and city"))
        slide(page, "Subsidy", "End")
        assert "rises from 26.9% to 50.0%" in text(page)

        go(page, "About this model")
        for tab in page.get_by_test_id("stMain").get_by_role("radio").all_inner_texts()[1:]:
            click(page, "radio", tab)
            assert not page.get_by_test_id("stException").count(), tab
        go(page, "Estimate from your data")

        for study in "Choose a model", "Compare", "Best policy", "Robustness", "Sweep":
            go(page, study)
            assert not page.get_by_test_id("stException").count(), study
            photograph(page, f"two towns, {study}")
        charts_appear(page)
        assert first_chart(page)

        go(page, "Briefing")
        expect(page.get_by_text("rises from 26.9% to 50.0%").first).to_be_visible()
        assert b"rises from 26.9% to 50.0%" in download(page, "HTML")
