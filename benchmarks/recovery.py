"""Estimation errors by sample size, career length and noise: python -m benchmarks.recovery"""

import numpy as np
import pandas as pd

import sortscape
from tests.support.recovery import errors

SEEDS, BAND_SEEDS, DRAWS = 5, 10, 40
#: Workers, years of data, and the noise in log wages.
CASES = (
    (10_000, 44, 0.05), (40_000, 44, 0.05), (160_000, 44, 0.05),
    (40_000, 10, 0.05), (40_000, 20, 0.05), (40_000, 150, 0.05),
    (40_000, 44, 0.1), (160_000, 44, 0.1), (160_000, 44, 0.15),
)  # fmt: skip


def main() -> None:
    truth, table = sortscape.load_model("west-germany"), {}
    for workers, years, noise in CASES:
        rows = []
        for seed in range(SEEDS):
            spells = sortscape.simulate(
                truth, workers, seed=seed, years=years, wage_noise=noise, truth=True
            )
            found = sortscape.estimate(spells)
            about = {"spells each": len(spells) / workers, "warned": float(bool(found.warnings))}
            rows.append(about | errors(truth, found, spells))
        table[workers, years, noise] = pd.DataFrame(rows).mean()
    print(pd.DataFrame(table).T.round(4).to_string(), flush=True)

    scenario = sortscape.Scenario(subsidy={"Poor": 1})
    changes = sortscape.compare(truth, [scenario]).table("outcomes")
    gains = changes.loc[changes["measure"] == "birth_value", "change"].to_numpy()
    for noise in (0.05, 0.1):
        covered = []
        for seed in range(BAND_SEEDS):
            spells = sortscape.simulate(truth, 40_000, seed=seed, wage_noise=noise)
            model = sortscape.estimate(spells, draws=DRAWS).model
            bands = sortscape.robustness(model, scenario, draws=True).table("conclusions")
            bands = bands[bands["measure"] == "birth_value"]
            covered.append((bands["low"] <= gains) & (gains <= bands["high"]))
        print(
            f"Noise {noise}: {np.mean(covered):.0%} of the 90% bands hold the true gain", flush=True
        )


if __name__ == "__main__":
    main()
