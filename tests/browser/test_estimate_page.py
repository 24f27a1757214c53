"""The Estimate page, in real Chromium."""

import io
import json
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import sortscape
from tests.support.dashboard import settle
from tests.support.visitor import (
    SUBSIDY,
    charts_appear,
    choose,
    click,
    download,
    enter,
    give,
    go,
    photograph,
    slide,
    text,
    visit,
)


@pytest.mark.slow
def test_sample_data_becomes_a_model_with_confidence_bands(browser, url):
    with visit(browser, f"{url}/estimate") as page:
        photograph(page, "estimate-empty")
        click(page, "button", "Use sample data")
        for label, value in (("Worker types", 2), ("Firm types", 2), ("Bootstrap draws", 20)):
            enter(page, label, value)
        photograph(page, "estimate-sample")
        page.get_by_role("button", name="Estimate", exact=True).click()
        expect(page.get_by_text("Draws 1 to 20:")).to_be_visible()
        charts_appear(page)
        assert "for 20,000 workers" in text(page)
        click(page, "button", "Open in the dashboard")
        expect(page.get_by_text("90% confidence bands")).to_be_visible()
        slide(page, SUBSIDY, "ArrowRight")
        expect(page.get_by_text("90% confidence bands")).to_be_visible()
        settle(page)
        photograph(page, "estimate-bands")
        assert "not evidence about any place" in text(page) and "Held fixed are" in text(page)
        assert page.locator(".errorbar").count() > 4


def test_an_upload_is_mapped_and_gives_the_same_model_as_python(browser, url, west_germany):
    spells = sortscape.simulate(west_germany, 2000)
    expected = sortscape.estimate(spells, worker_types=2, firm_types=2)
    firms = spells[["firm", "location"]].drop_duplicates().rename(columns={"location": "kreis"})
    upload = spells.drop(columns="location").rename(columns={"worker": "<u>who</u> $a$"})
    with visit(browser, f"{url}/estimate") as page:
        give(page, 0, "mine.csv", upload, sep=";", decimal=",")
        page.get_by_role("button", name="Estimate", exact=True).click()
        expect(page.get_by_text("No column is known to hold the worker")).to_be_visible()
        choose(page, "Worker", "<u>who</u> $a$")
        page.get_by_text("A second file").click()
        give(page, 1, "firms.csv", firms)
        choose(page, "Location", "kreis")
        for label in ("Worker types", "Firm types"):
            enter(page, label, 2)
        page.get_by_role("button", name="Estimate", exact=True).click()
        charts_appear(page)
        assert "worker = <u>who</u> $a$" in text(page)

        go(page, "About this model")
        go(page, "Estimate from your data")
        downloaded = json.loads(download(page, "Download the model"))
        assert downloaded["parameters"] == expected.model.to_dict()["parameters"]
        with zipfile.ZipFile(io.BytesIO(download(page, "Download all tables"))) as tables:
            types = pd.read_csv(tables.open("workers.csv"))["type"]
        assert types.tolist() == expected.table("workers")["type"].tolist()
        enter(page, "Firm types", 3)
        assert "Open in the dashboard" not in text(page)
