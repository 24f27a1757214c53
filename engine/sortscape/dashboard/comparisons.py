"""Scenarios side by side: the long run at once, and the paths when they are found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import sortscape
from sortscape import Model, Runner, Scenario, SolveError
from sortscape.analysis.compare import Comparison, ComparisonResults
from sortscape.analysis.instruments import instrument_levers, instruments
from sortscape.analysis.study import results_of
from sortscape.core.abilities import HasPath, HasPlaces
from sortscape.core.budget import charged_levers
from sortscape.core.equilibrium import yearly_cost
from sortscape.core.levers import Option
from sortscape.core.model import levers_of, offered, required, settings_of, workforce_of
from sortscape.core.treatment import treated_places
from sortscape.core.views import Exhibit
from sortscape.dashboard.paths import PathWork
from sortscape.dashboard.ranges import RangeWork, comparison_ranges
from sortscape.dashboard.session import Session
from sortscape.dashboard.work import TIME_LIMIT
from sortscape.presentation.wording import listing, rough_money
from sortscape.report.exhibits.comparison import appraisal_warnings, comparison_exhibit
from sortscape.report.ranges import Spreads
from sortscape.report.settings_text import describe_lever

__all__ = [
    "Compared",
    "Request",
    "compared",
    "describe_instruments",
    "has_instruments",
    "has_subsidies",
    "instruments_request",
    "usual_cost",
]

_KIND = "comparison"
#: A yearly amount for each member of the workforce, where the sidebar suggests no cost.
_COST_PER_HEAD = 50


class Request(NamedTuple):
    scenarios: Sequence[Scenario]
    baseline: Scenario | None = None
    #: The yearly cost to which all the scenarios are scaled.
    cost: float | None = None


@dataclass(frozen=True)
class Compared:
    study: Comparison
    exhibit: Exhibit
    warnings: tuple[str, ...]
    #: The work that will add the paths. It is None if there is nothing to wait for.
    pending: PathWork[Exhibit] | None = None
    #: The work that will add the ranges, and those of its results that the exhibit has.
    ranges: RangeWork[Spreads] | None = None
    spreads: Spreads | None = None


@dataclass(frozen=True)
class _Solved:
    request: Request
    study: Comparison
    #: The study finds its paths under this.
    runner: Runner


def has_subsidies(model: Model) -> bool:
    return bool(charged_levers(levers_of(model)))


def has_instruments(model: Model) -> bool:
    """Return whether the model has several ways to spend money on the same places."""
    return len(instrument_levers(model)) > 1


def usual_cost(state: Session) -> tuple[float, str]:
    """Return the yearly cost at which scenarios are compared, and a few words on what it is."""
    units = state.model.units
    if state.budget:
        return state.budget, f"The budget: {rough_money(state.budget, units)}"
    try:
        cost = yearly_cost(state.equilibrium()) if state.budget is None else 0.0
    except SolveError:
        cost = 0.0
    if cost > 0:
        return cost, f"As now: {rough_money(cost, units)}"
    cost = _COST_PER_HEAD * workforce_of(state.model).size
    return cost, f"For example: {rough_money(cost, units)}"


def instruments_request(state: Session, cost: float) -> Request:
    """Ask for each instrument alone, in the treated places and under the sliders' assumptions."""
    return Request(instruments(state.model, state.settings, cost))


def describe_instruments(state: Session, request: Request) -> str:
    """Name the places and the assumptions that the instruments share. The payers may be new."""
    model = state.model
    levers = levers_of(model)
    settings = settings_of(model, request.scenarios[0])
    labels = required(model, HasPlaces).regions.labels
    places = listing([labels[place] for place in treated_places(levers, settings)])
    assumptions = [
        f"{lever.label}: {description}."
        for lever in levers
        if not lever.policy and (description := describe_lever(lever, settings))
    ]
    sentences = [f"Each instrument alone, in {places}.", *assumptions]
    options = [lever.name for lever in levers if isinstance(lever, Option)]
    if any(settings[name] != state.settings[name] for name in options):
        sentences.append("That differs from the sidebar, so that the same people pay for each.")
    return " ".join(sentences)


def compared(state: Session, request: Request) -> Compared:
    """Return the comparison as far as it is known now."""
    study = _study(state, request)
    if offered(study.model, HasPath) is None:
        return _with_ranges(state, Compared(study, comparison_exhibit(study), study.warnings))

    work = PathWork(state, _KIND, study.model, study, lambda *_: comparison_exhibit(study))
    if exhibit := work.result():
        of_paths = appraisal_warnings(results_of(study, ComparisonResults).appraisals())
        return _with_ranges(state, Compared(study, exhibit, (*study.warnings, *of_paths)))
    long_run = comparison_exhibit(study, with_paths=False)
    if work.error:
        warning = f"Only the long run is known. {work.error}"
        return Compared(study, long_run, (*study.warnings, warning))
    return Compared(study, long_run, study.warnings, pending=work)


def _with_ranges(state: Session, central: Compared) -> Compared:
    work = comparison_ranges(state, central.study)
    spreads = work.latest if work else None
    exhibit = comparison_exhibit(central.study, spreads=spreads) if spreads else central.exhibit
    return replace(central, exhibit=exhibit, ranges=work, spreads=spreads)


def _study(state: Session, request: Request) -> Comparison:
    """Solve the long runs, which are kept until the request changes."""
    model = state.model
    if last := cast(_Solved | None, state.kept.get(_KIND)):
        if last.study.model is model and last.request == request:
            return last.study
        state.kept.pop(_KIND, None)
        last.runner.cancel()
    runner = Runner(time_limit=TIME_LIMIT)
    with state.turn():
        study = sortscape.compare(
            model,
            list(request.scenarios),
            baseline=request.baseline,
            yearly_budget=request.cost,
            runner=runner,
        )
    state.kept[_KIND] = _Solved(request, study, runner)
    return study
