"""Scenarios side by side."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sortscape import InputError, Scenario, SolveError, compare, load_scenario, solve
from tests.support.documents import REFERENCE

IMPOSSIBLE = Scenario("Too much", subsidy={"Poor": 5}, housing_elasticity=math.inf)


def test_any_scenario_can_be_the_baseline(two_regions):
    folder = REFERENCE / "two_regions"
    names = ("subsidy", "subsidy_fixed_stock", "top_jobs_fixed_rents")
    scenarios = [load_scenario(folder / f"{name}.toml") for name in names]
    first, baseline, last = (
        json.loads((folder / f"{name}.expected.json").read_text())["scenario"] for name in names
    )
    table = compare(two_regions, scenarios, baseline=scenarios[1]).table("outcomes")
    for measure, key in (("birth_value", "birth_value_change"), ("rent", "rent")):
        expected = np.subtract([first[key], last[key]], baseline[key]).ravel()
        assert_allclose(table[table["measure"] == measure]["change"], expected, atol=1e-6)


def test_every_lever_that_any_scenario_moves_is_listed(west_germany):
    scenarios = [
        Scenario("A", subsidy={"Poor": 1}, housing_elasticity={"Rich": math.inf}),
        Scenario("A", moving_cost_change=-1, financing="none"),
    ]
    study = compare(west_germany, scenarios)
    levers = study.table("levers").pivot(index="lever", columns="name", values="scenario")
    assert levers.to_dict("index") == {
        "subsidy.Poor": {"A": 1, "A (2)": 0},
        "housing_elasticity.Poor": {"A": 1.25, "A (2)": 1.25},
        "housing_elasticity.Rich": {"A": "inf", "A (2)": 1.25},
        "financing": {"A": "others", "A (2)": "none"},
        "moving_cost_change": {"A": 0, "A (2)": -1},
    }
    json.dumps(study.to_dict(), allow_nan=False)


def test_the_outcomes_agree_with_the_ordinary_tables(three_regions):
    scenario = load_scenario(REFERENCE / "three_regions" / "package.toml")
    outcomes = compare(three_regions, [scenario]).table("outcomes")
    equilibrium = solve(three_regions, scenario)
    columns = ["baseline", "scenario", "change"]
    shared = set()
    for name in ("economy", "regions", "welfare"):
        table = equilibrium.table(name)
        for measure in (set(table["measure"]) & set(outcomes["measure"])) - {"landlord_gain"}:
            expected = table[table["measure"] == measure][columns]
            assert_allclose(outcomes[outcomes["measure"] == measure][columns], expected, atol=1e-10)
            shared.add(measure)
    assert len(shared) == 7


def test_a_scenario_without_an_equilibrium_has_no_numbers(west_germany):
    study = compare(west_germany, [west_germany.presets[0], IMPOSSIBLE])
    failed = study.table("outcomes").query("name == 'Too much'")
    assert failed["change"].isna().all()
    assert set(failed["status"]) == {"no equilibrium"}
    assert study.warnings[0].startswith("Too much: This policy leads to no equilibrium")
    with pytest.raises(SolveError, match="Too much cannot be the baseline"):
        compare(west_germany, west_germany.presets, baseline=IMPOSSIBLE)
    with pytest.raises(InputError, match="Give 1 to 4"):
        compare(west_germany, [IMPOSSIBLE] * 5)
