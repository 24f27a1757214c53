"""The pages for deciding and sharing, in real Chromium."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import sortscape
from sortscape import Scenario
from sortscape.files.model_file import model_bytes
from tests.support import dashboard
from tests.support.dashboard import settle
from tests.support.documents import AWKWARD_NAMES, awkward_document, with_draws
from tests.support.visitor import (
    OPENING,
    PLACES,
    SUBSIDY,
    add_choice,
    assert_shows_gains,
    charts_appear,
    choose,
    click,
    download,
    drop_file,
    enter,
    first_chart,
    gains,
    go,
    link_to,
    photograph,
    slide,
    text,
    try_policy,
    upload,
    visit,
)

RANGE = "Regional subsidy, Poor regions (€ a day)"


def subsidy_of(amount):
    return Scenario(subsidy={"Poor": amount})


def pin(page, name):
    page.get_by_role("textbox").fill(name)
    click(page, "button", "Pin it")


def test_pinned_scenarios_are_compared_against_any_of_them(browser, url):
    with visit(browser, f"{url}/compare") as page:
        pin(page, "One")
        slide(page, SUBSIDY, "ArrowRight", 2)
        pin(page, "One")
        assert "Another pin is called 'One'" in text(page)
        pin(page, "More")
        choose(page, "Baseline", "One (pinned)")
        with_more = gains(OPENING, subsidy_of(1.1))
        expected = np.subtract(with_more, gains(OPENING, subsidy_of(1)))
        chart = page.locator(".chart").filter(has_text="Worker type").first
        assert chart.evaluate("chart => chart.data[0].y") == pytest.approx(list(expected), abs=1e-7)
        expect(page.get_by_role("row", name=RANGE)).to_contain_text("11.11.1")
        photograph(page, "Compare")

        go(page, "Briefing")
        add_choice(page, "Scenarios", "One (pinned)")
        assert "2 scenarios compared" in download(page, "Briefing as HTML").decode()
        photograph(page, "Briefing")
        click(page, "link", "Overview")
        click(page, "button", "Download")
        assert download(page, "Briefing as PDF").startswith(b"%PDF")
        data = pd.read_csv(io.BytesIO(download(page, "CSV: Who gains")))
        assert list(data["Change"]) == pytest.approx(with_more)


@pytest.mark.slow
def test_long_work_shows_progress_spares_others_and_can_be_cancelled(browser, url, west_germany):
    link = link_to(west_germany, f"{url}/sweep")
    with visit(browser, link) as page, visit(browser, url) as other:
        charts_appear(page)
        assert "From 10.5 to 20 € a day no equilibrium is reached" in text(page)
        photograph(page, "Sweep")
        add_choice(page, "Levers to move", "Housing supply")
        page.get_by_text("Thorough").click()
        settle(page)
        assert not page.locator(".gtitle").count()  # the curves belong to another request
        page.get_by_role("button", name="Sweep", exact=True).click()
        expect(page.get_by_text("Working:")).to_be_visible()
        slide(other, SUBSIDY, "ArrowRight")
        assert_shows_gains(other, OPENING, subsidy_of(1.05))
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_test_id("stAlert")).to_have_text("Cancelled.")

        page.get_by_text("Thorough").click()
        enter(page, f"{RANGE}: to", -30)
        click(page, "button", "Sweep")
        expect(page.get_by_test_id("stAlert")).to_contain_text("Make its high end the larger")
        enter(page, f"{RANGE}: from", -31)
        page.get_by_role("button", name="Sweep", exact=True).click()
        charts_appear(page)
        assert page.locator(".heatmaplayer image").count() == 4


@pytest.mark.slow
def test_the_best_policy_goes_to_the_sliders_and_gets_bands(browser, url, west_germany):
    with visit(browser, link_to(west_germany, f"{url}/best_policy")) as page:
        enter(page, "Spending cap", 0.5)
        page.get_by_role("button", name="Search").click()
        charts_appear(page)
        click(page, "button", "Set the sliders to this policy")
        assert "Efficiency against equity" in text(page)
        photograph(page, "Best policy")
        best = sortscape.optimize(west_germany, {"subsidy.Poor": (-20, 20)}, budget=0.5)

        go(page, "Robustness")
        page.get_by_role("button", name="Check the conclusions").click()
        charts_appear(page)
        assert "Sensitivity range" in text(page)
        assert "confidence" not in text(page).lower()
        photograph(page, "Robustness")
        click(page, "link", "Overview")
        expected = best.equilibrium.to_dict()["scenario"]["birth_value_change"]
        assert first_chart(page) == pytest.approx(expected, abs=1e-7)
        assert page.locator(".errorbar").count() > 7
        slide(page, SUBSIDY, "ArrowLeft")
        assert not page.locator(".errorbar").count()  # they belong to the other policy


@pytest.mark.slow
def test_back_and_forward_keep_the_address_and_the_numbers_together(browser, url):
    with visit(browser, url) as page:
        slide(page, SUBSIDY, "ArrowRight")
        slide(page, SUBSIDY, "ArrowRight")
        for move, subsidy in ((page.go_back, 1.05), (page.go_forward, 1.1)):
            move()
            settle(page)
            expect(page.get_by_role("slider", name=SUBSIDY)).to_have_value(str(subsidy))
            _, in_address = sortscape.open_link(page.url)
            assert in_address.levers["subsidy"] == {"Poor": subsidy}
            assert_shows_gains(page, OPENING, subsidy_of(subsidy))
        page.goto(page.url.replace("scenario=", "scenario=A"))
        settle(page)
        assert "This link is damaged" in text(page)
        assert not page.locator(".gtitle").count()
        click(page, "button", "Start without the link")
        assert_shows_gains(page, OPENING, subsidy_of(1))


def assert_names_stay_text(page, names):
    charts_appear(page)
    assert all(name in text(page) for name in names)
    assert not page.locator('u, .katex, [src="x"], [href="z"]').count()


@pytest.mark.slow
def test_an_upload_is_private_until_published_and_then_outlasts_the_server(browser, data_folder):
    content = awkward_document() | {"draws": with_draws()["draws"]}
    workbook = model_bytes(sortscape.load_model(content), ".xlsx")
    port = dashboard.free_port()
    with dashboard.server(port=port) as url, visit(browser, url) as page:
        upload(page, "model", "ours.xlsx", workbook)
        click(page, "link", "Overview")
        choose(page, PLACES, "=1+1")
        slide(page, SUBSIDY, "ArrowRight")
        go(page, "Compare")
        assert_names_stay_text(page, AWKWARD_NAMES)
        go(page, "Sweep")
        assert_names_stay_text(page, AWKWARD_NAMES[:1])
        go(page, "Robustness")
        page.get_by_role("button", name="Check the conclusions").click()
        assert_names_stay_text(page, AWKWARD_NAMES)
        assert "Middle 90% of the draws" in text(page)
        click(page, "link", "Overview")
        numbers = first_chart(page)
        assert not data_folder.exists()

        browser.clear_cookies()  # which makes it another visitor's
        with visit(browser, page.url) as other:
            assert "never published here" in text(other)
            drop_file(other, 0, "ours.xlsx", workbook)
            charts_appear(other)
            assert first_chart(other) == numbers
        go(page, "Library")
        click(page, "button", "Publish this model")
        page.get_by_role("textbox").fill("![](x) plan")
        click(page, "button", "Save it")
        assert not page.locator('u, [src="x"], [href="z"]').count()
        photograph(page, "Library")
        link = page.get_by_test_id("stCode").inner_text()

    with dashboard.server(port=port), visit(browser, link.replace("/?", "/welfare?")) as page:
        click(page, "link", "Overview")
        assert first_chart(page) == pytest.approx(numbers, abs=1e-12)
        try_policy(page, "No policy")
        go(page, "Library")
        click(page, "button", "Set the sliders")
        click(page, "link", "Overview")
        assert first_chart(page) == numbers

        (stored,) = (data_folder / "models").iterdir()
        content["parameters"]["moving_cost"][0] *= 1.01
        stored.write_text(json.dumps(content))
        page.goto(link)
        settle(page)
        assert "has changed since this link was made" in text(page)
        click(page, "button", "Use the changed model, whose numbers will differ")
        assert first_chart(page) != numbers
