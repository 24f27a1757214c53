"""How far an estimate from simulated spells lies from the model that made them."""

import numpy as np

import sortscape
from tests.support.internals import inside


def subsidy_gains(model):
    """Return each worker type's gain, net of rent, from 1 a day for the first region."""
    scenario = sortscape.Scenario(subsidy={inside(model).regions.keys[0]: 1})
    return inside(sortscape.solve(model, scenario)).birth_value_change_net_of_rent


def share_right(estimate, spells, side):
    """Return the share of spells whose worker, or firm, has its true type."""
    rows = spells.merge(estimate.table(f"{side}s"), on=side)
    return (rows["type"] == rows[f"true_{side}_type"]).mean()


def errors(truth, estimate, spells):
    """Return shares of spells with a wrong type, and mean errors: relative, but for wages."""
    estimated = inside(estimate.model).parameters
    true = inside(truth).parameters
    wage_ratio = estimated.worker_share * estimated.output / inside(truth).baseline.wage
    gain_ratio = subsidy_gains(estimate.model) / subsidy_gains(truth)
    return {
        "worker types": 1 - share_right(estimate, spells, "worker"),
        "firm types": 1 - share_right(estimate, spells, "firm"),
        "log wages": np.abs(np.log(wage_ratio)).mean(),
        "separation rates": np.abs(estimated.separation_rate / true.separation_rate - 1).mean(),
        "moving costs": np.abs(estimated.moving_cost / true.moving_cost - 1).mean(),
        "subsidy's gains": np.abs(gain_ratio - 1).mean(),
        "wrong signs": (gain_ratio < 0).mean(),
    }
