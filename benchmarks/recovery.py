"""The job ladder's estimation errors: python -m benchmarks.recovery [PART] [--rows N ...]

"register" uses careers that no model generated. "own" uses the model's own spells, by sample size,
career length and noise. "bands" counts how often confidence bands hold the truth.
"""

import argparse
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import sortscape
from sortscape import Model
from tests.support.recovery import errors, register_errors
from tests.support.register_careers import register_careers


class Case(NamedTuple):
    workers: int
    years: int = 44
    #: In log wages.
    noise: float = 0.05


CASES = (
    Case(10_000),
    Case(40_000),
    Case(160_000),
    Case(40_000, years=10),
    Case(40_000, years=20),
    Case(40_000, years=150),
    Case(40_000, noise=0.1),
    Case(160_000, noise=0.1),
    Case(160_000, noise=0.15),
)
#: The choices for `register_careers`, and whether top-coded wages are imputed.
REGISTERS: dict[str, tuple[dict[str, Any], bool]] = {
    "plain": ({}, False),
    "ceiling": ({"top_coded": 0.1}, False),
    "ceiling, imputed": ({"top_coded": 0.1}, True),
    "skilled born rich": ({"skill_link": 0.4}, False),
    "skilled born rich, ceiling": ({"skill_link": 0.4, "top_coded": 0.1}, False),
    "skilled born rich, ceiling, imputed": ({"skill_link": 0.4, "top_coded": 0.1}, True),
    "productive places": ({"place_gap": 0.08, "firm_gap": 0.04}, False),
    "productive places, branches": ({"place_gap": 0.08, "firm_gap": 0.04, "branches": 0.3}, False),
}
REGISTER_WORKERS = 10_000
SEEDS = 5
BAND_NOISES = (0.05, 0.1)
DRAWS = 40


def mean_errors(truth: Model, case: Case, seeds: int) -> "pd.Series[float]":
    rows = []
    for seed in range(seeds):
        spells = sortscape.simulate(
            truth, case.workers, seed=seed, years=case.years, wage_noise=case.noise, truth=True
        )
        estimate = sortscape.estimate(spells)
        row = {"spells each": len(spells) / case.workers, "warned": float(bool(estimate.warnings))}
        rows.append(row | errors(truth, estimate, spells))
    return pd.DataFrame(rows).mean()


def coverage(truth: Model, noise: float, seeds: int) -> float:
    """Return the share of the 90% bands that hold a worker type's true gain from a subsidy."""
    scenario = sortscape.Scenario(subsidy={"Poor": 1})
    changes = sortscape.compare(truth, [scenario]).table("outcomes")
    gains = changes.loc[changes["measure"] == "birth_value", "change"].to_numpy()
    covered = []
    for seed in range(seeds):
        spells = sortscape.simulate(truth, 40_000, seed=seed, wage_noise=noise)
        model = sortscape.estimate(spells, draws=DRAWS).model
        bands = sortscape.robustness(model, scenario, draws=True).table("conclusions")
        bands = bands[bands["measure"] == "birth_value"]
        covered.append((bands["low"] <= gains) & (gains <= bands["high"]))
    return float(np.mean(covered))


def register_part(rows: Sequence[int], seeds: int) -> None:
    for name in [list(REGISTERS)[row - 1] for row in rows] or REGISTERS:
        choices, impute = REGISTERS[name]
        found = []
        for seed in range(seeds):
            register = register_careers(workers=REGISTER_WORKERS, seed=seed, **choices)
            estimate = sortscape.estimate(register.spells, impute_top_coded=impute)
            found.append(register_errors(register, estimate))
        print(name, pd.DataFrame(found).mean().round(3).to_dict(), flush=True)


def own_part(rows: Sequence[int], seeds: int) -> None:
    truth = sortscape.load_model("west-germany")
    for case in [CASES[row - 1] for row in rows] or CASES:
        print(case, mean_errors(truth, case, seeds).round(4).to_dict(), flush=True)


def bands_part(rows: Sequence[int], seeds: int) -> None:
    truth = sortscape.load_model("west-germany")
    for noise in [BAND_NOISES[row - 1] for row in rows] or BAND_NOISES:
        share = coverage(truth, noise, 2 * seeds)
        print(f"Noise {noise}: {share:.0%} of the 90% bands hold the true gain", flush=True)


def main() -> None:
    parts = {"register": register_part, "own": own_part, "bands": bands_part}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="default: all")
    parser.add_argument("--rows", nargs="+", type=int, default=[], help="of a part, from 1")
    parser.add_argument("--seeds", type=int, default=SEEDS, help="for a row; bands take twice that")
    arguments = parser.parse_args()
    for name in [arguments.part] if arguments.part else parts:
        parts[name](arguments.rows, arguments.seeds)


if __name__ == "__main__":
    main()
