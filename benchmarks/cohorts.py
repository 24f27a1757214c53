"""The mobility family: python -m benchmarks.cohorts [PYTHON]

With PYTHON, as in `benchmarks.two_way`, the estimator races pytwoway's BLM instead.
"""

import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sortscape
from benchmarks.paper_size import measure
from benchmarks.studies import timed
from benchmarks.two_way import peer
from sortscape.core.equilibrium import outcome_values
from sortscape.families.mobility import values
from sortscape.families.mobility.channels import decompose
from sortscape.numerics.clusters import agrees
from tests.oracles import mobility as plain_cohort
from tests.support.internals import inside


def speed() -> None:
    model: Any = sortscape.load_model("denmark")
    scenario = sortscape.Scenario(preference_fade=35, offer_fade=60)
    result: Any = sortscape.solve(model, scenario)
    own = statistics.median(
        timed(lambda: outcome_values(sortscape.solve(model, scenario)))[0] for _ in range(25)
    )
    other, (people, _) = timed(partial(plain_cohort.cohort, inside(result).after.parameters))
    print(
        f"Re-solve {1000 * own:.0f} ms, NumPy {other:.2f} s, ratio {other / own:.0f}; gap "
        f"{np.abs(people - inside(result).after.people).max():.0e}. All orders: "
        f"{timed(partial(decompose, inside(model).baseline, 'both'))[0]:.2f} s"
    )


def _errors(truth: Any, workers: int, seed: int) -> dict[str, float]:
    spells = sortscape.simulate(truth, workers, seed=seed, truth=True)
    types = dict(
        zip(("worker_types", "firm_types"), inside(truth).parameters.first_job.shape, strict=True)
    )
    settings = {
        "experience_classes": 2,
        "career_years": inside(truth).parameters.job_share.size,
        **types,
    }
    found: Any = sortscape.estimate(spells, family="mobility", seed=seed, **settings)

    def wrong(side: str, column: str) -> float:
        own = found.table(f"{side}s").set_index(side)[column].reindex(spells[side]).to_numpy()
        return 1 - float(agrees(own, spells[f"true_{side}_type"].to_numpy()).mean())

    def gap(of: Any) -> float:
        gaps = np.abs(of(inside(found.model).parameters) - of(inside(truth).parameters))
        return float(np.average(gaps, weights=inside(truth).baseline.jobs))

    own, true = (inside(model).channels("both") for model in (found.model, truth))
    shares = np.abs(own.shares(own.shapley) - true.shares(true.shapley)).mean()
    return {
        "workers wrong": wrong("worker", "type"),
        "firms wrong": wrong("firm", "type"),
        "by k-means": wrong("firm", "k_means_class"),
        "log wages": gap(lambda p: p.mean_log_wage),
        "log layoffs": gap(lambda p: np.log(p.layoff_rate)),
        "log offers": gap(lambda p: np.log(p.offer_rate)),
        "log values": gap(lambda p: np.log(values.normalised(p))),
        **dict(
            zip(
                ("wage sorting", "type sorting"), np.abs(own.sorting - true.sorting)[0], strict=True
            )
        ),
        "shares": shares,
        "warnings": len(found.warnings),
    }


def recovery() -> None:
    for spread, workers in (0.15, 10_000), (0.15, 80_000), (0.35, 80_000):
        truth = plain_cohort.small_model(
            3, 4, 4, 12, 52, 0.01,
            new_job_spread=np.full((4, 4, 2), spread),
            stayer_spread=np.full((4, 4, 2, 2), 0.85 * spread),
        )  # fmt: skip
        errors = pd.DataFrame([_errors(truth, workers, seed) for seed in range(3)]).mean()
        print(f"{workers:,} workers, spread {spread}:", errors.round(4).to_dict(), flush=True)


def race(python: str, folder: Path) -> None:
    path, rows = folder / "panel.npz", folder / "panel.parquet"
    peer(python, "simulate", path, 0.5)
    truth = pd.DataFrame(dict(np.load(path)))
    panel, runner = truth[list("ijyt")], sortscape.Runner()
    panel.to_parquet(rows)
    command = "-m sortscape estimate --family mobility --firm-types 7 --starts 2"
    _, memory, _ = measure(*command.split(), rows, "-o", folder / "model.json")  # also compiles
    runner.threads = 1  # like the peer
    estimate = partial(sortscape.estimate, family="mobility", firm_types=7, starts=2, runner=runner)
    estimate(panel[panel["i"] < 5000])
    seconds, estimated = timed(partial(estimate, panel))
    other = peer(python, "types", path)["seconds"]
    print(
        f"{len(truth):,} rows, for each of two starts: {seconds / 2:.1f} s, pytwoway "
        f"{other / 2:.0f} s, ratio {other / seconds:.1f}. The command takes {memory:.2f} GB."
    )
    theirs = np.load(path.with_suffix(".types.npz"))
    for side, member, column in ("worker", "i", "l"), ("firm", "j", "k"):
        found = estimated.table(f"{side}s").set_index(side)["type"]
        both = found.reindex(truth[member]).to_numpy(), theirs[side]
        right = (agrees(each, truth[column].to_numpy()).mean() for each in both)
        print("  {} types right: {:.1%} and {:.1%}".format(side, *right))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with tempfile.TemporaryDirectory() as scratch:
            race(sys.argv[1], Path(scratch))
    else:
        speed()
        recovery()
