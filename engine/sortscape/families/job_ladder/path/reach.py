"""The sweeps of `workers` for a model in which offers from some regions are rarer than others.

Sums over other regions then need a product with the table of reach, which is fastest for all worker
types at once. So the loop over steps is here, and only each region's own part is compiled.
"""

import numpy as np

from sortscape.families.job_ladder.path.workers import Workers, step_mass, step_value
from sortscape.families.job_ladder.solver.many_places.choices import WorkerProblem
from sortscape.numerics.arrays import Array


def sweep_values(
    workers: Workers,
    problems: list[WorkerProblem],
    steps: Array,
    offers: Array,
    flows: Array,
    terminal: Array,
    guess: Array,
) -> Array:
    """Return workers' values, from the `terminal` ones backwards. Each step has its `problems`."""
    values = np.full(guess.shape, np.nan)
    later = terminal
    later_guess = terminal
    for t in reversed(range(len(steps))):
        value = guess[t] + later - later_guess
        elsewhere = problems[t].between_places(value, ["gain", "accept"])
        if elsewhere is None:
            break
        gain, accept = elsewhere
        offered = gain.by_rank(offers[t])
        [worth] = gain.collected(offered)
        [quits] = accept.collected(offered)
        odds = _odds(value)
        for k, discount in enumerate(problems[t].discount):
            flow = flows[t, k] + worth[k]
            step_value(
                workers,
                k,
                steps[t],
                offers[t, k],
                discount,
                odds[k],
                flow,
                quits[k],
                later[k],
                value[k],
            )
        values[t] = value
        later = value
        later_guess = guess[t]
    return values


def sweep_masses(
    workers: Workers,
    problems: list[WorkerProblem],
    steps: Array,
    offers: Array,
    values: Array,
    guess: Array,
) -> tuple[Array, Array, Array]:
    """Return the masses, from the baseline's forwards, with their quits and reach."""
    masses, quits, reach = np.full((3, *guess.shape), np.nan)
    earlier = workers.baseline_mass
    earlier_guess = workers.baseline_mass
    for t, step in enumerate(steps):
        elsewhere = problems[t].between_places(values[t], ["accept"])
        if elsewhere is None:
            break
        [accept] = elsewhere
        shifted = guess[t] + earlier - earlier_guess
        from_elsewhere = accept.T.between(shifted)
        masses[t] = shifted
        quits[t] = accept.between(offers[t])
        odds = _odds(values[t])
        for k, discount in enumerate(problems[t].discount):
            reach[t, k] = step_mass(
                workers,
                k,
                step,
                offers[t, k],
                discount,
                odds[k],
                from_elsewhere[k],
                quits[t, k],
                earlier[k],
                masses[t, k],
            )
        # The last term vanishes as the sweeps converge.
        reach[t] += from_elsewhere + accept.T.rough.between(masses[t] - shifted)
        earlier = masses[t]
        earlier_guess = guess[t]
    return masses, quits, reach


def _odds(value: Array) -> Array:
    """Return the exponentials of the values, up to a factor for each worker type."""
    odds: Array = np.exp(value - value[:, :1, :1])
    return odds
