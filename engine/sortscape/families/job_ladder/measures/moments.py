"""Statistics of the baseline that a model file can set targets for.

"Poor" is the first region and "rich" the last, as in the paper.
"""

from collections.abc import Hashable
from types import MappingProxyType

import numpy as np

from sortscape.core.abilities import Moment
from sortscape.core.place_fit import largest_error
from sortscape.core.scenario import Scenario, resolve
from sortscape.families.job_ladder.measures import entry, responses, sorting, welfare
from sortscape.families.job_ladder.measures.differentials import baseline_premiums
from sortscape.families.job_ladder.measures.inequality import inequality
from sortscape.families.job_ladder.measures.marginal import Response, marginal_effects
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.skills import skilled_part
from sortscape.numerics.arrays import Array

_FIXED_RENTS = np.inf
_FIXED_STOCK = 0.0
_BOTTOM_FIRM = 0
_TOP_FIRM = -1


def subsidy_experiment(model: JobLadderModel, elasticity: float) -> Response:
    """Return the marginal effects of 1 per resident of the poor region."""
    scenario = Scenario(housing_elasticity=elasticity, subsidy={model.regions.keys[0]: 1.0})
    return _total_effects(model, scenario, ("subsidy experiment", elasticity))


def job_experiment(model: JobLadderModel, firm: int, elasticity: float) -> Response:
    """Return the marginal effects of 10,000 per vacancy of a firm type in the poor region."""
    poor = model.regions.keys[0]
    subsidy = {"firm_type": model.labels.firms.keys[firm], "region": poor, "amount": 1e4}
    scenario = Scenario(housing_elasticity=elasticity, job_subsidy=[subsidy])
    return _total_effects(model, scenario, ("job experiment", firm, elasticity))


def _total_effects(model: JobLadderModel, scenario: Scenario, key: Hashable) -> Response:
    """Several moments read the same experiment, which is kept under `key`."""
    return model.once(key, lambda: marginal_effects(model, resolve(model.levers, scenario)).total)


def _tilt(response: Response) -> float:
    """Return the lowest worker type's gain less the highest's."""
    gain = response.birth_value_net_of_rent
    return float(gain[0] - gain[-1])


def _subsidy_step(model: JobLadderModel) -> float:
    return _smallest_rise(-subsidy_experiment(model, _FIXED_RENTS).birth_value_net_of_rent)


def _mean_differential(model: JobLadderModel, premium: Array) -> float:
    return welfare.mean_over_types(model.parameters, premium[:, -1])


def _rich_less_poor(by_region: Array) -> float:
    return float(by_region[-1] - by_region[0])


def _smallest_rise(by_type: Array) -> float:
    """Return the smallest step, which is positive if the values rise with every type."""
    return float(np.diff(by_type).min()) if by_type.size > 1 else np.nan


def _skill_error(model: JobLadderModel) -> float:
    aim = model.places.skill_share
    if aim is None:
        return np.nan
    baseline = model.baseline
    employed = baseline.employed.sum(axis=1)
    national_share = float(baseline.employment_share @ aim)
    skilled = skilled_part(model.parameters, employed.sum(axis=1), national_share)
    return largest_error(skilled @ employed / employed.sum(axis=0), aim)


def _size_ratio(model: JobLadderModel) -> float:
    sizes = model.parameters.worker_type_share
    return float(sizes.max() / sizes.min())


