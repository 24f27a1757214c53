"""The variance decomposition of Abowd, Kramarz and Margolis, overall and by location."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.akm import leave_out
from sortscape.estimation.akm.connected import largest_set, leave_out_set
from sortscape.estimation.akm.controls import Controls
from sortscape.estimation.akm.effects import Fit, by_component, with_shares
from sortscape.estimation.akm.effects import Observations as Observations
from sortscape.estimation.akm.leave_out import COMPONENTS
from sortscape.estimation.akm.terms import Terms
from sortscape.estimation.data.matches import Matches
from sortscape.estimation.data.records import Records
from sortscape.numerics.arrays import Array, Integers
from sortscape.running.runner import Pulse, Runner

#: It has a `summary`, an array `by_location`, and every `worker_effect` and `firm_effect`, which
#: are NaN outside its set. Since it holds only arrays and what JSON can hold, an estimation can
#: keep it as a stage. With terms, it also has their `coefficients`, `notes` and `warnings`.
Decomposition = Mapping[str, Any]

UPPER_BOUND = (
    "The corrected variance of worker effects is an upper bound: for someone with one employer, an "
    "error that lasts through the job cannot be told from their own effect."
)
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


def on_connected_set(observations: Observations, check: Callable[[], None]) -> Decomposition:
    """Decompose wages on the largest connected set. `check` is called often, and may raise.

    The result also has the numbers of `sets`, of `ties` for the largest, and of rows `outside`.
    """
    fit, sets = fit_connected_set(observations, check)
    return fit.describe() | sets


def fit_connected_set(
    observations: Observations, check: Callable[[], None]
) -> tuple[Fit, dict[str, int]]:
    """Return the fit on the largest connected set, and the numbers that describe the sets."""
    matches = observations.matches
    if not _has_movers(matches.worker):
        raise InputError(
            "There are no movers: nobody works at two firms, so worker and firm effects cannot be "
            "told apart. Use a longer panel, and check that a worker keeps one id."
        )
    largest = largest_set(matches.worker, matches.firm, observations.count)
    outside = int(observations.count[~largest.members].sum())
    sets = {"sets": largest.sets, "ties": largest.ties, "outside": outside}
    return Fit(observations, largest.members, check), sets


def joint_controls(records: Records, matches: Matches, check: Callable[[], None]) -> Controls:
    """Fit years, age, hours and controls jointly with worker and firm effects, with any weights.

    `records.log_wage - result.effects()` are then wages of `result.reference_year` at the age
    `result.terms.flat_age`. What the true profile rises at that age stays in them, by cohort.
    """
    terms = Terms(records, of_time=True)
    observations = Observations.of(records, matches, records.log_wage, records.weight, terms)
    fit, _ = fit_connected_set(observations, check)
    assert fit.controls is not None
    return fit.controls


def on_leave_out_set(
    observations: Observations, seed: int, runner: Runner, stage: tuple[float, float]
) -> Decomposition:
    """Decompose wages on the leave-out set, and correct the bias. Without one, the result is empty.

    Its summary also has the `corrected` components and their `simulation_error`. `stage` is the
    part of the runner's progress that this work takes. Any terms are fitted on this set, and
    their slopes then count as known, as in the code of Kline, Saggio and Sølvsten.
    """
    matches = observations.matches
    kept = leave_out_set(matches.worker, matches.firm, observations.count)
    if not _has_movers(matches.worker[kept]):
        return {}
    fit = Fit(observations, kept, runner.check)
    plug_in = fit.describe()
    problem = fit.bias_problem()
    del fit, kept  # the batches need the memory

    seeds = [[seed, batch] for batch in range(leave_out.batch_count(problem.network))]
    # By batch, location and component. The last location is the whole.
    biases = np.array(runner.map(_batch_bias, problem, seeds, stage))
    bias = biases.mean(axis=0)
    error = biases[:, -1].std(axis=0, ddof=1) / np.sqrt(len(seeds))

    summary = plug_in["summary"]
    overall_bias = by_component(bias[-1])
    corrected = {name: summary[name] - overall_bias[name] for name in COMPONENTS}
    # The noise that passed for effects belongs to the residual.
    noise = overall_bias["var_worker"] + overall_bias["var_firm"] + 2 * overall_bias["cov"]
    corrected["var_residual"] = summary["var_residual"] + noise
    summary["corrected"] = with_shares(corrected, summary)
    summary["simulation_error"] = by_component(error)
    by_location = plug_in["by_location"]
    corrected_by_location = by_location[:, -len(COMPONENTS) :] - bias[:-1]
    return plug_in | {"by_location": np.hstack([by_location, corrected_by_location])}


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
            f"The leave-out set has only {summary['observations'] / connected_rows:.0%} as many "
            "rows as the largest connected set, so its figures describe well-linked firms alone."
        )


def _has_movers(worker_by_match: Integers) -> bool:
    return bool((worker_by_match[1:] == worker_by_match[:-1]).any())


def _batch_bias(problem: leave_out.Problem, seed: list[int], pulse: Pulse) -> Array:
    return leave_out.bias(problem, seed, pulse.deadline)
