"""Worker and firm effects, their leave-out correction and its set, found plainly and slowly."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

#: In a graph, firms are numbered after so many workers.
_MOST_WORKERS = 20


def dummies(panel):
    """Return the design matrices of workers and of firms."""
    return [pd.get_dummies(panel[side]).to_numpy(float) for side in ("worker", "firm")]


def plain_akm(panel):
    """Return each row's worker and firm effect, by dense least squares on a connected panel."""
    workers, firms = dummies(panel)
    effects = np.linalg.lstsq(np.hstack([workers, firms]), np.log(panel["wage"]), rcond=1e-10)[0]
    worker_count = workers.shape[1]
    return workers @ effects[:worker_count], firms @ effects[worker_count:]


def components(worker_effect, firm_effect):
    (var_worker, cov), (_, var_firm) = np.cov(worker_effect, firm_effect)
    return {"var_worker": var_worker, "var_firm": var_firm, "cov": cov}


def exact_correction(panel, among):
    """Return the corrected components of the rows `among`, and their bias.

    This is the formula of Kline, Saggio and Sølvsten, with every matrix formed.
    """
    workers, firms = dummies(panel)
    worker_count = workers.shape[1]
    y = np.log(panel["wage"].to_numpy())
    x = np.hstack([workers, firms[:, 1:]])
    estimator = np.linalg.solve(x.T @ x, x.T)
    # These turn wages into each row's effects.
    to_worker_effect = workers @ estimator[:worker_count]
    to_firm_effect = firms[:, 1:] @ estimator[worker_count:]

    plug_in = components((to_worker_effect @ y)[among], (to_firm_effect @ y)[among])
    bias = dict.fromkeys(plug_in, 0.0)
    match = panel.groupby(["worker", "firm"]).ngroup().to_numpy()
    for number in range(match.max() + 1):
        rows = match == number
        is_mover = workers[rows][0] @ workers.sum(axis=0) > rows.sum()
        if is_mover:
            predicted = x[rows][0] @ np.linalg.lstsq(x[~rows], y[~rows], rcond=None)[0]
            variance = rows.sum() * (y[rows].mean() - y.mean()) * (y[rows].mean() - predicted)
        else:
            variance = y[rows].var(ddof=1)
        weights = components(
            to_worker_effect[among][:, rows].sum(axis=1), to_firm_effect[among][:, rows].sum(axis=1)
        )
        for name, weight in weights.items():
            bias[name] += weight * variance / rows.sum()
    return {name: plug_in[name] - bias[name] for name in bias}, bias


def firms_in(matches):
    return {firm for _, firm in matches}


def plain_leave_out_sets(matches):
    """Return every set of pairs of worker and firm that stays connected without any one worker."""
    if not matches:
        return []
    parts = _connected_sets(matches)
    if len(parts) > 1:
        return [survivor for part in parts for survivor in plain_leave_out_sets(part)]
    kept = [(worker, firm) for worker, firm in matches if not _holds_together(worker, matches)]
    return [matches] if kept == matches else plain_leave_out_sets(kept)


def _connected_sets(matches):
    edges = np.add(matches, [0, _MOST_WORKERS]).T
    graph = sparse.coo_array((np.ones(len(matches)), edges), (2 * _MOST_WORKERS, 2 * _MOST_WORKERS))
    _, set_of_node = connected_components(graph, directed=False)
    sets = {}
    for worker, firm in matches:
        sets.setdefault(set_of_node[worker], []).append((worker, firm))
    return list(sets.values())


def _holds_together(worker, matches):
    rest = [(other, firm) for other, firm in matches if other != worker]
    return firms_in(rest) != firms_in(matches) or len(_connected_sets(rest)) > 1
