"""What the pages of long studies ask of the engine, and the exhibits that they make of it.

A function whose name ends in `_work` returns work for a `Job`. It is a `partial`, whose arguments
tell one request from another.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import sortscape
from sortscape import Model, Study
from sortscape.analysis.across_families import Trial, one_of_each_family, spend_in_each
from sortscape.analysis.objectives import available_objectives, objective_label
from sortscape.analysis.optimize import FRONTIER, MOST_LEVERS, BestPolicy
from sortscape.analysis.outcomes import study_measures, study_outcomes
from sortscape.analysis.robustness import Robustness
from sortscape.analysis.sweep import Sweep
from sortscape.analysis.variants import usual_ranges
from sortscape.core.budget import YEARLY_BUDGET
from sortscape.core.measures import with_role
from sortscape.core.model import draws_of, outcomes_of, uncertain_parameters
from sortscape.core.scenario import has_policy
from sortscape.core.views import Exhibit
from sortscape.dashboard.levers import (
    SuggestedRange,
    has_many_places,
    movable_parts,
    scenario_without,
    suggested_range,
)
from sortscape.dashboard.places import regions_of
from sortscape.dashboard.session import Session
from sortscape.dashboard.sidebar import TIMING
from sortscape.report.exhibits.across_families import across_exhibit, across_warnings
from sortscape.report.exhibits.best_policy import best_policy_exhibit
from sortscape.report.exhibits.parts import capital
from sortscape.report.exhibits.robustness import has_tornado, robustness_exhibit, with_bands
from sortscape.report.exhibits.sweep import sweep_exhibit, usual_measures, usual_outcomes
from sortscape.report.ranges import Spread

__all__ = [
    "BANDS_JOB",
    "MOST_LEVERS",
    "ROBUSTNESS_JOB",
    "Aims",
    "Objectives",
    "Uncertainties",
    "bands_work",
    "draw_count",
    "draws_work",
    "exhibit_of",
    "families_exhibit",
    "families_work",
    "ready_bands",
    "search_work",
    "sweep_charts",
    "sweep_work",
    "tornado_outcomes",
]

Ranges = Mapping[str, tuple[float, float]]

#: The kinds of job whose results give the overview's charts their bands.
ROBUSTNESS_JOB = "robustness"
BANDS_JOB = "bands"
#: By the number of levers, the points along each where a solve takes tenths of a second.
_FEWER_POINTS = {1: 41, 2: 9}
#: The same where a solve takes about a second, as it does with more places than these.
_FEWEST_POINTS = {1: 15, 2: 7}
_VERY_MANY_PLACES = 200
#: In percent, for a parameter whose family suggests no range.
_PARAMETER_RANGE = (-10, 10)
_PARAMETER_STEP = 5


def exhibit_of(study: Study, shown: Sequence[str] = (), spread: Spread | None = None) -> Exhibit:
    """Return the exhibit of a sweep, a search or a robustness check.

    `shown` is the reader's choice from `sweep_charts`, or one of the `tornado_outcomes`.
    """
    if isinstance(study, Sweep):
        return sweep_exhibit(study, shown)
    if isinstance(study, BestPolicy):
        return best_policy_exhibit(study, spread)
    assert isinstance(study, Robustness)
    return robustness_exhibit(study, *shown)


# Sweeps


def sweep_work(
    state: Session, ranges: Ranges, thorough: bool, appraise: bool = False
) -> "partial[Sweep]":
    points = None  # a sweep takes fewer by itself if it appraises them, or meets a budget
    has_budget = state.budget is not None or YEARLY_BUDGET in ranges
    if has_many_places(state.model) and not appraise and not has_budget:
        is_slow = len(regions_of(state.model)) > _VERY_MANY_PLACES
        points = (_FEWEST_POINTS if is_slow else _FEWER_POINTS)[len(ranges)]
    scenario = scenario_without(state, ranges)
    return partial(
        sortscape.sweep,
        state.model,
        ranges,
        scenario,
        points=points,
        thorough=thorough,
        appraise=appraise,
    )


def sweep_charts(
    model: Model, lever_count: int, appraised: bool
) -> tuple[dict[str, str], list[str]]:
    """Return the label of each chart that a sweep can show, and the names of the usual ones.

    One lever gives curves of a whole measure, and two give a heat map of a single outcome.
    """
    if lever_count == 1:
        labels = {measure.name: measure.label for measure in study_measures(model, appraised)}
        return labels, [measure.name for measure in usual_measures(model, appraised)]
    labels = {outcome.name: outcome.label for outcome in study_outcomes(model, appraised)}
    return labels, [outcome.name for outcome in usual_outcomes(model, appraised)]


# The best policy


class Objectives:
    """What a search can aim at in one model, and what the boxes open on."""

    def __init__(self, model: Model) -> None:
        names = available_objectives(model)
        self.labels = {name: objective_label(model, name) for name in names}
        self.usual = _preferring("mean", names)
        efficiency, equity = FRONTIER
        self.efficiency = _preferring(efficiency, names)
        others = [name for name in names if name != self.efficiency]
        self.equity = _preferring(equity, others or names)
        #: By outcome, the label of each type of people that the objective "weighted" weighs.
        self.types = {
            outcome.name: capital(outcome.group)
            for outcome in with_role(outcomes_of(model), "welfare")
        }


def _preferring(usual: str, names: Sequence[str]) -> str:
    return usual if usual in names else names[0]


@dataclass(frozen=True)
class Aims:
    """What the reader asks of a search."""

    objective: str
    #: The objectives for efficiency and for equity, if there is to be a frontier.
    frontier: tuple[str, str] | None
    weights: Sequence[float] | None = None
    budget: float | None = None
    allow_tipping: bool = True


def search_work(state: Session, ranges: Ranges, aims: Aims) -> "partial[BestPolicy]":
    return partial(
        sortscape.optimize,
        state.model,
        ranges,
        scenario_without(state, ranges),
        objective=aims.objective,
        weights=aims.weights,
        budget=math.inf if aims.budget is None else aims.budget,
        allow_tipping=aims.allow_tipping,
        frontier=aims.frontier,
    )


# Robustness


class Uncertainties:
    """The assumptions and parameters that a robustness check of the sliders' scenario can vary."""

    def __init__(self, state: Session) -> None:
        self._state = state
        self._assumptions = {
            name: part
            for name, part in movable_parts(state).items()
            if not part.lever.policy and name not in TIMING  # the check is of the long run
        }
        self._parameter_ranges, assumption_ranges = usual_ranges(state.model)
        self.labels = {name: part.label for name, part in self._assumptions.items()}
        for parameter in uncertain_parameters(state.model):
            self.labels[parameter.name] = parameter.label
        #: The names of those that vary unless the reader chooses others.
        self.usual = [*assumption_ranges, *self._parameter_ranges]

    def suggested_range(self, name: str) -> SuggestedRange:
        if name in self._assumptions:
            part = self._assumptions[name]
            whole = suggested_range(part)
            return replace(whole, ends=part.lever.plausible or whole.ends)
        ends = self._parameter_ranges.get(name, _PARAMETER_RANGE)
        return SuggestedRange(f"{self.labels[name]} (% change)", ends, _PARAMETER_STEP)

    def work(self, ranges: Ranges) -> "partial[Robustness]":
        """Return the check over these ranges, which may be of assumptions and of parameters."""
        assumptions = {name: ends for name, ends in ranges.items() if name in self._assumptions}
        parameters = {name: ends for name, ends in ranges.items() if name not in assumptions}
        return partial(
            sortscape.robustness,
            self._state.model,
            self._state.scenario,
            parameters=parameters,
            assumptions=assumptions,
        )