MOMENTS = MappingProxyType(
    {
        "population_error": Moment(
            "Largest relative error in a place's size",
            "number",
            lambda model: model.population_error,
        ),
        "wage_error": Moment(
            "Largest relative error in a place's mean wage",
            "number",
            lambda model: largest_error(model.baseline.regional_wage, model.places.wage),
        ),
        "skill_error": Moment(
            "Largest relative error in a place's skill share",
            "number",
            lambda model: _skill_error(model),
        ),
        "labour_supply_elasticity": Moment(
            "Local labour supply elasticity, long run",
            "number",
            lambda model: responses.labour_supply_elasticity(model.baseline),
        ),
        "migration_rate": Moment(
            "People who move to another labour market in a year",
            "percent",
            lambda model: (
                responses.migration_rate(model.baseline, model.places) * model.units.per_year
            ),
        ),
        "distance_decay": Moment(
            "Elasticity with which moves fall with distance",
            "number",
            lambda model: responses.distance_decay(model.baseline, model.places),
        ),
        "rich_employment_share": Moment(
            "Rich regions' share of employment",
            "percent",
            lambda model: model.baseline.employment_share[-1],
        ),
        "poor_mean_log_wage": Moment(
            "Mean log wage, poor regions",
            "number",
            lambda model: inequality(model.baseline).mean[0],
        ),
        "rich_mean_log_wage": Moment(
            "Mean log wage, rich regions",
            "number",
            lambda model: inequality(model.baseline).mean[-1],
        ),
        "wage_gap": Moment(
            "Mean log wage, rich less poor",
            "number",
            lambda model: _rich_less_poor(inequality(model.baseline).mean),
        ),
        "inequality_gap": Moment(
            "Standard deviation of log wages, rich less poor",
            "number",
            lambda model: _rich_less_poor(inequality(model.baseline).sd),
        ),
        "sd_log_wage": Moment(
            "Standard deviation of log wages",
            "number",
            lambda model: inequality(model.baseline).overall_sd,
        ),
        "firm_sorting_share": Moment(
            "Firms' share of regional sorting",
            "percent",
            lambda model: sorting.firm_sorting_share(model.baseline),
        ),
        "worker_sorting_step": Moment(
            "Rich regions' share of a worker type: smallest rise to the next type",
            "percent",
            lambda model: _smallest_rise(sorting.worker_shares(model.baseline)[:, -1]),
        ),
        "firm_sorting_step": Moment(
            "Rich regions' share of a firm type: smallest rise to the next type",
            "percent",
            lambda model: _smallest_rise(sorting.firm_shares(model.baseline)[:, -1]),
        ),
        "worker_sorting_due_to_firms": Moment(
            "Share of workers' sorting that firms' sorting explains",
            "percent",
            lambda model: sorting.worker_sorting_due_to_firms(model.baseline),
        ),
        "differential_step": Moment(
            "Compensating differential: smallest fall to the next worker type",
            "percent",
            lambda model: _smallest_rise(-baseline_premiums(model).total[:, -1]),
        ),
        "birth_value_step": Moment(
            "Value of a career: smallest rise to the next worker type",
            "money",
            lambda model: _smallest_rise(model.baseline.birth_value),
        ),
        "differential": Moment(
            "Compensating differential, mean",
            "percent",
            lambda model: _mean_differential(model, baseline_premiums(model).total),
        ),
        "differential_lowest_type": Moment(
            "Compensating differential, lowest worker type",
            "percent",
            lambda model: baseline_premiums(model).total[0, -1],
        ),
        "differential_highest_type": Moment(
            "Compensating differential, highest worker type",
            "percent",
            lambda model: baseline_premiums(model).total[-1, -1],
        ),
        "differential_net_of_moving": Moment(
            "Compensating differential, net of moving costs",
            "percent",
            lambda model: _mean_differential(model, baseline_premiums(model).net_of_moving),
        ),
        "differential_job_ladder": Moment(
            "Compensating differential, net of amenities too",
            "percent",
            lambda model: _mean_differential(model, baseline_premiums(model).job_ladder),
        ),
        "job_filling_rate": Moment(
            "Job-filling rate", "number", lambda model: model.baseline.job_filling_rate
        ),
        "balancing_tax": Moment(
            "Marginal head tax that pays for a regional subsidy of 1",
            "money",
            lambda model: subsidy_experiment(model, _FIXED_STOCK).tax,
        ),
        "balancing_top_job_tax": Moment(
            "Marginal job tax that pays for 10,000 per top-type job",
            "money",
            lambda model: job_experiment(model, _TOP_FIRM, _FIXED_STOCK).job_tax[-1],
        ),
        "balancing_bottom_job_tax": Moment(
            "Marginal job tax that pays for 10,000 per bottom-type job",
            "money",
            lambda model: job_experiment(model, _BOTTOM_FIRM, _FIXED_STOCK).job_tax[0],
        ),
        "subsidy_tilt_fixed_rents": Moment(
            "Regional subsidy, fixed rents: lowest type's gain less highest's",
            "money",
            lambda model: _tilt(subsidy_experiment(model, _FIXED_RENTS)),
        ),
        "subsidy_step_fixed_rents": Moment(
            "Regional subsidy, fixed rents: smallest fall in the gain to the next type",
            "money",
            _subsidy_step,
        ),
        "subsidy_gain_fixed_stock": Moment(
            "Regional subsidy, fixed stock: every type's gain",
            "money",
            lambda model: subsidy_experiment(model, _FIXED_STOCK).birth_value_net_of_rent.min(),
        ),
        "top_jobs_tilt_fixed_rents": Moment(
            "Top-job subsidy, fixed rents: lowest type's gain less highest's",
            "money",
            lambda model: _tilt(job_experiment(model, _TOP_FIRM, _FIXED_RENTS)),
        ),
        "top_jobs_tilt_fixed_stock": Moment(
            "Top-job subsidy, fixed stock: lowest type's gain less highest's",
            "money",
            lambda model: _tilt(job_experiment(model, _TOP_FIRM, _FIXED_STOCK)),
        ),
        "bottom_jobs_tilt_fixed_stock": Moment(
            "Bottom-job subsidy, fixed stock: lowest type's gain less highest's",
            "money",
            lambda model: _tilt(job_experiment(model, _BOTTOM_FIRM, _FIXED_STOCK)),
        ),
        "largest_firm_type": Moment(
            "Firm type that employs most",
            "number",
            lambda model: float(model.baseline.employed.sum(axis=(0, 2)).argmax() + 1),
        ),
        "worker_type_size_ratio": Moment(
            "Largest worker type over the smallest", "number", _size_ratio
        ),
        "born_poor_share": Moment(
            "Share born in poor regions",
            "percent",
            lambda model: model.parameters.birth_share[:, 0].sum(),
        ),
        "first_jobs_poor_share": Moment(
            "Births: share of first jobs in poor regions",
            "percent",
            lambda model: entry.first_job_share(model.baseline),
        ),
        "first_jobs_poor_share_lowest_type": Moment(
            "Births: share of first jobs in poor regions, lowest worker type",
            "percent",
            lambda model: entry.first_job_share(model.baseline, 0),
        ),
        "first_jobs_poor_share_highest_type": Moment(
            "Births: share of first jobs in poor regions, highest worker type",
            "percent",
            lambda model: entry.first_job_share(model.baseline, -1),
        ),
        "yearly_net_moves_from_poor": Moment(
            "Net moves out of poor regions a year, per worker there",
            "percent",
            lambda model: entry.net_leaving_rate(model.baseline)[0] * model.units.per_year,
        ),
        "mean_moving_cost": Moment(
            "Moving cost, mean of the types",
            "money",
            lambda model: model.parameters.moving_cost.mean(),
        ),
        "top_firm_productivity": Moment(
            "Mean log productivity of the top firm type",
            "number",
            lambda model: model.parameters.log_match_productivity[:, -1].mean(),
        ),
        "top_worker_productivity": Moment(
            "Mean log productivity of the top worker type",
            "number",
            lambda model: model.parameters.log_match_productivity[-1].mean(),
        ),
        "nonemployment_rate": Moment(
            "Non-employment rate", "percent", lambda model: model.baseline.nonemployment_rate
        ),
        "yearly_job_changes": Moment(
            "Job changes a year, per employed worker",
            "percent",
            lambda model: model.baseline.job_to_job_rate * model.units.per_year,
        ),
        "yearly_job_losses": Moment(
            "Job losses a year, per employed worker",
            "percent",
            lambda model: model.baseline.job_loss_rate * model.units.per_year,
        ),
        "yearly_job_finding": Moment(
            "Jobs found a year, per non-employed worker",
            "number",
            lambda model: model.baseline.job_finding_rate * model.units.per_year,
        ),
        "share_of_job_changes_that_move": Moment(
            "Share of job changes that move house",
            "percent",
            lambda model: model.baseline.share_of_job_changes_that_move,
        ),
        "share_of_hires_that_move": Moment(
            "Share of hires that move house",
            "percent",
            lambda model: model.baseline.share_of_hires_that_move,
        ),
    }
)
