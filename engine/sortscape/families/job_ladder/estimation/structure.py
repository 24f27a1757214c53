"""Sections 4.2 and 4.3: from totals by type and region to the parameters."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypedDict

import numpy as np

from sortscape.core.strict_json import plain
from sortscape.errors import InputError
from sortscape.families.job_ladder.estimation import model_fields
from sortscape.families.job_ladder.estimation.births import NO_FIRST_JOBS, Births
from sortscape.families.job_ladder.estimation.distance import Distance, mean_by_region
from sortscape.families.job_ladder.estimation.evidence import USUAL_CAREER, Evidence
from sortscape.families.job_ladder.estimation.flows import Flows, Rates
from sortscape.families.job_ladder.estimation.likelihood import first_guess, maximise
from sortscape.families.job_ladder.estimation.scoring import STEPPED
from sortscape.families.job_ladder.estimation.tastes import (
    USUAL_SCALE_YEARS,
    Tastes,
    fit_tastes,
    usual_start,
)
from sortscape.families.job_ladder.estimation.trial import FIRM_SIDE, Trial
from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Integers
from sortscape.presentation.wording import listing

Advance = Callable[[float], None]

_FEWEST_EVENTS = 30
#: The mean lengths of a career, in years, that are plausible.
_SHORTEST_CAREER, _LONGEST_CAREER = 15, 60
#: σʷ and σᶠ count as estimated if their standard error is less than this share of them.
_WIDEST_ERROR = 1 / 3
#: In logs: twice what the fit table allows each region's mean wage.
_WAGE_GAP_ALLOWED = 0.02
_WORKER_SCALE = "worker_taste_scale"
_FIRM_SCALE = "firm_taste_scale"
_ASSUMED_SCALE = f"It is set to {USUAL_SCALE_YEARS} years of the mean wage, which is our assumption"


class WarmStart(TypedDict):
    """What a bootstrap draw takes over from the estimate."""

    rates: dict[str, list[float]]
    #: The `Trial` of each period, from the last.
    trials: list[list[list[float]]]
    #: The names of the parameters that had to be assumed.
    held: list[str]
    exit_rate: float | None


class Structure(TypedDict):
    """The estimated parameters, in types that JSON holds, so that they can be kept as a stage."""

    #: For each period, the fields of a model file that do not describe the data.
    models: list[dict[str, Any]]
    #: For each period, the parameters in which a bootstrap draw can differ.
    drawn: list[dict[str, Any]]
    origins: dict[str, dict[str, str]]
    notes: list[str]
    #: What the data leaves weakly identified.
    warnings: list[str]
    #: By name, and then by column.
    tables: dict[str, dict[str, list[Any]]]
    warm_start: WarmStart


class _FreeFit(NamedTuple):
    """The maximum of the likelihood with free values."""

    flows: Flows
    rates: Rates
    history: list[float]


class _Period(NamedTuple):
    trial: Trial
    #: None if too few first jobs are seen.
    births: Births | None
    parameters: Parameters
    allocation: Allocation


def fit_structure(evidence: Evidence, near: Structure | None, advance: Advance) -> Structure:
    """Estimate the parameters. A draw starts `near` the estimate, and assumes what that did."""
    if evidence.hires.sum() < _FEWEST_EVENTS:
        raise InputError(
            f"Only {evidence.hires.sum():.0f} hires follow an earlier job, and mobility needs at "
            f"least {_FEWEST_EVENTS}. Use more workers or a longer panel."
        )
    warm = None if near is None else near["warm_start"]
    on_flows = _part(advance, 0, 0.2)
    on_tastes = _part(advance, 0.2, 0.5)
    if warm is None:
        free, warnings = _fit_plausible_careers(evidence, on_flows)
        tastes, held = _identify_tastes(free, on_tastes)
    else:
        free = _fit_freely(replace(evidence, exit_rate=warm["exit_rate"]), on_flows)
        warnings = []
        held = warm["held"]
        known: dict[str, Any] = {name: np.array(values) for name, values in warm["rates"].items()}
        start = replace(free.rates, **known)
        tastes = fit_tastes(free.flows, start, _WORKER_SCALE in held, on_tastes)

    flows = free.flows
    periods, held = _fit_periods(flows, tastes, held, warm, advance)
    warm_start = {
        "rates": {name: getattr(tastes.rates, name) for name in (*STEPPED, "value", "weights")},
        "trials": [period.trial for period in reversed(periods)],
        "held": held,
        "exit_rate": flows.evidence.exit_rate,
    }
    models = [
        model_fields.of_period(
            flows, tastes, number, period.births, period.parameters, period.allocation
        )
        for number, period in enumerate(periods)
    ]
    allocations = [period.allocation for period in periods]
    tables = model_fields.tables(flows, free.history, tastes, allocations)
    births = [period.births for period in periods if period.births is not None]
    tables["births"] = model_fields.birth_table(births, allocations)
    warnings += _doubts(flows.evidence, tastes, held)
    warnings += _equilibrium_doubts(flows.evidence, periods)
    return Structure(
        models=plain(models),
        drawn=plain([model_fields.drawn(period.parameters) for period in periods]),
        origins=model_fields.origins(flows.evidence, held),
        notes=list(model_fields.NOTES),
        warnings=warnings,
        tables=plain(tables),
        warm_start=plain(warm_start),
    )


def _part(advance: Advance, first: float, last: float) -> Advance:
    """Return a way to report the progress of a step that runs between these shares."""
    return lambda done: advance(first + (last - first) * done)


def _fit_freely(evidence: Evidence, advance: Advance) -> _FreeFit:
    flows = Flows(evidence)
    rates, history = maximise(flows, first_guess(flows), advance)
    return _FreeFit(flows, rates, history)


def _fit_plausible_careers(evidence: Evidence, advance: Advance) -> tuple[_FreeFit, list[str]]:
    """Fit the flows, with a warning if careers come out too short, or too long to believe."""
    free = _fit_freely(evidence, advance)
    years = 1 / (free.rates.exit_rate * evidence.per_year)
    if evidence.exit_rate or _SHORTEST_CAREER < years < _LONGEST_CAREER:
        return free, []
    if years > _SHORTEST_CAREER:
        assumed = replace(evidence, exit_rate=1 / (USUAL_CAREER * evidence.per_year))
        return _fit_freely(assumed, advance), [
            "Hardly anyone leaves the data for good, so it does not show how long careers last. "
            f"They are assumed to last {USUAL_CAREER} years (--career-years sets another length)."
        ]
    return free, [
        f"Workers leave the data for good after {years:.1f} years on average, and the model takes "
        "that for the length of a career. If they only leave the sample, every value of a career "
        "is too short-sighted. The length can be set (--career-years)."
    ]


def _identify_tastes(free: _FreeFit, advance: Advance) -> tuple[Tastes, list[str]]:
    """Return workers' tastes, and the name of their scale if it had to be assumed."""
    start = usual_start(free.flows, free.rates)
    assumed = fit_tastes(free.flows, start, hold_scale=True, advance=advance)
    estimated = fit_tastes(free.flows, assumed.rates, hold_scale=False, advance=advance)
    if estimated.standard_error < _WIDEST_ERROR * estimated.rates.weights[0]:
        return estimated, []
    return assumed, [_WORKER_SCALE]


