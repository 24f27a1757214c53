"""Estimation errors by sample size, career length and noise: python -m benchmarks.recovery"""

from typing import NamedTuple

import numpy as np
import pandas as pd

import sortscape
from sortscape import Model
from tests.support.recovery import errors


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
SEEDS = 5
BAND_SEEDS = 10
DRAWS = 40


def mean_errors(truth: Model, case: Case) -> "pd.Series[float]":
    rows = []
    for seed in range(SEEDS):
        spells = sortscape.simulate(
            truth, case.workers, seed=seed, years=case.years, wage_noise=case.noise, truth=True
        )
        estimate = sortscape.estimate(spells)
        row = {"spells each": len(spells) / case.workers, "warned": float(bool(estimate.warnings))}
        rows.append(row | errors(truth, estimate, spells))
    return pd.DataFrame(rows).mean()


def coverage(truth: Model, noise: float) -> float:
    """Return the share of the 90% bands that hold a worker type's true gain from a subsidy."""
    scenario = sortscape.Scenario(subsidy={"Poor": 1})
    changes = sortscape.compare(truth, [scenario]).table("outcomes")
    gains = changes.loc[changes["measure"] == "birth_value", "change"].to_numpy()
    covered = []
    for seed in range(BAND_SEEDS):
        spells = sortscape.simulate(truth, 40_000, seed=seed, wage_noise=noise)
        model = sortscape.estimate(spells, draws=DRAWS).model
        bands = sortscape.robustness(model, scenario, draws=True).table("conclusions")
        bands = bands[bands["measure"] == "birth_value"]
        covered.append((bands["low"] <= gains) & (gains <= bands["high"]))
    return float(np.mean(covered))


def main() -> None:
    truth = sortscape.load_model("west-germany")
    table = pd.DataFrame({tuple(case): mean_errors(truth, case) for case in CASES})
    print(table.T.round(4).to_string(), flush=True)
    for noise in (0.05, 0.1):
        share = coverage(truth, noise)
        print(f"Noise {noise}: {share:.0%} of the 90% bands hold the true gain", flush=True)


if __name__ == "__main__":
    main()
