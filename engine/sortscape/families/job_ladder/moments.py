"""Statistics of the baseline that a model file can set targets for.

"Poor" is the first region and "rich" the last, as in the paper.
"""

from __future__ import annotations

from collections.abc import Callable
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from sortscape.core.abilities import Moment
from sortscape.core.place_fit import largest_error
from sortscape.core.scenario import Scenario, resolve
from sortscape.families.job_ladder import sorting, welfare
from sortscape.families.job_ladder.inequality import inequality
from sortscape.families.job_ladder.marginal import Response
from sortscape.numerics.arrays import Array, shares_of

if TYPE_CHECKING:
    from sortscape.families.job_ladder.model import JobLadderModel

Statistic = Callable[["JobLadderModel"], float]
_FIXED_RENTS, _FIXED_STOCK = np.inf, 0.0


def experiment(model: JobLadderModel, firm: int | None, elasticity: float) -> Response:
    """1 per resident of the poor region, or else 10,000 per vacancy of a firm type there."""
    poor = model.labels.regions.keys[0]
    levers: dict[str, Any] = {"subsidy": {poor: 1.0}}
    if firm is not None:
        entry = {"firm_type": model.labels.firms.keys[firm], "region": poor, "amount": 1e4}
        levers = {"job_subsidy": [entry]}
    settings = resolve(model.levers, Scenario(housing_elasticity=elasticity, **levers))
    return model.marginal_effects(settings).total


def _tilt(policy: str, firm: int | None, elasticity: float) -> Moment:
    def compute(model: JobLadderModel) -> float:
        gain = experiment(model, firm, elasticity).birth_value_net_of_rent
        return float(gain[0] - gain[-1])

    housing = "rents" if elasticity else "stock"
    return Moment(f"{policy}, fixed {housing}: lowest type's gain less highest's", "money", compute)


def _mean_differential(part: str) -> Statistic:
    return lambda model: welfare.mean_over_types(
        model.parameters, getattr(model.baseline_premiums, part)[:, -1]
    )


def _gap(statistic: str) -> Statistic:
    def compute(model: JobLadderModel) -> float:
        by_region = getattr(inequality(model.baseline), statistic)
        return float(by_region[-1] - by_region[0])

    return compute


def _smallest_rise(by_type: Array) -> float:
    """Positive if the values rise with every type."""
    return float(np.diff(by_type).min()) if by_type.size > 1 else np.nan


def _size_ratio(model: JobLadderModel) -> float:
    sizes = model.parameters.birth_share.sum(axis=1)
    return float(sizes.max() / sizes.min())


def population_error(model: JobLadderModel) -> float:
    table = model.places.population
    return largest_error(model.baseline.population, None if table is None else shares_of(table))


