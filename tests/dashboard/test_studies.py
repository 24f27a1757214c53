"""What the pages ask of studies, and what their downloads hold."""

import io
import threading

import numpy as np
import pandas as pd

import sortscape
from sortscape import Scenario
from sortscape.dashboard import downloads, exhibits, studies
from sortscape.dashboard.work import Job
from tests.support.dashboard import figures, run_page, show
from tests.support.documents import with_scaled_draws


def overview(state):
    (view,) = exhibits.views_on(state, "overview")
    return exhibits.build_view(state, view, view.default_picks, state.equilibrium())


def test_a_sweep_s_request_does_not_depend_on_the_slider_that_it_moves(state):
    ranges = {"subsidy.Poor": (0, 2)}
    before = studies.sweep_work(state, ranges, thorough=False)
    state.move("subsidy", state.settings["subsidy"] / 2)
    assert studies.sweep_work(state, ranges, thorough=False).args == before.args


def test_bands_are_shown_only_for_the_scenario_that_was_checked(state):
    work = studies.Uncertainties(state).work({"moving_cost": (-1, 1)})
    work.keywords["samples"] = 0
    job = Job("a check", work, threading.Semaphore(), cached=False)
    job.wait(120)
    state.jobs[studies.ROBUSTNESS_JOB] = job
    assert all(chart.band for chart in overview(state).charts)
    state.load(Scenario(subsidy={"Poor": 2}))
    assert not any(chart.band for chart in overview(state).charts)


def test_bands_that_come_while_the_overview_is_drawn_are_shown(app, west_germany, monkeypatch):
    content = with_scaled_draws(west_germany, "moving_cost", np.linspace(0.95, 1.0, 20))
    content["draws"]["kind"] = "bootstrap"
    state = app.session_state["session"]
    state.add(sortscape.load_model(content))
    state.load(Scenario(subsidy={"Poor": 1}))
    show(app, "overview")
    finished = state.jobs.pop(studies.BANDS_JOB)
    assert finished.result

    def finish_after_the_charts(_):
        state.jobs[studies.BANDS_JOB] = finished

    monkeypatch.setattr("pages.widgets.topic.show_checks", finish_after_the_charts)
    run_page(app, "overview")
    assert all("error_y" in figure for figure in figures(app))


def test_only_a_policy_gets_a_briefing_and_every_chart_names_its_source(state):
    menu = downloads.view_menu(state, overview(state), state.equilibrium())
    assert [file.file_name for file in menu.documents] == [
        "briefing.pdf",
        "briefing.html",
        "briefing.xlsx",
    ]
    for file in menu.charts:
        table = pd.read_csv(io.BytesIO(file.make()))
        assert set(table["provenance"]) == {"calibrated"}
        assert table["settings"][0].startswith("Regional subsidy: 1 € a day")

    state.load(Scenario())
    assert not downloads.view_menu(state, overview(state), state.equilibrium()).documents
