"""The map page, in real Chromium."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import sortscape
from sortscape import Scenario, solve
from sortscape.core.model import opening_scenario
from sortscape.report.exhibits.places import ByPlace
from tests.support.dashboard import settle
from tests.support.documents import AWKWARD_NAMES
from tests.support.economies import made_up_places
from tests.support.outlines import collection, feature, square
from tests.support.visitor import (
    OPENING,
    charts_appear,
    choose,
    circle,
    click,
    download,
    drop_file,
    enter,
    go,
    photograph,
    text,
    visit,
)


def finding(model, scenario):
    return ByPlace(solve(model, scenario)).finding()


def test_places_are_treated_by_click_by_rule_and_by_name(browser, url):
    model = sortscape.load_model("german-cities")
    opening = opening_scenario(model)
    with visit(browser, sortscape.make_link(model, opening, f"{url}/map")) as page:
        assert finding(model, opening) in text(page)
        page.mouse.move(*circle(page, "Munich"))
        expect(page.locator(".hoverlayer").first).to_contain_text("Residents: 1,505,005 →")
        photograph(page, "map")
        page.mouse.click(*circle(page, "Munich"))
        expect(page.get_by_text("in the 26 treated places")).to_be_visible()
        card = page.locator(".st-key-place-card")
        expect(card).to_contain_text("Treated.")
        expect(card).to_contain_text("1.5 million")
        expect(page.get_by_role("combobox", name="Find a place")).to_have_value("Munich")

        click(page, "button", "Choose the treated places")
        enter(page, "Number of places", 2)
        choose(page, "Rule", "largest")
        click(page, "button", "Treat these")
        expect(page.get_by_text("5 € a day (Berlin and Hamburg)")).to_be_visible()
        page.get_by_role("combobox", name="By name").click()
        page.keyboard.type("Kiel")
        click(page, "option", "Kiel")
        subsidy = {"Berlin": 5, "Hamburg": 5, "Kiel": 5}
        expected = solve(model, Scenario(subsidy=subsidy))
        expect(page.get_by_text(ByPlace(expected).finding())).to_be_visible()
        _, in_address = sortscape.open_link(page.url)
        assert in_address.levers["subsidy"] == subsidy

        click(page, "heading", "Where the policy lands")  # closes the chooser, and so reruns
        page.get_by_role("combobox", name="Ready-made").click()
        moved = page.get_by_role("option", name="(moved to chosen places)")
        expect(moved).to_have_count(len(model.presets))
        page.keyboard.press("Escape")
        table = pd.read_csv(io.BytesIO(download(page, "All outcomes as CSV")))
        numbers = expected.table("places")["scenario"]
        assert_allclose(table["scenario"], numbers, rtol=1e-9, atol=1e-9)
        assert set(table["provenance"]) == {"illustrative"}
        click(page, "button", "Give presets their own places back")
        page.get_by_role("combobox", name="Ready-made").click()
        expect(page.get_by_role("option").first).to_have_text(model.presets[0].name)


def test_a_table_of_movers_gives_the_decay_that_it_was_made_with(browser, url):
    table = made_up_places(12)
    pairs = table.merge(table, how="cross", suffixes=("", "_to")).query("name != name_to")
    degrees = np.hypot(pairs["lat"] - pairs["lat_to"], 0.63 * (pairs["lon"] - pairs["lon_to"]))
    movers = (1e-8 * pairs["population"] * pairs["population_to"] / degrees**0.7).round()
    flows = pd.DataFrame({"from": pairs["name"], "to": pairs["name_to"], "movers": movers})
    with visit(browser, f"{url}/places") as page:
        drop_file(page, 0, "mine.csv", table.to_csv(index=False))
        expect(page.get_by_text("Movers in a year")).to_be_visible()
        settle(page)
        drop_file(page, 2, "movers.csv", flows.to_csv(index=False))
        expect(page.get_by_text("movers.csv")).to_be_visible()
        settle(page)
        click(page, "button", "Fit the model")
        fitted = json.loads(download(page, "Download the model"))["parameters"]
        photograph(page, "own-movers")
    assert fitted["distance_decay"] == pytest.approx(0.7, abs=0.05)


@pytest.mark.slow
def test_a_part_of_a_region_and_then_a_visitor_s_own_table(browser, url):
    with visit(browser, f"{url}/map") as page:
        expect(page.get_by_test_id("stAlert")).to_contain_text("far outside the evidence")
        click(page, "button", "Choose the treated places")
        click(page, "button", "Treat this part")
        split = sortscape.split_region(OPENING, "Poor", 11)
        sentence = finding(split, Scenario(subsidy={"Poor (treated)": 1}))
        expect(page.get_by_text(sentence)).to_be_visible()
        page.reload()
        expect(page.get_by_text(sentence)).to_be_visible()

        table = made_up_places(10)
        table.loc[:2, "name"] = AWKWARD_NAMES
        monthly = table.assign(wage=table["wage"] * 365 / 12, rent=table["rent"] * 365 / 12)
        go(page, "Bring your places")
        drop_file(page, 0, "mine.csv", monthly.to_csv(index=False))
        click(page, "button", "Fit the model")
        expect(page.get_by_text("They look like wages per month. If so, say so.")).to_be_visible()
        choose(page, "Wages are", "per month")
        enter(page, "Distance decay", 0.5)
        areas = [feature(square(row.lon, row.lat), name=row.name) for row in table.itertuples()]
        drop_file(page, 1, "areas.geojson", json.dumps(collection(*areas)))
        expect(page.get_by_text("areas.geojson")).to_be_visible()
        settle(page)
        click(page, "button", "Fit the model")
        expect(page.get_by_text("mean wages of the 10 places")).to_be_visible()
        photograph(page, "own-places")
        fitted = json.loads(download(page, "Download the model"))
        assert_allclose(fitted["places"]["wage"], table["wage"])
        assert fitted["parameters"]["distance_decay"] == 0.5
        assert "none" not in fitted["outlines"]
        click(page, "button", "Open on the map")
        charts_appear(page)
        settle(page)
        assert "Places of mine.csv" in text(page)
        page.mouse.move(*circle(page, "&lt;u&gt;x&lt;/u&gt; &#36;a&#36;"))
        expect(page.locator(".hoverlayer").first).to_contain_text(AWKWARD_NAMES[0])
