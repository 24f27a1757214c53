"""Briefings and exports, read back as their readers would."""

import csv
import io
import math
import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import plotly.graph_objects as go
import pypdf
import pytest

import sortscape
from sortscape import InputError, Scenario, SolveError, brief, export, solve
from sortscape.core.model import opening_scenario
from sortscape.files.scenario_file import parse_scenario
from sortscape.report.briefing import briefing
from sortscape.report.document import document_of
from sortscape.report.figures import draw
from sortscape.report.sheets import chart_csv
from sortscape.report.text import panel_text
from tests.support.documents import AWKWARD_NAMES, awkward_document
from tests.support.economies import random_economy
from tests.support.internals import inside
from tests.support.visitor import download, visit

SUBSIDY = Scenario("Help", subsidy={"Poor": 5})
TIPPING = Scenario("Too far", subsidy={"Poor": 0.3}, housing_elasticity=math.inf)
EVERYTHING = Scenario(
    "Everything",
    housing_elasticity=1.25,
    financing="others",
    firm_productivity_change={str(m): m / 10 for m in range(1, 8)},
    worker_productivity_change={str(k): k / 10 for k in range(1, 8)},
)


def words(document):
    return " ".join(panel_text(section.panel) for section in document.sections)


def test_the_sentences_state_the_reference_results(two_regions):
    written = words(briefing(two_regions, [SUBSIDY]))
    assert "rises from 30.5% to 38.1%" in written
    assert "Residents of Rich pay a head tax of 3.07 € a day." in written
    gains = inside(solve(two_regions, SUBSIDY)).birth_value_change
    share = inside(two_regions).parameters.birth_share.sum(axis=1) @ (gains > 0)
    assert f"{share:.0%} of people ({(gains > 0).sum()} of 7 groups) gain" in written
    assert "without tipping" in written


@pytest.mark.parametrize(
    ("levers", "sentence"),
    [
        ({"subsidy": {"Poor": 1}, "financing": "everyone"}, "All residents pay a head tax"),
        ({"subsidy": {"Poor": 1}, "financing": "none"}, "comes from outside the model"),
        ({"subsidy": {"Poor": -1}}, "Residents of Rich regions get a refund"),
        ({"job_subsidy": [{"firm_type": 7, "region": "Poor", "amount": 1e4}]}, "firms pay 2,8"),
        ({"moving_cost_change": -1}, "Nobody is charged"),
    ],
)
def test_it_says_who_pays(west_germany, levers, sentence):
    assert sentence in words(briefing(west_germany, [Scenario(**levers)]))


@pytest.mark.usefixtures("browser")
@pytest.mark.parametrize("case", ["one", "four", "large", "maps"])
def test_a_pdf_has_two_to_four_pages_with_charts_warnings_and_provenance(
    west_germany, tmp_path, case
):
    model = random_economy(12, 2, 14, 3) if case == "large" else west_germany
    model = sortscape.load_model("german-cities") if case == "maps" else model
    scenarios = {
        "one": [TIPPING],
        "four": [*model.presets[:2], EVERYTHING, TIPPING],
        "large": model.presets,
        "maps": [opening_scenario(model), *model.presets],
    }[case]
    brief(model, scenarios, tmp_path / "b.pdf")
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "b.pdf").pages]
    first, whole = " ".join(pages[0].split()), "".join("".join(pages).split())
    assert 2 <= len(pages) <= 4
    assert all(f"{model.provenance.kind} model" in page for page in pages)
    assert briefing(model, scenarios).charts[0].title in first  # which only plotly writes
    assert ("The economy tips at" in first) == (case in ("one", "four"))
    if case == "four":
        (link,) = re.findall('sortscapeopen"(.*?)"', whole)
        assert sortscape.open_link(link)[1] == scenarios[2]
    assert model.fingerprint in whole and f"Sortscape{sortscape.__version__}" in whole


def test_without_a_browser_a_pdf_is_refused_and_nothing_is_written(
    west_germany, tmp_path, monkeypatch
):
    monkeypatch.setenv("SORTSCAPE_CHROME", str(tmp_path / "none"))
    with pytest.raises(InputError, match="needs Chrome or Chromium"):
        brief(west_germany, SUBSIDY, tmp_path / "b.pdf")
    with pytest.raises(InputError, match=r"Use one of \.html"):
        brief(west_germany, SUBSIDY, tmp_path / "b.docx")
    with pytest.raises(SolveError, match="Huge: This policy leads to no equilibrium"):
        brief(west_germany, [SUBSIDY, Scenario("Huge", subsidy={"Poor": 20})], tmp_path / "b.html")
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def awkward():
    model = sortscape.load_model(awkward_document())
    return model, [Scenario(name, subsidy={name: 1 / 3}) for name in AWKWARD_NAMES]


