"""The preview of a visitor's tables of places, in real Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.dashboard import settle
from tests.support.visitor import add_choice, click, drop_file, photograph, visit

PEOPLE = """Kreis;Einwohner 2022
Deutschland;84000000
Aldau, Stadt;410050
Brenau;240050
Corau;96150
Dunau;58720
"""
AMOUNTS = """name,monthly wage (EUR),monthly rent
Aldau,3600,900
Brenau,3200 p,750
Corau,2950,620
Dunau,:,560
"""


@pytest.mark.slow
def test_two_tables_are_joined_and_rows_are_left_out_before_the_fit(browser, url):
    with visit(browser, f"{url}/places") as page:
        drop_file(page, 0, "people.csv", PEOPLE)
        expect(page.get_by_text("No column is known to hold the wage")).to_be_visible()
        settle(page)
        drop_file(page, 0, "amounts.csv", AMOUNTS)
        expect(page.get_by_text("The wage of 'Dunau' is missing")).to_be_visible()
        settle(page)
        photograph(page, "places-preview")
        add_choice(page, "Leave out these places", "Dunau")
        expect(page.get_by_text("Places: 3.")).to_be_visible()
        settle(page)
        photograph(page, "places-settings")
        click(page, "button", "Fit the model")
        expect(page.get_by_text("mean wages of the 3 places")).to_be_visible()