def _fit_periods(
    flows: Flows, tastes: Tastes, held: list[str], warm: WarmStart | None, advance: Advance
) -> tuple[list[_Period], list[str]]:
    """Return each period's equilibrium, and `held` with σᶠ if that had to be assumed too."""
    from_last: list[_Period] = []
    for done, period in enumerate(reversed(range(len(flows.evidence.time)))):
        progress = _part(advance, 0.5 + 0.25 * done, 1)
        births = None if flows.evidence.first_jobs is None else Births(flows, tastes, period)
        birthplaces = None if births is None else births.birthplaces()
        distance = Distance(flows, tastes, period, birthplaces)
        trial = distance.first_guess()
        if warm is not None:
            trial = Trial._make(np.array(values) for values in warm["trials"][done])

        if from_last:
            # The earlier period takes the firms' side from the later one.
            later = from_last[0].trial
            trial = trial._replace(**{name: getattr(later, name) for name in FIRM_SIDE})
            trial, _ = distance.minimise(trial, FIRM_SIDE, progress)
        elif _FIRM_SCALE in held:
            trial, _ = distance.minimise(trial, ("scale",), progress)
        else:
            trial, error = distance.minimise(trial, (), progress)
            if warm is None and not error < _WIDEST_ERROR:
                held = [*held, _FIRM_SCALE]
                # A new one does not start from the last trial.
                distance = Distance(flows, tastes, period, birthplaces)
                trial, _ = distance.minimise(distance.first_guess(), ("scale",), progress)
        from_last.append(_Period(trial, births, *distance.equilibrium(trial)))
    return from_last[::-1], held


