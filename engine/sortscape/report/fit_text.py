"""How well a model meets its targets, in words."""

import math
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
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
#: The verdicts on any other.
_CLOSE = "Close"
_DIFFERS = "Differs"
#: How the source of such a moment ends.
_HELD_OUT = ", not targeted"
_GUIDED = ", guided a change"
#: The column with the verdict on a model that predicts no change.
_NO_CHANGE = "Predicting no change"
_LOG = re.compile(r"\blog\b", re.IGNORECASE)
_ON_LOGS = (
    "A log is a natural logarithm. A log wage of 4.6 is a wage of about 100, and a difference of "
    "0.01 between two logs is about 1%."
)


@dataclass(frozen=True)
class Tally:
    """How a model does on results that were no aim of its fit."""

    rows: int
    close: int
    #: The rows for which it is known what a model that predicts no change would give.
    effects: int
    close_effects: int
    close_without_change: int


@dataclass(frozen=True)
class Score:
    met: int
    missed: int
    held_out: Tally
    guided: Tally


def readable_fit(model: Model) -> pd.DataFrame:
    """Return the fit table for readers, with misses first and what was not targeted last."""
    targets = sorted(fit(model).to_dict("records"), key=_reading_order)
    rows = [_readable_row(model, target) for target in targets]
    columns = [*_COLUMNS, _NO_CHANGE] if any(row[_NO_CHANGE] for row in rows) else _COLUMNS
    return pd.DataFrame(rows, columns=columns, dtype=str)


def notes_on_terms(table: pd.DataFrame) -> tuple[str, ...]:
    """Explain logs, if a `readable_fit` table speaks of any."""
    return (_ON_LOGS,) if any(map(_LOG.search, table["Moment"])) else ()


def missed_targets(table: pd.DataFrame) -> list[str]:
    """Return the labels of the misses in a `readable_fit` table."""
    return table["Moment"][table["Result"] == _MISSED].tolist()


def score_of(table: pd.DataFrame) -> Score:
    """Count the verdicts of a `readable_fit` table."""
    verdicts = table["Result"].tolist()
    return Score(
        met=verdicts.count(_MET),
        missed=verdicts.count(_MISSED),
        held_out=_tally(table[table["Source"].str.endswith(_HELD_OUT)]),
        guided=_tally(table[table["Source"].str.endswith(_GUIDED)]),
    )


def fit_sentence(table: pd.DataFrame) -> str:
    """Sum up a `readable_fit` table."""
    score = score_of(table)
    targets = score.met + score.missed
    if targets:
        misses = f" and misses {score.missed}" if score.missed else ""
        sentence = f"The model meets {score.met} of its {targets} targets{misses}."
    else:
        sentence = "This model's file lists no targets."
    if score.held_out.rows:
        sentence += f" Out of sample, {_closeness(score.held_out)}."
    if score.guided.rows:
        sentence += (
            " Some results guided changes to the model, so they are no longer held out and test "
            f"nothing. Among those, {_closeness(score.guided)}."
        )
    return sentence


def no_change_clause(tally: Tally) -> str:
    """Return the words that set a count beside that of predicting no change, if that is known."""
    if not tally.effects:
        return ""
    rival = f"a model that predicts no change comes close to {tally.close_without_change}"
    if tally.effects == tally.rows:
        return f", where {rival}"
    return f" (to {tally.close_effects} of the {tally.effects} that are effects, where {rival})"


def _closeness(tally: Tally) -> str:
    return f"it comes close to {tally.close} of {tally.rows} results{no_change_clause(tally)}"


def _tally(rows: pd.DataFrame) -> Tally:
    is_close = rows["Result"] == _CLOSE
    without_change = rows.get(_NO_CHANGE, pd.Series("", index=rows.index))
    is_effect = without_change != ""
    return Tally(
        rows=len(rows),
        close=int(is_close.sum()),
        effects=int(is_effect.sum()),
        close_effects=int((is_close & is_effect).sum()),
        close_without_change=int((without_change == _CLOSE).sum()),
    )


def _reading_order(target: _Target) -> int:
    if target["guided"]:
        return 3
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
    without_change = ""
    if target["held_out"] or target["guided"]:
        source += _HELD_OUT if target["held_out"] else _GUIDED
        verdict = _CLOSE if target["met"] else _DIFFERS
        if not math.isnan(target["no_change"]):
            without_change = _CLOSE if low <= target["no_change"] <= high else _DIFFERS
    else:
        verdict = _MET if target["met"] else _MISSED
    return {
        "Moment": target["label"],
        "Source": source,
        "Target": "" if math.isnan(target["target"]) else show(target["target"]),
        "Accepted range": accepted,
        "Model": show(target["model"]),
        "Result": verdict,
        _NO_CHANGE: without_change,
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
