"""The variance decomposition of Abowd, Kramarz and Margolis, overall and by location."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.akm import leave_out
from sortscape.estimation.akm.connected import largest_set, leave_out_set
from sortscape.estimation.akm.leave_out import COMPONENTS
from sortscape.estimation.akm.network import Network
from sortscape.estimation.data.matches import FEWEST_MATCHES, Matches
from sortscape.estimation.data.records import Records
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by
from sortscape.running.runner import Pulse, Runner

#: It has a `summary` and an array `by_location`. Since it holds only arrays and what JSON can
#: hold, an estimation can keep it as a stage.
Decomposition = Mapping[str, Any]

UPPER_BOUND = (
    "The corrected variance of worker effects is an upper bound: for someone with one employer, an "
    "error that lasts through the job cannot be told from their own effect."
)
_TOLERANCE = 1e-10
#: With fewer movers for each firm, the uncorrected figures get a warning.
_FEW_MOVERS = 15
#: The columns of `by_location`. The last three exist only on the leave-out set.
_LOCATION_COLUMNS = (
    "observations",
    "mean_log_wage",
    "mean_worker",
    "mean_firm",
    *COMPONENTS,
    *(f"corrected_{name}" for name in COMPONENTS),
)


@dataclass(frozen=True)
class Observations:
    """The log wages by match. Each row of the data counts once."""

    matches: Matches
    count: Array
    mean: Array
    #: The sum of squared deviations from the match's mean.
    spread: Array
    #: The number of codes for locations.
    locations: int

    @classmethod
    def of(cls, records: Records, matches: Matches, log_wage: Array) -> "Observations":
        count = matches.total(records.counts.astype(float))
        mean = matches.total(records.counts * log_wage) / count
        spread = matches.total(records.counts * (log_wage - mean[matches.of_record]) ** 2)
        return cls(matches, count, mean, spread, locations=int(matches.location.max()) + 1)


class _Fit:
    """Worker and firm effects on one set of matches, with firm effects that average zero."""

    def __init__(
        self, observations: Observations, kept: Mask | Integers, check: Callable[[], None]
    ) -> None:
        matches = observations.matches
        network = Network(matches.worker[kept], matches.firm[kept], observations.count[kept])
        self.network = network
        self._location_count = observations.locations
        self._location = matches.location[kept]
        self._spread = observations.spread[kept]
        self.mean = float(np.average(observations.mean[kept], weights=network.weight))
        #: By match, its mean log wage less that of all.
        self._wage = observations.mean[kept] - self.mean

        worker_effects, firm_effects = network.fit(self._wage[:, None], _TOLERANCE, check)
        level = np.average(firm_effects[network.firm, 0], weights=network.weight)
        #: Each has one column.
        self.worker_effects = worker_effects + level
        self.firm_effects = firm_effects - level

    def describe(self) -> dict[str, Any]:
        """Return the uncorrected `summary` and `by_location`."""
        network = self.network
        effects = (self.worker_effects, self.firm_effects)
        plug_in = leave_out.components(network, self._location, self._location_count, effects)
        count = self._total_by_location(network.weight)
        with np.errstate(all="ignore"):
            mean_wage, mean_worker, mean_firm = (
                self._total_by_location(network.weight * values) / count
                for values in (self._wage, self._worker_by_match(), self._firm_by_match())
            )
        by_location = np.column_stack(
            [count, mean_wage + self.mean, mean_worker, mean_firm, plug_in[:-1]]
        )
        match_counts = np.bincount(self._location, minlength=self._location_count)
        by_location[match_counts < FEWEST_MATCHES, 1:] = np.nan

        sum_of_squares = network.weight @ self._wage**2 + self._spread.sum()
        summary = {
            "observations": int(count.sum()),
            "workers": network.workers.size,
            "firms": network.firms.size,
            "movers": network.movers,
            "var_log_wage": sum_of_squares / (count.sum() - 1),
            **_by_component(plug_in[-1]),
        }
        return {"summary": summary, "by_location": by_location}

    def bias_problem(self) -> leave_out.Problem:
        network = self.network
        residual = self._wage - self._worker_by_match() - self._firm_by_match()
        # A stayer's variance is that within the match, and a mover's comes from the residual.
        variance = (self._spread / np.maximum(network.weight - 1, 1)).astype(np.float32)
        products = network.weight * self._wage * residual
        np.divide(products, network.unexplained(), out=variance, where=network.is_mover)
        return leave_out.Problem(network, self._location, self._location_count, variance)

    def _worker_by_match(self) -> Array:
        return self.network.by_match(self.worker_effects[:, 0])

    def _firm_by_match(self) -> Array:
        effects: Array = self.firm_effects[self.network.firm, 0]
        return effects

    def _total_by_location(self, values: Array) -> Array:
        return sums_by(self._location, values, self._location_count)


def on_connected_set(observations: Observations, check: Callable[[], None]) -> Decomposition:
    """Decompose wages on the largest connected set. `check` is called often, and may raise.

    The result also has every `worker_effect` and `firm_effect`, which are NaN outside the set, the
    numbers of `sets` and of `ties` for the largest, and the number of rows `outside`.
    """
    matches = observations.matches
    if not _has_movers(matches.worker):
        raise InputError(
            "There are no movers: nobody works at two firms, so worker and firm effects cannot be "
            "told apart. Use a longer panel, and check that a worker keeps one id."
        )
    largest = largest_set(matches.worker, matches.firm, observations.count)
    fit = _Fit(observations, largest.members, check)
    worker_effect = np.full(matches.worker.max() + 1, np.nan)
    worker_effect[fit.network.workers] = fit.worker_effects[:, 0] + fit.mean
    firm_effect = np.full(matches.firm.max() + 1, np.nan)
    firm_effect[fit.network.firms] = fit.firm_effects[:, 0]
    return fit.describe() | {
        "worker_effect": worker_effect,
        "firm_effect": firm_effect,
        "sets": largest.sets,
        "ties": largest.ties,
        "outside": int(observations.count[~largest.members].sum()),
    }


def on_leave_out_set(
    observations: Observations, seed: int, runner: Runner, stage: tuple[float, float]
) -> Decomposition:
    """Decompose wages on the leave-out set, and correct the bias. Without one, the result is empty.

    Its summary also has the `corrected` components and their `simulation_error`. `stage` is the
    part of the runner's progress that this work takes.
    """
    matches = observations.matches
    kept = leave_out_set(matches.worker, matches.firm, observations.count)
    if not _has_movers(matches.worker[kept]):
        return {}
    fit = _Fit(observations, kept, runner.check)
    plug_in = fit.describe()
    problem = fit.bias_problem()
    del fit, kept  # the batches need the memory

    seeds = [[seed, batch] for batch in range(leave_out.batch_count(problem.network))]
    # By batch, location and component. The last location is the whole.
    biases = np.array(runner.map(_batch_bias, problem, seeds, stage))
    bias = biases.mean(axis=0)
    error = biases[:, -1].std(axis=0, ddof=1) / np.sqrt(len(seeds))

    summary = plug_in["summary"]
    overall_bias = _by_component(bias[-1])
    summary["corrected"] = {name: summary[name] - overall_bias[name] for name in COMPONENTS}
    summary["simulation_error"] = _by_component(error)
    by_location = plug_in["by_location"]
    corrected_by_location = by_location[:, -len(COMPONENTS) :] - bias[:-1]
    return {"summary": summary, "by_location": np.hstack([by_location, corrected_by_location])}


def location_table(records: Records, decomposition: Decomposition) -> pd.DataFrame:
    """Return a row for each location with observations."""
    assert records.location is not None
    values = decomposition["by_location"]
    columns = list(_LOCATION_COLUMNS[: values.shape[1]])
    table = pd.DataFrame(values, columns=columns).astype({"observations": int})
    labels = [str(label) for label in records.location.labels.to_pylist()]
    table.insert(0, "location", [*labels, "(none)"][: len(table)])
    return table[table["observations"] > 0].reset_index(drop=True)


def disconnection(connected: Decomposition) -> Iterator[str]:
    """Yield a warning if the largest connected set leaves out much of the data."""
    inside = connected["summary"]["observations"]
    share = inside / (inside + connected["outside"])
    if connected["ties"]:
        which = ", and another is just as large. That with the first firm id is used, and it"
    elif share < 0.8:
        which = ". The largest"
    else:
        return
    yield (
        f"The data falls into {connected['sets']:,} connected sets{which} holds {share:.0%} of the "
        "rows. No mover links it to the others, so their pay cannot be compared with its."
    )


def doubts(connected: Decomposition, corrected: Decomposition | None) -> Iterator[str]:
    """Yield warnings about noise. `corrected` is None if the correction was not asked for."""
    if corrected is None:
        movers_per_firm = connected["summary"]["movers"] / connected["summary"]["firms"]
        if movers_per_firm < _FEW_MOVERS:
            yield (
                f"There are only {movers_per_firm:.1f} movers for each firm, so the variances are "
                "too high and the covariance too low. Use the leave-out correction (--leave-out)."
            )
        return
    if not corrected:
        yield (
            "No set of firms stays connected when any one worker is left out, so the decomposition "
            "cannot be corrected, and its figures are mostly noise. Use a longer panel."
        )
        return

    summary = corrected["summary"]
    for side in ("worker", "firm"):
        if summary["corrected"][f"var_{side}"] < 0.1 * summary[f"var_{side}"]:
            yield (
                f"Nearly all of the variance of {side} effects is noise. Do not read the "
                f"effects of single {side}s as differences between them."
            )
    connected_rows = connected["summary"]["observations"]
    if summary["observations"] < connected_rows / 4:
        yield (
            f"The leave-out set holds only {summary['observations'] / connected_rows:.0%} of the "
            "connected rows, so its figures describe the larger firms alone."
        )


def _has_movers(worker_by_match: Integers) -> bool:
    return bool((worker_by_match[1:] == worker_by_match[:-1]).any())


def _by_component(values: Array) -> dict[str, float]:
    return dict(zip(COMPONENTS, values, strict=True))


def _batch_bias(problem: leave_out.Problem, seed: list[int], pulse: Pulse) -> Array:
    return leave_out.bias(problem, seed, pulse.deadline)
