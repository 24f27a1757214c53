"""`canada-v2` and the estimation of its family, in real Chromium."""

import pytest
from playwright.sync_api import expect

import sortscape
from sortscape.core.equilibrium import overview_of
from sortscape.core.model import levers_of
from tests.support.cities import city_model
from tests.support.visitor import (
    charts_appear,
    choose,
    click,
    enter,
    first_chart,
    give,
    go,
    photograph,
    slide,
    text,
    try_policy,
    visit,
)


@pytest.mark.slow
def test_canada_follows_the_sliders(browser, url):
    model = sortscape.load_model("canada-v2")
    with visit(browser, url) as page:
        choose(page, "Model", model.name)
        try_policy(page, "No policy")
        slide(page, "Basic income", "End")
        lever = next(lever for lever in levers_of(model) if lever.name == "basic_income")
        result = sortscape.solve(model, sortscape.Scenario(basic_income=lever.high))
        gains = overview_of(result).charts[0].data.iloc[:, 0]
        assert first_chart(page) == pytest.approx(list(gains), abs=0.01)
        assert gains.iloc[0] > 10
        try_policy(page, "Optimal policy")
        assert "from efficiency" in text(page)
        go(page, "About this model")
        expect(page.get_by_text("Among those, it comes close to")).to_be_visible()
        page.get_by_text("Why they differ").click()
        expect(page.get_by_text("No result of an experiment is a target")).to_be_visible()


@pytest.mark.slow
def test_a_panel_and_a_table_of_rents_become_a_model(browser, url):
    panel = sortscape.simulate(city_model(5, 10, earnings_noise=0.05), 5000, years=5)
    rents = panel.groupby(["location", "year"], observed=True)["rent"].first().reset_index()
    with visit(browser, f"{url}/estimate") as page:
        click(page, "radio", "Monopsony")
        give(page, 0, "panel.csv", panel.drop(columns="rent"))
        enter(page, "Firm clusters", 3)
        enter(page, "Supply of firms to a city", 4.5)
        click(page, "button", "Estimate")
        expect(page.get_by_text("needs each location's rent")).to_be_visible()
        give(page, 1, "rents.csv", rents)
        photograph(page, "estimate-panel")
        click(page, "button", "Estimate")
        charts_appear(page)
        page.locator(".gtitle").last.scroll_into_view_if_needed()
        photograph(page, "estimate-panel-result")
        assert "4.5 Supplied" in " ".join(text(page).split())
        click(page, "button", "Open in the dashboard")
        expect(page.get_by_text("estimated from microdata").first).to_be_visible()
