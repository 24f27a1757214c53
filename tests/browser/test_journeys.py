"""Three whole journeys in real Chromium, each from the opening page to a PDF.

The figures on the pages and in the PDFs are checked against the Python interface, and against the
truth behind the data.
"""

import io
import os
import unicodedata
import zipfile
from pathlib import Path

import pandas as pd
import pypdf
import pytest
from playwright.sync_api import expect

import sortscape
from sortscape import Scenario
from sortscape.presentation.wording import figure, rough_count, rough_money, roughly, signed_roughly
from tests.support import office_exports
from tests.support.dashboard import settle
from tests.support.visitor import (
    LAPTOP,
    OPENING,
    add_choice,
    amounts_of,
    click,
    download,
    drop_file,
    enter,
    go,
    headline,
    photograph,
    text,
    visit,
)

EUROS = OPENING.units
#: Each instrument, in Poor regions. The budget sets its size.
INSTRUMENTS = {
    "Regional subsidy": {"subsidy": {"Poor": 1}},
    "Job-creation subsidy": {
        "job_subsidy": [{"firm_type": kind, "region": "Poor", "amount": 1} for kind in range(1, 8)]
    },
    "New homes": {"new_homes": {"Poor": 1}},
}


def cells(page, row):
    """Return the cells after the label, in the first row of a table that has this label."""
    found = page.get_by_role("row").filter(has=page.get_by_text(row, exact=True)).first
    return [cell.strip() for cell in found.locator("th, td").all_inner_texts()[1:]]


def type_in(page, label, words):
    page.get_by_role("textbox", name=label).fill(words)
    page.keyboard.press("Enter")
    settle(page)


def read_pdf(page, button, name):
    """Download a PDF, and return the text of each page. It is kept with any screenshots."""
    content = download(page, button)
    if folder := os.environ.get("SORTSCAPE_SCREENSHOTS"):
        Path(folder, f"{name}.pdf").write_bytes(content)
    pages = pypdf.PdfReader(io.BytesIO(content)).pages
    return [each.extract_text() for each in pages]


def assert_says(pdf_text, *phrases):
    """Ignore spaces and ligatures, since a PDF has only the shapes and places of its letters."""
    letters = "".join(unicodedata.normalize("NFKC", pdf_text).split())
    assert not [phrase for phrase in phrases if "".join(phrase.split()) not in letters], pdf_text


def test_an_adviser_goes_from_a_budget_to_a_pdf_on_three_instruments(browser, url):
    amounts = pd.DataFrame(
        {
            name: amounts_of(OPENING, Scenario(**policy, yearly_budget=2e9, financing="everyone"))
            for name, policy in INSTRUMENTS.items()
        }
    )
    jobs = [rough_count(count, signed=True) for count in amounts.loc["local_jobs"]]
    net_jobs = [rough_count(count, signed=True) for count in amounts.loc["net_jobs"]]
    benefits = amounts.loc["net_benefit"]
    verdict = f"least under “{benefits.idxmax()}”: {rough_money(benefits.max(), EUROS)}"

    with visit(browser, url, size=LAPTOP) as page:
        enter(page, "Yearly budget", 2000)
        expect(headline(page, "Cost a year")).to_have_text("2.0 billion")
        photograph(page, "Adviser 1, budget")
        go(page, "Compare")
        assert "Subsidise residents" not in text(page)  # which the sliders already hold
        click(page, "radio", "Instruments at equal cost")
        photograph(page, "Adviser 2, comparison")
        assert "Who pays: everyone. That differs from the sidebar" in text(page)
        assert verdict in text(page)
        assert cells(page, "Jobs in treated places, in the long run") == jobs
        in_euros = [rough_money(benefit, EUROS, signed=True) for benefit in benefits]
        assert cells(page, "Net benefit, present value") == in_euros

        click(page, "button", "Write a briefing on these")
        first_page, *_ = read_pdf(page, "Briefing as PDF", "adviser")
        photograph(page, "Adviser 3, briefing")
        assert cells(page, "Jobs in treated places") == jobs

    assert_says(
        first_page,
        "3 ways to spend 2.0 billion € a year on Poor regions",
        "Warning. The responses are far outside the evidence",
        verdict,
        " ".join(INSTRUMENTS),
        "Cost a year (€)" + " 2.0 billion" * 3,
        f"Jobs in treated places {' '.join(jobs)}",
        f"Jobs in the country {' '.join(net_jobs)}",
        f"Net benefit (€) {' '.join(signed_roughly(benefit) for benefit in benefits)}",
        "if each new home costs",
        "Gains are present values at 5.0% a year",
    )


