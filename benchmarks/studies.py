"""Sweeps and best policies, beside solving every point: python -m benchmarks.studies"""

import itertools
import math
import statistics
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import sortscape
from sortscape import Model, Scenario
from sortscape.core.equilibrium import outcome_values
from sortscape.core.lever_parts import list_lever_parts
from sortscape.core.model import levers_of, outcomes_of
from sortscape.core.scenario import resolve, scenario_from_settings

SWEEPS = (
    ("subsidy.Poor", (0, 10), Scenario()),
    ("job_subsidy.7.Poor", (-50_000, 50_000), Scenario()),
    ("moving_cost_change", (-50, 50), Scenario()),
    ("subsidy.Poor", (-20, 20), Scenario()),
    ("housing_elasticity", (0, 4), Scenario(subsidy={"Poor": 5})),
    ("subsidy.Poor", (-1, 1), Scenario(housing_elasticity=math.inf)),
)
LEVERS = {"subsidy.Poor": (0.0, 5.0), "job_subsidy.7.Poor": (-20_000.0, 20_000.0)}


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def solve_each(model: Model, scenario: Scenario, names: list[str], points: Any) -> Any:
    """The outcomes at each point; NaN where there is no equilibrium."""
    dials, rows = (
        list_lever_parts(levers_of(model)),
        np.full((len(points), len(outcomes_of(model))), np.nan),
    )
    for row, values in zip(rows, points, strict=True):
        settings = resolve(levers_of(model), scenario)
        for name, value in zip(names, values, strict=True):
            settings = dials[name].turned(settings, value)
        with suppress(sortscape.NoEquilibriumError):
            each = scenario_from_settings(levers_of(model), settings)
            row[:] = outcome_values(sortscape.solve(model, each))
    return rows


def main() -> None:
    model = sortscape.load_model("west-germany")
    sortscape.optimize(model, {"subsidy.Poor": (0, 1)})  # loads whatever is loaded on first use
    for name, span, scenario in SWEEPS:
        sweep = partial(sortscape.sweep, model, {name: span}, scenario, points=200)
        peer = partial(solve_each, model, scenario, [name], np.linspace(*span, 200)[:, None])
        rounds = [(timed(sweep), timed(peer)) for _ in range(5)]
        (_, study), (_, rows) = rounds[0]
        np.testing.assert_allclose(study.table("points")["scenario"], rows.ravel(), atol=1e-6)
        ours, theirs = (
            statistics.median(each[0] for each in side) for side in zip(*rounds, strict=True)
        )
        print(
            f"{name:20} {span!s:16} {ours:.2f} s  each point {theirs:5.2f} s  {theirs / ours:4.1f}x"
        )

    search = partial(sortscape.optimize, model, LEVERS, objective="worst-off", budget=1)
    ours, best = timed(partial(search, frontier=None))
    grid = list(itertools.product(*(np.linspace(*span, 101) for span in LEVERS.values())))
    theirs, rows = timed(partial(solve_each, model, Scenario(), list(LEVERS), grid))
    affordable = rows[rows[:, best.space.spending] <= 1]
    on_grid = best.objective.level(affordable).max() - best.objective.level(best.baseline)
    print(
        f"Best policy: {ours:.1f} s, gain {best.table('best')['worst-off'][0]:.4f}; the grid: "
        f"{theirs:.1f} s, gain {on_grid:.4f}; with the frontier: {timed(search)[0]:.1f} s"
    )
    check = partial(sortscape.robustness, model, Scenario(subsidy={"Poor": 5}))
    print(f"Robustness over the usual ranges: {timed(check)[0]:.1f} s")


if __name__ == "__main__":
    main()
