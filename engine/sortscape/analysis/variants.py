"""The variants of a model and its assumptions that a robustness check solves."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.analysis.study import CREDIBLE, OUTCOMES, STATUS, Status, as_row, attempt
from sortscape.core import fields
from sortscape.core.equilibrium import Equilibrium, outcome_values, overview_of
from sortscape.core.lever_parts import LeverPart, read_range, read_spans
from sortscape.core.levers import Lever
from sortscape.core.model import (
    Model,
    edited,
    levers_of,
    parameter_values,
    uncertain_parameters,
    variant_of,
)
from sortscape.core.scenario import Settings, scale_policy
from sortscape.core.views import Chart
from sortscape.errors import InputError, SolveError
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Pulse

_PERCENT = fields.Bounds(-100, 1000, open_low=True)


@dataclass(frozen=True)
class Factor:
    """An assumption between two values or, with no `dial`, a parameter between two percentages."""

    name: str
    label: str
    low: float
    high: float
    dial: LeverPart | None = None

    @property
    def ends(self) -> tuple[str, str]:
        low, high = (f"{end:g}" if self.dial else f"{end:+g}%" for end in (self.low, self.high))
        return low.replace("-", "−"), high.replace("-", "−")


@dataclass(frozen=True)
class Variant:
    parameters: Mapping[str, Any]
    settings: Settings


def usual_ranges(model: Model) -> tuple[dict[str, Any], dict[str, Any]]:
    """Of the parameters and of the assumptions."""
    return (
        {p.name: (-p.percent, p.percent) for p in uncertain_parameters(model) if p.percent},
        {x.name: x.plausible for x in levers_of(model) if isinstance(x, Lever) and x.plausible},
    )


def read_factors(
    model: Model, settings: Settings, parameters: Any, assumptions: Any
) -> tuple[Factor, ...]:
    labels = {each.name: each.label for each in uncertain_parameters(model)}
    factors = []
    for span in read_spans(levers_of(model), settings, assumptions, 0, 10):
        if span.dial.lever.policy:
            raise InputError(f"{span.dial.name} is a policy, not an assumption. Sweep it instead.")
        factors.append(Factor(span.dial.name, span.dial.label, span.low, span.high, span.dial))
    fields.Fields(parameters, "parameters")
    for name, given in parameters.items():
        label = labels[fields.choice(name, "The parameter to vary", labels)]
        factor = Factor(name, label, *read_range(given, f"{name}, in percent,", _PERCENT))
        for end, shown in zip((factor.low, factor.high), factor.ends, strict=True):
            with fields.naming(f"With {name} at {shown}"):
                edited(model, vary(model, {}, [factor], [end]).parameters)
        factors.append(factor)
    if not factors:
        raise InputError("Nothing is varied. Give the range of a parameter or an assumption.")
    return tuple(factors)


def vary(model: Model, settings: Settings, factors: Sequence[Factor], values: Any) -> Variant:
    parameters = {}
    for factor, value in zip(factors, values, strict=True):
        if factor.dial:
            settings = factor.dial.turned(settings, value)
        else:
            own = parameter_values(model)[factor.name]
            parameters[factor.name] = np.multiply(own, 1 + value / 100).tolist()
    return Variant(parameters, settings)


def solve_variants(model: Model, task: tuple[Sequence[Variant], int], pulse: Pulse) -> Array:
    """For each: a row of `study` with changes from its own baseline, then its charts' numbers."""
    variants, chart_size = task
    rows = []
    for done, variant in enumerate(variants):
        pulse.advance(done / len(variants))
        row, charts = _solve_variant(model, variant, pulse)
        numbers = [chart.data.to_numpy(dtype=float).ravel() for chart in charts]
        rows.append(np.hstack([row, *(numbers or [np.full(chart_size, np.nan)])]))
    return np.array(rows)


def _solve_variant(model: Model, variant: Variant, pulse: Pulse) -> tuple[Array, Sequence[Chart]]:
    deadline = pulse.deadline()
    try:
        varied = variant_of(model, variant.parameters, deadline) if variant.parameters else model
    except (SolveError, InputError):  # some combinations of valid ends are not a valid model
        if time.monotonic() > deadline:
            raise
        return as_row(model, Status.NO_BASELINE), ()
    before = attempt(varied, scale_policy(levers_of(model), variant.settings, 0), pulse)
    after = attempt(varied, variant.settings, pulse)
    if not isinstance(before, Equilibrium):
        return as_row(model, Status.NO_BASELINE), ()
    if not isinstance(after, Equilibrium):
        return as_row(model, after), ()
    if not (before.diagnostics.stable and after.diagnostics.stable):
        return as_row(model, Status.UNSTABLE), ()
    row = as_row(model, after)
    changes = row[OUTCOMES] - outcome_values(before)
    return np.hstack([row[STATUS], row[CREDIBLE], changes]), overview_of(after).charts
