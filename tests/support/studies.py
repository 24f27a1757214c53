"""A small study of each kind that is made of tasks, for tests of where those run."""

import pandas as pd

import sortscape

TWO_LEVERS = {"subsidy.Poor": (0, 4), "housing_elasticity": (0, 1.5)}


def small_sweep(model, runner=None):
    return sortscape.sweep(model, TWO_LEVERS, points=12, runner=runner)


def small_search(model, runner=None):
    return sortscape.optimize(model, {"subsidy.Poor": (0, 4)}, budget=1, runner=runner)


def small_robustness_check(model, runner=None):
    return sortscape.robustness(
        model, model.presets[0], parameters={"rent": (-5, 5)}, samples=10, runner=runner
    )


def small_appraised_sweep(model, runner=None):
    return sortscape.sweep(model, {"subsidy.Poor": (0, 1)}, points=4, appraise=True, runner=runner)


SMALL_STUDIES = [small_sweep, small_search, small_robustness_check, small_appraised_sweep]


def changes_in(sweep, outcome):
    """Return one outcome's change at each point of a sweep."""
    points = sweep.table("points")
    return points[points["outcome"] == outcome]["change"].to_numpy()


def assert_same_tables(first, second):
    for name in first.table_names:
        pd.testing.assert_frame_equal(first.table(name), second.table(name), rtol=1e-9, atol=1e-9)
