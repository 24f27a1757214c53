"""The monopsony family on `canada`: python -m benchmarks.monopsony [speed|sliders|recovery]"""

import statistics
import sys
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import sortscape
from benchmarks.places import timed
from sortscape.core.model import levers_of
from sortscape.core.scenario import resolve
from sortscape.families.monopsony.measures import shapley
from tests.oracles import monopsony as plain
from tests.support.cities import subsidies
from tests.support.city_recovery import errors
from tests.support.internals import inside

ROUNDS = 15


def peer(model: Any, scenario: sortscape.Scenario, p: Any, base: Any) -> Any:
    """From the solved baseline, and to the same tolerance."""
    s = resolve(levers_of(model), scenario)
    return plain.solve(
        p, base, s["wage_subsidy"].T / 100, s["basic_income"], s["remote_work"] / 100,
        s["housing_deregulation"] / 100, s["housing_elasticity"], s["mobility"], tolerance=1e-10,
    )  # fmt: skip


def speed(model: Any) -> None:
    p = plain.parameters(model)
    base = plain.solve(p)
    for scenario in model.presets[:-1]:
        ours = partial(sortscape.solve, model, scenario)
        rounds = [
            (timed(ours), timed(partial(peer, model, scenario, p, base))) for _ in range(ROUNDS)
        ]
        fast, slow = (
            statistics.median(each[0] for each in side) for side in zip(*rounds, strict=True)
        )
        (_, result), (_, expected) = rounds[-1]
        gap = np.abs(inside(result).after.workers / expected.L - 1).max()
        print(
            f"{scenario.name:32}{1000 * fast:5.0f} ms, peer {1000 * slow:5.0f} ms in "
            f"{expected.rounds} rounds: {slow / fast:4.1f} times; gap {gap:.0e}"
        )
    moves = (
        sortscape.Scenario(**model.presets[0].levers, housing_elasticity=e)
        for e in np.linspace(1, 2, ROUNDS)
    )
    seconds = statistics.median(timed(partial(sortscape.solve, model, s))[0] for s in moves)
    print(f"With a new housing elasticity each time: {1000 * seconds:.0f} ms")
    for weights in ("utilitarian", "negishi", "equal-gain"):
        plan = partial(sortscape.solve, model, sortscape.Scenario(optimal_policy=weights))
        print(f"Planner, {weights}: {statistics.median(timed(plan)[0] for _ in range(5)):.2f} s")
    seconds = statistics.median(
        timed(partial(shapley.economies, inside(model).baseline, np.inf))[0] for _ in range(5)
    )
    cold = timed(partial(plain.solve, p, tolerance=1e-10))[0]
    print(f"64 Shapley economies: {seconds:.2f} s, or {seconds / cold:.1f} baselines of the peer")


def sliders(model: Any, count: int = 100) -> None:
    """Anywhere in their ranges. Each equilibrium must be the peer's."""
    p, rng, names = (
        plain.parameters(model),
        np.random.default_rng(0),
        inside(model).labels.regions.keys,
    )
    base, found, seconds = plain.solve(p), Counter[str](), []
    for _ in range(count):
        on, places = rng.random(4) < 0.5, rng.random(len(names)) < rng.random()
        clusters = rng.random(10) < rng.choice([0.2, 1])
        scenario = sortscape.Scenario(
            wage_subsidy=subsidies(
                model, on[0] * rng.uniform(-25, 25) * np.outer(places, clusters)
            ),
            basic_income=on[1] * rng.uniform(0, levers_of(model)[1].high),
            remote_work=dict(zip(("low", "high"), on[2] * rng.uniform(0, 60, 2), strict=True)),
            housing_deregulation=dict(
                zip(names, on[3] * rng.uniform(-50, 100) * places, strict=True)
            ),
            housing_elasticity=rng.choice([0, 0.5, 1.23, 5, 20]),
            mobility=str(rng.choice(["both", "both", "workers", "firms", "nobody"])),
        )
        try:
            took, result = timed(partial(sortscape.solve, model, scenario))
        except sortscape.SolveError as error:
            found[type(error).__name__] += 1
            continue
        seconds.append(took)
        agrees = np.allclose(
            inside(result).after.workers, peer(model, scenario, p, base).L, rtol=1e-7, atol=0
        )
        found[
            f"{result.diagnostics.route}, stable {result.diagnostics.stable}, agrees {agrees}"
        ] += 1
    print(dict(found), "seconds at 50, 90, 100%:", np.percentile(seconds, [50, 90, 100]).round(3))


def recovery(model: Any) -> None:
    """Root mean squares over five panels of eight years."""
    for workers in (50_000, 200_000):
        rows = []
        for seed in range(5):
            panel = sortscape.simulate(model, workers, seed=seed, truth=True)
            try:
                took, estimate = timed(partial(sortscape.estimate, panel, family="monopsony"))
            except sortscape.InputError as error:
                print(f"{workers} workers, seed {seed}: {error}")
                continue
            rows.append(errors(model, panel, estimate) | {"seconds": took})
        table = pd.DataFrame(rows)
        summary = pd.DataFrame({"mean": table.mean(), "rms": (table**2).mean() ** 0.5})
        print(workers, "workers", summary.round(3), sep="\n", flush=True)


if __name__ == "__main__":
    for part in (speed, sliders, recovery):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(sortscape.load_model("canada"))
