"""Which conclusions about a scenario survive when parameters and assumptions vary."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sortscape.analysis.study import (
    CREDIBLE,
    OUTCOMES,
    STATUS,
    Status,
    Study,
    case_columns,
    outcome_columns,
    solve_baseline,
    status_columns,
)
from sortscape.analysis.variants import (
    Factor,
    Variant,
    read_factors,
    solve_variants,
    usual_ranges,
    vary,
)
from sortscape.core.equilibrium import Equilibrium, outcome_values, overview_of, solve_settings
from sortscape.core.fields import whole_number
from sortscape.core.model import Model, header_of, levers_of, outcomes_of, settings_of
from sortscape.core.scenario import Scenario, Settings, has_policy
from sortscape.core.views import Band, Chart
from sortscape.errors import InputError, SolveError
from sortscape.numerics.arrays import Array, frozen
from sortscape.running.runner import Runner, runner_or_default

USUAL_SAMPLES, MOST_SAMPLES = 64, 2000
FEWEST_FOR_BANDS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Robustness(Study):
    equilibrium: Equilibrium
    #: None are given for stored draws.
    factors: tuple[Factor, ...]
    #: By variant and factor; NaN where the factor stays as it is. The first two variants move
    #: only the first factor to its ends, the next two the second, and so on.
    design: Array
    #: The scenario's changes from the baseline in the model as it is.
    central: Array
    #: Rows of `study`, with each variant's changes from its own baseline.
    rows: Array
    chart_numbers: Array

    @property
    def solved(self) -> NDArray[np.bool_]:
        return self.rows[:, STATUS] <= Status.TIPPED

    @property
    def range_name(self) -> str:
        if self.factors:
            return "Sensitivity range"
        return "90% confidence band" if self.is_bootstrap else "Middle 90% of the draws"

    @property
    def is_bootstrap(self) -> bool:
        """With enough draws for their 5th and 95th percentiles to mean something."""
        draws = None if self.factors else header_of(self.model).draws
        return bool(draws and draws.bootstrap and self.solved.sum() >= FEWEST_FOR_BANDS)

    def _range(self, central: Array, variants: Array) -> Array:
        if self.factors:
            return np.quantile(np.vstack([central, variants[self.solved]]), [0, 1], axis=0)
        return np.quantile(variants[self.solved], [0.05, 0.95], axis=0)

    def with_bands(self, charts: tuple[Chart, ...]) -> tuple[Chart, ...]:
        """`charts` are the overview's, for this scenario."""
        central = np.hstack([chart.data.to_numpy(dtype=float).ravel() for chart in charts])
        cuts = np.cumsum([chart.data.size for chart in charts])[:-1]
        ends = np.split(self._range(central, self.chart_numbers), cuts, axis=1)
        return tuple(
            replace(chart, band=Band(self.range_name, *each.reshape(2, *chart.data.shape)))
            for chart, each in zip(charts, ends, strict=True)
        )

    def _request(self) -> Mapping[str, object]:
        if not self.factors:
            return {"draws": True}
        return {
            "parameters": {f.name: (f.low, f.high) for f in self.factors if not f.dial},
            "assumptions": {f.name: (f.low, f.high) for f in self.factors if f.dial},
            "samples": len(self.rows) - 2 * len(self.factors),
        }

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables = {"conclusions": self._conclusions, "variants": self._variants}
        return tables | ({"tornado": self._tornado} if self.factors else {})

    def _conclusions(self) -> pd.DataFrame:
        measures = [outcome.measure for outcome in outcomes_of(self.model)]
        noise = np.array([10.0 ** -(m.decimals + 4) / m.scale for m in measures])

        def direction(changes: Array) -> Array:
            return np.where(np.abs(changes) > noise, np.sign(changes), 0.0)

        changes, central = self.rows[:, OUTCOMES], direction(self.central)
        agree, solved = (direction(changes[self.solved]) == central).sum(axis=0), self.solved.sum()
        low, high = self._range(self.central, changes)
        holds = "holds" if solved == len(self.rows) else "holds where solved"
        return pd.DataFrame(
            outcome_columns(self.model)
            | {
                "direction": [("falls", "stays", "rises")[int(sign) + 1] for sign in central],
                "change": self.central,
                "low": low,
                "high": high,
                "agree": agree,
                "solved": solved,
                "tried": len(self.rows),
                "verdict": np.where(agree == solved, holds, "fragile"),
            }
        )

    def _changes(self, cases: Mapping[str, object], rows: Array) -> pd.DataFrame:
        columns = case_columns(self.model, {**cases, **status_columns(rows)}, len(rows))
        return pd.DataFrame(columns | {"change": rows[:, OUTCOMES].ravel()})

    def _variants(self) -> pd.DataFrame:
        names = (f.name if f.dial else f"{f.name}_percent" for f in self.factors)
        values = dict(zip(names, self.design.T, strict=True))
        return self._changes({"variant": np.arange(len(self.rows)) + 1} | values, self.rows)

    def _tornado(self) -> pd.DataFrame:
        cases = {
            "factor": [factor.name for factor in self.factors for _ in factor.ends],
            "end": ["low", "high"] * len(self.factors),
            "setting": [end for factor in self.factors for end in (factor.low, factor.high)],
        }
        return self._changes(cases, self.rows[: 2 * len(self.factors)])


