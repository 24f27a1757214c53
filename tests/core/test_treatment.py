"""Aiming a policy at other places."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sortscape
from sortscape import Scenario
from sortscape.core.model import levers_of, settings_of
from sortscape.core.treatment import aimed_at, treated_places
from sortscape.report.settings_text import describe_settings

PLACES = st.integers(0, 99)


@pytest.fixture(scope="module")
def cities():
    return sortscape.load_model("german-cities")


@given(old=st.sets(PLACES, min_size=1), new=st.sets(PLACES))
def test_the_policy_follows_the_treated_places(cities, old, new):
    levers = levers_of(cities)
    names = cities.to_dict()["regions"]
    scenario = Scenario(
        subsidy={names[place]: -2 for place in old},
        job_subsidy=[{"firm_type": 3, "region": names[place], "amount": 50} for place in old],
    )
    aimed = aimed_at(levers, settings_of(cities, scenario), sorted(new))
    assert treated_places(levers, aimed) == tuple(sorted(new))
    assert aimed["subsidy"].sum() == -2 * len(new)
    assert aimed["job_subsidy"][2].sum() == 50 * len(new)
    assert len(describe_settings(levers, aimed)) < 330
