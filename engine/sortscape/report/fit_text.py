"""How well a model meets its targets, in words."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from sortscape.core.abilities import HasMoments
from sortscape.core.fit import fit
from sortscape.core.header import Units
from sortscape.core.model import Model, required
from sortscape.presentation import wording

#: A row of the table that `fit` returns.
_Target = Mapping[Hashable, Any]
_ORIGINS = {"published": "Published", "data": "Data", "assumed": "Our assumption"}
_COLUMNS = ["Moment", "Source", "Target", "Accepted range", "Model", "Result"]
#: The verdicts on a moment that was aimed at.
_MET = "Met"
_MISSED = "MISSED"
#: The verdicts on a moment that was held out.
_CLOSE = "Close"
_DIFFERS = "Differs"


def readable_fit(model: Model) -> pd.DataFrame:
    """Return the fit table for readers, with misses first and what was not targeted last."""
    targets = sorted(fit(model).to_dict("records"), key=_reading_order)
    return pd.DataFrame([_readable_row(model, target) for target in targets], columns=_COLUMNS)


def missed_targets(table: pd.DataFrame) -> list[str]:
    """Return the labels of the misses in a `readable_fit` table."""
    return table["Moment"][table["Result"] == _MISSED].tolist()


def fit_sentence(table: pd.DataFrame) -> str:
    """Sum up a `readable_fit` table."""
    verdicts = table["Result"].tolist()
    met = verdicts.count(_MET)
    missed = verdicts.count(_MISSED)
    close = verdicts.count(_CLOSE)
    held_out = close + verdicts.count(_DIFFERS)
    if missed:
        sentence = f"The model meets {met} of its {met + missed} targets and misses {missed}."
    elif met:
        sentence = f"The model meets {met} of its {met} targets."
    else:
        sentence = "This model's file lists no targets."
    if held_out:
        sentence += f" Out of sample, it comes close to {close} of {held_out} results."
    return sentence


def _reading_order(target: _Target) -> int:
    if target["held_out"]:
        return 2
    return 1 if target["met"] else 0


def _readable_row(model: Model, target: _Target) -> dict[str, str]:
    style = required(model, HasMoments).moments[target["moment"]].style

    def show(value: float) -> str:
        return _number(value, style, model.units)

    low, high = target["low"], target["high"]
    if math.isinf(low):
        accepted = f"at most {show(high)}"
    elif math.isinf(high):
        accepted = f"at least {show(low)}"
    elif low == high:
        accepted = show(low)
    else:
        accepted = f"{show(low)} to {show(high)}"

    source = _ORIGINS[target["origin"]]
    if target["held_out"]:
        source += ", not targeted"
        verdict = _CLOSE if target["met"] else _DIFFERS
    else:
        verdict = _MET if target["met"] else _MISSED
    return {
        "Moment": target["label"],
        "Source": source,
        "Target": "" if math.isnan(target["target"]) else show(target["target"]),
        "Accepted range": accepted,
        "Model": show(target["model"]),
        "Result": verdict,
    }


def _number(value: float, style: str, units: Units) -> str:
    if math.isnan(value):
        return "No result"
    if style == "percent":
        return wording.percent(value, 2).replace(".00%", "%")
    if style == "money":
        decimals = 0 if abs(value) >= 1000 else 3
        return f"{wording.figure(value, decimals)} {units.symbol}"
    return f"{value:.4g}".replace("-", "−")
