"""The columns that the studies' tidy tables share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sortscape.analysis.outcomes import study_outcomes
from sortscape.analysis.rows import Rows, status_words
from sortscape.core.measures import Outcome
from sortscape.core.model import Model
from sortscape.numerics.arrays import Array

Columns = dict[str, Any]


def outcome_columns(outcomes: Sequence[Outcome]) -> Columns:
    """Return the columns that say which outcome each row of a table holds."""
    return {
        "outcome": [outcome.name for outcome in outcomes],
        "measure": [outcome.measure.name for outcome in outcomes],
        "unit": [outcome.measure.unit for outcome in outcomes],
    }


def status_columns(rows: Rows) -> Columns:
    return {"status": status_words(rows), "credible": rows["credible"]}


def case_columns(outcomes: Sequence[Outcome], cases: Mapping[str, Any], count: int) -> Columns:
    """Return the leading columns of a table with a row for each of `count` cases and each outcome.

    `cases` holds the columns that set the cases apart, with one entry for each case.
    """
    repeated = {name: np.repeat(column, len(outcomes)) for name, column in cases.items()}
    return repeated | outcome_columns(list(outcomes) * count)


def tidy_outcomes(
    model: Model, cases: Mapping[str, Any], rows: Rows, baseline: Array, appraised: bool = False
) -> pd.DataFrame:
    """Return the outcomes of each row beside those of the baseline."""
    outcomes = rows["outcomes"]
    numbers = {
        "baseline": np.broadcast_to(baseline, outcomes.shape).ravel(),
        "scenario": outcomes.ravel(),
        "change": (outcomes - baseline).ravel(),
    }
    columns = case_columns(study_outcomes(model, appraised), cases, len(rows))
    return pd.DataFrame(columns | numbers)
