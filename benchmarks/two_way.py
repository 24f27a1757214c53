"""AKM, its correction and types, beside pytwoway: python -m benchmarks.two_way PYTHON

PYTHON has pytwoway: pip install "numpy<2" "scipy<1.14" pytwoway, on Python 3.11.
"""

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
from benchmarks.studies import timed
from sortscape.estimation.akm import decomposition
from sortscape.estimation.data.preparation import prepare
from sortscape.families.job_ladder.estimation.classification import classify
from sortscape.families.job_ladder.estimation.options import JobLadderOptions
from sortscape.families.job_ladder.estimation.sample import Sample
from sortscape.numerics.clusters import agrees

PEER = Path(__file__).with_name("pytwoway_peer.py")


def peer(python: str, *arguments: object) -> dict[str, Any]:
    command = [str(Path(python).absolute()), str(PEER), *map(str, arguments)]
    with tempfile.TemporaryDirectory() as folder:  # for the logs that it writes
        done = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    if done.returncode:
        sys.exit(done.stderr[-2000:])
    result: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    return result


def our_types(panel: pd.DataFrame) -> dict[str, Any]:
    """From the raw rows, so with cleaning and AKM. Locations are made up, and mean nothing."""
    records = prepare(panel.assign(location=panel["j"] % 2), for_model=True)
    sample, runner = Sample(records, JobLadderOptions(starts=2)), sortscape.Runner()
    data = decomposition.Observations.of(records, sample.matches, sample.log_wage)
    effects = decomposition.on_connected_set(data, runner.check)
    types = classify(sample, (effects["worker_effect"], effects["firm_effect"]), runner, (0, 1))
    return {
        side: types[f"{side}_type"][getattr(records, side).codes] for side in ("worker", "firm")
    }


def race(name: str, ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int) -> Any:
    ours()
    runs = [(timed(ours), theirs()) for _ in range(rounds)]
    own = statistics.median(seconds for (seconds, _), _ in runs)
    other = statistics.median(result["seconds"] for _, result in runs)
    print(f"{name}: {own:.2f} s, pytwoway {other:.2f} s, ratio {other / own:.1f}", flush=True)
    return runs[-1][0][1], runs[-1][1]


def exact_gap(panel: pd.DataFrame, found: sortscape.Findings) -> float:
    """The largest gap between our firm effects and those of a sparse LU factorisation."""
    effects = found.table("firms").dropna().set_index("firm")["effect"]
    rows = panel[panel["j"].isin(effects.index)]
    workers, firms = (
        sparse.csr_array((np.ones(len(rows)), (np.arange(len(rows)), codes)))
        for codes in (rows["i"].factorize()[0], effects.index.get_indexer(pd.Index(rows["j"])))
    )
    within = firms - workers @ (sparse.diags_array(1 / workers.sum(axis=0)) @ (workers.T @ firms))
    normal, right = (firms.T @ within).tocsc()[1:, 1:], (within.T @ rows["y"].to_numpy())[1:]
    exact = np.append(0, splu(normal, "MMD_AT_PLUS_A").solve(right))
    return float(np.abs(effects.to_numpy() - effects.iloc[0] - exact).max())


def correction_and_types(python: str, path: Path, truth: pd.DataFrame) -> None:
    panel = truth[list("ijyt")]
    found, other = race(
        "With the leave-out correction",
        partial(sortscape.akm, panel, leave_out=True),
        partial(peer, python, "leave-out", path),
        1,
    )
    print(f"  var_firm {found.to_dict()['corrected']['var_firm']:.6f} and {other['var_firm']:.6f}")
    ours, _ = race(
        "7 × 7 types", partial(our_types, panel), partial(peer, python, "types", path), 1
    )
    theirs = np.load(path.with_suffix(".types.npz"))
    for side, column in (("worker", "l"), ("firm", "k")):
        right = (agrees(each[side], truth[column].to_numpy()).mean() for each in (ours, theirs))
        print("  {} types right: {:.1%} and {:.1%}".format(side, *right))


def main(python: str, folder: Path) -> None:
    for label, p_move in (("Usual mobility", 0.5), ("Low mobility", 0.005)):
        path = folder / f"{p_move}.npz"
        peer(python, "simulate", path, p_move)
        truth = pd.DataFrame(dict(np.load(path)))
        panel = truth[list("ijyt")]
        print(f"\n{label}: {len(panel):,} rows, {p_move:.1%} move each period")
        found, other = race(
            "Cleaning and AKM", partial(sortscape.akm, panel), partial(peer, python, "akm", path), 3
        )
        print(
            f"  var_firm {found.to_dict()['var_firm']:.6f} and {other['var_firm']:.6f}; largest "
            f"gap to an exact solve {exact_gap(panel, found):.0e}"
        )
        if p_move > 0.1:  # with few movers, pytwoway takes minutes for the correction
            correction_and_types(python, path, truth)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