def robustness(
    model: Model,
    scenario: Scenario,
    *,
    parameters: Mapping[str, tuple[float, float]] | None = None,
    assumptions: Mapping[str, tuple[float, float]] | None = None,
    samples: int = USUAL_SAMPLES,
    draws: bool = False,
    runner: Runner | None = None,
) -> Robustness:
    """The scenario's effects as `parameters` (in percent) and `assumptions` cross their ranges.

    Each goes to its ends alone, and then all vary together in `samples` variants. With no ranges,
    the family's usual ones apply. `draws` uses the model's stored parameter draws instead.
    """
    settings, runner = settings_of(model, scenario), runner_or_default(runner)
    if not has_policy(levers_of(model), settings):
        raise InputError("The scenario has no policy, so there is no conclusion to check. Add one.")
    factors: tuple[Factor, ...] = ()
    if draws:
        variants = _stored_draws(model, settings, parameters or assumptions)
        design = np.empty((len(variants), 0))
    else:
        if parameters is None and assumptions is None:
            parameters, assumptions = usual_ranges(model)
        factors = read_factors(model, settings, parameters or {}, assumptions or {})
        design = _design(factors, whole_number(samples, "samples", 0, MOST_SAMPLES))
        variants = [
            vary(model, settings, [f for f, m in zip(factors, moved, strict=True) if m], row[moved])
            for row, moved in zip(design, np.isfinite(design), strict=True)
        ]

    equilibrium = solve_settings(model, settings, runner.pulse().deadline(), scenario)
    baseline = solve_baseline(model, settings, runner.pulse())
    central = frozen(outcome_values(equilibrium) - outcome_values(baseline))
    size = sum(chart.data.size for chart in overview_of(equilibrium).charts)
    batches = [(variants[first : first + 8], size) for first in range(0, len(variants), 8)]
    results = np.vstack(runner.map(solve_variants, model, batches))
    rows, numbers = map(frozen, np.split(results, [results.shape[1] - size], axis=1))
    if not (rows[:, STATUS] <= Status.TIPPED).any():
        raise SolveError(
            f"None of the {len(rows)} variants has a stable equilibrium, so no conclusion "
            "survives. Try a smaller policy or a lower housing elasticity."
        )
    warnings = (*equilibrium.diagnostics.warnings, *_outside(factors, settings), *_warnings(rows))
    return Robustness(
        model, scenario, warnings, equilibrium, factors, frozen(design), central, rows, numbers
    )


def _stored_draws(model: Model, settings: Settings, ranges: object) -> list[Variant]:
    if ranges:
        raise InputError("Both ranges and stored draws are chosen. Choose one of the two.")
    if (draws := header_of(model).draws) is None:
        raise InputError(f"{model.name!r} has no stored draws. Give ranges instead.")
    return [Variant(values, settings) for values in draws.values]


def _design(factors: tuple[Factor, ...], samples: int) -> Array:
    from scipy.stats import qmc  # slow to import

    ends = np.array([(factor.low, factor.high) for factor in factors])
    alone = np.full((len(factors), 2, len(factors)), np.nan)
    for place, pair in enumerate(ends):
        alone[place, :, place] = pair
    # The sequence opens with a corner and the centre. We keep the corner, and add its opposite.
    cube = qmc.Sobol(len(factors), scramble=False).random_base2(math.ceil(math.log2(samples + 2)))
    cube[1] = 1.0
    together = ends[:, 0] + cube[:samples] * np.ptp(ends, axis=1)
    return np.vstack([alone.reshape(-1, len(factors)), together])


def _outside(factors: tuple[Factor, ...], settings: Settings) -> Iterator[str]:
    for factor in factors:
        own = settings[factor.dial.lever.name][factor.dial.index] if factor.dial else np.zeros(1)
        if ((own < factor.low) | (own > factor.high)).any():
            yield (
                f"{factor.label} varies from {' to '.join(factor.ends)}, which leaves out the "
                "scenario's own value. Most variants therefore describe another economy. Widen or "
                "drop that range."
            )


def _warnings(rows: Array) -> Iterator[str]:
    left_out = "The ranges leave them out, and so understate the uncertainty."
    for count, words in (
        (rows[:, STATUS] == Status.TIPPED, "the policy tips the economy. The ranges include them."),
        (
            rows[:, CREDIBLE] == 0,
            "the result is not credible. The ranges include it.",
        ),
        (rows[:, STATUS] == Status.NO_EQUILIBRIUM, f"the policy has no equilibrium. {left_out}"),
        (rows[:, STATUS] == Status.UNSTABLE, f"the baseline or result is unstable. {left_out}"),
        (rows[:, STATUS] == Status.NO_BASELINE, f"no baseline is like the model's. {left_out}"),
        (rows[:, STATUS] == Status.NOT_SOLVED, f"the solver lost track. {left_out}"),
    ):
        if count.any():
            yield f"In {count.sum()} of the {len(rows)} variants {words}"
