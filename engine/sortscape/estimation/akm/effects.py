"""Worker and firm effects on one set of matches, and the parts of the variance of log wages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.estimation.akm import leave_out
from sortscape.estimation.akm.controls import Controls, fit_controls
from sortscape.estimation.akm.leave_out import COMPONENTS
from sortscape.estimation.akm.network import Network
from sortscape.estimation.akm.terms import Terms
from sortscape.estimation.data.matches import FEWEST_MATCHES, Matches
from sortscape.estimation.data.records import Records
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by

_TOLERANCE = 1e-10
#: A variance below this is rounding error.
_NO_VARIANCE = 1e-20


@dataclass(frozen=True)
class Observations:
    """Log wages by record, and the matches' sizes. Without weights, each row counts once."""

    matches: Matches
    log_wage: Array
    #: By record. The later parts of a row that was cut have none.
    record_weight: Array | Mask
    #: By match: the number of rows, the sum of their weights, and that of the weights' squares.
    count: Array
    weight: Array
    squared_weight: Array
    #: What is fitted jointly with the effects.
    terms: Terms | None

    @classmethod
    def of(
        cls,
        records: Records,
        matches: Matches,
        log_wage: Array,
        weight: Array | None = None,
        terms: Terms | None = None,
    ) -> "Observations":
        count = matches.total(records.counts.astype(float))
        if weight is None:
            return cls(matches, log_wage, records.counts, count, count, count, terms)
        weight = records.counts * (weight / weight.mean())
        totals = (matches.total(weight), matches.total(weight**2))
        return cls(matches, log_wage, weight, count, *totals, terms)

    def by_match(self, values: Array, kept: Mask | Integers) -> tuple[Array, Array]:
        """Return some matches' means of values by record, and the sums of squares around them."""
        matches = self.matches
        mean = matches.total(self.record_weight * values) / self.weight
        spread = matches.total(self.record_weight * (values - mean[matches.of_record]) ** 2)
        return mean[kept], spread[kept]


