"""Links from one visitor to another."""

import pytest

from sortscape import InputError, Scenario
from sortscape.dashboard import downloads, sharing
from sortscape.dashboard.session import Session
from sortscape.server.launcher import LAUNCHED


def arrive(catalogue, query):
    receiver = Session(catalogue)
    receiver.unopened_link = sharing.link_in(query)
    sharing.open_waiting_link(receiver)
    return receiver


def test_a_link_opens_the_sender_s_model_and_sliders(in_cities, catalogue):
    in_cities.load(Scenario(subsidy={"Kiel": 2}))
    receiver = arrive(catalogue, sharing.query_of(in_cities) | {"unrelated": "field"})
    assert receiver.unopened_link is None
    assert receiver.model.fingerprint == in_cities.model.fingerprint
    assert receiver.scenario == in_cities.scenario


def test_a_link_to_a_private_model_waits_for_that_very_file(state, catalogue, two_regions):
    state.add(two_regions)
    query = sharing.query_of(state)
    assert sharing.is_private(query)
    receiver = arrive(catalogue, query)
    missing = sharing.MissingModel(receiver)
    assert "never published here" in missing.explanation

    with pytest.raises(InputError, match="is another model"):
        missing.supply(downloads.model_file(catalogue.opening).make(), "other.json", print)
    missing.supply(downloads.model_file(two_regions).make(), "theirs.json", print)
    sharing.open_waiting_link(receiver)
    assert receiver.unopened_link is None
    assert receiver.scenario == state.scenario


def test_only_the_launcher_may_serve_beyond_loopback(monkeypatch):
    monkeypatch.delenv(LAUNCHED, raising=False)
    assert not sharing.is_exposed("127.0.0.1")
    assert sharing.is_exposed("")  # Streamlit's default, which is every address
    monkeypatch.setenv(LAUNCHED, "1")
    assert not sharing.is_exposed("")