MOMENTS = MappingProxyType(
    {
        "population_error": Moment(
            "Largest relative error in a place's population", "number", population_error
        ),
        "wage_error": Moment(
            "Largest relative error in a place's mean wage",
            "number",
            lambda m: largest_error(m.baseline.regional_wage, m.places.wage),
        ),
        "rich_employment_share": Moment(
            "Rich regions' share of employment",
            "percent",
            lambda m: m.baseline.employment_share[-1],
        ),
        "poor_mean_log_wage": Moment(
            "Mean log wage, poor regions", "number", lambda m: inequality(m.baseline).mean[0]
        ),
        "rich_mean_log_wage": Moment(
            "Mean log wage, rich regions", "number", lambda m: inequality(m.baseline).mean[-1]
        ),
        "wage_gap": Moment("Mean log wage, rich less poor", "number", _gap("mean")),
        "inequality_gap": Moment(
            "Standard deviation of log wages, rich less poor", "number", _gap("sd")
        ),
        "sd_log_wage": Moment(
            "Standard deviation of log wages", "number", lambda m: inequality(m.baseline).overall_sd
        ),
        "firm_sorting_share": Moment(
            "Firms' share of regional sorting",
            "percent",
            lambda m: sorting.firm_sorting_share(m.baseline),
        ),
        "worker_sorting_step": Moment(
            "Rich regions' share of a worker type: smallest rise to the next type",
            "percent",
            lambda m: _smallest_rise(sorting.worker_shares(m.baseline)[:, -1]),
        ),
        "firm_sorting_step": Moment(
            "Rich regions' share of a firm type: smallest rise to the next type",
            "percent",
            lambda m: _smallest_rise(sorting.firm_shares(m.baseline)[:, -1]),
        ),
        "differential_step": Moment(
            "Compensating differential: smallest fall to the next worker type",
            "percent",
            lambda m: _smallest_rise(-m.baseline_premiums.total[:, -1]),
        ),
        "birth_value_step": Moment(
            "Value of a career: smallest rise to the next worker type",
            "money",
            lambda m: _smallest_rise(welfare.birth_value(m.parameters, m.baseline.value)),
        ),
        "differential": Moment(
            "Compensating differential, mean", "percent", _mean_differential("total")
        ),
        "differential_lowest_type": Moment(
            "Compensating differential, lowest worker type",
            "percent",
            lambda m: m.baseline_premiums.total[0, -1],
        ),
        "differential_highest_type": Moment(
            "Compensating differential, highest worker type",
            "percent",
            lambda m: m.baseline_premiums.total[-1, -1],
        ),
        "differential_net_of_moving": Moment(
            "Compensating differential, net of moving costs",
            "percent",
            _mean_differential("net_of_moving"),
        ),
        "differential_job_ladder": Moment(
            "Compensating differential, net of amenities too",
            "percent",
            _mean_differential("job_ladder"),
        ),
        "job_filling_rate": Moment(
            "Job-filling rate", "number", lambda m: m.baseline.job_filling_rate
        ),
        "balancing_tax": Moment(
            "Marginal head tax that pays for a regional subsidy of 1",
            "money",
            lambda m: experiment(m, None, _FIXED_STOCK).tax,
        ),
        "balancing_top_job_tax": Moment(
            "Marginal job tax that pays for 10,000 per top-type job",
            "money",
            lambda m: experiment(m, -1, _FIXED_STOCK).job_tax[-1],
        ),
        "balancing_bottom_job_tax": Moment(
            "Marginal job tax that pays for 10,000 per bottom-type job",
            "money",
            lambda m: experiment(m, 0, _FIXED_STOCK).job_tax[0],
        ),
        "subsidy_tilt_fixed_rents": _tilt("Regional subsidy", None, _FIXED_RENTS),
        "subsidy_step_fixed_rents": Moment(
            "Regional subsidy, fixed rents: smallest fall in the gain to the next type",
            "money",
            lambda m: _smallest_rise(-experiment(m, None, _FIXED_RENTS).birth_value_net_of_rent),
        ),
        "subsidy_gain_fixed_stock": Moment(
            "Regional subsidy, fixed stock: every type's gain",
            "money",
            lambda m: experiment(m, None, _FIXED_STOCK).birth_value_net_of_rent.min(),
        ),
        "top_jobs_tilt_fixed_rents": _tilt("Top-job subsidy", -1, _FIXED_RENTS),
        "top_jobs_tilt_fixed_stock": _tilt("Top-job subsidy", -1, _FIXED_STOCK),
        "bottom_jobs_tilt_fixed_stock": _tilt("Bottom-job subsidy", 0, _FIXED_STOCK),
        "largest_firm_type": Moment(
            "Firm type that employs most",
            "number",
            lambda m: float(m.baseline.employed.sum(axis=(0, 2)).argmax() + 1),
        ),
        "worker_type_size_ratio": Moment(
            "Largest worker type over the smallest", "number", _size_ratio
        ),
        "born_poor_share": Moment(
            "Share born in poor regions", "percent", lambda m: m.parameters.birth_share[:, 0].sum()
        ),
        "mean_moving_cost": Moment(
            "Moving cost, mean of the types", "money", lambda m: m.parameters.moving_cost.mean()
        ),
        "top_firm_productivity": Moment(
            "Mean log productivity of the top firm type",
            "number",
            lambda m: m.parameters.log_match_productivity[:, -1].mean(),
        ),
        "top_worker_productivity": Moment(
            "Mean log productivity of the top worker type",
            "number",
            lambda m: m.parameters.log_match_productivity[-1].mean(),
        ),
        "nonemployment_rate": Moment(
            "Non-employment rate", "percent", lambda m: m.baseline.nonemployment_rate
        ),
        "yearly_job_changes": Moment(
            "Job changes a year, per employed worker",
            "percent",
            lambda m: m.baseline.job_to_job_rate * m.units.per_year,
        ),
        "yearly_job_losses": Moment(
            "Job losses a year, per employed worker",
            "percent",
            lambda m: m.baseline.job_loss_rate * m.units.per_year,
        ),
        "yearly_job_finding": Moment(
            "Jobs found a year, per non-employed worker",
            "number",
            lambda m: m.baseline.job_finding_rate * m.units.per_year,
        ),
        "share_of_job_changes_that_move": Moment(
            "Share of job changes that move house",
            "percent",
            lambda m: m.baseline.share_of_job_changes_that_move,
        ),
        "share_of_hires_that_move": Moment(
            "Share of hires that move house",
            "percent",
            lambda m: m.baseline.share_of_hires_that_move,
        ),
    }
)
