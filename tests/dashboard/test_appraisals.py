"""The long run comes at once, and the path when it is found."""

import threading

import pytest

import sortscape
from sortscape import Scenario, SolveError
from sortscape.dashboard import appraisals, exhibits
from sortscape.report.exhibits.lead import lead_exhibit


def now(state):
    return appraisals.appraised(state, state.equilibrium())


def in_the_end(state):
    if pending := now(state).pending:
        pending.start().wait(300)
    return now(state)


def test_the_long_run_is_known_while_paths_are_held_up(state):
    state.path_turn = threading.Lock()
    with state.path_turn:
        now(state).pending.start()
        early = now(state).appraisal
        assert early.awaits_path
        assert early.yearly_cost > 0
    assert in_the_end(state).appraisal.net_benefit / 32e6 == pytest.approx(-90.9, rel=0.01)


def test_a_path_is_never_shown_for_other_settings(state):
    assert in_the_end(state).appraisal.transition
    state.path_turn = threading.Lock()
    with state.path_turn:
        state.load(Scenario(subsidy={"Poor": 5}, starts_after=3))
        dropped = now(state).pending.start()
        assert now(state).appraisal.transition is None
        state.load(Scenario(subsidy={"Poor": 1}))
        now(state).pending.start()
    amounts = sortscape.appraise(state.model, state.scenario).table("amounts").set_index("measure")
    expected = amounts.loc["net_benefit", "value"]
    assert in_the_end(state).appraisal.net_benefit == pytest.approx(expected)
    dropped.wait(300)
    assert dropped.result is None


def test_no_policy_needs_no_path(state):
    state.load(Scenario(housing_elasticity=3))
    assert now(state).pending is None


def test_a_path_that_runs_out_of_time_leaves_the_long_run(state, monkeypatch):
    def too_slow(appraisal, deadline, advance):
        raise SolveError("Time ran out.")

    monkeypatch.setattr(appraisals, "with_path", too_slow)
    appraised = in_the_end(state)
    assert appraised.pending is None
    assert appraised.warnings[0] == "Only the long run is known. Time ran out."


def test_the_lead_has_a_paragraph_each_for_the_verdict_jobs_and_people(state):
    verdict, jobs, people = exhibits.paragraphs(lead_exhibit(in_the_end(state).appraisal).finding)
    assert "leaves society 2.9 billion € worse off" in verdict
    assert "after 10 years" in jobs
    assert "73% lose" in people
    assert "91 € a head" in people
