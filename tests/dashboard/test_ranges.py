"""Ranges arrive after the central figures, and never belong to other settings."""

import re

import pytest

import sortscape
from sortscape import Scenario
from sortscape.dashboard.session import RANGES_JOB
from tests.support.dashboard import run_page
from tests.support.documents import with_scaled_draws


@pytest.fixture
def visitor(app, west_germany, with_ranges):
    state = app.session_state["session"]
    state.add(sortscape.load_model(with_scaled_draws(west_germany, "moving_cost", (0.98, 0.95))))
    state.load(Scenario(subsidy={"Poor": 5}))
    return state


def range_lines(app, address):
    """Run a page until nothing is left to come, and return what stands under its headlines."""
    run_page(app, address)
    while any(line.value.startswith(("Working", "Finding", "Trying")) for line in app.caption):
        for job in app.session_state["session"].jobs.values():
            job.wait(300)
        run_page(app, address)
    return re.findall(r'<p class="range.*?">(.*?)</p>', markup(app))


def markup(app):
    return "".join(element.proto.body for element in app.main.get("html"))


@pytest.mark.parametrize("address", ["overview", "map", "sorting", "inequality"])
def test_every_headline_gets_its_range(app, visitor, address):
    lines = range_lines(app, address)
    assert len(lines) == markup(app).count('class="headline"') > 0
    assert "Range: …" not in lines
    assert any("2 stored draws" in line.value for line in app.caption)


def test_a_slider_stops_the_work_and_drops_its_ranges(app, visitor):
    before = range_lines(app, "sorting")
    job = visitor.jobs[RANGES_JOB]
    visitor.load(Scenario(subsidy={"Poor": 2}))
    assert job.cancelled
    assert range_lines(app, "sorting") != before
