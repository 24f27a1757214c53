"""The equilibrium without any policy, at the rents in the model file."""

import numpy as np
from scipy.special import logsumexp

from sortscape.errors import SolveError
from sortscape.models.job_ladder.parameters import Start
from sortscape.models.job_ladder.system import Economy, PolicySystem, State
from sortscape.numerics.adjustment import settle
from sortscape.numerics.newton import damped_newton
from sortscape.numerics.system import Point


def find_baseline(economy: Economy, start: Start | None, deadline: float) -> Point[State]:
    """The equilibrium next to `start`, or else the one reached from evenly spread vacancies."""
    p = economy.parameters
    floor = p.firm_taste_scale * logsumexp(economy.markets.log_locations)
    if p.entry_cost <= floor:
        raise SolveError(
            f"The model has no equilibrium: parameters.entry_cost is {p.entry_cost:g}, but the "
            f"choice of a location alone is worth {floor:g} (firm_taste_scale × the log of the "
            "number of locations), so entry never stops. Raise entry_cost above that."
        )
    system = PolicySystem(economy, economy.no_policy(), deadline=deadline)
    position = np.zeros(economy.size)
    if start is None:
        position[economy.contact] = np.log(p.match_efficiency * p.exit_rate**0.5)
    else:
        centred = start.vacancy_value - start.vacancy_value.mean(axis=1, keepdims=True)
        position[: economy.guessed] = centred.ravel() / p.firm_taste_scale
        position[economy.contact] = np.log(start.contact_rate)

    with np.errstate(all="ignore"):
        guess = system.evaluate(position, None)
        found = damped_newton(system, guess) if start else None
        if found is None:
            rest = settle(system, guess)
            found = rest if isinstance(rest, Point) else damped_newton(system, guess)
    if found is None:
        raise SolveError(
            "No baseline equilibrium was found. Check that rates and amounts share one unit of "
            "time, that a vacancy can earn parameters.entry_cost, and that `start` is near an "
            "equilibrium."
        )
    return found
