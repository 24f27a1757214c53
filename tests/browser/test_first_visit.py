"""What a newcomer sees on a laptop and on a phone, and what a reload keeps, in real Chromium."""

import json

from playwright.sync_api import expect

from sortscape import Scenario
from tests.support.dashboard import settle
from tests.support.documents import document
from tests.support.visitor import (
    LAPTOP,
    OPENING,
    PHONE,
    SUBSIDY,
    assert_shows_gains,
    click,
    first_chart,
    go,
    link_to,
    photograph,
    slide,
    text,
    upload,
    visit,
)

PURPOSE = "shows who moves, who gains and who pays"
#: Whether the whole of an element lies in the window, with nothing else on top of its middle.
IN_SIGHT = """element => {
    const box = element.getBoundingClientRect();
    const onTop = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
    return box.top >= 0 && box.left >= 0 && box.bottom <= innerHeight && box.right <= innerWidth
        && element.contains(onTop);
}"""


def in_sight(element):
    return element.evaluate(IN_SIGHT)


def slider(page, label):
    return page.get_by_test_id("stSlider").filter(has_text=label)


def test_a_laptop_shows_the_ways_in_the_pages_and_the_levers_at_once(browser, url):
    with visit(browser, url, size=LAPTOP) as page:
        photograph(page, "First visit")
        assert in_sight(page.get_by_text(PURPOSE))
        assert in_sight(page.get_by_role("button", name="Try a policy"))
        links = ("Bring your places", "Estimate from your data", "Compare", "Briefing")
        for name in (*links, "Sorting", "Welfare", "Compensating differentials"):
            assert in_sight(page.get_by_role("link", name=name)), name
        assert in_sight(page.get_by_role("button", name="Models"))  # the last in the bar
        for label in (SUBSIDY, "Job-creation subsidy", "Housing supply"):
            assert in_sight(slider(page, label)), label
        assert in_sight(page.get_by_role("combobox", name="Who pays"))
        expect(page.locator(".chart").first).to_be_in_viewport(ratio=0.7)
        assert page.get_by_test_id("stAlert").bounding_box()["height"] < 30  # one line

        assert "eigenvalue" not in text(page)
        page.get_by_text("Technical details").click()
        assert "largest eigenvalue" in text(page)

        slide(page, SUBSIDY, "ArrowRight")
        click(page, "link", "Bring your places")
        assert "/places?" in page.url
        expect(page.get_by_role("slider")).to_have_count(0)
        go(page, "Overview")
        expect(page.get_by_role("slider", name=SUBSIDY)).to_have_value("1.05")
        page.get_by_role("button", name="Try a policy").click()
        click(page, "button", "Build homes")
        assert_shows_gains(page, OPENING, OPENING.presets[-1])


def test_a_phone_shows_a_slider_beside_its_result(browser, url):
    with visit(browser, link_to(OPENING, url), size=PHONE) as page:
        assert PURPOSE not in text(page)
        cost = page.locator(".st-key-growing-lead p").first
        before = cost.inner_text()
        track = slider(page, SUBSIDY).get_by_role("group").bounding_box()
        page.mouse.click(track["x"] + 0.58 * track["width"], track["y"] + track["height"] / 2)
        settle(page)
        photograph(page, "Phone")
        assert in_sight(slider(page, SUBSIDY))
        assert in_sight(cost)
        assert cost.inner_text() != before
        amount = float(page.get_by_role("slider", name=SUBSIDY).input_value())
        assert_shows_gains(page, OPENING, Scenario(subsidy={"Poor": amount}))

        page.get_by_test_id("stExpandSidebarButton").click()
        expect(page.get_by_role("link", name="Compare")).to_be_in_viewport()


def test_a_reload_keeps_an_own_model_for_this_browser_alone(browser, url):
    content = document("three_regions") | {"name": "Our secret"}
    with visit(browser, url) as page:
        upload(page, "model", "ours.json", json.dumps(content))
        go(page, "Overview")
        slide(page, SUBSIDY, "ArrowRight")
        numbers = first_chart(page)
        address = page.url
        page.reload()
        settle(page)
        assert first_chart(page) == numbers
        assert "kept for 8 hours" in text(page)

        # Without its cookies this is another browser, which shares only the cache.
        cookies = browser.cookies()
        (key,) = (cookie for cookie in cookies if cookie["name"] == "sortscape_browser")
        assert key["httpOnly"]
        assert key["value"] not in address
        browser.clear_cookies()
        with visit(browser, address) as other:
            assert "This link cannot be opened" in text(other)
            assert "Our secret" not in other.content()
        browser.add_cookies(cookies)

        click(page, "button", "Forget my models")
        assert "Our secret" not in text(page)
        page.goto(address)
        settle(page)
        assert "it has expired" in text(page)
