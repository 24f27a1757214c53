"""Best policies, against a dense grid whose objectives are worked out here."""

import itertools
import math
import re

import numpy as np
import pandas as pd
import pytest

from sortscape import InputError, Scenario, SolveError, optimize, solve
from sortscape.report.document import subject_of
from sortscape.report.exhibits.best_policy import best_policy_exhibit
from tests.support.internals import inside

LEVERS = {"subsidy.Poor": (-3, 7), "job_subsidy.7.Poor": (-20_000, 20_000)}
WEIGHTS = [0, 0, 0, 1, 1, 2, 4]
BUDGET = 0.6


def judge(equilibrium):
    """Return the change in every objective, and the money paid out."""
    solution = inside(equilibrium)
    parameters = inside(equilibrium.model).parameters
    before = solution.before
    after = solution.after
    sizes = parameters.birth_share.sum(axis=1)
    gains = solution.birth_value_change
    birth_values = np.average(before.value[:, 0], axis=1, weights=parameters.birth_share)
    levels = parameters.discount_rate * birth_values

    def spread(allocation):
        wages = np.average(np.log(allocation.wage), axis=(0, 1), weights=allocation.employed)
        return abs(wages[1] - wages[0]) * np.sqrt(before.employment_share.prod())

    # With one paying region, what is paid out is either the subsidy or the refund of its revenue.
    budget = equilibrium.to_dict()["scenario"]["budget"]
    return {
        "mean": sizes @ gains,
        "weighted": np.average(gains, weights=sizes * WEIGHTS),
        "worst-off": (levels + gains).min() - levels.min(),
        "output": after.output - before.output,
        "regional-inequality": spread(after) - spread(before),
        "spending": abs(budget["regional_subsidies"]) + abs(budget["job_subsidies"]),
    }


def policy(subsidy, jobs):
    job = {"firm_type": 7, "region": "Poor", "amount": jobs}
    return Scenario(subsidy={"Poor": subsidy}, job_subsidy=[job])


@pytest.fixture(scope="module")
def grid(west_germany):
    points = itertools.product(np.linspace(-3, 3, 49), np.linspace(-20_000, 20_000, 21))
    table = pd.DataFrame(
        [judge(solve(west_germany, policy(subsidy, jobs))) for subsidy, jobs in points]
    )
    assert table["spending"][-21:].min() > BUDGET  # so larger subsidies need no grid
    return table[table["spending"] <= BUDGET]


@pytest.mark.parametrize("name", ["mean", "weighted", "worst-off", "output", "regional-inequality"])
def test_no_point_of_a_dense_grid_is_better(west_germany, grid, name):
    weights = WEIGHTS if name == "weighted" else None
    best = optimize(
        west_germany, LEVERS, objective=name, weights=weights, budget=BUDGET, frontier=None
    )
    (row,) = best.table("best").to_dict("records")
    again = solve(west_germany, best.equilibrium.scenario)
    judged = judge(again)
    sign = -1 if name == "regional-inequality" else 1
    assert again.diagnostics.stable
    assert all(low <= row[lever] <= high for lever, (low, high) in LEVERS.items())
    assert (row[name], row["spending"]) == pytest.approx((judged[name], judged["spending"]))
    assert judged["spending"] <= BUDGET + 1e-9
    lead_over_grid = sign * judged[name] - (sign * grid[name]).max()
    assert 0 <= lead_over_grid + 1e-9 < 0.03 * np.ptp(grid[name])


def test_no_point_of_the_grid_lies_beyond_the_frontier(west_germany, grid):
    frontier = optimize(west_germany, LEVERS, budget=BUDGET).table("frontier")
    assert len(frontier) >= 9
    assert (np.diff(frontier["worst-off"]) > 0).all()
    assert (np.diff(frontier["output"]) < 0).all()
    assert frontier["output"].max() >= grid["output"].max() - 1e-9
    assert frontier["worst-off"].max() >= grid["worst-off"].max() - 1e-9
    for point in frontier.to_dict("records"):
        judged = judge(solve(west_germany, policy(*(point[lever] for lever in LEVERS))))
        for name in ("output", "worst-off", "spending"):
            assert point[name] == pytest.approx(judged[name], abs=1e-9)
        as_fair = grid[grid["worst-off"] >= point["worst-off"]]
        assert not (as_fair["output"] > point["output"] + 1e-6).any()


