"""How far an estimate from simulated spells lies from the model that made them."""

import numpy as np

import sortscape
from tests.support.internals import inside


def subsidy_gains(model):
    """Each worker type's gain, net of rent, from 1 a day for the first region."""
    scenario = sortscape.Scenario(subsidy={inside(model).labels.regions.keys[0]: 1})
    return inside(sortscape.solve(model, scenario)).birth_value_change_net_of_rent


def share_right(estimate, spells, side):
    rows = spells.merge(estimate.table(f"{side}s"), on=side)
    return (rows["type"] == rows[f"true_{side}_type"]).mean()


def errors(truth, estimate, spells):
    """Shares of spells with a wrong type, and mean absolute errors: relative, but for wages."""
    found, known = inside(estimate.model).parameters, inside(truth).parameters
    gains = subsidy_gains(estimate.model) / subsidy_gains(truth)
    return {
        "worker types": 1 - share_right(estimate, spells, "worker"),
        "firm types": 1 - share_right(estimate, spells, "firm"),
        "log wages": np.abs(
            np.log(found.worker_share * found.output / inside(truth).baseline.wage)
        ).mean(),
        "separation rates": np.abs(found.separation_rate / known.separation_rate - 1).mean(),
        "moving costs": np.abs(found.moving_cost / known.moving_cost - 1).mean(),
        "subsidy's gains": np.abs(gains - 1).mean(),
        "wrong signs": (gains < 0).mean(),
    }
