"""AKM, its correction and types, beside pytwoway: python -m benchmarks.two_way PYTHON [PART...]

PYTHON has pytwoway: pip install "numpy<2" "scipy<1.14" pytwoway, on Python 3.11.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

import sortscape
from benchmarks.timing import timed
from sortscape.estimation.akm import decomposition
from sortscape.estimation.data.preparation import prepare
from sortscape.families.job_ladder.estimation.classification import classify
from sortscape.families.job_ladder.estimation.options import JobLadderOptions
from sortscape.families.job_ladder.estimation.sample import Sample
from sortscape.families.job_ladder.estimation.years_and_ages import fit_jointly
from sortscape.numerics.clusters import agrees

PEER = Path(__file__).with_name("pytwoway_peer.py")
#: pytwoway's names for the worker, the firm, the log wage and the year.
COLUMNS = ["i", "j", "y", "t"]
#: Its names for the true types.
TRUE_TYPES = {"worker": "l", "firm": "k"}


def peer(python: str, *arguments: object) -> dict[str, Any]:
    """Run pytwoway's side, and return what it reports."""
    command = [str(Path(python).absolute()), str(PEER), *map(str, arguments)]
    with tempfile.TemporaryDirectory() as folder:  # for the logs that it writes
        process = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    if process.returncode:
        sys.exit(process.stderr[-2000:])
    result: dict[str, Any] = json.loads(process.stdout.splitlines()[-1])
    return result


def our_types(panel: pd.DataFrame) -> dict[str, Any]:
    """Return each row's types, with cleaning and AKM. Locations are made up, and mean nothing."""
    records = prepare(panel.assign(location=panel["j"] % 2), for_model=True)
    runner = sortscape.Runner()
    fit_years = partial(fit_jointly, records, check=runner.check)
    sample = Sample(records, JobLadderOptions(starts=2), fit_years)
    data = decomposition.Observations.of(records, sample.matches, sample.log_wage)
    effects = decomposition.on_connected_set(data, runner.check)
    types = classify(sample, (effects["worker_effect"], effects["firm_effect"]), runner, (0, 1))
    return {
        "worker": types["worker_type"][records.worker.codes],
        "firm": types["firm_type"][records.firm.codes],
    }


def race(
    name: str, ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int
) -> tuple[Any, Any]:
    """Print both sides' median times, and return their last results."""
    ours()  # so that no compiling is timed
    our_times = []
    their_times = []
    for _ in range(rounds):
        seconds, our_result = timed(ours)
        our_times.append(seconds)
        their_result = theirs()
        their_times.append(their_result["seconds"])
    our_time = statistics.median(our_times)
    their_time = statistics.median(their_times)
    print(
        f"{name}: {our_time:.2f} s, pytwoway {their_time:.2f} s, ratio {their_time / our_time:.1f}",
        flush=True,
    )
    return our_result, their_result


def dummies(codes: Any) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes)))


def exact_gap(panel: pd.DataFrame, findings: sortscape.Findings) -> float:
    """Return the largest gap between our firm effects and those of a sparse LU factorisation."""
    effects = findings.table("firms").dropna().set_index("firm")["effect"]
    rows = panel[panel["j"].isin(effects.index)]
    workers = dummies(rows["i"].factorize()[0])
    firms = dummies(effects.index.get_indexer(pd.Index(rows["j"])))
    within = firms - workers @ (sparse.diags_array(1 / workers.sum(axis=0)) @ (workers.T @ firms))
    # The first firm's effect is zero.
    normal_matrix = (firms.T @ within).tocsc()[1:, 1:]
    right_side = (within.T @ rows["y"].to_numpy())[1:]
    exact = np.append(0, splu(normal_matrix, "MMD_AT_PLUS_A").solve(right_side))
    return float(np.abs(effects.to_numpy() - effects.iloc[0] - exact).max())


def compare_akm(python: str, path: Path, truth: pd.DataFrame) -> None:
    panel = truth[COLUMNS]
    findings, theirs = race(
        "Cleaning and AKM",
        partial(sortscape.akm, panel),
        partial(peer, python, "akm", path),
        rounds=3,
    )
    print(
        f"  var_firm {findings.to_dict()['var_firm']:.6f} and {theirs['var_firm']:.6f}; largest "
        f"gap to an exact solve {exact_gap(panel, findings):.0e}"
    )


def compare_controls(python: str, path: Path, truth: pd.DataFrame) -> None:
    occupations = pd.Categorical(truth["occupation"]).rename_categories("job {}".format)
    panel = truth[[*COLUMNS, "training"]].assign(y=truth["paid"], occupation=occupations)
    spells = sortscape.Spells(panel, controls=["training", "occupation"])
    findings, theirs = race(
        "With years, a number and ten categories",
        partial(sortscape.akm, spells, adjust=True),
        partial(peer, python, "controls", path),
        rounds=3,
    )
    print(f"  var_firm {findings.to_dict()['var_firm']:.6f} and {theirs['var_firm']:.6f}")


def compare_correction(python: str, path: Path, truth: pd.DataFrame) -> None:
    findings, theirs = race(
        "With the leave-out correction",
        partial(sortscape.akm, truth[COLUMNS], leave_out=True),
        partial(peer, python, "leave-out", path),
        rounds=1,
    )
    ours = findings.to_dict()["corrected"]
    print(f"  var_firm {ours['var_firm']:.6f} and {theirs['var_firm']:.6f}")


def compare_types(python: str, path: Path, truth: pd.DataFrame) -> None:
    ours, _ = race(
        "7 × 7 types",
        partial(our_types, truth[COLUMNS]),
        partial(peer, python, "types", path),
        rounds=1,
    )
    theirs = np.load(path.with_suffix(".types.npz"))
    for side, column in TRUE_TYPES.items():
        true_type = truth[column].to_numpy()
        our_share = agrees(ours[side], true_type).mean()
        their_share = agrees(theirs[side], true_type).mean()
        print(f"  {side} types right: {our_share:.1%} and {their_share:.1%}")


#: By name: the comparison, and the chance of a move in each period.
PARTS = {
    "akm": (compare_akm, 0.5),
    "controls": (compare_controls, 0.5),
    "leave-out": (compare_correction, 0.5),
    "types": (compare_types, 0.5),
    "low-mobility": (compare_akm, 0.005),
}


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", metavar="PYTHON")
    parser.add_argument("names", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--workers", type=int, default=200_000, help="each has five rows")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in PARTS]:
        parser.error(f"There is no part {unknown[0]!r}. Choose from {', '.join(PARTS)}.")
    for name in options.names or PARTS:
        compare, move_chance = PARTS[name]
        path = folder / f"{move_chance}.npz"
        if not path.exists():
            peer(options.python, "simulate", path, move_chance, options.workers)
        truth = pd.DataFrame(dict(np.load(path)))
        print(f"\n{len(truth):,} rows, {move_chance:.1%} move each period")
        compare(options.python, path, truth)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
