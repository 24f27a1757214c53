"""What an estimated model says about itself: its fields, their origins, and its fit to the data."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sortscape.core.header import data_target, stated_origins
from sortscape.core.parameter_table import stated_values
from sortscape.families.job_ladder.estimation.births import Births
from sortscape.families.job_ladder.estimation.distance import mean_by_region
from sortscape.families.job_ladder.estimation.evidence import Evidence
from sortscape.families.job_ladder.estimation.flows import Flows
from sortscape.families.job_ladder.estimation.tastes import Tastes
from sortscape.families.job_ladder.measures import entry
from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.information import mutual_information

NOTES = (
    'The method follows Lukas Mann, "Spatial Sorting and the Rise of Geographic Inequality" '
    "(2024). Sortscape's manual lists where it departs from the paper.",
    "Spells show no rents. The rent is assumed to be a quarter of each region's mean wage, and "
    "every result with a finite housing elasticity depends on it.",
    "Spells show no vacancies. They are assumed to fill and lapse in 30 days, and the size of the "
    "response to a job subsidy depends on that.",
    "In the fit table, the spread of wages is that of the estimated wage function, without the "
    "error around it. The accepted ranges are ours.",
)
_PAPER = "As in the paper's Table 1."
_LIKELIHOOD = "By maximum likelihood on the flows."
_DISTANCE = "By minimum distance."
_ORIGINS = {
    "location_count": ("estimated", "By k-means on the locations."),
    "log_match_productivity": ("estimated", "By LANCE."),
    "log_region_productivity": ("estimated", "By LANCE: the mean effect of the locations."),
    "worker_share": ("assumed", _PAPER),
    "separation_rate": ("estimated", _LIKELIHOOD),
    "on_the_job_search": ("assumed", f"{_PAPER} Flows show only its product with qualification."),
    "interest_rate": ("assumed", _PAPER),
    "exit_rate": ("estimated", _LIKELIHOOD),
    "worker_taste_scale": ("estimated", _LIKELIHOOD),
    "firm_taste_scale": ("estimated", f"{_DISTANCE} It scales with the assumed rate of filling."),
    "skill_requirement": ("estimated", _LIKELIHOOD),
    "firm_type_share": (
        "estimated",
        f"{_DISTANCE} Flows show only its product with qualification.",
    ),
    "qualification": ("estimated", f"{_LIKELIHOOD} Its largest entry is set to 1."),
    "amenity": ("fitted", "To the regions' sizes. Only amenity less rent is identified."),
    "rent": ("assumed", "A quarter of the region's mean wage."),
    "moving_cost": ("estimated", _LIKELIHOOD),
    "birth_share": ("estimated", "From first jobs, allowing for those who move for them."),
    "match_efficiency": ("fitted", "To an assumed 30 days for filling a vacancy, as in the paper."),
    "match_elasticity": ("assumed", _PAPER),
    "vacancy_exit_rate": ("assumed", _PAPER),
    "entry_cost": ("fitted", "To the estimated rate of offers."),
}


def origins(evidence: Evidence, held: Sequence[str]) -> dict[str, dict[str, str]]:
    """Return where each parameter comes from. Those that are `held` had to be assumed."""
    known = _ORIGINS | dict.fromkeys(held, ("assumed", "The data does not identify it."))
    if "worker_taste_scale" in held:
        known["moving_cost"] = "fitted", "Only its ratio to the assumed taste scale is estimated."
    if evidence.exit_rate:
        years = 1 / evidence.exit_rate / evidence.per_year
        known["exit_rate"] = "assumed", f"Careers last {years:.3g} years on average."
    if evidence.first_jobs is None:
        known["birth_share"] = "fitted", "To employment and moves, for lack of first jobs."
    if evidence.reach is not None:
        known["offer_reach"] = "estimated", "From the decay of moves with distance."
    return stated_origins(known)


def drawn(parameters: Parameters) -> dict[str, Any]:
    """Return the parameters that a bootstrap draw stores.

    Amenities are not among them, since they are refitted to the populations when a draw is solved.
    """
    return {
        name: getattr(parameters, name)
        for name, (origin, _) in _ORIGINS.items()
        if origin != "assumed" and name not in ("location_count", "amenity")
    }


def of_period(
    flows: Flows,
    tastes: Tastes,
    period: int,
    births: Births | None,
    parameters: Parameters,
    allocation: Allocation,
) -> dict[str, Any]:
    """Return the fields of one period's model file that do not describe the data."""
    targets = [*_level_targets(flows.evidence, period), *_flow_targets(flows, tastes, period)]
    if births is not None:
        targets += births.targets()
    location_count = parameters.location_count.astype(int)
    return {
        "targets": [_rounded(target) for target in targets],
        "parameters": stated_values(parameters) | {"location_count": location_count},
        "start": {
            "vacancy_value": allocation.vacancy_value,
            "contact_rate": allocation.contact_rate,
        },
    }