class Fit:
    """Least squares on a connected set of matches, with firm effects that average zero."""

    def __init__(
        self, observations: Observations, kept: Mask | Integers, check: Callable[[], None]
    ) -> None:
        matches = observations.matches
        network = Network(matches.worker[kept], matches.firm[kept], observations.weight[kept])
        self.observations = observations
        self.kept = kept
        self.network = network
        self._location = matches.location[kept]
        self._location_count = int(matches.location.max()) + 1
        self._weight_by_location = self._total_by_location(network.weight)
        self._divisors = self._find_divisors()

        #: By record, less what the terms add.
        self.log_wage = observations.log_wage
        self.controls: Controls | None = None
        if observations.terms is not None:
            self.controls = self._fit_controls(observations.terms, check)
            self.log_wage = self.log_wage - self.controls.effects()
        mean_by_match, self._spread = observations.by_match(self.log_wage, kept)
        self.mean = float(np.average(mean_by_match, weights=network.weight))
        #: By match, its mean log wage less that of all.
        self._wage = mean_by_match - self.mean

        worker_effects, firm_effects = network.fit(self._wage[:, None], _TOLERANCE, check)
        level = np.average(firm_effects[network.firm, 0], weights=network.weight)
        #: Each has one column.
        self.worker_effects = worker_effects + level
        self.firm_effects = firm_effects - level

    def _find_divisors(self) -> Array:
        """Return what `leave_out.components` divides by. With equal weights, it is n − 1."""
        squared = self._sizes_by_location(self.observations.squared_weight)
        weight = np.append(self._weight_by_location, self._weight_by_location.sum())
        squared = np.append(squared, squared.sum())
        with np.errstate(all="ignore"):
            return weight - squared / weight

    def _sizes_by_location(self, by_match: Array) -> Array:
        """Add up one of the observations' sizes. Without weights, they are all the same array."""
        if by_match is self.observations.weight:
            return self._weight_by_location
        return self._total_by_location(by_match[self.kept])

    def _fit_controls(self, terms: Terms, check: Callable[[], None]) -> Controls:
        observations = self.observations
        place = np.full(observations.count.size, -1, np.int32)
        place[self.kept] = np.arange(self.network.weight.size)
        match = place[observations.matches.of_record]
        weight = np.where(match >= 0, observations.record_weight, 0.0)
        return fit_controls(terms, self.log_wage, weight, match.clip(0), self.network, check)

    def components(self, worker_effects: Array, firm_effects: Array) -> Array:
        """Return the components of any effects on this set, by location and then overall."""
        effects = (worker_effects, firm_effects)
        return leave_out.components(self.network, self._location, self._divisors, effects)

    def describe(self) -> dict[str, Any]:
        """Return the uncorrected decomposition."""
        network = self.network
        matches = self.observations.matches
        plug_in = self.components(self.worker_effects, self.firm_effects)
        count = self._sizes_by_location(self.observations.count)
        worker_by_match = self._worker_by_match()
        firm_by_match = self._firm_by_match()
        with np.errstate(all="ignore"):
            mean_wage, mean_worker, mean_firm = (
                self._total_by_location(network.weight * values) / self._weight_by_location
                for values in (self._wage, worker_by_match, firm_by_match)
            )
        by_location = np.column_stack(
            [count, mean_wage + self.mean, mean_worker, mean_firm, plug_in[:-1]]
        )
        match_counts = np.bincount(self._location, minlength=self._location_count)
        by_location[match_counts < FEWEST_MATCHES, 1:] = np.nan

        summary = {
            "observations": int(count.sum()),
            "workers": network.workers.size,
            "firms": network.firms.size,
            "movers": network.movers,
            "var_log_wage": self._variance(self._wage, self._spread),
        }
        parts = by_component(plug_in[-1])
        residual = self._wage - worker_by_match - firm_by_match
        parts["var_residual"] = self._variance(residual, self._spread)
        worker_effect = np.full(matches.worker.max() + 1, np.nan)
        worker_effect[network.workers] = self.worker_effects[:, 0] + self.mean
        firm_effect = np.full(matches.firm.max() + 1, np.nan)
        firm_effect[network.firms] = self.firm_effects[:, 0]
        described: dict[str, Any] = {
            "by_location": by_location,
            "worker_effect": worker_effect,
            "firm_effect": firm_effect,
        }
        if self.controls is not None:
            summary |= self._parts_of_controls(self.controls)
            described["coefficients"] = self.controls.coefficients()
            described["notes"] = list(self.controls.notes())
            described["warnings"] = list(self.controls.doubts())
        return described | {"summary": summary | with_shares(parts, summary)}

    def _parts_of_controls(self, controls: Controls) -> dict[str, float]:
        weight = self.network.weight
        divisor = self._divisors[-1]
        gross, spread = self.observations.by_match(self.observations.log_wage, self.kept)
        gross -= np.average(gross, weights=weight)
        weighted_controls = weight * (gross - self._wage)
        return {
            "var_log_wage": self._variance(gross, spread),
            "var_controls": controls.sum_of_squares / divisor,
            "cov_worker_controls": weighted_controls @ self._worker_by_match() / divisor,
            "cov_firm_controls": weighted_controls @ self._firm_by_match() / divisor,
        }

    def bias_problem(self) -> leave_out.Problem:
        network = self.network
        # A stayer's variance is that within the match, and a mover's comes from the residual.
        typical_weight = self.observations.squared_weight[self.kept] / network.weight
        variance = np.zeros(network.weight.size, np.float32)
        freedom = network.weight / typical_weight - 1
        np.divide(self._spread, freedom, out=variance, where=freedom > 1e-12)
        residual = self._wage - self._worker_by_match() - self._firm_by_match()
        products = network.weight * self._wage * residual
        np.divide(products, network.unexplained(), out=variance, where=network.is_mover)
        return leave_out.Problem(network, self._location, self._divisors, variance)

    def _variance(self, deviation_by_match: Array, spread: Array) -> float:
        sum_of_squares = self.network.weight @ deviation_by_match**2 + spread.sum()
        return float(sum_of_squares / self._divisors[-1])

    def _worker_by_match(self) -> Array:
        return self.network.by_match(self.worker_effects[:, 0])

    def _firm_by_match(self) -> Array:
        effects: Array = self.firm_effects[self.network.firm, 0]
        return effects

    def _total_by_location(self, values: Array) -> Array:
        return sums_by(self._location, values, self._location_count)


def by_component(values: Array) -> dict[str, float]:
    return dict(zip(COMPONENTS, values, strict=True))


def with_shares(parts: Mapping[str, float], summary: Mapping[str, Any]) -> dict[str, Any]:
    """Return the components and the residual, with the `correlation` and the variance's `shares`.

    `summary` has the variance of log wages and the controls' parts. What is undefined is None.
    """
    amounts = {"worker": parts["var_worker"], "firm": parts["var_firm"], "cov": 2 * parts["cov"]}
    if "var_controls" in summary:
        covariance = summary["cov_worker_controls"] + summary["cov_firm_controls"]
        amounts |= {"controls": summary["var_controls"], "cov_controls": 2 * covariance}
    amounts["residual"] = parts["var_residual"]
    shares: dict[str, float | None] = dict.fromkeys(amounts)
    if summary["var_log_wage"] > _NO_VARIANCE:
        shares = {name: amount / summary["var_log_wage"] for name, amount in amounts.items()}

    correlation = None
    if min(parts["var_worker"], parts["var_firm"]) > _NO_VARIANCE:
        ratio = parts["cov"] / np.sqrt(parts["var_worker"] * parts["var_firm"])
        # Corrected variances can be too small for their covariance.
        if abs(ratio) < 1 + 1e-9:
            correlation = float(np.clip(ratio, -1, 1))
    return {**parts, "correlation": correlation, "shares": shares}