def test_an_interior_peak_is_flat_and_equal_weights_give_the_mean(west_germany):
    levers = {"subsidy.Poor": (0, 20)}  # which has no equilibrium from 10.5
    peak = optimize(west_germany, levers, frontier=None).table("best")["subsidy.Poor"][0]
    left, top, right = (
        judge(solve(west_germany, policy(peak + shift, 0)))["mean"] for shift in (-0.01, 0, 0.01)
    )
    assert top > max(left, right)
    equal = optimize(west_germany, levers, objective="weighted", weights=[3] * 7, frontier=None)
    assert equal.table("best")["subsidy.Poor"][0] == pytest.approx(peak, abs=1e-3)


def test_tipping_is_found_or_avoided_and_either_way_flagged(two_regions):
    request = two_regions, {"subsidy.Poor": (0, 0.8)}, Scenario(housing_elasticity=math.inf)
    careful = optimize(*request, allow_tipping=False, frontier=None)
    assert careful.table("best")["subsidy.Poor"][0] == pytest.approx(0.579, abs=1e-3)
    assert careful.equilibrium.diagnostics.tipping_point is None
    assert any("at an edge" in warning for warning in careful.warnings)
    bold = optimize(*request, frontier=None)
    assert bold.table("best")["mean"][0] > careful.table("best")["mean"][0]
    assert "The economy tips" in bold.warnings[0]


def test_free_levers_and_binding_bounds_are_flagged(west_germany):
    best = optimize(west_germany, {"firm_productivity_change.7": (0, 2)}, budget=0, frontier=None)
    assert best.table("best")["firm_productivity_change.7"][0] == 2
    assert "at its bound" in best.warnings[0]
    assert "not charged" in best.warnings[1]


def test_a_budget_of_nothing_buys_nothing(west_germany):
    best = optimize(west_germany, {"subsidy.Poor": (-5, 5)}, budget=0)
    assert list(best.table("frontier")["subsidy.Poor"]) == [0]
    with pytest.raises(SolveError, match="Raise the budget"):
        optimize(west_germany, {"subsidy.Poor": (1, 5)}, budget=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "outptu"}, "Did you mean 'output'?"),
        ({"objective": "weighted", "weights": [1, 2]}, "needs a list of 7"),
        ({"objective": "weighted", "weights": [0] * 7}, "All weights are zero"),
        ({"objective": "weighted", "weights": [-1, 1, 1, 1, 1, 1, 1]}, "Weight 1 is -1"),
        ({"weights": [1] * 7}, "would be ignored"),
        ({"budget": -1}, "The budget is -1"),
        ({"frontier": ("mean", "mean")}, "two different objectives"),
    ],
)
def test_faulty_requests_name_the_cause(west_germany, options, message):
    with pytest.raises(InputError) as raised:
        optimize(west_germany, LEVERS, **options)
    assert message in str(raised.value)


@pytest.mark.slow
def test_the_policy_as_printed_is_the_one_solved(west_germany):
    """Here it lies a hair before the fold, beyond which there is no equilibrium."""
    best = optimize(
        west_germany,
        {"subsidy.Poor": (0, 1)},
        Scenario(housing_elasticity=10),
        objective="regional-inequality",
        allow_tipping=False,
        frontier=None,
    )
    printed = float(re.search(r"at ([0-9.]+) €", best_policy_exhibit(best).finding)[1])
    assert best.equilibrium.scenario.levers["subsidy"] == {"Poor": printed}
    assert best.equilibrium.diagnostics.tipping_point is None
    with pytest.raises(SolveError):
        solve(west_germany, Scenario(subsidy={"Poor": printed * 1.001}, housing_elasticity=10))


@pytest.mark.parametrize(
    ("bounds", "scenario", "warning"),
    [
        ((7, 10), Scenario(), "at its bound"),
        ((0, 0.14), Scenario(housing_elasticity=math.inf), "at an edge"),  # which is just beyond
        ((0, 3), Scenario(financing="none"), "outside money, which nobody in the model pays"),
    ],
)
def test_what_flatters_a_best_policy_is_flagged(west_germany, bounds, scenario, warning):
    best = optimize(west_germany, {"subsidy.Poor": bounds}, scenario, frontier=None)
    assert warning in " ".join(best.warnings)


def test_a_result_records_the_request_that_gives_it_again(three_regions):
    request = {"objective": "weighted", "weights": [1, 2, 1], "budget": 0.77, "frontier": None}
    best = optimize(three_regions, {"subsidy.Towns": (-20, 20)}, **request)
    assert optimize(three_regions, **best.to_dict()["request"]).to_dict() == best.to_dict()
    assert "Weights of the types: 1, 2, 1. Budget: 0.77" in subject_of(best)
