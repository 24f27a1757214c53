"""From a budget to what it buys, for whom and when, in real Chromium."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

import sortscape
from sortscape import Scenario
from sortscape.core.model import opening_scenario
from sortscape.presentation.wording import rough_count, rough_money
from tests.support.dashboard import settle
from tests.support.visitor import (
    LAPTOP,
    OPENING,
    amounts_of,
    choose,
    click,
    download,
    enter,
    go,
    headline,
    photograph,
    slide,
    text,
    try_policy,
    visit,
)

BUDGET = "Yearly budget (million €)"


def assert_draws_jobs(page, jobs):
    """Check that a line in the chart of jobs has these numbers, in some power of a thousand."""
    chart = page.locator(".chart").filter(has_text="Jobs: change")
    lines = chart.evaluate("chart => chart._fullData.map(line => Array.from(line.y))")
    first_years = [line[:26] for line in lines]
    assert any(
        pytest.approx([each / unit for each in jobs[:26]], abs=1e-3) in first_years
        for unit in (1, 1e3, 1e6)
    )


def jobs_by_year(model, scenario, place):
    shares = sortscape.path(model, scenario).to_dict()["employment_change"]
    workforce = amounts_of(model, scenario)["workforce"]
    return [workforce * year[place] for year in shares]


def test_two_billion_lead_to_jobs_years_and_three_instruments(browser, url):
    scenario = Scenario(subsidy={"Poor": 1}, yearly_budget=2e9)
    amounts = amounts_of(OPENING, scenario)
    jobs = jobs_by_year(OPENING, scenario, place=0)
    with visit(browser, url, size=LAPTOP) as page:
        assert "Of people alive today, 27% gain and 73% lose" in text(page)
        assert "91 € a head" in text(page)
        enter(page, BUDGET, 2000)
        expect(page.get_by_test_id("stSidebar")).to_contain_text("0.64 € a day (Poor regions)")
        assert "Regional subsidy: 0.64 € a day" in text(page)
        assert "costs 2.0 billion € a year" in text(page)
        assert f"{rough_count(jobs[10])} after 10 years" in text(page)
        assert f"{rough_money(amounts['net_benefit'], OPENING.units)} worse off" in text(page)
        local_jobs = rough_count(amounts["local_jobs"], signed=True)
        expect(headline(page, "Jobs in treated places")).to_have_text(local_jobs)
        expect(page.locator(".chart").first).to_be_in_viewport(ratio=0.75)
        photograph(page, "Budget, Overview")

        click(page, "link", "Over time")
        assert_draws_jobs(page, jobs)
        photograph(page, "Budget, Over time")
        click(page, "button", "Download")
        years = pd.read_csv(io.BytesIO(download(page, "CSV: Every year")))
        in_poor = years.query("region == 'Poor' and measure == 'employment'")["change"]
        assert list(32e6 * in_poor) == pytest.approx(jobs)
        page.keyboard.press("Escape")

        go(page, "Compare")
        click(page, "radio", "Instruments at equal cost")
        assert "Each costs about 2.0 billion € a year" in text(page)
        assert "Who pays: everyone." in text(page)
        photograph(page, "Budget, Compare")
        job_subsidy = [{"firm_type": kind, "region": "Poor", "amount": 1} for kind in range(1, 8)]
        policies = {"subsidy": {"Poor": 1}, "job_subsidy": job_subsidy, "new_homes": {"Poor": 1}}
        cells = page.get_by_role("row", name="Net benefit").first.get_by_role("cell")
        shown = cells.all_inner_texts()[-3:]
        for cell, (lever, policy) in zip(shown, policies.items(), strict=True):
            alone = Scenario(**{lever: policy}, yearly_budget=2e9, financing="everyone")
            net_benefit = amounts_of(OPENING, alone)["net_benefit"]
            assert rough_money(net_benefit, OPENING.units, signed=True) in cell


def test_an_assumption_alone_changes_nothing_and_the_page_says_why(browser, url):
    with visit(browser, url) as page:
        try_policy(page, "No policy")
        slide(page, "Housing supply", "ArrowRight")
        assert "Housing supply: elasticity 0.5" in text(page)
        assert "No policy is set, so nothing changes. Assumptions, such as" in text(page)
        photograph(page, "No policy")
        slide(page, "New homes", "ArrowRight", 4)
        assert "New homes: 1% of the homes (Poor regions)" in text(page)
        assert "Jobs in Poor regions rise" in text(page)


def test_a_link_carries_the_budget_and_the_timing(browser, url, west_germany):
    kept = {"subsidy": {"Poor": 1}, "starts_after": 2, "workforce": 2e7}
    scenario = Scenario(**kept, yearly_budget=1.5e9, lasts=10)
    with visit(browser, sortscape.make_link(west_germany, scenario, f"{url}/over_time")) as page:
        assert_draws_jobs(page, jobs_by_year(west_germany, scenario, place=0))
        page.get_by_text("Timing", exact=True).click()
        page.get_by_text("More assumptions").click()
        for label, value in {BUDGET: 1500, "Workforce": 20, "Starts after": 2, "Lasts": 10}.items():
            expect(page.get_by_role("spinbutton", name=label)).to_have_value(str(value))

        enter(page, "Lasts", "")
        enter(page, BUDGET, "")
        _, in_address = sortscape.open_link(page.url)
        assert in_address.levers.keys() == {*kept, "financing", "housing_elasticity"}
        assert_draws_jobs(page, jobs_by_year(west_germany, Scenario(**kept), place=0))
        page.go_back()
        expect(page.get_by_text("Scaled to the budget").first).to_be_visible()
        settle(page)
        expect(page.get_by_role("spinbutton", name=BUDGET)).to_have_value("1500")
        assert "Scaled to the budget" in text(page)


def test_directed_search_follows_one_of_its_places_over_time(browser, url):
    model = sortscape.load_model("germany-directed-search")
    scenario = opening_scenario(model)
    with visit(browser, sortscape.make_link(model, scenario, f"{url}/over_time")) as page:
        place = model.to_dict()["regions"][1]
        choose(page, "Place", place)
        assert f"Jobs in {place} change" in text(page)
        assert_draws_jobs(page, jobs_by_year(model, scenario, place=1))
        photograph(page, "Directed search, Over time")
        click(page, "radio", "Gains and costs")
        total = rough_money(amounts_of(model, scenario)["net_benefit"], model.units, signed=True)
        assert f"The total is {total}" in text(page)
