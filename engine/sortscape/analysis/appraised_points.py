"""Appraising the points of a sweep. Each is a task of its own, since a path can take seconds."""

from collections.abc import Sequence

import numpy as np

from sortscape.analysis.outcomes import appraised_values, each_appraised
from sortscape.analysis.rows import (
    Rows,
    Status,
    count_not_credible,
    count_status,
    solve_row,
    stack,
    with_more_outcomes,
)
from sortscape.analysis.solves import appraisal_of, attempt, status_of
from sortscape.core.model import Model
from sortscape.core.scenario import Settings
from sortscape.running.runner import Pulse, Runner, Stage


def appraise_points(
    model: Model, points: Rows, settings: Sequence[Settings], runner: Runner, stage: Stage
) -> tuple[Rows, list[str]]:
    """Return the points with their appraised outcomes, and warnings. Each has its `settings`."""
    solved = np.flatnonzero(points["status"] <= Status.UNSTABLE).tolist()
    appraisals = runner.map(appraise_point, model, [settings[point] for point in solved], stage)
    rows = list(without_appraisal(model, points))
    for point, (appraisal,) in zip(solved, appraisals, strict=True):
        rows[point] = with_more_outcomes(points[point], appraisal["outcomes"])
    warnings = _warnings(np.concatenate(appraisals), len(points)) if appraisals else []
    return stack(rows), warnings


def without_appraisal(model: Model, rows: Rows) -> Rows:
    """Return the rows with NaN for every appraised outcome."""
    unknown = each_appraised(model, np.nan)
    return stack([with_more_outcomes(row, unknown) for row in rows])


def appraise_point(model: Model, settings: Settings, pulse: Pulse) -> Rows:
    """Return one row, with only the appraised outcomes. It is not credible if its path warns."""
    result = attempt(model, settings, pulse)
    if not isinstance(result, Status):
        appraisal = appraisal_of(result, pulse)
        if appraisal.gains:
            row = solve_row(status_of(result), not appraisal.warnings, appraised_values(appraisal))
            return stack([row])
    return stack([solve_row(Status.NO_PATH, True, each_appraised(model, np.nan))])


def _warnings(appraisals: Rows, point_count: int) -> list[str]:
    warnings = []
    if count := count_status(appraisals, Status.NO_PATH):
        warnings.append(
            f"At {count} of the {point_count} points no path was found, so only the long run is "
            "known. Appraise one of them to see why."
        )
    if count := count_not_credible(appraisals):
        warnings.append(
            f"At {count} of the {point_count} points the appraisal has a warning of its own. "
            "Appraise one of them to read it."
        )
    return warnings
