"""What the map shows, and its page in real Chromium."""

import io
import json

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import sortscape
from pages.widgets.session import Session
from pages.widgets.treatment import toggle
from sortscape import Scenario, solve
from sortscape.core.model import levers_of, opening_scenario
from sortscape.core.scenario import resolve
from sortscape.core.treatment import aimed_at, treated_places
from sortscape.report.briefing import briefing
from sortscape.report.exhibits.places import SHOWN, ByPlace
from sortscape.report.figures import draw
from sortscape.report.outlines import outlines
from sortscape.report.text import describe_settings
from tests.support.dashboard import settle
from tests.support.documents import AWKWARD_NAMES
from tests.support.economies import made_up_places
from tests.support.internals import inside
from tests.support.views import panels
from tests.support.visitor import (
    charts_appear,
    choose,
    click,
    download,
    enter,
    photograph,
    text,
    visit,
)


@pytest.fixture(scope="module")
def cities():
    model = sortscape.load_model("german-cities")
    return solve(model, opening_scenario(model))


def lies_within(point, polygons):
    """By counting the edges that a ray to the east crosses."""
    (x, y), (x0, y0), (x1, y1) = point, polygons[:-1].T, polygons[1:].T
    with np.errstate(all="ignore"):
        return bool(
            (((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))).sum() % 2
        )


def test_cities_lie_on_land_and_the_sea_does_not():
    europe = outlines(0, 44, 20, 58)
    assert [lies_within(p, europe) for p in [(13.4, 52.5), (7.0, 50.9), (5.0, 55.5)]] == [
        True,
        True,
        False,
    ]
    pacific = outlines(170, 60, 200, 72)
    assert [lies_within(p, pacific) for p in [(183, 67.5), (183, 61)]] == [True, False]


def test_the_sentence_and_the_groups_add_up_from_the_table(cities):
    table = cities.table("places").query("measure == 'population'")
    sums = table.groupby("treated")[["baseline", "scenario"]].sum()
    untreated, treated = 100 * (sums["scenario"] / sums["baseline"] - 1)
    assert (
        ByPlace(cities)
        .finding()
        .replace("−", "-")
        .startswith(
            f"The population changes by {treated:+.2f}% in the 25 treated places, and by "
            f"{untreated:+.2f}% in the 75 untreated places."
        )
    )
    assert set(table.nsmallest(25, "baseline")["treated"]) == {True}
    assert table["change"].sum() == pytest.approx(0, abs=1e-3)
    shown = panels(cities)
    assert max(len(chart.data) for panel in shown.values() for chart in panel.charts) <= 8
    assert_allclose(shown["Overview"].charts[1].data.iloc[0], 100 * sums.loc[True] / sums.sum())
    landlords = shown["Who gains and who pays"].charts[3].data["Change"].sum()
    gains = cities.table("places").query("measure == 'landlord_gain'")["scenario"].to_numpy()
    assert landlords == pytest.approx(np.average(gains, weights=table["baseline"]))


def test_every_outcome_can_be_drawn_with_and_without_coordinates(cities, west_germany):
    unlocated = sortscape.regions(west_germany, made_up_places(12).drop(columns=["lat", "lon"]))
    everywhere = solve(unlocated, Scenario(subsidy=1))
    for result, kind in (cities, "map"), (everywhere, "ranking"), (solve(west_germany), "ranking"):
        places = ByPlace(result)
        for name, shown in [
            *((n, "change") for n in places.outcomes),
            *(("rent", s) for s in SHOWN),
        ]:
            panel = places.panel(name, shown)
            if result is everywhere and shown == "spillovers":
                assert "no spillovers" in panel.finding and not panel.charts
                continue
            assert panel.charts[0].kind == kind
            assert "n/a" not in panel.finding + "".join(panel.charts[0].data["detail"])
            figures = [draw(chart).to_dict() for chart in panel.charts]
            if name == "rent":
                list(map(go.Figure, figures))  # validates
    spillovers = draw(ByPlace(cities).chart("rent", "spillovers")).data[1]
    change = cities.after.rent / cities.before.rent - 1
    assert len(spillovers.customdata) == 75
    assert_allclose(spillovers.marker.color, 100 * change[list(spillovers.customdata)])


@given(old=st.sets(st.integers(0, 99), min_size=1), new=st.sets(st.integers(0, 99)))
def test_the_policy_follows_the_treated_places(cities, old, new):
    levers, names = levers_of(cities.model), inside(cities.model).labels.regions.keys
    jobs = [{"firm_type": 3, "region": names[n], "amount": 50} for n in old]
    settings = resolve(levers, Scenario(subsidy={names[n]: -2 for n in old}, job_subsidy=jobs))
    aimed = aimed_at(levers, settings, sorted(new))
    assert treated_places(levers, aimed) == tuple(sorted(new))
    assert (aimed["subsidy"].sum(), aimed["job_subsidy"][2].sum()) == (-2 * len(new), 50 * len(new))
    assert len(describe_settings(levers, aimed)) < 330


