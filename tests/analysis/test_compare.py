"""Scenarios side by side."""

import json
import math

import pytest
from numpy.testing import assert_allclose

from sortscape import InputError, Scenario, SolveError, compare, load_scenario, solve
from tests.support.documents import REFERENCE

IMPOSSIBLE = Scenario("Too much", subsidy={"Poor": 5}, housing_elasticity=math.inf)


def test_any_scenario_can_be_the_baseline(two_regions):
    names = ("subsidy", "subsidy_fixed_stock", "top_jobs_fixed_rents")
    scenarios = [load_scenario(REFERENCE / "two_regions" / f"{name}.toml") for name in names]
    expected = [
        json.loads((REFERENCE / "two_regions" / f"{name}.expected.json").read_text())["scenario"]
        for name in names
    ]
    table = compare(two_regions, scenarios, baseline=scenarios[1]).table("outcomes")
    for measure, key in (("birth_value", "birth_value_change"), ("rent", "rent")):
        changes = [
            a - b for i in (0, 2) for a, b in zip(expected[i][key], expected[1][key], strict=True)
        ]
        assert_allclose(table[table["measure"] == measure]["change"], changes, atol=1e-6)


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
    ours, result = (
        compare(three_regions, [scenario]).table("outcomes"),
        solve(three_regions, scenario),
    )
    shared = set()
    for table in map(result.table, ("economy", "regions", "welfare")):
        for measure in set(table["measure"]) & set(ours["measure"]) - {"landlord_gain"}:
            columns = ["baseline", "scenario", "change"]
            theirs = table[table["measure"] == measure][columns]
            assert_allclose(ours[ours["measure"] == measure][columns], theirs, atol=1e-10)
            shared.add(measure)
    assert len(shared) == 7


def test_a_scenario_without_an_equilibrium_has_no_numbers(west_germany):
    study = compare(west_germany, [west_germany.presets[0], IMPOSSIBLE])
    failed = study.table("outcomes").query("name == 'Too much'")
    assert failed["change"].isna().all() and set(failed["status"]) == {"no equilibrium"}
    assert study.warnings[0].startswith("Too much: This policy leads to no equilibrium")
    with pytest.raises(SolveError, match="Too much cannot be the baseline"):
        compare(west_germany, west_germany.presets, baseline=IMPOSSIBLE)
    with pytest.raises(InputError, match="Give 1 to 4"):
        compare(west_germany, [IMPOSSIBLE] * 5)
