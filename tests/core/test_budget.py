"""The search for the scale at which subsidies cost a yearly budget."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sortscape
from sortscape import InputError, NoEquilibriumError, Scenario, SolveError
from sortscape.core.budget import spend
from sortscape.core.fields import Bounds
from sortscape.core.levers import Lever

GRANT = Lever("grant", "Grant", "€", "", (), Bounds(0, 1000), 0, 10, 1, charged=True)


def grant_for(budget, cost, stated=1.0, feasible=math.inf):
    """Return the grant that `spend` finds where a grant costs `cost(grant)`."""

    def solve(settings):
        grant = float(settings["grant"])
        if grant > feasible:
            raise NoEquilibriumError("Too large.", feasible / grant, None)
        return grant

    return spend([GRANT], {"grant": np.array(stated)}, budget, solve, cost)


@given(
    budget=st.floats(0.01, 100),
    power=st.floats(0.7, 3),
    stated=st.floats(0.001, 1000),
)
def test_the_scale_matches_a_closed_form_whatever_size_is_stated(budget, power, stated):
    found = grant_for(budget, lambda grant: grant**power, stated)
    assert found == pytest.approx(budget ** (1 / power), rel=1e-6)


def test_a_stated_size_without_an_equilibrium_does_not_hide_a_feasible_budget():
    assert grant_for(4, lambda grant: grant**2, stated=500, feasible=3) == pytest.approx(2)


def test_a_budget_beyond_every_equilibrium_says_how_much_can_be_spent():
    with pytest.raises(NoEquilibriumError, match=r"at most 8\.9% of the yearly budget") as refusal:
        grant_for(100, lambda grant: grant**2, feasible=3)
    assert refusal.value.feasible_share == pytest.approx(0.09, rel=1e-3)


def test_a_budget_beyond_the_lever_is_refused():
    with pytest.raises(NoEquilibriumError, match="levers allow no larger subsidies"):
        grant_for(2000, lambda grant: grant)


def test_a_jump_in_spending_is_accepted_only_if_it_is_small():
    def cost_with_jump(jump):
        return lambda grant: grant if grant < 5 else grant + jump

    assert grant_for(5.05, cost_with_jump(0.1)) == pytest.approx(5, rel=1e-3)
    with pytest.raises(SolveError, match="jumps past the yearly budget"):
        grant_for(6, cost_with_jump(2))


@pytest.mark.parametrize("stated", [0.01, 900])
def test_a_subsidy_that_nobody_takes_up_at_first_still_meets_its_budget(stated):
    assert grant_for(2, lambda grant: max(grant - 50, 0), stated) == pytest.approx(52)


def cost_from_tables(equilibrium, workforce):
    budget = equilibrium.to_dict()["scenario"]["budget"]
    return (budget["regional_subsidies"] + budget["job_subsidies"]) * 365 * workforce


@pytest.mark.parametrize("financing", ["others", "everyone", "none"])
def test_a_package_is_scaled_to_the_budget(three_regions, financing):
    scenario = Scenario(
        subsidy={"Rural": 1},
        job_subsidy=[{"firm_type": 2, "region": "Towns", "amount": 3000}],
        financing=financing,
        workforce=5e6,
        yearly_budget=3e8,
    )
    assert cost_from_tables(sortscape.solve(three_regions, scenario), 5e6) == pytest.approx(3e8)


def test_a_budget_of_zero_is_the_baseline(two_regions):
    result = sortscape.solve(two_regions, Scenario(subsidy={"Poor": 5}, yearly_budget=0))
    assert not result.table("regions")["change"].any()


def test_a_budget_needs_a_subsidy(two_regions):
    with pytest.raises(InputError, match="no subsidy to spend it on"):
        sortscape.solve(two_regions, Scenario(yearly_budget=1e9, moving_cost_change=-1))


def test_marginal_effects_are_those_of_the_scaled_policy(two_regions):
    def effects(stated):
        scenario = Scenario(subsidy={"Poor": stated}, yearly_budget=1e8)
        return list(sortscape.marginal_effects(two_regions, scenario)["total"])

    assert effects(1) == pytest.approx(effects(3), rel=1e-6)


def test_budget_workforce_and_timing_survive_a_file_and_a_link(west_germany, tmp_path):
    levers = {
        "subsidy": {"Poor": 1.0},
        "yearly_budget": 2e9,
        "workforce": 3e7,
        "starts_after": 2.0,
        "lasts": 10.0,
        "building_lag": 5.0,
    }
    sortscape.save_scenario(Scenario(**levers), tmp_path / "policy.toml")
    loaded = sortscape.load_scenario(tmp_path / "policy.toml")
    _, linked = sortscape.open_link(sortscape.make_link(west_germany, loaded))
    assert linked.levers.items() >= levers.items()