def test_clicks_treat_what_the_map_shows_and_keep_the_policy(cities):
    cities = cities.model
    state = Session(cities, resolve(cities.levers, opening_scenario(cities)))
    assert len(state.treated) == 25
    state.load(Scenario())
    toggle(state, [0])
    assert treated_places(cities.levers, state.settings) == (0,)
    state.load(Scenario(job_subsidy=[{"firm_type": 7, "region": "Berlin", "amount": 5000}]))
    for place in (0, 1):
        toggle(state, [place])
    assert state.settings["job_subsidy"][6, 1] == state.settings["job_subsidy"].sum() == 5000
    assert not state.settings["subsidy"].any()


def test_briefings_have_maps_and_stay_short(cities):
    one = briefing(cities.model, [cities.scenario])
    assert [chart.kind for chart in one.sections[1].panel.charts] == ["map", "ranking"]
    several = briefing(cities.model, cities.model.presets[:2])
    assert [chart.kind for chart in several.sections[1].panel.charts] == ["map", "map"]
    levers = next(s for s in several.sections if s.heading == "Assumptions").panel.tables[0].data
    assert len(levers) == 4
    assert "Gera, Moers, Hildesheim and 22 more" in levers.iloc[0, 0]


def circle(page, name):
    """The middle of a place on the map."""
    first = page.locator(".js-plotly-plot").first
    first.scroll_into_view_if_needed()
    texts = first.evaluate("chart => chart.data[1].hovertext")
    index = next(i for i, each in enumerate(texts) if f"<b>{name}</b>" in each)
    box = first.locator(".scatterlayer .trace").nth(1).locator(".point").nth(index).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_places_are_treated_by_click_by_rule_and_by_name(browser, url, cities):
    model = cities.model
    with visit(browser, sortscape.make_link(model, cities.scenario, f"{url}/map")) as page:
        assert ByPlace(cities).finding() in text(page)
        page.mouse.move(*circle(page, "Munich"))
        expect(page.locator(".hoverlayer").first).to_contain_text("Residents: 1,505,005 →")
        photograph(page, "map")
        page.mouse.click(*circle(page, "Munich"))
        expect(page.get_by_text("in the 26 treated places")).to_be_visible()

        click(page, "button", "Choose the treated places")
        enter(page, "Number of places", 2)
        choose(page, "Rule", "largest")
        click(page, "button", "Treat these")
        expect(page.get_by_text("5 € a day (Berlin and Hamburg)")).to_be_visible()
        page.get_by_role("combobox", name="By name").click()
        page.keyboard.type("Kiel")
        click(page, "option", "Kiel")
        expected = solve(model, Scenario(subsidy=dict.fromkeys(["Berlin", "Hamburg", "Kiel"], 5)))
        expect(page.get_by_text(ByPlace(expected).finding())).to_be_visible()
        assert (
            sortscape.open_link(page.url)[1].levers["subsidy"]
            == expected.scenario.levers["subsidy"]
        )

        click(page, "heading", "Where the policy lands")  # closes the chooser, and so reruns
        table = pd.read_csv(io.BytesIO(download(page, "All outcomes as CSV")))
        assert_allclose(table["scenario"], expected.table("places")["scenario"], 1e-9, 1e-9)
        assert set(table["provenance"]) == {"illustrative"}


@pytest.mark.slow
def test_a_part_of_a_region_and_then_a_visitor_s_own_table(browser, url, west_germany):
    with visit(browser, f"{url}/map") as page:
        click(page, "button", "Choose the treated places")
        click(page, "button", "Treat this part")
        split = sortscape.split_region(west_germany, "Poor", 11)
        finding = ByPlace(solve(split, Scenario(subsidy={"Poor (treated)": 5}))).finding()
        expect(page.get_by_text(finding)).to_be_visible()
        page.reload()
        expect(page.get_by_text(finding)).to_be_visible()

        table = made_up_places(10)
        table.loc[:2, "name"] = AWKWARD_NAMES
        content = table.assign(wage=table["wage"] * 365 / 12, rent=table["rent"] * 365 / 12).to_csv(
            index=False
        )
        click(page, "link", "Model")
        click(page, "radio", "Your own places")
        file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": content.encode()}
        page.locator("input[type=file]").set_input_files(file)
        click(page, "button", "Fit the model")
        expect(page.get_by_text("They look like wages per month. If so, say so.")).to_be_visible()
        choose(page, "Wages are", "per month")
        click(page, "button", "Fit the model")
        expect(page.get_by_text("mean wages of the 10 places")).to_be_visible()
        photograph(page, "own-places")
        assert_allclose(
            json.loads(download(page, "Download the model"))["places"]["wage"], table["wage"]
        )
        click(page, "button", "Open on the map")
        charts_appear(page)
        settle(page)
        assert "Places of mine.csv" in text(page)
        page.mouse.move(*circle(page, "&lt;u&gt;x&lt;/u&gt; &#36;a&#36;"))
        expect(page.locator(".hoverlayer").first).to_contain_text(AWKWARD_NAMES[0])
