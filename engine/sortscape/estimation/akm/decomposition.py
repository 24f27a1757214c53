"""The variance decomposition of Abowd, Kramarz and Margolis, overall and by location."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.akm import leave_out
from sortscape.estimation.akm.connected import largest_set, leave_out_set
from sortscape.estimation.akm.leave_out import COMPONENTS
from sortscape.estimation.akm.network import Network
from sortscape.estimation.data.matches import Matches
from sortscape.estimation.data.records import Records
from sortscape.estimation.stages import Stage
from sortscape.numerics.arrays import Array, Integers, Mask
from sortscape.running.runner import Pulse, Runner

#: No figure is given for a location with fewer matches, since it could reveal someone's wage.
FEWEST_MATCHES = 10
_TOLERANCE, _FEW_MOVERS = 1e-10, 15
UPPER_BOUND = (
    "The corrected variance of worker effects is an upper bound: for someone with one employer, an "
    "error that lasts through the job cannot be told from their own effect."
)
_BY_LOCATION = ("observations", "mean_log_wage", "mean_worker", "mean_firm", *COMPONENTS)


@dataclass(frozen=True)
class Observations:
    """By match. Each row of the data counts once."""

    matches: Matches
    count: Array
    mean: Array
    #: The sum of squared deviations from the match's mean.
    spread: Array
    locations: int

    @classmethod
    def of(cls, records: Records, matches: Matches, log_wage: Array) -> "Observations":
        count = matches.total(records.counts.astype(float))
        mean = matches.total(records.counts * log_wage) / count
        spread = matches.total(records.counts * (log_wage - mean[matches.of_record]) ** 2)
        return cls(matches, count, mean, spread, int(matches.location.max()) + 1)


class _Fit:
    """Worker and firm effects on one set of matches."""

    def __init__(
        self, data: Observations, kept: Mask | Integers, check: Callable[[], None]
    ) -> None:
        matches, self._locations = data.matches, data.locations
        self.network = network = Network(matches.worker[kept], matches.firm[kept], data.count[kept])
        self._location, self._spread = matches.location[kept], data.spread[kept]
        self.mean = float(np.average(data.mean[kept], weights=network.weight))
        self._wage = data.mean[kept] - self.mean
        self.worker, self.firm = network.fit(self._wage[:, None], _TOLERANCE, check)
        level = np.average(self.firm[network.firm, 0], weights=network.weight)
        self.worker, self.firm = self.worker + level, self.firm - level

    def describe(self) -> dict[str, Any]:
        network, location, size = self.network, self._location, self._locations
        plug_in = leave_out.components(network, location, size, (self.worker, self.firm))
        count = np.bincount(location, network.weight, size)
        parts = self._wage, network.by_match(self.worker[:, 0]), self.firm[network.firm, 0]
        with np.errstate(all="ignore"):
            means = [np.bincount(location, network.weight * part, size) / count for part in parts]
        by_location = np.column_stack([count, means[0] + self.mean, *means[1:], plug_in[:-1]])
        by_location[np.bincount(location, minlength=size) < FEWEST_MATCHES, 1:] = np.nan
        squares = network.weight @ self._wage**2 + self._spread.sum()
        summary = {
            "observations": int(count.sum()),
            "workers": network.workers.size,
            "firms": network.firms.size,
            "movers": network.movers,
            "var_log_wage": squares / (count.sum() - 1),
        }
        return {
            "summary": summary | dict(zip(COMPONENTS, plug_in[-1], strict=True)),
            "by_location": by_location,
        }

    def problem(self) -> leave_out.Problem:
        network = self.network
        residual = self._wage - network.by_match(self.worker[:, 0]) - self.firm[network.firm, 0]
        variance = (self._spread / np.maximum(network.weight - 1, 1)).astype(np.float32)
        products = network.weight * self._wage * residual
        np.divide(products, network.unexplained(), out=variance, where=network.moves)
        return leave_out.Problem(network, self._location, self._locations, variance)


def on_connected_set(data: Observations, check: Callable[[], None]) -> Stage:
    """With every worker's and firm's effect; NaN outside the largest set."""
    matches = data.matches
    if not (matches.worker[1:] == matches.worker[:-1]).any():
        raise InputError(
            "There are no movers: nobody works at two firms, so worker and firm effects cannot be "
            "told apart. Use a longer panel, and check that a worker keeps one id."
        )
    largest = largest_set(matches.worker, matches.firm, data.count)
    fit = _Fit(data, largest.members, check)
    worker, firm = (np.full(codes.max() + 1, np.nan) for codes in (matches.worker, matches.firm))
    worker[fit.network.workers] = fit.worker[:, 0] + fit.mean
    firm[fit.network.firms] = fit.firm[:, 0]
    return fit.describe() | {
        "worker_effect": worker,
        "firm_effect": firm,
        "sets": largest.sets,
        "ties": largest.ties,
        "outside": int(data.count[~largest.members].sum()),
    }


def _batch(problem: leave_out.Problem, seed: list[int], pulse: Pulse) -> Array:
    return leave_out.bias(problem, seed, pulse.deadline)


def on_leave_out_set(
    data: Observations, seed: int, runner: Runner, stage: tuple[float, float]
) -> Stage:
    """Empty if there is no such set."""
    kept = leave_out_set(data.matches.worker, data.matches.firm, data.count)
    if not (np.diff(data.matches.worker[kept]) == 0).any():
        return {}
    fit = _Fit(data, kept, runner.check)
    described, problem = fit.describe(), fit.problem()
    del fit, kept
    seeds = [[seed, batch] for batch in range(leave_out.batch_count(problem.network))]
    biases = np.array(runner.map(_batch, problem, seeds, stage))
    summary, by_location = described["summary"], described["by_location"]
    bias, error = biases.mean(axis=0), biases[:, -1].std(axis=0, ddof=1) / np.sqrt(len(seeds))
    corrected = {name: summary[name] - b for name, b in zip(COMPONENTS, bias[-1], strict=True)}
    return {
        "summary": summary
        | {"corrected": corrected, "simulation_error": dict(zip(COMPONENTS, error, strict=True))},
        "by_location": np.hstack([by_location, by_location[:, -3:] - bias[:-1]]),
    }


def location_table(records: Records, stage: Stage) -> pd.DataFrame:
    assert records.location is not None
    values = stage["by_location"]
    names = [*_BY_LOCATION, *(f"corrected_{name}" for name in COMPONENTS)][: values.shape[1]]
    table = pd.DataFrame(values, columns=names).astype({"observations": int})
    labels = [*map(str, records.location.labels.to_pylist()), "(none)"]
    table.insert(0, "location", labels[: len(table)])
    return table[table["observations"] > 0].reset_index(drop=True)


def disconnection(connected: Stage) -> Iterator[str]:
    inside = connected["summary"]["observations"]
    share = inside / (inside + connected["outside"])
    if connected["ties"] or share < 0.8:
        tie = ", and another is just as large. That with the first firm id is used, and it"
        yield (
            f"The data falls into {connected['sets']:,} connected sets"
            f"{tie if connected['ties'] else '. The largest'} holds {share:.0%} of the rows. No "
            "mover links it to the others, so their pay cannot be compared with its."
        )


def doubts(connected: Stage, corrected: Stage | None) -> Iterator[str]:
    """`corrected` is None if the correction was not asked for."""
    inside = connected["summary"]["observations"]
    per_firm = connected["summary"]["movers"] / connected["summary"]["firms"]
    if corrected is None and per_firm < _FEW_MOVERS:
        yield (
            f"There are only {per_firm:.1f} movers for each firm, so the variances are too high "
            "and the covariance too low. Use the leave-out correction (--leave-out)."
        )
    elif corrected is not None and not corrected:
        yield (
            "No set of firms stays connected when any one worker is left out, so the decomposition "
            "cannot be corrected, and its figures are mostly noise. Use a longer panel."
        )
    elif corrected:
        summary = corrected["summary"]
        for side in ("worker", "firm"):
            if summary["corrected"][f"var_{side}"] < 0.1 * summary[f"var_{side}"]:
                yield (
                    f"Nearly all of the variance of {side} effects is noise. Do not read the "
                    f"effects of single {side}s as differences between them."
                )
        if summary["observations"] < inside / 4:
            yield (
                f"The leave-out set holds only {summary['observations'] / inside:.0%} of the "
                "connected rows, so its figures describe the larger firms alone."
            )
