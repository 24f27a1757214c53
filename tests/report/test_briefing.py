"""What a briefing says, and how it prints."""

import math
import re

import pandas as pd
import pypdf
import pytest

import sortscape
from sortscape import InputError, Scenario, SolveError, brief, solve
from sortscape.core.model import opening_scenario
from sortscape.report.briefing import briefing
from sortscape.report.document import subject_of
from tests.support.economies import made_up_places, random_economy
from tests.support.internals import inside
from tests.support.panels import public_data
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
    assert f"newborn's career: it rises for {(gains > 0).sum()} of 7 groups" in written
    assert "of people (" not in written
    assert "without tipping" in written


def test_the_first_section_is_about_the_cost_and_the_living(west_germany):
    document = briefing(west_germany, [Scenario(subsidy={"Poor": 5}, workforce=1e6)])
    first = document.sections[0].exhibit
    assert first.finding.startswith("The policy costs 630 million € a year")
    for words in ("after 10 years", "27% gain and 73% lose", "3,800 € a head"):
        assert words in first.finding
    assert "career" not in first.finding
    assert first.charts[0].data.index.name == "Years from today"


def test_a_comparison_opens_with_the_verdict_and_a_table_to_decide_from(west_germany):
    homes = Scenario("Homes", new_homes={"Poor": 1}, financing="everyone")
    subsidy = Scenario("Help", subsidy={"Poor": 1}, financing="everyone")
    document = briefing(west_germany, [subsidy, homes], yearly_budget=2e9, ranges=False)
    first = document.sections[0].exhibit
    assert "society loses under each, least under “Help”" in first.finding.split(". ")[0]
    assert "displaces a private one" in first.finding
    assert "Who pays: everyone." in document.subtitle
    assert len(document.warnings) == len(set(document.warnings)) == 1

    (table,) = first.tables
    cells = table.data.set_index("")
    assert "€ a day (Poor regions)" in cells.loc["What it is", "Help"]
    assert cells.loc["Cost a year (€)", "Homes"] == "2.0 billion"
    assert cells.loc["of which local landlords", "Homes"].startswith("−")


def test_a_budget_s_subsidies_are_listed_as_scaled(west_germany):
    scenario = Scenario(subsidy={"Poor": 100}, workforce=1e6)
    document = briefing(west_germany, [scenario], yearly_budget=635e6)
    assert document.subtitle.startswith("Regional subsidy: 5 € a day (Poor regions).")
    solved = solve(west_germany, document.scenarios[0])
    assert subject_of(solved) == document.subtitle


def assert_reports_the_place(model, place):
    """Check a briefing on 5 € a day for one place, and return its findings."""
    scenario = Scenario(subsidy={place: 5})
    document = briefing(model, [scenario])
    finding = document.sections[0].exhibit.finding
    rents = solve(model, scenario).table("places").query("measure == 'rent'")
    (rise,) = rents[rents["treated"]]["change"]
    assert f"Rent in {place} rises by {rise:.1f} € a day in the long run." in finding
    assert "Local landlords take most of the gain" in finding
    written = words_of(document)
    assert "local landlords gain" in written
    assert "every group" not in written.lower()
    assert not re.search(r"(\.|,| and) landlords lose", written.lower())
    return finding


def test_a_briefing_on_one_place_reports_that_place(west_germany):
    table = made_up_places(12)
    smallest = table.loc[table["population"].idxmin(), "name"]
    model = sortscape.regions(west_germany, table.assign(housing_elasticity=0.25))
    assert_reports_the_place(model, smallest)


def test_cottbus_s_rent_takes_the_share_that_the_two_elasticities_imply(west_germany):
    """Utility is money, so the elasticity of 2.5 is that to a share of the country's mean wage."""
    table = pd.read_csv(public_data("germany_141.csv")).assign(housing_elasticity=0.25)
    model = sortscape.regions(west_germany, table)
    finding = briefing(model, [Scenario(subsidy={"Cottbus": 5})]).sections[0].exhibit.finding
    baseline = solve(model).table("places").set_index(["region", "measure"])["baseline"]
    mean_wage = (table["wage_eur_month"] @ table["employment"]) / table["employment"].sum()
    labour = 2.5 / (mean_wage * 12 / 365)
    homes = 0.25 / baseline["Cottbus", "rent"]
    rise = float(re.search(r"Rent in Cottbus rises by ([\d.]+) € a day", finding)[1])
    assert rise == pytest.approx(5 * labour / (labour + homes), rel=0.1)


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
    return cities, [opening_scenario(cities), *cities.presets[1:]]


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
