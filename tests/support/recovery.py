"""How far an estimate lies from the model, or the register, that made its spells."""

import numpy as np

import sortscape
from tests.support import register_careers
from tests.support.internals import inside

#: From a subsidy of 1. A smaller true gain has no sign worth the name.
_CLEAR_GAIN = 0.05


def subsidy_gains(model):
    """Return each worker type's gain, net of rent, from 1 a day for the first region."""
    scenario = sortscape.Scenario(subsidy={inside(model).regions.keys[0]: 1})
    return inside(sortscape.solve(model, scenario)).birth_value_change_net_of_rent


def born_poor(model):
    """Return the share of each worker type that is born in the first region."""
    births = inside(model).parameters.birth_share
    return births[:, 0] / births.sum(axis=1)


def place_gap(model):
    productivity = inside(model).parameters.log_region_productivity
    return productivity[-1] - productivity[0]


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
        "births": np.abs(born_poor(estimate.model) - born_poor(truth)).mean(),
        "subsidy's gains": np.abs(gain_ratio - 1).mean(),
        "wrong signs": (gain_ratio < 0).mean(),
    }


def register_errors(register, estimate):
    """Return how an estimate differs from the truth of `register_careers`.

    The truth about a type is that about as many workers, of the same ranks in true skill. Those
    careers do not respond to a policy, so only a type's gain against the mean has a truth: the
    subsidy that its time in poor locations earns, less the tax for its time in rich ones. An
    unstable estimate tips at any subsidy, so it is counted and has no gains.
    """
    model = inside(estimate.model)
    sizes = model.parameters.worker_type_share
    rank = register.workers["effect"].rank(pct=True)
    by_type = register.workers.groupby(np.searchsorted(sizes.cumsum()[:-1], rank)).mean()
    mean_time = register.workers["time_poor"].mean()
    true_gain = ((by_type["time_poor"] - mean_time) / (1 - mean_time)).to_numpy()
    is_stable = sortscape.solve(estimate.model).diagnostics.stable
    gain = subsidy_gains(estimate.model) if is_stable else np.full(sizes.size, np.nan)
    mean_gain = sizes @ gain
    gain = gain - mean_gain
    is_clear = is_stable & (np.abs(true_gain) > _CLEAR_GAIN)

    baseline = model.baseline
    true_rates = (
        register_careers.JOB_CHANGES,
        register_careers.JOB_LOSSES,
        register_careers.JOB_FINDING,
    )
    rates = baseline.job_to_job_rate, baseline.job_loss_rate, baseline.job_finding_rate
    rate_ratio = np.array(rates) * estimate.model.units.per_year / true_rates
    fit = estimate.table("fit").set_index("moment")[["target", "model"]]
    wage_gap = fit.loc["rich_mean_log_wage"] - fit.loc["poor_mean_log_wage"]
    return {
        "births": np.abs(born_poor(estimate.model) - (1 - by_type["born_rich"])).mean(),
        "true place gap": np.ptp(register.locations["effect"]),
        "place gap": place_gap(estimate.model),
        "data's wage gap": wage_gap["target"],
        "wage gap": wage_gap["model"],
        "flows": np.abs(rate_ratio - 1).mean(),
        "unstable": float(not is_stable),
        "mean gain": mean_gain,
        "true tilt": true_gain[0] - true_gain[-1],
        "tilt": gain[0] - gain[-1],
        "gains": np.abs(gain - true_gain).mean(),
        "clear signs": is_clear.sum(),
        "wrong signs": (gain * true_gain < 0)[is_clear].sum(),
    }
