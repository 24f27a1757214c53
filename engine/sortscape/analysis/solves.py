"""The single solves of which every study is made."""

import time
from collections.abc import Iterator

import numpy as np

from sortscape.analysis.appraisal import Appraisal, appraise_long_run, with_path
from sortscape.analysis.rows import Row, Status, solve_row
from sortscape.core.budget import NothingToScaleError
from sortscape.core.equilibrium import Equilibrium, is_credible, outcome_values, solve_settings
from sortscape.core.levers import Lever
from sortscape.core.measures import with_role
from sortscape.core.model import Model, family_of, has_policies, levers_of, outcomes_of
from sortscape.core.scenario import Settings, scale_policy
from sortscape.errors import NoEquilibriumError, SolveError
from sortscape.presentation import wording
from sortscape.running.runner import Pulse


def solve_baseline(model: Model, settings: Settings, pulse: Pulse) -> Equilibrium:
    """Solve for no policy, under the assumptions in `settings`."""
    no_policy = scale_policy(levers_of(model), settings, 0)
    return solve_settings(model, no_policy, pulse.deadline())


def attempt(model: Model, settings: Settings, pulse: Pulse) -> Equilibrium | Status:
    """Return the equilibrium, or the status that says why there is none.

    Running out of time stays an error, since it says nothing about the economy.
    """
    deadline = pulse.deadline()
    try:
        return solve_settings(model, settings, deadline)
    except NothingToScaleError:
        return Status.NOTHING_TO_SCALE
    except NoEquilibriumError:
        return Status.NO_EQUILIBRIUM
    except SolveError:
        if time.monotonic() > deadline:
            raise
        return Status.NOT_SOLVED


def appraisal_of(equilibrium: Equilibrium, pulse: Pulse) -> Appraisal:
    """Return the appraisal with any path, which has the time limit of a solve to itself."""
    return with_path(appraise_long_run(equilibrium), pulse.deadline())


def status_of(equilibrium: Equilibrium) -> Status:
    if not equilibrium.diagnostics.stable:
        return Status.UNSTABLE
    if equilibrium.diagnostics.tipping_point is None:
        return Status.STABLE
    return Status.TIPPED


def row_of(model: Model, result: Equilibrium | Status) -> Row:
    """Return the row for what `attempt` gave."""
    if isinstance(result, Status):
        return solve_row(result, credible=True, outcomes=np.full(len(outcomes_of(model)), np.nan))
    # From an unstable baseline, the numbers reflect the tipping rather than the policy.
    credible = is_credible(result) and result.diagnostics.tipping_point != 0
    return solve_row(status_of(result), credible, outcome_values(result))


def free_gain_warnings(equilibrium: Equilibrium, settings: Settings) -> Iterator[str]:
    """Warn of whatever flatters a policy beside those that pay their way."""
    model = equilibrium.model
    for outcome in with_role(outcomes_of(model), "outside"):
        amount = outcome_values(equilibrium)[outcome.index]
        if amount > 0:
            yield (
                f"The gains include {wording.flow(amount, model.units)} per resident of outside "
                "money, which nobody in the model pays."
            )
    yield from uncharged_lever_warnings(model, settings)


def uncharged_lever_warnings(model: Model, settings: Settings) -> Iterator[str]:
    free_levers = [
        lever.label.lower()
        for lever in family_of(model).levers
        if isinstance(lever, Lever)
        and lever.policy
        and not lever.charged
        and settings[lever.name].any()
    ]
    if free_levers and has_policies(model):
        yield f"The change in {wording.listing(free_levers)} is not charged, so it counts as free."
