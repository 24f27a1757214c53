"""Year and age effects in log wages, which the model does not have (section 5)."""

from collections.abc import Callable

import numpy as np

from sortscape.estimation.akm import decomposition
from sortscape.estimation.akm.terms import AGE, Terms
from sortscape.estimation.data.matches import Matches
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.timeline import is_plausible_age
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.data.window import DAYS_PER_YEAR
from sortscape.estimation.stages import Stage
from sortscape.files.tables.dates import day_of
from sortscape.numerics.arrays import Array


def fit_jointly(records: Records, matches: Matches, check: Callable[[], None]) -> Stage:
    """Fit years and age together with an effect for every worker and firm.

    Beside those, a steady rise with age looks the same as a fall from cohort to cohort. The model's
    cohorts are all alike, so a trend in the cohorts' effects is put down to age.
    """
    assert records.timeline is not None
    controls = decomposition.joint_controls(records, matches, check)
    flat_age = controls.terms.flat_age
    fit = {"slopes": controls.slopes, "year": controls.reference_year, "age": None}
    if flat_age is None:
        return fit

    age = Trend(records.timeline).reference_age or flat_age
    is_of_age = [term.control == AGE for term in controls.terms.names]
    square, cube, _ = controls.slopes[is_of_age]
    decades = (age - flat_age) / 10
    fit |= {"age": age, "at_age": square * decades**2 + cube * decades**3}

    observations = decomposition.Observations.of(
        records, matches, records.log_wage - controls.effects()
    )
    worker_effect = decomposition.on_connected_set(observations, check)["worker_effect"]
    by_record = worker_effect[records.worker.codes]
    older = _years_older(records, fit)
    known = np.isfinite(older) & np.isfinite(by_record)
    deviation = older[known] - older[known].sum() / max(known.sum(), 1)
    # The ridge leaves no slope where all are born within a year or so.
    slope = deviation @ by_record[known] / (deviation @ deviation + 0.1 * known.sum() + 1)
    return fit | {"cohort_slope": float(slope)}


def adjusted_wages(records: Records, fit: Stage) -> Array:
    """Return each record's log wage in the fit's year and at its age."""
    log_wage: Array = records.log_wage - Terms(records, of_time=True).times(fit["slopes"])
    if fit["age"] is not None:
        log_wage += fit["at_age"] - fit["cohort_slope"] * np.nan_to_num(_years_older(records, fit))
    return log_wage


def description(fit: Stage) -> str:
    if fit["age"] is None:
        return f"Year effects are taken out, so wages are those of {fit['year']}."
    return (
        f"Year and age effects are taken out, so wages are those of {fit['year']} at the age of "
        f"{fit['age']}."
    )


def _years_older(records: Records, fit: Stage) -> Array:
    """Return by record how much older than the fit's age its worker is in its year, or NaN."""
    timeline = records.timeline
    assert timeline is not None and timeline.birth is not None
    midyear = day_of(np.array(float(fit["year"]))) + DAYS_PER_YEAR / 2
    is_known = is_plausible_age((timeline.start - timeline.birth) / DAYS_PER_YEAR)
    return np.where(is_known, (midyear - timeline.birth) / DAYS_PER_YEAR - fit["age"], np.nan)
