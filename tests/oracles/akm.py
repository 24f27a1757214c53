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


def weights_of(panel):
    return panel["weight"].to_numpy(float) if "weight" in panel else np.ones(len(panel))


def plain_fit(panel, controls):
    """Return each row's worker and firm effect and the slopes, by dense least squares.

    The panel is connected, and may have weights. `controls` has a column for each regressor.
    """
    workers, firms = dummies(panel)
    root = np.sqrt(weights_of(panel))
    x = root[:, None] * np.hstack([workers, firms, controls])
    effects = np.linalg.lstsq(x, root * np.log(panel["wage"]), rcond=1e-10)[0]
    of_workers, of_firms, slopes = np.split(effects, np.cumsum([workers.shape[1], firms.shape[1]]))
    return workers @ of_workers, firms @ of_firms, slopes


def plain_akm(panel):
    """Return each row's worker and firm effect, without controls."""
    return plain_fit(panel, np.empty((len(panel), 0)))[:2]


def components(worker_effect, firm_effect, weight=None):
    (var_worker, cov), (_, var_firm) = np.cov(worker_effect, firm_effect, aweights=weight)
    return {"var_worker": var_worker, "var_firm": var_firm, "cov": cov}


def exact_correction(panel, among, controls=None, as_known=False):
    """Return the corrected components of the rows `among`, and their bias.

    This is the formula of Kline, Saggio and Sølvsten, with every matrix formed. The leverages and
    the bias allow for the errors in the slopes of `controls`, unless those count `as_known`.
    """
    workers, firms = dummies(panel)
    weight = weights_of(panel)
    y = np.log(panel["wage"].to_numpy())
    x = np.hstack([workers, firms[:, 1:]])
    worker_columns = slice(0, workers.shape[1])
    firm_columns = slice(workers.shape[1], x.shape[1])
    if controls is not None:
        y = y - controls @ plain_fit(panel, controls)[2]
        if not as_known:
            x = np.hstack([x, controls])
    y = y - np.average(y, weights=weight)
    estimator = np.linalg.solve((x.T * weight) @ x, x.T * weight)
    residual = y - x @ (estimator @ y)

    # These turn wages into the effects of the rows `among`.
    to_worker_effect = x[among, worker_columns] @ estimator[worker_columns]
    to_firm_effect = x[among, firm_columns] @ estimator[firm_columns]
    plug_in = components(to_worker_effect @ y, to_firm_effect @ y, weight[among])
    bias = np.zeros((2, 2))
    for rows in panel.groupby(["worker", "firm"]).indices.values():
        is_mover = workers[rows[0]] @ workers.sum(axis=0) > rows.size
        if is_mover:
            leverage = x[rows] @ estimator[:, rows]
            left_out = np.linalg.solve(np.eye(rows.size) - leverage, residual[rows])
            errors = (np.outer(y[rows], left_out) + np.outer(left_out, y[rows])) / 2
        else:
            errors = np.cov(y[rows], aweights=weight[rows]) * np.eye(rows.size)
        effects = np.hstack([to_worker_effect[:, rows], to_firm_effect[:, rows]])
        moments = np.cov(effects.T, aweights=weight[among]).reshape(2, rows.size, 2, rows.size)
        bias += np.einsum("aibj,ij->ab", moments, errors)
    biases = {"var_worker": bias[0, 0], "var_firm": bias[1, 1], "cov": bias[0, 1]}
    return {name: plug_in[name] - biases[name] for name in biases}, biases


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