def test_an_economist_goes_from_an_office_s_export_to_a_briefing_on_one_place(browser, url):
    districts = office_exports.DISTRICTS.query("name != 'Insel Holm'")
    plain = districts.rename(columns={"jobs": "employment"})
    model = sortscape.regions(OPENING, plain, wage_per="month", rent_per="month")
    amounts = amounts_of(model, Scenario(subsidy={"Brenau": 5}))
    jobs = amounts["local_jobs"]
    # Everyone in Brenau's workforce gets the subsidy, whether they have a job or not.
    assert amounts["yearly_cost"] == pytest.approx(5 * 365 * (84_150 + jobs) / 0.84, rel=0.02)

    with visit(browser, url, size=LAPTOP) as page:
        click(page, "link", "Bring your places")
        drop_file(page, 0, "13111-01-03-4.csv", office_exports.jobs_and_wages())
        expect(page.get_by_text("No column is known to hold the rent")).to_be_visible()
        settle(page)
        drop_file(page, 0, "mieten.csv", office_exports.rents())
        expect(page.get_by_test_id("stAlert")).to_have_count(0)
        settle(page)
        photograph(page, "Economist 1, preview")
        add_choice(page, "Leave out these places", "Insel Holm")
        preview = page.get_by_test_id("stDataFrame").last.locator("tbody tr")
        rows = [row.locator("td").all_text_contents() for row in preview.all()]
        left_out = {row[0] for row in rows if row[1].startswith("Left out")}
        assert left_out == {"Deutschland", "Nordland", "Südland", "Insel Holm"}
        kept = [[code, name, *numbers] for name, how, code, *numbers in rows if how == "A place"]
        assert kept == districts.astype(str).to_numpy().tolist()

        type_in(page, "Name of the model", "Our districts")
        click(page, "button", "Fit the model")
        expect(page.get_by_text("jobs and mean wages of the 6 places")).to_be_visible()
        photograph(page, "Economist 2, fit")
        click(page, "button", "Open on the map")
        click(page, "button", "Choose the treated places")
        assert not page.get_by_role("button", name="Treat this part").count()
        page.get_by_role("combobox", name="By name").press("Backspace")
        settle(page)
        add_choice(page, "By name", "Brenau")
        page.keyboard.press("Escape")

        page.reload()
        settle(page)
        photograph(page, "Economist 3, after a reload")
        assert "Our districts" in text(page)
        assert "Regional subsidy: 5 € a day (Brenau)" in text(page)
        go(page, "Briefing")
        first_page, *later_pages = read_pdf(page, "Briefing as PDF", "economist")
        photograph(page, "Economist 4, briefing")
        expect(headline(page, "Cost a year")).to_have_text(roughly(amounts["yearly_cost"]))
        expect(headline(page, "Jobs in")).to_have_text(rough_count(jobs, signed=True))
        expect(headline(page, "Net benefit")).to_have_text(signed_roughly(amounts["net_benefit"]))

    assert_says(
        first_page,
        "What the policy does for Brenau",
        f"The policy costs {rough_money(amounts['yearly_cost'], EUROS)} a year",
        f"draws {rough_count(jobs)} jobs to Brenau",
        f"leaves society {rough_money(amounts['net_benefit'], EUROS)} worse off",
        "Today there are 84,000 jobs in Brenau.",
        f"The table counts {districts['jobs'].sum():,} jobs",
    )
    assert_says("".join(later_pages), "left out: 'Insel Holm'")


def zipped_by_year(spells):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for year, rows in spells.groupby(spells["start"].dt.year):
            archive.writestr(f"spells_{year}.csv", rows.to_csv(index=False))
    return content.getvalue()


def test_a_researcher_goes_from_spells_to_a_policy_with_confidence_bands(browser, url):
    spells = sortscape.simulate(OPENING, 3000)
    model = sortscape.estimate(spells, worker_types=2, firm_types=2, draws=20, currency="EUR").model
    scenario = Scenario(subsidy={"Poor": 1}, yearly_budget=120e6)
    amounts = amounts_of(model, scenario)
    check = sortscape.robustness(model, scenario, draws=True)
    conclusions = check.table("conclusions").set_index("outcome")[["change", "low", "high"]]
    gains = conclusions.loc[["birth_value.1", "birth_value.2"]]
    true_shares = sortscape.solve(OPENING).to_dict()["baseline"]["population_share"]

    with visit(browser, url, size=LAPTOP) as page:
        click(page, "link", "Estimate from your data")
        drop_file(page, 0, "spells.zip", zipped_by_year(spells))
        for label, value in (("Worker types", 2), ("Firm types", 2), ("Bootstrap draws", 20)):
            enter(page, label, value)
        type_in(page, "Currency", "EUR")
        photograph(page, "Researcher 1, options")
        click(page, "button", "Estimate")
        expect(page.get_by_text("for 3,000 workers")).to_be_visible(timeout=240_000)
        settle(page)
        assert cells(page, "Used") == [f"{len(spells):,}"]
        click(page, "button", "Open in the dashboard")

        enter(page, "Yearly budget", 120)
        expect(page.get_by_text("90% confidence bands")).to_be_visible()
        settle(page)
        photograph(page, "Researcher 2, bands")
        jobs = rough_count(amounts["local_jobs"], signed=True)
        expect(headline(page, "Jobs in treated places")).to_have_text(jobs)
        charts = page.locator(".chart")
        bars = charts.first.evaluate("chart => chart.data[0]")
        centres = pd.Series(bars["y"])
        assert list(centres) == pytest.approx(list(gains["change"]), abs=1e-4)
        lows = centres - bars["error_y"]["arrayminus"]
        assert list(lows) == pytest.approx(list(gains["low"]), abs=1e-4)
        highs = centres + bars["error_y"]["array"]
        assert list(highs) == pytest.approx(list(gains["high"]), abs=1e-4)
        residents = charts.filter(has_text="Where people live")
        percents = residents.evaluate("chart => chart.data[0].y")
        assert percents == pytest.approx([100 * share for share in true_shares], abs=3)

        go(page, "Robustness")
        click(page, "button", "Check the conclusions")
        expect(page.get_by_text("The direction of the change holds")).to_be_visible()
        settle(page)
        photograph(page, "Researcher 3, robustness")
        click(page, "button", "Download")
        pages = read_pdf(page, "All this as PDF", "researcher")

    change, low, high = (figure(end, 2, signed=True) for end in conclusions.loc["rent.Poor"])
    assert_says(pages[0], "estimated from microdata", f"{change} € a day {low} to {high}")
    assert_says("".join(pages), "90% confidence bands", "(20 of 20 solved)")