def draw_count(model: Model) -> int:
    """Return how many draws of its parameters the model's file stores."""
    draws = draws_of(model)
    return len(draws.values) if draws else 0


def draws_work(state: Session) -> "partial[Robustness]":
    """Return the check of the sliders' scenario under the model's stored draws."""
    return partial(sortscape.robustness, state.model, state.scenario, draws=True)


def tornado_outcomes(study: Study) -> dict[str, str]:
    """Return the label of each outcome that the check's tornado can show, if it has one."""
    if isinstance(study, Robustness) and has_tornado(study):
        return {outcome.name: outcome.label for outcome in outcomes_of(study.model)}
    return {}


def bands_work(state: Session) -> "partial[Robustness] | None":
    """Return the work that gives confidence bands, if there are bootstrap draws and a policy."""
    draws = draws_of(state.model)
    if draws and draws.bootstrap and has_policy(state.levers, state.settings):
        return draws_work(state)
    return None


def ready_bands(state: Session) -> Robustness | None:
    """Return the study of a job that has checked this very scenario in this very model."""
    for kind in (ROBUSTNESS_JOB, BANDS_JOB):
        study = state.jobs[kind].result if kind in state.jobs else None
        if (
            isinstance(study, Robustness)
            and study.model.fingerprint == state.model.fingerprint
            and study.scenario.levers == state.scenario.levers
        ):
            return study
    return None


def with_ready_bands(state: Session, overview: Exhibit) -> Exhibit:
    study = ready_bands(state)
    return with_bands(overview, study) if study else overview


# Across families


def families_work(state: Session, budget: float) -> "partial[list[Trial]]":
    """Return the work of spending `budget`, in percent of output, in one model of each family.

    The visitor's model stands for its family, and the current bundled one for each of the others.
    """
    models = one_of_each_family(state.catalogue.bundled, [state.model])
    return partial(spend_in_each, models, budget)


def families_exhibit(trials: Sequence[Trial]) -> tuple[Exhibit, list[str]]:
    """Return the exhibit of `families_work`'s result, and its warnings."""
    return across_exhibit(trials), list(across_warnings(trials))
