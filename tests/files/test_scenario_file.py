"""Scenarios as TOML files."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sortscape
from sortscape import InputError, Scenario
from sortscape.core.model import levers_of
from sortscape.core.scenario import resolve, scenario_from_settings
from sortscape.files.scenario_file import parse_scenario, scenario_text
from tests.support import census
from tests.support.documents import REFERENCE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[subsidy]\npoor = 1",
            "subsidy names the region 'poor', which this model does not have. Did you mean 'Poor'?",
        ),
        ("subsidies = 1", "'subsidies' is not a known field. Did you mean 'subsidy'?"),
        ("[subsidy]\nPoor = nan", "subsidy.Poor is NaN"),
        ("[subsidy]\nPoor = inf", "subsidy.Poor is inf"),
        ("[subsidy]\nPoor = 1,5", "not valid TOML"),
        ("[subsidy]\nPoor = 1\nfinancing = 'none'", "names the region 'financing'"),
        ("subsidy = [1, 2]", "subsidy is a list of bare values"),
        ("housing_elasticity = -1", "housing_elasticity is -1. It must be at least 0"),
        ("financing = 'other'", "financing is 'other'. Did you mean 'others'?"),
        ("[job_subsidy]\nPoor = 1", "start each entry with [[job_subsidy]]"),
        (
            "[[job_subsidy]]\nfirm_type = 0\nregion = 'Poor'\namount = 1",
            "job_subsidy[1].firm_type names the firm type 0",
        ),
        ("[[job_subsidy]]\nfirm_type = 1\nregion = 'Poor'", "job_subsidy[1].amount is missing"),
        (
            "[[job_subsidy]]\nfirm_type = 1\nregion = 'Poor'\namount = 1\n" * 2,
            "job_subsidy[2].amount repeats",
        ),
        ("moving_cost_change = -101", "moving_cost_change is -101"),
        ("name = 3", "name is 3"),
        ("#" * 2**20, "limit of 1 MB"),
    ],
    ids=range(16),
)
def test_a_faulty_scenario_names_the_file_and_the_field(two_regions, text, message):
    with pytest.raises(InputError, match=f"^s.toml: .*{re.escape(message)}"):
        sortscape.solve(two_regions, parse_scenario(f"format = 1\n{text}".encode(), "s.toml"))


@pytest.mark.parametrize(
    ("text", "message"), [("format = 2", "Upgrade"), ("subsidy = 1", "format is missing")]
)
def test_a_scenario_states_a_format_that_we_read(text, message):
    with pytest.raises(InputError, match=message):
        parse_scenario(text.encode(), "s.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_scenario_saved_on_windows_reads_the_same(encoding):
    path = REFERENCE / "three_regions" / "package.toml"
    content = path.read_text().replace("\n", "\r\n").encode(encoding)
    assert parse_scenario(content, "") == sortscape.load_scenario(path)


@given(seed=st.integers(0, 10**6))
def test_any_slider_positions_survive_a_file(three_regions, seed):
    levers = levers_of(three_regions)
    settings = census.random_settings(three_regions, seed)
    text = scenario_text(scenario_from_settings(levers, settings, 'A "name"'))
    np.testing.assert_equal(resolve(levers, parse_scenario(text.encode(), "")), settings)


def test_a_scenario_keeps_its_own_copy_and_saves_numpy_numbers(tmp_path):
    amounts = {1: np.float64(2)}
    scenario = Scenario("Mine", moving_cost_change=amounts)
    amounts[1] = 9
    scenario.levers["moving_cost_change"][1] = 9
    sortscape.save_scenario(scenario, tmp_path / "s.toml")
    expected = Scenario("Mine", moving_cost_change={"1": 2.0})
    assert sortscape.load_scenario(tmp_path / "s.toml") == expected