def _equilibrium_doubts(evidence: Evidence, periods: list[_Period]) -> Iterator[str]:
    if evidence.first_jobs is None:
        yield NO_FIRST_JOBS
    for number, period in enumerate(periods):
        doubts = list(_wage_gap_doubts(evidence, number, period.allocation))
        if period.births is not None:
            doubts += period.births.doubts(period.allocation)
        for doubt in doubts:
            yield f"Period {number + 1}: {doubt}" if len(periods) > 1 else doubt


def _wage_gap_doubts(evidence: Evidence, period: int, allocation: Allocation) -> Iterator[str]:
    log_wage = np.log(allocation.wage)
    in_data = mean_by_region(log_wage, evidence.time[period, :, 1:]) + evidence.missed_wage
    in_model = mean_by_region(log_wage, allocation.employed)
    data_gap = in_data[-1] - in_data[0]
    model_gap = in_model[-1] - in_model[0]
    if data_gap - model_gap > _WAGE_GAP_ALLOWED:
        yield (
            f"Mean log wages are {data_gap:.3f} higher in rich regions than in poor ones, but the "
            f"model's gap is {model_gap:.3f}. Its few types of firms follow profits alone, and "
            "sort less than the data's. The rest is not put down to the places, so the model "
            "understates what workers gain by living in rich regions."
        )


def _doubts(evidence: Evidence, tastes: Tastes, held: list[str]) -> Iterator[str]:
    if _WORKER_SCALE in held:
        yield (
            "Workers' moves show no clear pull of higher pay, so the randomness in their choices "
            f"is not identified. {_ASSUMED_SCALE}. Moving costs, amenities and every welfare "
            "effect rest on it."
        )
    if _FIRM_SCALE in held:
        yield (
            "The data does not show how strongly firms' location follows profits, so the "
            f"randomness in it is not identified. {_ASSUMED_SCALE}. The response of jobs to any "
            "policy rests on it."
        )
    # By worker type, the fewest hires in any period, with a move or without one.
    fewest_hires = evidence.hires.sum(axis=(2, 3, 4, 5)).min(axis=(0, 2))
    thin_types = np.flatnonzero(fewest_hires < _FEWEST_EVENTS)
    if thin_types.size:
        yield (
            f"Moving costs are weakly identified for worker {_named(thin_types)}: there are "
            f"fewer than {_FEWEST_EVENTS} hires with a move, or fewer without one."
        )
    costless_types = np.unique(np.flatnonzero(tastes.rates.willingness == 0) % fewest_hires.size)
    if costless_types.size:
        yield (
            f"Workers of {_named(costless_types)} move at least as often as they would at no "
            "cost. Their moving cost is set to zero, which is a bound and not an estimate."
        )
    if evidence.losses.sum() < _FEWEST_EVENTS:
        yield (
            f"Fewer than {_FEWEST_EVENTS} gaps between jobs are seen, so the rates of losing and "
            "finding a job are not identified, and with them the value of a career."
        )


def _named(types: Integers) -> str:
    """Return words such as "types 1 and 3", for types that count from 0."""
    noun = "types" if types.size > 1 else "type"
    return f"{noun} {listing([str(number + 1) for number in types], types.size + 1)}"
