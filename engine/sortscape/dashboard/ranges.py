"""The ranges of a page's headlines, which are found in the background once those are drawn."""

import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar, cast

from sortscape import Equilibrium, Runner, Study
from sortscape.analysis.compare import ComparisonResults
from sortscape.analysis.ensemble import Ensemble, SolvedVariant, is_small, ranges_are_on
from sortscape.analysis.optimize import BestPolicyResults
from sortscape.analysis.study import results_of
from sortscape.core.views import Exhibit
from sortscape.dashboard.session import RANGES_JOB, Session
from sortscape.dashboard.work import Job
from sortscape.report.exhibits.best_policy import variant_at_best
from sortscape.report.exhibits.places import ByPlace
from sortscape.report.exhibits.summary import variant_summary
from sortscape.report.ranges import (
    Build,
    Spread,
    Spreads,
    figures_of,
    range_line,
    spreads,
    with_ranges,
)

__all__ = [
    "RangeWork",
    "Spread",
    "best_policy_ranges",
    "has_figures",
    "map_ranges",
    "range_line",
    "range_work",
    "ranges_are_on",
    "with_ranges",
]

Result = TypeVar("Result")
_OF_COMPARISON = "ranges of the comparison"
#: In seconds. The browser draws the central figures first, and the slider may move again.
_PAUSE = 0.3


@dataclass(eq=False)
class RangeWork(Generic[Result]):
    """Work whose result improves in steps. A visitor has one job of it, for the page in view."""

    state: Session
    steps: Callable[[Runner], Iterator[Result]]
    #: The result of the last step so far.
    latest: Result | None = None
    done: bool = False

    @property
    def queue(self) -> str:
        """Large models queue apart, so that nobody's quick ranges wait for them."""
        return "quick ranges" if is_small(self.state.model) else "slow ranges"

    @property
    def job(self) -> Job | None:
        """The job that is doing this work, or has failed at it."""
        job = self.state.jobs.get(RANGES_JOB)
        return job if job and job.request is self and not job.cancelled else None

    def run(self, runner: Runner) -> None:
        time.sleep(_PAUSE)
        runner.check()
        for result in self.steps(runner):
            self.latest = result
        self.done = True


@dataclass(frozen=True)
class _Kept:
    """All that is known of the variants under one scenario, so that no view is worked out twice."""

    ensemble: Ensemble
    works: dict[Hashable, RangeWork[Any]] = field(default_factory=dict)


def has_figures(exhibit: Exhibit) -> bool:
    return bool(figures_of(exhibit))


def range_work(
    state: Session, equilibrium: Equilibrium | None, view: Hashable, build: Build, paths: bool
) -> RangeWork[Spread] | None:
    """Return the work for one view, or None if there are to be no ranges.

    `view` tells this `build` from all others. `paths` says whether its figures need any.
    """
    if equilibrium is None or not ranges_are_on(equilibrium.model):
        return None
    kept = cast(_Kept | None, state.kept.get(RANGES_JOB))
    if kept is None or kept.ensemble.central is not equilibrium:
        kept = _Kept(Ensemble(equilibrium))
        state.kept[RANGES_JOB] = kept
    ensemble = kept.ensemble
    work = RangeWork(state, lambda runner: spreads(ensemble, build, paths, runner))
    return kept.works.setdefault(view, work)


def map_ranges(
    state: Session, equilibrium: Equilibrium, outcome: str, shown: str
) -> RangeWork[Spread] | None:
    def build(variant: SolvedVariant) -> Exhibit:
        return ByPlace(variant.equilibrium).summary(outcome, shown)

    return range_work(state, equilibrium, ("map", outcome, shown), build, paths=False)


def best_policy_ranges(state: Session, study: Study) -> RangeWork[Spread] | None:
    results = results_of(study, BestPolicyResults)
    build = partial(variant_at_best, results)
    return range_work(state, results.equilibrium, "best", build, results.appraisal is not None)


def comparison_ranges(state: Session, study: Study) -> RangeWork[Spreads] | None:
    """Return the work for all the scenarios of a comparison, which is kept as long as that is."""
    if not ranges_are_on(study.model):
        return None

    def steps(runner: Runner) -> Iterator[Spreads]:
        policies = results_of(study, ComparisonResults).policies
        each = [
            spreads(Ensemble(equilibrium), variant_summary, True, runner)
            for equilibrium in policies.values()
        ]
        for step in zip(*each, strict=False):
            yield dict(zip(policies, step, strict=True))

    last_study, work = cast(tuple[Any, Any], state.kept.get(_OF_COMPARISON, (None, None)))
    if last_study is not study:
        work = RangeWork(state, steps)
        state.kept[_OF_COMPARISON] = study, work
    return cast(RangeWork[Spreads], work)
