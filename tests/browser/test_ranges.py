"""The ranges under the headlines, in real Chromium."""

import re

from playwright.sync_api import expect

import sortscape
from sortscape import Scenario
from sortscape.presentation import wording
from tests.support import dashboard
from tests.support.documents import with_scaled_draws
from tests.support.visitor import OPENING, SUBSIDY, link_to, photograph, slide, text, visit

JOBS = "Jobs in treated places"


def test_every_headline_gets_a_range_that_follows_the_slider(browser, data_folder, with_ranges):
    model = sortscape.load_model(with_scaled_draws(OPENING, "moving_cost", (0.8, 1.2)))
    sortscape.publish(model)
    table = sortscape.ranges(sortscape.solve(model, Scenario(subsidy={"Poor": 1.2})))
    ends = table.set_index("figure").loc[JOBS, ["low", "high"]]
    low, high = (wording.rough_count(end, signed=True) for end in ends)
    with dashboard.server() as url, visit(browser, link_to(model, url)) as page:
        cards = page.locator(".headline")
        expect(cards).to_have_text([re.compile("(Range|Sign uncertain): (.+ to |always )")] * 4)
        assert "2 stored draws of the model's parameters" in text(page)
        assert "carry no probability" in text(page)
        photograph(page, "Overview with ranges")
        slide(page, SUBSIDY, "ArrowRight", 4)
        expect(cards.filter(has_text=JOBS)).to_contain_text(f"Range: {low} to {high}")
