"""The mobility family: python -m benchmarks.cohorts [PYTHON]

With PYTHON, as in `benchmarks.two_way`, the estimator races pytwoway's BLM instead.
"""

import statistics
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sortscape
from benchmarks.paper_size import run_python
from benchmarks.timing import timed
from benchmarks.two_way import peer
from sortscape.core.equilibrium import outcome_values, solution_of
from sortscape.core.model import own_model
from sortscape.families.mobility.measures.channels import decompose, decomposition_of
from sortscape.families.mobility.measures.job_values import normalised
from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.parameters import Parameters
from sortscape.families.mobility.solver.sorting import TYPE_SORTING, WAGE_SORTING
from sortscape.numerics.arrays import Array
from sortscape.numerics.clusters import agrees
from tests.oracles import mobility as oracle
from tests.support.small_mobility import small_model

#: The spread of wages within a kind of job, and the number of workers.
RECOVERY_CASES = ((0.15, 10_000), (0.15, 80_000), (0.35, 80_000))


def speed() -> None:
    model = sortscape.load_model("denmark")
    scenario = sortscape.Scenario(preference_fade=35, offer_fade=60)
    cohort = solution_of(sortscape.solve(model, scenario)).after

    def solve_again() -> Array:
        return outcome_values(sortscape.solve(model, scenario))

    seconds = statistics.median(timed(solve_again)[0] for _ in range(25))
    numpy_seconds, (people, _) = timed(partial(oracle.cohort, cohort.parameters))
    gap = np.abs(people - cohort.people).max()
    baseline = own_model(model, MobilityModel).baseline
    decomposing_seconds, _ = timed(partial(decompose, baseline, "both"))
    print(
        f"Re-solve {1000 * seconds:.0f} ms, NumPy {numpy_seconds:.2f} s, "
        f"ratio {numpy_seconds / seconds:.0f}; gap {gap:.0e}. "
        f"All orders: {decomposing_seconds:.2f} s"
    )


def _errors(truth: sortscape.Model, workers: int, seed: int) -> dict[str, float]:
    """Estimate a model from its own simulated careers, and return how far off the result is."""
    true_model = own_model(truth, MobilityModel)
    spells = sortscape.simulate(truth, workers, seed=seed, truth=True)
    estimate = sortscape.estimate(
        spells,
        family="mobility",
        seed=seed,
        worker_types=len(true_model.dimensions.workers),
        firm_types=len(true_model.dimensions.firms),
        experience_classes=2,
        career_years=len(true_model.years),
    )
    estimated_model = own_model(estimate.model, MobilityModel)

    def share_wrong(side: str, column: str) -> float:
        types = estimate.table(f"{side}s").set_index(side)[column].reindex(spells[side])
        return 1 - float(agrees(types.to_numpy(), spells[f"true_{side}_type"].to_numpy()).mean())

    def gap(quantity: Callable[[Parameters], Array]) -> float:
        gaps = np.abs(quantity(estimated_model.parameters) - quantity(true_model.parameters))
        return float(np.average(gaps, weights=true_model.baseline.jobs))

    estimated = decomposition_of(estimated_model, "both")
    true = decomposition_of(true_model, "both")
    sorting_gaps = np.abs(estimated.total - true.total)
    return {
        "workers wrong": share_wrong("worker", "type"),
        "firms wrong": share_wrong("firm", "type"),
        "by k-means": share_wrong("firm", "k_means_class"),
        "log wages": gap(lambda parameters: parameters.mean_log_wage),
        "log layoffs": gap(lambda parameters: np.log(parameters.layoff_rate)),
        "log offers": gap(lambda parameters: np.log(parameters.offer_rate)),
        "log values": gap(lambda parameters: np.log(normalised(parameters))),
        "wage sorting": sorting_gaps[WAGE_SORTING.column],
        "type sorting": sorting_gaps[TYPE_SORTING.column],
        "shares": np.abs(estimated.shares(estimated.shapley) - true.shares(true.shapley)).mean(),
        "warnings": len(estimate.warnings),
    }


def recovery() -> None:
    for spread, workers in RECOVERY_CASES:
        truth = small_model(
            seed=3,
            workers=4,
            firms=4,
            years=12,
            per_year=52,
            rate=0.01,
            new_job_spread=np.full((4, 4, 2), spread),
            stayer_spread=np.full((4, 4, 2, 2), 0.85 * spread),
        )
        errors = pd.DataFrame([_errors(truth, workers, seed) for seed in range(3)]).mean()
        print(f"{workers:,} workers, spread {spread}:", errors.round(4).to_dict(), flush=True)


def race(python: str, folder: Path) -> None:
    arrays_file = folder / "panel.npz"
    table_file = folder / "panel.parquet"
    peer(python, "simulate", arrays_file, 0.5)
    # pytwoway's columns are the worker i and the firm j with their types l and k, wage y, year t.
    truth = pd.DataFrame(dict(np.load(arrays_file)))
    panel = truth[["i", "j", "y", "t"]]
    panel.to_parquet(table_file)

    # This run also compiles the kernels.
    command = "-m sortscape estimate --family mobility --firm-types 7 --starts 2"
    memory = run_python(*command.split(), table_file, "-o", folder / "model.json").peak_gigabytes
    runner = sortscape.Runner()
    runner.threads = 1  # like the peer
    estimate = partial(sortscape.estimate, family="mobility", firm_types=7, starts=2, runner=runner)
    estimate(panel[panel["i"] < 5000])
    seconds, estimated = timed(partial(estimate, panel))
    peer_seconds = peer(python, "types", arrays_file)["seconds"]
    print(
        f"{len(truth):,} rows, for each of two starts: {seconds / 2:.1f} s, pytwoway "
        f"{peer_seconds / 2:.0f} s, ratio {peer_seconds / seconds:.1f}. "
        f"The command takes {memory:.2f} GB."
    )

    peer_types = np.load(arrays_file.with_suffix(".types.npz"))
    for side, id_column, type_column in (("worker", "i", "l"), ("firm", "j", "k")):
        true_types = truth[type_column].to_numpy()
        types = estimated.table(f"{side}s").set_index(side)["type"].reindex(truth[id_column])
        ours = agrees(types.to_numpy(), true_types).mean()
        theirs = agrees(peer_types[side], true_types).mean()
        print(f"  {side} types right: {ours:.1%} and {theirs:.1%}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with tempfile.TemporaryDirectory() as scratch:
            race(sys.argv[1], Path(scratch))
    else:
        speed()
        recovery()
