"""The monopsony family on `canada`: python -m benchmarks.monopsony [speed|sliders|recovery]

The peer is the plain NumPy version in `tests/oracles`.
"""

import statistics
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import sortscape
from benchmarks.timing import timed
from sortscape import Model, Scenario
from sortscape.core.levers import Lever
from sortscape.core.model import levers_of, own_model, settings_of
from sortscape.families.monopsony.measures import shapley
from sortscape.families.monopsony.model import MonopsonyModel
from tests.oracles import monopsony as oracle
from tests.support.cities import subsidies
from tests.support.city_recovery import errors
from tests.support.internals import inside

ROUNDS = 15
ROUNDS_IF_SLOW = 5
TOLERANCE = 1e-10  # the engine's


class Peer:
    """It starts from its solved baseline, and stops at the same tolerance as the engine."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.parameters = oracle.parameters(model)
        self.baseline = oracle.solve(self.parameters)

    def solve(self, scenario: Scenario) -> Any:
        settings = settings_of(self.model, scenario)
        policy = oracle.Policy(
            subsidy=settings["wage_subsidy"].T / 100,
            basic_income=settings["basic_income"],
            remote=settings["remote_work"] / 100,
            deregulation=settings["housing_deregulation"] / 100,
            new_homes=settings["new_homes"] / 100,
            home_cost=settings["home_cost"] / 100,
            elasticity=settings["housing_elasticity"],
            mobility=settings["mobility"],
        )
        return oracle.solve(self.parameters, self.baseline, policy, TOLERANCE)


def seconds_for(work: Callable[[], object]) -> float:
    seconds, _ = timed(work)
    return seconds


def race(model: Model, peer: Peer, scenario: Scenario) -> None:
    """Time the engine and the peer in turn, so that both meet the same load."""
    our_times = []
    peer_times = []
    for _ in range(ROUNDS):
        seconds, result = timed(partial(sortscape.solve, model, scenario))
        our_times.append(seconds)
        seconds, expected = timed(partial(peer.solve, scenario))
        peer_times.append(seconds)
    ours = statistics.median(our_times)
    theirs = statistics.median(peer_times)
    gap = np.abs(inside(result).after.workers / expected.L - 1).max()
    print(
        f"{scenario.name:32}{1000 * ours:5.0f} ms, peer {1000 * theirs:5.0f} ms in "
        f"{expected.rounds} rounds: {theirs / ours:4.1f} times; gap {gap:.0e}"
    )


def speed(model: Model) -> None:
    peer = Peer(model)
    for scenario in model.presets:
        if "optimal_policy" not in scenario.levers:
            race(model, peer, scenario)

    times = []
    for elasticity in np.linspace(1, 2, ROUNDS):
        scenario = Scenario(**model.presets[0].levers, housing_elasticity=elasticity)
        times.append(seconds_for(partial(sortscape.solve, model, scenario)))
    print(f"With a new housing elasticity each time: {1000 * statistics.median(times):.0f} ms")

    for weights in ("utilitarian", "negishi", "equal-gain"):
        plan = partial(sortscape.solve, model, Scenario(optimal_policy=weights))
        seconds = statistics.median(seconds_for(plan) for _ in range(ROUNDS_IF_SLOW))
        print(f"Planner, {weights}: {seconds:.2f} s")

    decompose = partial(shapley.economies, own_model(model, MonopsonyModel).baseline, np.inf)
    seconds = statistics.median(seconds_for(decompose) for _ in range(ROUNDS_IF_SLOW))
    cold = seconds_for(partial(oracle.solve, peer.parameters, tolerance=TOLERANCE))
    print(f"64 Shapley economies: {seconds:.2f} s, or {seconds / cold:.1f} baselines of the peer")


def random_scenario(model: Model, rng: np.random.Generator) -> Scenario:
    """Return a scenario in which each policy is off, or anywhere in its slider's range."""
    labels = own_model(model, MonopsonyModel).labels
    highest = {lever.name: lever.high for lever in levers_of(model) if isinstance(lever, Lever)}
    # Every amount is drawn even if its policy is off, so that later draws do not depend on that.
    has_subsidy, has_income, has_remote, has_deregulation = rng.random(4) < 0.5
    cities = rng.random(len(labels.regions)) < rng.random()
    clusters = rng.random(len(labels.firms)) < rng.choice([0.2, 1])
    subsidy = rng.uniform(-25, 25) * np.outer(cities, clusters)
    income = rng.uniform(0, highest["basic_income"])
    low_remote, high_remote = rng.uniform(0, 60, 2)
    deregulation = rng.uniform(-50, 100) * cities

    levers: dict[str, Any] = {
        "housing_elasticity": rng.choice([0, 0.5, 1.23, 5, 20]),
        "mobility": str(rng.choice(["both", "both", "workers", "firms", "nobody"])),
    }
    if has_subsidy:
        levers["wage_subsidy"] = subsidies(model, subsidy)
    if has_income:
        levers["basic_income"] = income
    if has_remote:
        levers["remote_work"] = {"low": low_remote, "high": high_remote}
    if has_deregulation:
        levers["housing_deregulation"] = dict(zip(labels.regions.keys, deregulation, strict=True))
    return Scenario(**levers)


def sliders(model: Model, count: int = 100) -> None:
    """Solve random scenarios, and count whether each equilibrium is the peer's."""
    peer = Peer(model)
    rng = np.random.default_rng(0)
    tally = Counter[str]()
    times = []
    for _ in range(count):
        scenario = random_scenario(model, rng)
        try:
            seconds, result = timed(partial(sortscape.solve, model, scenario))
        except sortscape.SolveError as error:
            tally[type(error).__name__] += 1
            continue
        times.append(seconds)
        expected = peer.solve(scenario)
        agrees = np.allclose(inside(result).after.workers, expected.L, rtol=1e-7, atol=0)
        diagnostics = result.diagnostics
        tally[f"{diagnostics.route}, stable {diagnostics.stable}, agrees {agrees}"] += 1
    print(dict(tally), "seconds at 50, 90, 100%:", np.percentile(times, [50, 90, 100]).round(3))


def recovery(model: Model) -> None:
    """Print the estimator's mean and root mean square errors over five panels of eight years."""
    for workers in (50_000, 200_000):
        rows = []
        for seed in range(5):
            panel = sortscape.simulate(model, workers, seed=seed, truth=True)
            try:
                seconds, estimate = timed(partial(sortscape.estimate, panel, family="monopsony"))
            except sortscape.InputError as error:
                print(f"{workers} workers, seed {seed}: {error}")
                continue
            rows.append(errors(model, panel, estimate) | {"seconds": seconds})
        table = pd.DataFrame(rows)
        summary = pd.DataFrame({"mean": table.mean(), "rms": (table**2).mean() ** 0.5})
        print(workers, "workers", summary.round(3), sep="\n", flush=True)


def main() -> None:
    asked_for = sys.argv[1:]
    for part in (speed, sliders, recovery):
        if not asked_for or part.__name__ in asked_for:
            part(sortscape.load_model("canada"))


if __name__ == "__main__":
    main()
