"""The appraisal of the sliders' policy, as far as it is known at any moment."""

from dataclasses import dataclass, replace
from functools import partial

from sortscape import Equilibrium, NoEquilibriumError, SolveError
from sortscape.analysis.appraisal import Appraisal, appraise_long_run, with_path
from sortscape.analysis.appraising import all_warnings
from sortscape.core.scenario import has_policy
from sortscape.core.timing import timing_of
from sortscape.core.views import Exhibit
from sortscape.dashboard.models import has_appraisal
from sortscape.dashboard.paths import PathWork
from sortscape.dashboard.session import Session
from sortscape.report.exhibits.over_time import accounts_exhibit, over_time_exhibit

__all__ = [
    "OVER_TIME_VIEWS",
    "YEARS",
    "Appraised",
    "appraised",
    "long_run_warnings",
    "may_have_only_a_path",
    "over_time_view",
]

YEARS = "Year by year"
OVER_TIME_VIEWS = (YEARS, "Gains and costs")
_PATH_JOB = "path"


@dataclass(frozen=True)
class Appraised:
    appraisal: Appraisal
    #: The work that will add the path. It is None if there is nothing to wait for.
    pending: PathWork[Appraisal] | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return all_warnings(self.appraisal)


def appraised(state: Session, equilibrium: Equilibrium | None, patient: bool = True) -> Appraised:
    """Return what is known now, or if `patient` in a moment.

    Only a policy that `may_have_only_a_path` needs no equilibrium.
    """
    if equilibrium is None:
        scenario = state.scenario
        long_run = Appraisal(state.model, state.settings, None, None)
    else:
        scenario = equilibrium.scenario
        with state.turn():
            long_run = appraise_long_run(equilibrium)
    if not long_run.awaits_path or not has_policy(state.levers, long_run.settings):
        return Appraised(long_run)

    work = PathWork(state, _PATH_JOB, long_run.model, scenario.levers, partial(with_path, long_run))
    if whole := work.result(patient):
        return Appraised(whole)
    if work.error:
        return Appraised(replace(long_run, path_failure=SolveError(work.error)))
    return Appraised(long_run, pending=work)


def long_run_warnings(state: Session, equilibrium: Equilibrium) -> tuple[str, ...]:
    """Return the warnings that take no path, such as that a result is far outside the evidence."""
    if not has_appraisal(state.model):
        return equilibrium.diagnostics.warnings
    with state.turn():
        return all_warnings(appraise_long_run(equilibrium))


def may_have_only_a_path(state: Session) -> bool:
    """Return whether the policy is temporary, and could not be kept for good.

    A budget is met in the long run, so a policy that has one cannot do without that.
    """
    if not timing_of(state.settings).is_temporary or state.budget is not None:
        return False
    try:
        state.equilibrium()
    except SolveError as error:
        return isinstance(error, NoEquilibriumError)
    return False


def over_time_view(appraisal: Appraisal, view: str, place: int | None) -> Exhibit:
    """Return one of the `OVER_TIME_VIEWS`."""
    return over_time_exhibit(appraisal, place) if view == YEARS else accounts_exhibit(appraisal)
