"""Our own chart element and headlines, in real Chromium."""

import pytest
from playwright.sync_api import expect

import sortscape
from sortscape import Scenario
from sortscape.report.exhibits.places import ByPlace
from tests.support.dashboard import settle
from tests.support.visitor import (
    OPENING,
    SUBSIDY,
    assert_shows_gains,
    circle,
    photograph,
    slide,
    visit,
)


def test_a_chart_takes_new_numbers_in_place(browser, url):
    with visit(browser, url) as page:
        chart = page.locator(".chart").first
        drawing = chart.locator(".main-svg").first.element_handle()
        slide(page, SUBSIDY, "PageUp")
        amount = float(page.get_by_role("slider", name=SUBSIDY).input_value())
        assert amount > 1
        assert_shows_gains(page, OPENING, Scenario(subsidy={"Poor": amount}))
        labels = [float(label) for label in chart.locator(".bartext").all_text_contents()]
        drawn = chart.evaluate("chart => chart.data[0].y")
        assert labels == pytest.approx(drawn, abs=0.006)
        assert drawing.evaluate("drawing => drawing.isConnected")


def test_a_headline_explains_itself_to_the_keyboard_and_charts_follow_a_dark_page(browser, url):
    with visit(browser, url) as page:
        title = page.locator(".gtitle").first
        on_light = title.evaluate("title => title.style.fill")
        page.emulate_media(color_scheme="dark")
        expect(title).not_to_have_css("fill", on_light)
        mark = page.locator(".headline").filter(has_text="Net benefit").get_by_role("note")
        words = "mark => getComputedStyle(mark, '::after').content"
        assert mark.evaluate(words) == "none"
        mark.focus()
        assert mark.get_attribute("aria-label")[:40] in mark.evaluate(words)
        photograph(page, "Dark, with help")


def test_a_lasso_treats_the_places_inside_it(browser, url):
    model = sortscape.load_model("german-cities")
    link = sortscape.make_link(model, Scenario(subsidy={"Kiel": 5}), f"{url}/map")
    with visit(browser, link) as page:
        x, y = circle(page, "Munich")
        page.mouse.move(x, y)
        page.get_by_role("button", name="Lasso").click()
        page.mouse.move(x - 6, y - 6)
        page.mouse.down()
        for corner in ((x + 6, y - 6), (x + 6, y + 6), (x - 6, y + 6)):
            page.mouse.move(*corner, steps=4)
        page.mouse.up()
        settle(page)
        both = sortscape.solve(model, Scenario(subsidy={"Kiel": 5, "Munich": 5}))
        expect(page.get_by_text(ByPlace(both).finding())).to_be_visible()
        assert not page.locator(".selectionlayer path").count()
        photograph(page, "After a lasso")
