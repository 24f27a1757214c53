"""What a briefing says, and how it prints."""

import math
import re

import pypdf
import pytest

import sortscape
from sortscape import InputError, Scenario, SolveError, brief, solve
from sortscape.core.model import opening_scenario
from sortscape.report.briefing import briefing
from tests.support.economies import random_economy
from tests.support.internals import inside
from tests.support.reports import words_of

SUBSIDY = Scenario("Help", subsidy={"Poor": 5})
TIPPING = Scenario("Too far", subsidy={"Poor": 0.3}, housing_elasticity=math.inf)
EVERYTHING = Scenario(
    "Everything",
    housing_elasticity=1.25,
    financing="others",
    firm_productivity_change={str(firm): firm / 10 for firm in range(1, 8)},
    worker_productivity_change={str(worker): worker / 10 for worker in range(1, 8)},
)


def test_the_sentences_state_the_reference_results(two_regions):
    written = words_of(briefing(two_regions, [SUBSIDY]))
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
    assert sentence in words_of(briefing(west_germany, [Scenario(**levers)]))


def model_and_scenarios(case, west_germany):
    if case == "one":
        return west_germany, [TIPPING]
    if case == "four":
        return west_germany, [*west_germany.presets[:2], EVERYTHING, TIPPING]
    if case == "large":
        large = random_economy(12, 2, 14, 3)
        return large, large.presets
    cities = sortscape.load_model("german-cities")
    return cities, [opening_scenario(cities), *cities.presets]


@pytest.mark.usefixtures("browser")
@pytest.mark.parametrize("case", ["one", "four", "large", "maps"])
def test_a_pdf_has_two_to_four_pages_with_charts_warnings_and_provenance(
    west_germany, tmp_path, case
):
    model, scenarios = model_and_scenarios(case, west_germany)
    brief(model, scenarios, tmp_path / "b.pdf")
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "b.pdf").pages]
    first_page = " ".join(pages[0].split())
    without_spaces = "".join("".join(pages).split())
    assert 2 <= len(pages) <= 4
    assert all(f"{model.provenance.kind} model" in page for page in pages)
    assert briefing(model, scenarios).charts[0].title in first_page  # which only plotly writes
    assert ("The economy tips at" in first_page) == (case in ("one", "four"))
    if case == "four":
        (link,) = re.findall('sortscapeopen"(.*?)"', without_spaces)
        assert sortscape.open_link(link)[1] == scenarios[2]
    assert model.fingerprint in without_spaces
    assert f"Sortscape{sortscape.__version__}" in without_spaces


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
