"""A model's targets beside what it produces."""

import math

import pandas as pd

from sortscape.core.abilities import HasMoments
from sortscape.core.model import Model, check_model, family_of, header_of, required

_COLUMNS = ["moment", "label", "origin", "target", "low", "high", "model", "met", "held_out"]


def fit(model: Model) -> pd.DataFrame:
    """One row for each target in the model's file. The model's side is always computed afresh."""
    check_model(model)
    rows = []
    for target in header_of(model).targets:
        moment = required(model, HasMoments).moments[target.moment]
        value = float(moment.compute(family_of(model).model))
        low = -math.inf if target.low is None else target.low
        high = math.inf if target.high is None else target.high
        aim = math.nan if target.value is None else target.value
        rows.append(
            (
                target.moment,
                moment.label,
                target.origin,
                aim,
                low,
                high,
                value,
                low <= value <= high,
                target.held_out,
            )
        )
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"met": bool, "held_out": bool})
