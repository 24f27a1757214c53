"""What the server keeps of a visitor's own models, for whom, and for how long."""

import pytest

import sortscape
from sortscape.dashboard import own_models
from sortscape.dashboard.own_models import TERMS, Keeper, Locker, key_in
from sortscape.dashboard.session import Session

HOUR = 3600


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def keeper(clock):
    return Keeper(clock)


@pytest.fixture
def open_tab(keeper, catalogue, data_folder):
    def open_for(key, bringing=None):
        state = Session(catalogue)
        locker = Locker(keeper, key, state)
        if bringing:
            state.add(bringing)
            locker.keep_new_models()
        return state, locker

    return open_for


def test_only_the_same_browser_gets_its_model_back(open_tab, two_regions):
    open_tab("mine", bringing=two_regions)
    state, locker = open_tab("mine")
    assert state.uploads[two_regions.fingerprint].to_dict() == two_regions.to_dict()
    assert locker.keep_new_models() == TERMS
    for other in ("theirs", None):
        state, _ = open_tab(other)
        assert not state.uploads


def test_a_model_goes_eight_hours_after_the_last_visit(open_tab, keeper, clock, two_regions):
    open_tab("mine", bringing=two_regions)
    for _ in range(2):
        clock.now += 7.9 * HOUR
        state, _ = open_tab("mine")
        assert state.uploads
    clock.now += 8.1 * HOUR
    keeper.sweep()
    assert keeper.size == 0


def test_another_tab_does_not_bring_a_forgotten_model_back(open_tab, keeper, two_regions):
    state, locker = open_tab("mine", bringing=two_regions)
    _, other_tab = open_tab("mine")
    locker.forget()
    assert state.model is state.catalogue.opening
    assert two_regions.fingerprint not in state.models
    assert "A reload would lose" in other_tab.keep_new_models()
    assert keeper.size == 0


@pytest.mark.parametrize("limit", ["_MOST_BROWSERS", "_MOST_BYTES"])
def test_a_full_server_says_so_and_evicts_nobody(open_tab, keeper, two_regions, monkeypatch, limit):
    _, first = open_tab("first", bringing=two_regions)
    monkeypatch.setattr(own_models, limit, 1 if limit == "_MOST_BROWSERS" else keeper.size)
    _, second = open_tab("second", bringing=two_regions)
    assert "A reload would lose" in second.keep_new_models()
    assert first.keep_new_models() == TERMS


def test_a_browser_without_a_key_is_told_that_nothing_is_kept(open_tab, keeper, two_regions):
    _, locker = open_tab(key_in({"sortscape_browser": "short"}), bringing=two_regions)
    assert "A reload would lose" in locker.keep_new_models()
    assert keeper.size == 0


def test_a_model_with_outlines_and_draws_comes_back_under_its_fingerprint(keeper, state):
    model = sortscape.load_model("us-metros")
    keeper.keep("mine", model)
    Locker(keeper, "mine", state)
    assert list(state.uploads) == [model.fingerprint]
