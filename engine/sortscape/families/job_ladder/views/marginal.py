"""The direct and the knock-on effects of a policy, which exist even if it has no equilibrium."""

import numpy as np
import pandas as pd

from sortscape.core.levers import Dimension
from sortscape.core.scenario import has_policy
from sortscape.core.treatment import treated_places
from sortscape.core.views import Attempt, Chart, Exhibit, Picks
from sortscape.families.job_ladder.measures.marginal import MarginalEffects, marginal_effects
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.families.job_ladder.views.parts import NO_POLICY, money_decimals, rises_or_falls
from sortscape.numerics.arrays import Array, Mask
from sortscape.presentation.charts import by
from sortscape.presentation.region_picks import picked

_NOTE = (
    "These are slopes at the baseline, scaled up to the whole policy, as in Mann's paper. The "
    "direct effect includes the taxes, and holds rents and the value of vacancies fixed."
)


def effects(attempt: Attempt, picks: Picks) -> Exhibit:
    model: JobLadderModel = attempt.model
    marginal = marginal_effects(model, attempt.settings)
    treated = np.isin(np.arange(len(model.regions)), treated_places(model.levers, attempt.settings))
    chosen, region = picked(model, treated, picks["region"])
    return Exhibit(
        finding=_finding(attempt, marginal),
        charts=(
            *_career_charts(model, marginal, attempt.solution),
            *_region_charts(model, marginal, chosen, region),
        ),
        notes=(_NOTE,),
    )


def _finding(attempt: Attempt, marginal: MarginalEffects) -> str:
    model: JobLadderModel = attempt.model
    if not marginal.baseline_stable:
        return (
            "The baseline is unstable under these assumptions, so its marginal effects predict "
            "nothing and may have the wrong sign. Lower the housing elasticity."
        )
    if not has_policy(model.levers, attempt.settings):
        return NO_POLICY
    direct = rises_or_falls(marginal.partial.birth_value_net_of_rent[0], model.units)
    total = rises_or_falls(marginal.total.birth_value_net_of_rent[0], model.units)
    finding = (
        f"At the margin, for {model.labels.worker_phrase(0)} born into the long-run state, the "
        f"value of a career {direct} directly, and {total} once markets respond, with the average "
        "rent effect removed."
    )
    if attempt.settings["new_homes"].any():
        with_rents = rises_or_falls(marginal.total.birth_value[0], model.units)
        finding += f" But new homes work through rents. With those counted, it {with_rents}."
    if attempt.solution is None:
        finding += (
            " The whole policy has no solution, so read these as directions, not as forecasts."
        )
    return finding


def _career_charts(
    model: JobLadderModel, marginal: MarginalEffects, solution: JobLadderSolution | None
) -> tuple[Chart, Chart]:
    direct = marginal.partial.birth_value_net_of_rent
    total = marginal.total.birth_value_net_of_rent
    decimals = money_decimals([direct, total], model.units)
    estimates = {"Marginal effect, scaled up": total}
    if solution is None:
        title = "Both effects together"
    else:
        title = "Marginal effect against the full solution"
        estimates["Full solution"] = solution.birth_value_change_net_of_rent
    return (
        Chart(
            title="Change in the value of a newborn's career",
            kind="stacked bars",
            data=_direct_and_knock_on(model.labels.workers, direct, total),
            unit=model.units.flow,
            decimals=decimals,
        ),
        Chart(
            title=title,
            kind="lines",
            data=by(model.labels.workers, estimates),
            unit=model.units.flow,
            decimals=decimals,
        ),
    )


def _region_charts(
    model: JobLadderModel, marginal: MarginalEffects, chosen: Mask, region: str
) -> tuple[Chart, Chart]:
    employment = _direct_and_knock_on(
        model.labels.workers,
        direct=marginal.partial.employment @ chosen,
        total=marginal.total.employment @ chosen,
        scale=100,
    )
    vacancies = _direct_and_knock_on(
        model.labels.firms,
        direct=marginal.partial.vacancy_share @ chosen,
        total=marginal.total.vacancy_share @ chosen,
        scale=100,
    )
    jobs_by_worker_type = model.baseline.employed.sum(axis=(1, 2))
    return (
        Chart(
            title=f"Change in employment in {region}",
            kind="stacked bars",
            data=employment.div(jobs_by_worker_type, axis=0),
            unit="% of type's jobs",
        ),
        Chart(
            title=f"Change in vacancies created in {region}",
            kind="stacked bars",
            data=vacancies,
            unit="% of type's vacancies",
        ),
    )


def _direct_and_knock_on(
    rows: Dimension, direct: Array, total: Array, scale: float = 1
) -> pd.DataFrame:
    return by(rows, {"Direct (partial)": direct, "Knock-on (general)": total - direct}, scale)
