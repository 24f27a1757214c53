"""Every page in real Chromium. Set SORTSCAPE_SCREENSHOTS to a folder to keep a picture of each."""

import json
import re
import tomllib

import pytest
from playwright.sync_api import expect

import sortscape
from sortscape import Scenario
from sortscape.presentation import wording
from tests.support import dashboard
from tests.support.dashboard import settle
from tests.support.documents import document
from tests.support.visitor import (
    OPENING,
    PLACES,
    SUBSIDY,
    assert_shows_gains,
    choose,
    click,
    download,
    first_chart,
    go,
    link_to,
    photograph,
    slide,
    text,
    try_policy,
    upload,
    views,
    visit,
)

PAGES = [
    "Overview",
    "Over time",
    "Sorting",
    "Welfare",
    "Compensating differentials",
    "Inequality",
    "About this model",
]


@pytest.fixture
def page(browser, url):
    with visit(browser, url) as page:
        yield page


def tour(page):
    """Visit every view of every page, and yield its name."""
    for name in PAGES:
        for view in views(page, name):
            assert not page.get_by_test_id("stException").count()
            yield view


def test_every_view_shows_the_provenance_and_the_moved_slider(page):
    slide(page, SUBSIDY, "ArrowRight", 2)
    seen = []
    for name in tour(page):
        seen.append(name)
        assert "calibrated to published figures" in text(page)
        if not name.startswith("About"):
            assert "Regional subsidy: 1.1 € a day" in text(page)
            expect(page.get_by_role("slider", name=SUBSIDY)).to_have_value("1.1")
        alerts = page.get_by_test_id("stAlert").all_inner_texts()
        is_appraisal = name.startswith(("Overview", "Over time", "Welfare, Gains and costs"))
        assert len(alerts) == is_appraisal, name
        assert all("far outside the evidence" in alert for alert in alerts)
        chart_counts = (0,) if name.startswith("About") else (2, 3, 4)
        assert page.locator(".gtitle").count() in chart_counts
        photograph(page, name)
    assert len(seen) == 18


def test_presets_and_sliders_show_the_engine_s_numbers(page):
    def assert_shows(scenario):
        assert_shows_gains(page, OPENING, scenario)
        shares = sortscape.solve(OPENING, scenario).to_dict()["scenario"]["population_share"]
        treated = 1 if "new_homes" in scenario.levers else 0  # homes are built in rich regions
        assert wording.percent(shares[treated]) in text(page)

    assert_shows(Scenario(subsidy={"Poor": 1}))
    for preset in OPENING.presets:
        try_policy(page, preset.name)
        assert_shows(preset)
    try_policy(page, "Attract lowest-paying firms")
    slide(page, "Job-creation subsidy", "ArrowLeft")
    slide(page, "Housing supply", "Home")
    choose(page, "Who pays", "Everyone")
    page.get_by_text("More policies").click()
    slide(page, "Moving costs (%)", "ArrowLeft")
    job = {"firm_type": 1, "region": "Poor", "amount": 9800}
    moved = Scenario(
        job_subsidy=[job], housing_elasticity=0, financing="everyone", moving_cost_change=-1
    )
    assert_shows(moved)

    choose(page, "Model", "West Germany before 1995, revised")
    assert_shows_gains(page, sortscape.load_model("west-germany-before-1995-v2"), moved)
    try_policy(page, "No policy")
    assert not any(first_chart(page))


@pytest.fixture
def earlier_page(browser, url, west_germany):
    with visit(browser, link_to(west_germany, url)) as page:
        yield page


def test_no_equilibrium_shows_no_numbers_and_offers_a_way_out(earlier_page):
    page = earlier_page
    slide(page, "Housing supply", "End")
    expect(page.get_by_test_id("stAlert")).to_contain_text("people flee the tax")
    assert not page.locator(".gtitle, .headline").count()
    click(page, "link", "Welfare")
    click(page, "radio", "Direct and knock-on effects")
    assert "At the margin" in text(page)  # which needs no equilibrium
    assert "not as forecasts" in text(page)
    click(page, "link", "Overview")
    page.get_by_role("button", name="the most that works").click()
    expect(page.locator(".gtitle")).to_have_count(4)
    expect(page.get_by_test_id("stAlert").first).to_contain_text("The economy tips")
    try_policy(page, "Subsidise residents")
    assert "Housing supply: fixed rent" in text(page)
    page.get_by_role("button", name="before it tips").click()
    expect(page.locator(".gtitle")).to_have_count(4)
    expect(page.get_by_test_id("stAlert")).to_have_text([re.compile("far outside the evidence")])


@pytest.mark.slow
def test_faulty_uploads_name_the_field_and_change_nothing(page):
    before = first_chart(page)
    broken = document("two_regions")
    broken["parameters"]["rent"][1] = float("nan")
    upload(page, "model", "nan.json", json.dumps(broken))
    assert "nan.json: parameters.rent[2] is NaN" in text(page)
    upload(page, "scenario", "typo.toml", "format = 1\nfinancing = 'none'\n[subsidy]\nPor = 1")
    assert "Did you mean 'Poor'?" in text(page)
    click(page, "link", "Overview")
    assert first_chart(page) == before


@pytest.mark.slow
def test_files_pass_through_the_sliders_unchanged(page):
    scenario = (
        "format = 1\nname = 'Odd'\nfinancing = 'none'\n"
        "housing_elasticity = 0.123\n[subsidy]\nPoor = 33.333"
    )
    upload(page, "scenario", "odd.toml", scenario)
    assert tomllib.loads(download(page, "Download the sliders").decode()) == tomllib.loads(scenario)
    assert json.loads(download(page, "Download the model")) == OPENING.to_dict()
    click(page, "link", "Overview")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("33.333")
    choose(page, PLACES, "Rich regions")
    slide(page, SUBSIDY, "ArrowRight")
    go(page, "About this model")
    assert "33.3 € a day (Poor regions); 0.05 € a day (Rich regions)" in text(page)
    moved = tomllib.loads(download(page, "Download the sliders").decode())
    assert moved["subsidy"] == {"Poor": 33.333, "Rich": 0.05}


def test_names_stay_text(page):
    content = document("three_regions")
    names = ["<u>x</u> $a$", "![](y) **b**", ":smile: www.a.test"]
    content["regions"] = names
    content["name"] = content["provenance"]["source"] = "[z](z) :red[r] a@b.test"
    upload(page, "model", "odd.json", json.dumps(content))
    for _ in tour(page):
        assert content["name"] in text(page)
        assert not page.locator('u, [href*=".test"], [href="z"], [src="y"]').count()
        assert not page.get_by_test_id("stSidebar").locator(".katex").count()
    click(page, "link", "Overview")
    ticks = page.locator(".chart").nth(1).locator(".xtick text").all_text_contents()
    assert ticks == names


@pytest.mark.slow
def test_a_deep_link_works_as_the_first_request_to_plain_streamlit(browser, tmp_path):
    command = dashboard.streamlit_command(dashboard.ROOT / "app.py")
    with dashboard.server(command, cwd=tmp_path) as address:
        page = browser.new_page()
        page.goto(f"{address}/welfare")
        settle(page)
        expect(page.get_by_role("heading", level=1)).to_have_text("Who gains and who pays")
        expect(page.get_by_role("slider", name=SUBSIDY)).to_be_attached()
        assert not page.get_by_role("dialog").count()
        page.close()