def _rounded(target: dict[str, Any]) -> dict[str, Any]:
    return target | {end: round(target[end], 6) for end in ("value", "low", "high")}


def _level_targets(evidence: Evidence, period: int) -> list[dict[str, Any]]:
    employed = evidence.time[period, :, 1:]
    log_wage = evidence.log_wage[period, :, :, None] + evidence.region_wage
    region_wage = mean_by_region(log_wage, employed) + evidence.missed_wage
    spread = float(np.sqrt(np.cov(log_wage.ravel(), aweights=employed.ravel(), ddof=0)))
    targets = [
        data_target("rich_employment_share", employed[..., -1].sum() / employed.sum(), room=0.01),
        data_target("poor_mean_log_wage", region_wage[0], room=0.01),
        data_target("rich_mean_log_wage", region_wage[-1], room=0.01),
        data_target("sd_log_wage", spread, room=0.01),
    ]
    worker_sorting = mutual_information(employed.sum(axis=1))
    firm_sorting = mutual_information(employed.sum(axis=0))
    if worker_sorting and firm_sorting:
        share = firm_sorting / (worker_sorting + firm_sorting)
        targets.append(data_target("firm_sorting_share", share, room=0.05))
    return targets


def _flow_targets(flows: Flows, tastes: Tastes, period: int) -> list[dict[str, Any]]:
    """Return the targets for flows, which are those of the completed data."""
    per_year = flows.evidence.per_year
    time = tastes.data.time.reshape(flows.shape)[period]
    losses = tastes.data.losses.reshape(flows.shape)[period]
    hires = flows.as_table(tastes.data.hires)[period]
    job_changes = hires[:, 1:]
    per_year_employed = per_year / time[:, 1:].sum()
    return [
        data_target("yearly_job_changes", job_changes.sum() * per_year_employed),
        data_target("yearly_job_losses", losses.sum() * per_year_employed),
        data_target("yearly_job_finding", hires[:, 0].sum() * per_year / time[:, 0].sum()),
        # The data does not show whether people move for their first job.
        data_target(
            "share_of_job_changes_that_move", job_changes[..., 1].sum() / job_changes.sum()
        ),
    ]


def tables(
    flows: Flows, free_history: list[float], tastes: Tastes, allocations: Sequence[Allocation]
) -> dict[str, dict[str, Any]]:
    """Return the columns of two tables: employment in data and model, and the likelihood's path."""
    employed = flows.evidence.time[:, :, 1:]
    period, worker_type, firm_type, region = np.indices(employed.shape).reshape(4, -1) + 1
    employment = {
        "period": period,
        "worker_type": worker_type,
        "firm_type": firm_type,
        "region": region,
        "data": (employed / employed.sum(axis=(1, 2, 3), keepdims=True)).ravel(),
        "model": np.ravel([model.employed / model.employed.sum() for model in allocations]),
    }
    runs = {"free": free_history, "from the Bellman equation": tastes.history}
    likelihood = {
        "values": [name for name, history in runs.items() for _ in history],
        "iteration": [number for history in runs.values() for number in range(len(history))],
        "log_likelihood": free_history + tastes.history,
    }
    return {"employment": employment, "likelihood": likelihood}


def birth_table(births: Sequence[Births], allocations: Sequence[Allocation]) -> dict[str, Any]:
    """Return the columns of each type's first jobs and births. `births` may be empty."""
    born = np.array([model.parameters.birth_share for model in allocations])
    in_model = np.array([entry.first_jobs(model) for model in allocations])
    period, worker_type, region = np.indices(born.shape).reshape(3, -1) + 1
    columns = {"period": period, "worker_type": worker_type, "region": region}
    shares = {"model": in_model, "born": born}
    if births:
        in_data = np.array([of_period.first_jobs for of_period in births])
        columns["first_jobs"] = in_data.round().astype(int).ravel()
        shares = {"data": in_data, **shares}
    for name, values in shares.items():
        columns[name] = (values / values.sum(axis=2, keepdims=True)).ravel()
    return columns
