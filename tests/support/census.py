"""Random slider positions, and an independent check of whatever the engine makes of them."""

import numpy as np

import sortscape
from sortscape.core.levers import Option
from sortscape.core.model import levers_of
from sortscape.core.scenario import scale_policy, scenario_from_settings
from tests.oracles.job_ladder import PlainEconomy
from tests.support.internals import inside


def random_settings(model, seed):
    """From one slider moved a little to every slider anywhere in its range, ends included."""
    rng = np.random.default_rng(seed)
    levers_moved, sliders_moved = rng.choice([0.3, 0.6, 1.0]), rng.choice([0.15, 0.5, 1.0])
    size = rng.choice([0.05, 0.3, 1.0, 1.0])
    settings = {}
    for lever in levers_of(model):
        if isinstance(lever, Option):
            settings[lever.name] = str(rng.choice([key for key, _ in lever.choices]))
        elif lever.stops:
            stops = [value for value, _ in lever.stops] + 4 * [lever.low, lever.high]
            values = rng.choice(stops, lever.shape)
            settings[lever.name] = values if rng.random() < 0.4 else np.full(lever.shape, values[0])
        else:
            values = np.clip(
                1.1 * size * rng.uniform(lever.low, lever.high, lever.shape), lever.low, lever.high
            )
            if rng.random() < 0.2:  # the slider for all types at once
                values[1:] = values[0]
            else:
                moved = rng.random(lever.shape) < sliders_moved
                moved.flat[rng.integers(moved.size)] = True
                values *= moved
            used = rng.random() < levers_moved or lever.name == levers_of(model)[seed % 2].name
            settings[lever.name] = np.round(values / lever.step) * lever.step * used
    return settings


def solve_settings(model, settings, share=1.0):
    settings = scale_policy(levers_of(model), settings, share)
    return sortscape.solve(model, scenario_from_settings(levers_of(model), settings))


def plain_twin(model, settings):
    return PlainEconomy(
        model.to_dict()["parameters"], inside(model).baseline.population, **settings
    )


def pack(plain, a):
    return plain.pack(a.value, a.vacancy_value, a.contact_rate, a.rent, a.tax, a.job_tax)


def classify(model, settings):
    """The kind of outcome. Any equilibrium must satisfy the plain equations, or this raises."""
    try:
        equilibrium = solve_settings(model, settings)
    except sortscape.NoEquilibriumError as error:
        # The share that the message promises must really be within reach.
        assert 0 <= error.feasible_share < 1
        if error.feasible_share > 1e-6:
            share = 0.999 * error.feasible_share
            _check(
                solve_settings(model, settings, share),
                scale_policy(levers_of(model), settings, share),
            )
        return "none, explained"
    except sortscape.SolveError:
        return "solver gave up"
    _check(equilibrium, settings)
    diagnostics = equilibrium.diagnostics
    if not diagnostics.stable:
        return "unstable, flagged"
    return "stable" if diagnostics.tipping_point is None else "stable after tipping"


def _check(equilibrium, settings):
    plain = plain_twin(equilibrium.model, settings)
    error = np.abs(plain.residual(pack(plain, inside(equilibrium).after))).max()
    assert error < 1e-7, error
