"""How an equilibrium was reached, or why there is none, in words."""

import math
from collections.abc import Callable, Iterable, Iterator

from sortscape.core.diagnostics import Diagnostics
from sortscape.errors import NoEquilibriumError, SolveError
from sortscape.numerics.branch import Arrival, DeadEnd
from sortscape.numerics.system import State
from sortscape.presentation.wording import percent, share_of_policy, stability_limit

FAR_FROM_START = (
    "The baseline is far from the model's `start`. If parameters were edited, the equilibrium that "
    "it stood for may have vanished: check where people live."
)
OUT_OF_TIME = (
    "The solve ran out of time. Try a smaller policy, or use the command line or Python, which "
    "have no time limit by default."
)


def diagnose(
    arrival: Arrival[State], other_warnings: Iterable[str], critical_elasticity: Callable[[], float]
) -> Diagnostics:
    """Describe the end of a solve. `critical_elasticity` is slow, and called only for a remedy."""
    stable = arrival.eigenvalue <= 1
    tipping_point = arrival.tipping_point
    warnings = []
    if not stable:
        warnings.append(
            "This equilibrium is unstable: the smallest disturbance would carry the economy away "
            f"from it, so do not read it as a prediction. {_remedy(critical_elasticity())}"
        )
    elif tipping_point == 0:
        warnings.append(
            "The baseline is unstable under these assumptions, so any policy tips the economy. "
            "The numbers show where it comes to rest, and mostly reflect the tipping rather than "
            f"the policy. {_remedy(critical_elasticity())}"
        )
    elif tipping_point is not None:
        warnings.append(
            f"The economy tips at {share_of_policy(tipping_point)} of this policy: people and jobs "
            "follow each other to a very different equilibrium, which is the one shown. Undoing "
            "the policy may not bring the baseline back."
        )
    return Diagnostics(
        residual=arrival.point.error,
        stable=stable,
        tipping_point=tipping_point,
        largest_eigenvalue=arrival.eigenvalue,
        route=arrival.route,
        warnings=(*warnings, *other_warnings),
    )


def _remedy(critical_elasticity: float) -> str:
    sentences = []
    if critical_elasticity < math.inf:
        sentences.append(stability_limit(critical_elasticity))
    if critical_elasticity > 0:
        sentences.append("Try a lower housing elasticity.")
    return " ".join(sentences)


def explain(end: DeadEnd) -> SolveError:
    """Return the error for a solve that did not reach the whole policy."""
    share = share_of_policy(end.reach)
    opening = "" if end.stable_start else "The baseline is unstable under these assumptions. "
    if end.obstacle is None:
        return SolveError(
            f"{opening}The solver found stable equilibria up to {share} of this policy and lost "
            "track of them beyond. Try a smaller policy or a lower housing elasticity."
        )
    tipping = ""
    if end.tipping_point:
        tipping = f", and the economy already tips at {share_of_policy(end.tipping_point)}"
    return NoEquilibriumError(
        f"{opening}This policy leads to no equilibrium from the baseline. At most {share} of it "
        f"can be financed and sustained{tipping}. {end.obstacle}",
        end.reach,
        end.tipping_point,
    )


def lost_fit(population_error: float) -> Iterator[str]:
    """Warn if the baseline has drifted from the populations that the model was fitted to."""
    if population_error > 1e-3:
        yield (
            "The baseline no longer has the populations that the model was fitted to: one is "
            f"{percent(population_error)} off. After editing parameters, fit it to them again."
        )
