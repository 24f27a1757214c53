"""pytwoway's side of `benchmarks.two_way`. It runs in an environment of its own."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import bipartitepandas as bpd
import numpy as np
import pandas as pd
import pytwoway as tw

TYPES = 7
#: The worker, the firm, the log wage and the year.
COLUMNS = ["i", "j", "y", "t"]
OCCUPATIONS = 10


def simulate(path: Path, move_chance: float, workers: int) -> None:
    """Write five rows for each worker from pytwoway's own simulator, and some controls.

    The true types are `l` and `k`. `paid` is the log wage with what the controls and years add.
    """
    rng = np.random.default_rng(0)
    settings = {"n_workers": workers, "nl": TYPES, "nk": TYPES, "p_move": move_chance}
    panel = bpd.SimBipartite(bpd.sim_params(settings)).simulate(rng)
    columns = {name: panel[name].to_numpy() for name in (*COLUMNS, "l", "k")}
    training = rng.normal(columns["k"] / TYPES)
    occupation = (columns["l"] + rng.integers(4, size=len(panel))) % OCCUPATIONS
    paid = columns["y"] + 0.05 * columns["t"] + 0.3 * training + 0.02 * occupation
    np.savez(path, **columns, training=training, occupation=occupation, paid=paid)


def cleaned(data: Any, connectedness: str | None) -> Any:
    if not hasattr(data, "clean"):
        data = bpd.BipartiteDataFrame(data[COLUMNS])
    settings = {"connectedness": connectedness, "verbose": False, "component_size_variable": "len"}
    return data.clean(bpd.clean_params(settings))


def decompose(panel: pd.DataFrame, leave_out: bool) -> dict[str, Any]:
    """Time the decomposition. For the correction, the search for its set is not timed."""
    start = time.perf_counter()
    data = cleaned(panel, None if leave_out else "connected")
    if leave_out:
        data = cleaned(data.collapse(is_sorted=True, copy=False), "leave_out_observation")
        start = time.perf_counter()
    settings = {"ho": False, "he": leave_out, "progress_bars": False, "verbose": False}
    estimator = tw.FEEstimator(data, tw.fe_params(settings))
    estimator.fit(np.random.default_rng(0))
    kind = "he" if leave_out else "fe"
    return {"var_firm": estimator.res[f"var(psi)_{kind}"], "seconds": time.perf_counter() - start}


def decompose_with_controls(panel: pd.DataFrame) -> dict[str, Any]:
    """Time the decomposition with year effects, a number and a category."""
    start = time.perf_counter()
    data = bpd.BipartiteDataFrame(
        panel[[*COLUMNS, "training", "occupation"]].assign(y=panel["paid"], period=panel["t"]),
        custom_categorical_dict={"period": True, "occupation": True},
        custom_dtype_dict={"period": "categorical", "occupation": "categorical"},
        custom_how_collapse_dict={"period": "first", "occupation": "first"},
    )
    settings = {
        "categorical_controls": ["period", "occupation"],
        "continuous_controls": "training",
        "ho": False,
        "progress_bars": False,
        "verbose": False,
    }
    estimator = tw.FEControlEstimator(cleaned(data, "connected"), tw.fecontrol_params(settings))
    estimator.fit(np.random.default_rng(0))
    return {"var_firm": estimator.res["var(psi)_fe"], "seconds": time.perf_counter() - start}


def classify(panel: pd.DataFrame, path: Path) -> dict[str, Any]:
    """Time BLM, and write each row's types.

    BLM gives no worker a type, so each gets the likeliest at the fitted wage distributions.
    """
    rng = np.random.default_rng(0)
    start = time.perf_counter()
    grouping = bpd.grouping.KMeans(n_clusters=TYPES)
    data = cleaned(panel, None).cluster(bpd.cluster_params({"grouping": grouping}), rng=rng)
    events = data.collapse(is_sorted=True).to_eventstudy(is_sorted=True, copy=False)
    movers = events.get_worker_m(is_sorted=True)
    # With its default of 1,000 iterations, it runs for over ten minutes.
    settings = {"nl": TYPES, "nk": TYPES, "n_iters_movers": 100, "verbose": 0}
    estimator = tw.BLMEstimator(tw.blm_params(settings))
    estimator.fit(events.loc[movers, :], events.loc[~movers, :], n_init=2, n_best=1, rng=rng)
    seconds = time.perf_counter() - start

    firm_type = data["g"].to_numpy(dtype=int)
    worker = data["i"].to_numpy()
    mean = estimator.model.A1[:, firm_type]
    spread = estimator.model.S1[:, firm_type]
    cost = ((data["y"].to_numpy() - mean) / spread) ** 2 / 2 + np.log(spread)
    worker_type = np.argmin([np.bincount(worker, row) for row in cost], axis=0)[worker]
    np.savez(path.with_suffix(".types.npz"), worker=worker_type, firm=firm_type)
    return {"seconds": seconds}


def run(task: str, path: Path, *rest: str) -> dict[str, Any]:
    if task == "simulate":
        simulate(path, float(rest[0]), int(rest[1]))
        return {}
    panel = pd.DataFrame(dict(np.load(path)))
    decompose(panel[panel["j"] % 20 == 0], leave_out=False)  # so that no compiling is timed
    if task == "controls":
        return decompose_with_controls(panel)
    if task == "types":
        return classify(panel, path)
    return decompose(panel, leave_out=task == "leave-out")


if __name__ == "__main__":
    print(json.dumps(run(sys.argv[1], Path(sys.argv[2]), *sys.argv[3:])))
