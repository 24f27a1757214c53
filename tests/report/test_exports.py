"""HTML pages, workbooks and CSV files, read back as their readers would."""

import csv
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sortscape
from sortscape import Scenario, brief, solve
from sortscape.files.scenario_file import parse_scenario
from tests.support.bare_family import bare_model
from tests.support.documents import AWKWARD_NAMES, awkward_document
from tests.support.visitor import download, visit


@pytest.fixture(scope="module")
def awkward():
    model = sortscape.load_model(awkward_document())
    return model, [Scenario(name, subsidy={name: 1 / 3}) for name in AWKWARD_NAMES]


def test_the_html_works_offline_keeps_names_as_text_and_reproduces(browser, awkward, tmp_path):
    model, scenarios = awkward
    path = tmp_path / "b.html"
    brief(model, scenarios, path)
    with visit(browser, path.as_uri(), wait=lambda page: page.wait_for_selector(".gtitle")) as page:
        assert page.locator(".gtitle").count() == 1
        assert not page.locator("u, img, [href='z']").count()
        assert model.name in page.inner_text("body")
        assert page.locator(".legendtext").all_text_contents() == [*AWKWARD_NAMES, "Long run"]
        data = pd.read_csv(io.BytesIO(download(page, "Data as CSV", "link")))
        again = parse_scenario(download(page, "Scenario file", "link"), "")
    jobs = np.array(sortscape.path(model, again).to_dict()["employment_change"])[:, 0]
    drawn = data.query("Status == 'on the way'")[AWKWARD_NAMES[0]].to_numpy()
    assert list(drawn / drawn[-1]) == pytest.approx(list(jobs / jobs[-1]), abs=1e-8)
    assert set(data["provenance"]) == {"illustrative"}


def test_a_comparison_s_charts_keep_the_names_of_regions_as_text(browser, awkward, tmp_path):
    path = tmp_path / "c.html"
    sortscape.export(sortscape.compare(*awkward), path)
    with visit(browser, path.as_uri(), wait=lambda page: page.wait_for_selector(".gtitle")) as page:
        assert not page.locator("u, img, [href='z']").count()
        chart = page.locator(".plot").last
        assert chart.locator(".legendtext").all_text_contents() == AWKWARD_NAMES
        assert chart.locator(".xtick text").first.text_content() == AWKWARD_NAMES[0]


def test_a_workbook_holds_every_table_and_no_formula(awkward, tmp_path):
    model, scenarios = awkward
    brief(model, scenarios, tmp_path / "b.xlsx")
    book = openpyxl.load_workbook(tmp_path / "b.xlsx")
    result = solve(model, scenarios[1])
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    about = dict(book["about"].values)
    assert (about["Model"], about["Fingerprint"]) == (model.name, model.fingerprint)
    for name, sheet in pd.read_excel(tmp_path / "b.xlsx", list(result.table_names)).items():
        rows = sheet[sheet.pop("name") == "=1+1"].reset_index(drop=True)
        pd.testing.assert_frame_equal(rows, result.table(name), check_dtype=False, rtol=1e-15)


def test_the_charts_csv_files_hold_no_formula(awkward, tmp_path):
    model, scenarios = awkward
    brief(model, scenarios, tmp_path / "b.zip")
    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        texts = [archive.read(name).decode("utf-8-sig") for name in archive.namelist()]
    cells = {cell for text in texts for row in csv.reader(io.StringIO(text)) for cell in row}
    assert len(texts) == 1
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@", "'-"))]


def test_a_bare_family_s_briefing_keeps_the_comparison_s_tables(tmp_path):
    model = bare_model()
    scenarios = [Scenario("Small", grant=1), Scenario("Large", grant=4)]
    for suffix in (".html", ".xlsx", ".zip"):
        brief(model, scenarios, tmp_path / f"b{suffix}")
    brief(model, scenarios[0], tmp_path / "one.html")
    sortscape.export(solve(model, scenarios[0]), tmp_path / "solved.html")
    sheet = pd.read_excel(tmp_path / "b.xlsx", "outcomes")
    expected = sortscape.compare(model, scenarios).table("outcomes")
    pd.testing.assert_frame_equal(sheet, expected, check_dtype=False)
