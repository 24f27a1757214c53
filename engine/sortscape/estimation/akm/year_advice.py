"""Tells whether year and age effects would change a decomposition, at little cost.

A regression within some matches gives the shape of those effects. That shape is then fitted
jointly with the worker and firm effects, as a single control.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from sortscape.estimation.akm.effects import Fit, by_component
from sortscape.estimation.akm.terms import Terms
from sortscape.estimation.data.records import Records
from sortscape.numerics.arrays import Array

_SAMPLED_RECORDS = 30_000
_TOLERANCE = 1e-3
#: A change matters from this share of a variance, or from this much in the correlation.
_NOTABLE = 0.02
_NAMES = {
    "var_worker": "the variance of worker effects",
    "var_firm": "the variance of firm effects",
    "cov": "their covariance",
}


def year_advice(
    records: Records, fit: Fit, plain: Mapping[str, Any], check: Callable[[], None]
) -> Iterator[str]:
    """Yield a warning if they would. `plain` is the description of a fit without them."""
    if records.timeline is None:
        return
    terms = Terms(records, of_time=True, of_controls=False)
    shape = _shape(terms, fit, plain["firm_effect"])
    if shape is None:
        return
    slopes, explained = shape
    what = "Year effects" if terms.flat_age is None else "Year and age effects"
    advice = f"{what} are left out, and they matter here. Fit them too (--adjust)."
    share = explained / (plain["summary"]["var_log_wage"] or 1)
    # In large data, the joint fit is spared where the advice is clear without it.
    if share > _NOTABLE and records.log_wage.size > _SAMPLED_RECORDS:
        yield f"{advice} They account for about {share:.0%} of the variance of log wages, or more."
    elif changes := _changes_by_shape(terms, slopes, fit, plain, check):
        yield f"{advice} On the largest connected set they would {'; '.join(changes)}."


def _changes_by_shape(
    terms: Terms, slopes: Array, fit: Fit, plain: Mapping[str, Any], check: Callable[[], None]
) -> list[str]:
    """Return in words what changes notably if the terms with these slopes are one more control."""
    records = terms.records
    observations = fit.observations
    network = fit.network
    shape = terms.times(slopes)
    mean, spread = observations.by_match(shape, fit.kept)
    of_workers, of_firms = network.fit(mean[:, None], _TOLERANCE, check)
    left_over = mean - network.by_match(of_workers[:, 0]) - of_firms[network.firm, 0]
    own = network.weight @ left_over**2 + spread.sum()
    if own <= 1e-6 * (network.weight @ mean**2 + spread.sum()):
        return []

    residual = fit.log_wage - plain["worker_effect"][records.worker.codes]
    residual -= plain["firm_effect"][records.firm.codes]
    slope = np.nansum(observations.record_weight * shape * residual) / own
    explained = slope**2 * own / network.weight.sum()
    summary = plain["summary"]
    freedom = summary["observations"] - summary["workers"] - summary["firms"] + 1
    if not _beyond_chance(explained, summary["var_residual"], slopes.size, freedom):
        return []

    effects = (fit.worker_effects - slope * of_workers, fit.firm_effects - slope * of_firms)
    changes = _changes(summary, by_component(fit.components(*effects)[-1]))
    share = explained / summary["var_log_wage"]
    if share > _NOTABLE:
        changes.append(f"take about {share:.0%} of the variance of log wages out of the residual")
    return changes


def _shape(terms: Terms, fit: Fit, firm_effect: Array) -> tuple[Array, float] | None:
    """Return the slopes for some workers and the variance that they explain, unless it is none."""
    records = terms.records
    worker = records.worker.codes
    chance = _SAMPLED_RECORDS / worker.size
    is_drawn = np.zeros(len(records.worker.labels), bool)
    workers = fit.network.workers
    is_drawn[workers] = np.random.default_rng(0).random(workers.size) < chance
    rows = np.flatnonzero(is_drawn[worker] & records.counts)
    if not rows.size:
        return None
    matches = fit.observations.matches
    # Where most matches have one row, only the worker's wages net of firm effects can be compared.
    units = matches.of_record if worker.size > 1.5 * matches.worker.size else worker
    _, owner, count = np.unique(units[rows], return_inverse=True, return_counts=True)
    wage = fit.log_wage[rows] - firm_effect[records.firm.codes[rows]]
    wage -= (np.bincount(owner, wage) / count)[owner]
    matrix = terms.matrix(rows)
    # Its square is the part of the terms' squares that lies between the units.
    between = sparse.csr_array((count[owner] ** -0.5, (owner, np.arange(rows.size)))) @ matrix
    squares = (matrix.T @ matrix - between.T @ between).toarray()
    products = wage @ matrix
    ridge = 1e-9 * rows.size * np.eye(len(squares))
    slopes: Array = np.linalg.solve(squares + ridge, products)
    freedom = rows.size - count.size
    explained = float(slopes @ products)
    if chance < 1 and not _beyond_chance(explained, float(wage @ wage), slopes.size, freedom):
        return None
    return slopes, explained / rows.size


def _beyond_chance(explained: float, total: float, columns: int, freedom: int) -> bool:
    """Return whether terms explain clearly more of a sum of squares than noise would."""
    # The constant and one of the years add nothing.
    terms = max(columns - 2, 1)
    if freedom <= terms or total < 1e-20:
        return False
    noise = (total - explained) / (freedom - terms)
    return bool(explained > noise * (terms + 4 * np.sqrt(2 * terms)))


def _changes(before: Mapping[str, float], after: Mapping[str, float]) -> list[str]:
    sizes = {name: max(before[name], after[name]) for name in ("var_worker", "var_firm")}
    sizes["cov"] = np.sqrt(abs(sizes["var_worker"] * sizes["var_firm"]))
    return [
        f"move {label} from {before[name]:.3g} to roughly {after[name]:.3g}"
        for name, label in _NAMES.items()
        if abs(after[name] - before[name]) > _NOTABLE * sizes[name] + 1e-9
    ]
