"""Wage posting and directed search: python -m benchmarks.search_models [speed|inversion|gmm]"""

import statistics
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import sortscape
from benchmarks.places import timed
from cached_models.germany_directed_search import markets
from sortscape.core.equilibrium import outcome_values
from sortscape.core.model import edited, levers_of, parameter_values
from sortscape.core.scenario import resolve
from sortscape.families.directed_search import policy
from sortscape.families.directed_search.estimation import market_table
from sortscape.families.directed_search.parameters import PARAMETER_NAMES
from sortscape.families.wage_posting.policy import solver_policy
from tests.oracles import directed_search as plain_directed_search
from tests.oracles import wage_posting as plain_wage_posting
from tests.support.internals import inside


def _race(
    model: Any, scenario: Any, peer: Callable[[], Any], gap: Callable[[Any, Any], float]
) -> None:
    """Ours includes all that a study reads of an equilibrium."""
    slow, expected = timed(peer)
    fast = statistics.median(
        timed(lambda: outcome_values(sortscape.solve(model, scenario)))[0] for _ in range(9)
    )
    error = gap(sortscape.solve(model, scenario), expected)
    print(
        f"{scenario.name:38}{1000 * fast:5.0f} ms, peer {slow:5.1f} s: {slow / fast:4.0f} times; "
        f"gap {error:.0e}",
        flush=True,
    )


def _fastest_damping(solve: Callable[..., Any]) -> float:
    for speed in (0.02, 0.01, 0.005, 0.0025, 0.001, 0.0005):
        try:
            with np.errstate(all="raise", under="ignore"):
                solve(speed=speed, most_rounds=int(100 / speed))
        except (AssertionError, FloatingPointError):
            continue
        return speed
    raise AssertionError("The peer does not converge.")


def speed() -> None:
    model: Any = sortscape.load_model("france")
    p = plain_wage_posting.parameters(model)
    base = plain_wage_posting.solve(
        p, plain_wage_posting.start_near(inside(model).baseline), tolerance=1e-7
    )
    for scenario in model.presets:
        own = solver_policy(inside(model).parameters, resolve(levers_of(model), scenario))
        peer = partial(plain_wage_posting.solve, p, base.state, base, *own[2:7], tolerance=1e-9)
        _race(
            model,
            scenario,
            partial(peer, speed=_fastest_damping(peer)),
            lambda e, x: np.abs(inside(e).after.population / x.m - 1).max(),
        )

    model = sortscape.load_model("germany-directed-search")
    for scenario in model.presets[:-1]:
        levers = policy.solver_policy(inside(model).parameters, resolve(levers_of(model), scenario))
        same = -levers.moving_cost, levers.grant, levers.productivity, levers.vacancy_subsidy

        def iterate(same: Any = same) -> Any:
            return [
                plain_directed_search.solve(
                    plain_directed_search.segment(model, s, *same), plan.values, 1e-10
                )
                for s, plan in enumerate(inside(model).baseline.plans)
            ]

        _race(
            model,
            scenario,
            iterate,
            lambda e, x: np.abs(np.divide([p.values for p in inside(e).after.plans], x) - 1).max(),
        )
    slump = statistics.median(
        timed(lambda: sortscape.solve(model, model.presets[-1]).table("path"))[0] for _ in range(9)
    )
    print(f"The slump, with its path: {1000 * slump:.0f} ms")


def inversion() -> None:
    """Relative errors over five samples of france's employers."""
    model, rows = sortscape.load_model("france"), []
    for seed in range(5):
        took, estimate = timed(
            partial(
                sortscape.estimate,
                sortscape.simulate(model, 2_000_000, seed=seed),
                family="wage-posting",
            )
        )
        found = (
            estimate.table("elasticities")
            .query("source == 'estimated'")
            .set_index("parameter")["value"]
        )
        rows.append(
            {n: v / np.mean(parameter_values(model)[n]) - 1 for n, v in found.items()}
            | {"seconds": took}
        )
        print(estimate.warnings)
    table = pd.DataFrame(rows)
    print(pd.DataFrame({"mean": table.mean(), "rms": (table**2).mean() ** 0.5}).round(3))


#: Validation experiment I. Its text and Table B2 swap the last two.
TRUTH = {
    "employed_search": 0.85,
    "separation_rate": 0.026,
    "vacancy_cost": 3.65,
    "moving_cost": 1.0,
    "house_price_cost": 5.0,
    "distance_cost": 0.004,
}
ABSENT = {"big_city_cost": 0.0, "unemployed_cost": 0.0, "amenity_by_size": 0.0}


def gmm() -> None:
    """One segment in 30 markets, from exact moments and then from a sample's."""
    bundled = sortscape.load_model("germany-directed-search")
    content = bundled.to_dict()
    values = content["parameters"]
    for name in PARAMETER_NAMES:
        if "segment" in bundled.family_axes[f"parameters.{name}"]:
            values[name] = [TRUTH.get(name, values[name][0])]
    values |= {
        "segment_share": [1],
        "segment_moving_cost": [0],
        "match_scale": [1.0],
        "exit_rate": 0.01,
    } | ABSENT
    values |= {n: v for n, v in TRUTH.items() if not isinstance(values[n], list)}
    values["local_productivity"] = [(markets()["wage"] / markets()["wage"].mean()).tolist()]
    truth: Any = sortscape.load_model(
        {k: v for k, v in content.items() if k != "targets"} | {"segments": ["All"]}
    )
    exact = market_table.moments(inside(truth).baseline.long_run)
    table = pd.DataFrame(
        {"location": inside(truth).regions.keys}
        | {name: each.ravel() for name, each in exact.items()}
    )
    wrong = edited(truth, {name: np.multiply(values[name], 0.5).tolist() for name in TRUTH})
    for data in (table, sortscape.simulate(truth, 1_000_000)):
        took, estimate = timed(
            partial(
                sortscape.estimate, data, family="directed-search", like=wrong, elasticities=ABSENT
            )
        )
        print(
            estimate.table("elasticities").head(6),
            estimate.warnings,
            estimate.notes[-2],
            f"{took:.0f} s",
            sep="\n",
            flush=True,
        )


if __name__ == "__main__":
    for part in (speed, inversion, gmm):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
