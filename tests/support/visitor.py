"""What a visitor does in the browser."""

import os
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.support.dashboard import settle

SUBSIDY = "Poor regions (€ a day)"
expect.set_options(timeout=60_000)


@contextmanager
def visit(browser, url, wait=settle):
    """Fails the test on a script error or a request to anywhere but the server."""
    page, faults = browser.new_page(), []

    def check(request):
        if urlsplit(request.url).netloc not in ("", urlsplit(url).netloc):
            faults.append(request.url)

    page.on("request", check)
    page.on("pageerror", lambda error: faults.append(error))
    try:
        page.goto(url)
        wait(page)
        yield page
        assert not page.get_by_test_id("stException").count()
    finally:
        page.close()
    assert not faults


def photograph(page, name):
    if folder := os.environ.get("SORTSCAPE_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


def go(page, menu, name):
    page.get_by_role("button", name=menu).click()
    click(page, "menuitem", name)


def add_choice(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.keyboard.type(option)
    page.get_by_role("option", name=option, exact=True).click()
    page.keyboard.press("Escape")
    settle(page)


def enter(page, label, value):
    page.get_by_role("spinbutton", name=label).fill(str(value))
    page.keyboard.press("Enter")
    settle(page)


def charts_appear(page):
    expect(page.locator(".gtitle").first).to_be_visible()
    settle(page)


def click(page, role, name):
    page.get_by_role(role, name=name, exact=True).click()
    settle(page)


def slide(page, label, key, times=1):
    for _ in range(times):
        page.get_by_role("slider", name=label).press(key)
    settle(page)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    box.scroll_into_view_if_needed()
    settle(page)  # a list closes if the sidebar is still scrolling
    box.click()
    click(page, "option", option)


def upload(page, kind, name, content):
    click(page, "link", "Model")
    click(page, "radio", "Upload and download")
    content = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    page.locator("input[type=file]").nth(["model", "scenario"].index(kind)).set_input_files(file)
    expect(page.get_by_test_id("stAlert").filter(has_text=name)).to_be_visible()
    settle(page)


def download(page, label, role="button"):
    with page.expect_download() as started:
        page.get_by_role(role, name=label).first.click()
    return Path(started.value.path()).read_bytes()


def text(page):
    return page.get_by_test_id("stMain").inner_text().replace("\u2060", "")


def first_chart(page):
    return page.locator(".js-plotly-plot").first.evaluate("chart => chart.data[0].y")


def give(page, box, name, table, **options):
    content = table.to_csv(index=False, **options).encode()
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    page.locator("input[type=file]").nth(box).set_input_files(file)
    expect(page.get_by_test_id("stAlert").filter(has_text=name)).to_be_visible()
    settle(page)
