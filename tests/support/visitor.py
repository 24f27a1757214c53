"""What a visitor does in the browser, and what they see there."""

import os
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import sortscape
from sortscape.core.model import opening_scenario
from tests.support.dashboard import settle

OPENING = sortscape.load_model("west-germany-v2")
#: The first slider of the opening model. It starts at 1, and moves in steps of 0.05.
SUBSIDY = "Regional subsidy (€ a day)"
#: The width and the height of two small screens.
LAPTOP = (1366, 768)
PHONE = (390, 844)
#: The box that says which places the policies' sliders act on.
PLACES = "Set these sliders for"
#: The pages that are not in the bar itself, by menu.
MENUS = {
    "Explore": ("Inequality", "Sweep", "Best policy", "Robustness", "Across families"),
    "Your data": ("Bring your places", "Estimate from your data"),
    "Models": ("About this model", "Choose a model", "Library"),
}
expect.set_options(timeout=60_000)


@contextmanager
def visit(browser, url, wait=settle, size=None):
    """Yield a new tab. A script error, or a request to anywhere but the server, fails the test."""
    page = browser.new_page()
    if size:
        page.set_viewport_size({"width": size[0], "height": size[1]})
    faults = []

    def check(request):
        if urlsplit(request.url).netloc not in ("", urlsplit(url).netloc):
            faults.append(request.url)

    page.on("request", check)
    page.on("pageerror", lambda error: faults.append(error))
    try:
        page.goto(url)
        if wait:
            wait(page)
        yield page
        assert not page.get_by_test_id("stException").count()
    finally:
        page.close()
    assert not faults


def link_to(model, url):
    """Return the link that opens a model on its opening scenario."""
    return sortscape.make_link(model, opening_scenario(model), url)


# What a visitor does


def click(page, role, name):
    page.get_by_role(role, name=name, exact=True).click()
    settle(page)


def go(page, name):
    """Open a page from the bar, or from the menu that lists it."""
    bar = page.get_by_test_id("stTopNav")
    for menu, names in MENUS.items():
        if name in names:
            bar.get_by_role("button", name=menu).click()
            click(page, "menuitem", name)
            return
    bar.get_by_role("link", name=name, exact=True).click()
    settle(page)


def views(page, name):
    """Open a page and then each of its views, and yield what they are called."""
    go(page, name)
    view_names = page.get_by_test_id("stMain").get_by_role("radio").all_inner_texts()
    if not view_names:
        yield name
    for view in view_names:
        if not page.get_by_role("radio", name=view, exact=True).is_checked():
            click(page, "radio", view)
        yield f"{name}, {view}"


def resize(page, width, height):
    if page.viewport_size != {"width": width, "height": height}:
        page.set_viewport_size({"width": width, "height": height})
        settle(page, quiet=50)  # no script runs


def slide(page, label, key, times=1):
    for _ in range(times):
        page.get_by_role("slider", name=label).press(key)
    settle(page)


def enter(page, label, value):
    page.get_by_role("spinbutton", name=label).fill(str(value))
    page.keyboard.press("Enter")
    settle(page)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    box.scroll_into_view_if_needed()
    settle(page)  # a list closes if the sidebar is still scrolling
    box.click()
    click(page, "option", option)


def try_policy(page, name):
    choose(page, "Ready-made", name)


def add_choice(page, label, option):
    """Add an option in a box that takes several."""
    page.get_by_role("combobox", name=label).click()
    page.keyboard.type(option)
    page.get_by_role("option", name=option, exact=True).click()
    page.keyboard.press("Escape")
    settle(page)


def drop_file(page, box, name, content):
    """Put text or bytes into the upload box at position `box`, and wait for nothing."""
    if isinstance(content, str):
        content = content.encode()
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    page.locator("input[type=file]").nth(box).set_input_files(file)


def upload(page, kind, name, content):
    """Upload a "model" or a "scenario" on the page about the model."""
    go(page, "About this model")
    click(page, "radio", "Upload and download")
    drop_file(page, ["model", "scenario"].index(kind), name, content)
    _wait_for_verdict(page, name)


def give(page, box, name, table, **options):
    """Upload a table as CSV, written with the `options` of `DataFrame.to_csv`."""
    drop_file(page, box, name, table.to_csv(index=False, **options))
    _wait_for_verdict(page, name)


def _wait_for_verdict(page, file_name):
    expect(page.get_by_test_id("stAlert").filter(has_text=file_name)).to_be_visible()
    settle(page)


def download(page, label, role="button"):
    """Press a download button, and return the file's bytes."""
    with page.expect_download() as started:
        page.get_by_role(role, name=label).first.click()
    return Path(started.value.path()).read_bytes()


# What a visitor sees


def text(page):
    """Return the text beside the sidebar, without the invisible joiners that keep it literal."""
    return page.get_by_test_id("stMain").inner_text().replace("\u2060", "")


def headline(page, label):
    """Return the figure of the headline with this label."""
    return page.locator(".headline").filter(has_text=label).locator(".value")


def charts_appear(page):
    expect(page.locator(".gtitle").first).to_be_visible()
    settle(page)


def first_chart(page):
    """Return the numbers of the first series in the first chart."""
    return page.locator(".chart").first.evaluate("chart => chart.data[0].y")


def circle(page, name):
    """Return the middle of a place on the map, in pixels."""
    chart = page.locator(".chart").first
    chart.scroll_into_view_if_needed()
    traces = chart.evaluate("chart => chart.data.map(trace => trace.hovertext ?? [])")
    trace, index = next(
        (trace, index)
        for trace, hover_texts in enumerate(traces)
        for index, hover in enumerate(hover_texts)
        if f"<b>{name}</b>" in hover
    )
    points = chart.locator(".scatterlayer .trace").nth(trace).locator(".point")
    box = points.nth(index).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def gains(model, scenario):
    """Return what `first_chart` should be on the overview of a job-ladder model."""
    return sortscape.solve(model, scenario).to_dict()["scenario"]["birth_value_change"]


def amounts_of(model, scenario):
    return sortscape.appraise(model, scenario).table("amounts").set_index("measure")["value"]


def assert_shows_gains(page, model, scenario):
    assert first_chart(page) == pytest.approx(gains(model, scenario), abs=1e-7)


def photograph(page, name):
    """Keep a picture, if SORTSCAPE_SCREENSHOTS names a folder."""
    if folder := os.environ.get("SORTSCAPE_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))