def test_the_html_works_offline_keeps_names_as_text_and_reproduces(browser, awkward, tmp_path):
    model, scenarios = awkward
    brief(model, scenarios, path := tmp_path / "b.html")
    with visit(browser, path.as_uri(), wait=lambda page: page.wait_for_selector(".gtitle")) as page:
        assert page.locator(".gtitle").count() == 2
        assert not page.locator("u, img, [href='z']").count()
        assert model.name in page.inner_text("body")
        chart = page.locator(".plot").nth(1)
        assert chart.locator(".legendtext").all_text_contents() == AWKWARD_NAMES
        assert chart.locator(".xtick text").first.text_content() == AWKWARD_NAMES[0]
        data = pd.read_csv(io.BytesIO(download(page, "Data as CSV", "link")))
        again = parse_scenario(download(page, "Scenario file", "link"), "")
    gains = inside(solve(model, again)).birth_value_change
    assert list(data[AWKWARD_NAMES[0]]) == pytest.approx(list(gains), abs=1e-10)
    assert set(data["provenance"]) == {"illustrative"}


def test_spreadsheets_hold_every_table_and_no_formula(awkward, tmp_path):
    model, scenarios = awkward
    brief(model, scenarios, tmp_path / "b.xlsx")
    book, result = openpyxl.load_workbook(tmp_path / "b.xlsx"), solve(model, scenarios[1])
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    about = dict(book["about"].values)
    assert (about["Model"], about["Fingerprint"]) == (model.name, model.fingerprint)
    for name, sheet in pd.read_excel(tmp_path / "b.xlsx", list(result.table_names)).items():
        own = sheet[sheet.pop("name") == "=1+1"].reset_index(drop=True)
        pd.testing.assert_frame_equal(own, result.table(name), check_dtype=False, rtol=1e-15)

    brief(model, scenarios, tmp_path / "b.zip")
    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        texts = [archive.read(name).decode("utf-8-sig") for name in archive.namelist()]
    cells = {cell for each in texts for row in csv.reader(io.StringIO(each)) for cell in row}
    assert len(texts) == 2 and "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@", "'-"))]


@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 1, 3), (11, 2, 5)])
def test_every_study_can_be_shown_for_any_shape(shape):
    model = random_economy(*shape, seed=3)
    lever, policy = {"subsidy.R0": (-1, 1)}, model.presets[0]
    for study in (
        solve(model, policy),
        sortscape.compare(model, model.presets),
        sortscape.sweep(model, lever, points=7),
        sortscape.sweep(model, lever | {"housing_elasticity": (0, 1)}, points=3),
        sortscape.optimize(model, lever, budget=0.1),
        sortscape.robustness(model, policy, parameters={"rent": (-1, 1)}, samples=2),
    ):
        document = document_of(study)
        assert not re.search(r"\bnan\b|n/a", words(document))
        for chart in document.charts:
            go.Figure(draw(chart).to_dict())  # validates
            assert len(pd.read_csv(io.BytesIO(chart_csv(chart, model, "")))) == len(chart.data)
    assert "Landlords" in words(briefing(model, [Scenario()]))


def test_a_sweep_draws_its_tipping_point_unstable_stretch_and_gap(west_germany, tmp_path):
    fixed_rents = Scenario(housing_elasticity=math.inf)
    study = sortscape.sweep(west_germany, {"subsidy.Poor": (-0.5, 0.6)}, fixed_rents, points=23)
    written = document_of(study)
    tips = solve(west_germany, TIPPING).diagnostics.tipping_point * 0.3
    assert f"Above {tips:.4g} € a day the economy tips." in words(written)
    figure = draw(written.charts[2]).to_dict()
    assert [note["text"] for note in figure["layout"]["annotations"]] == ["Tips", "No equilibrium"]
    solid = [t["x"] for t in figure["data"] if t.get("line", {}).get("dash") == "solid"]
    assert not [x for x in solid if min(x) < tips - 1e-6 < tips + 1e-6 < max(x)]
    assert {"Unstable", "Also stable"} <= {trace.get("name") for trace in figure["data"]}
    export(study, tmp_path / "s.csv")
    assert "the economy tips" in pd.read_csv(Path(tmp_path, "s.csv"))["warnings"][0]
