"""What a best policy can aim at."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sortscape.analysis.outcomes import (
    GAIN_OF_THE_LIVING,
    NET_TOTAL,
    appraised_outcomes,
    study_outcomes,
)
from sortscape.core import fields
from sortscape.core.measures import Measure, Outcome
from sortscape.core.model import Model, outcomes_of
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array


class ObjectiveKind(NamedTuple):
    #: The role of the measure that it needs, or the name of one that an appraisal adds.
    measure: str
    label: str

    @property
    def appraised(self) -> bool:
        return self.measure in (NET_TOTAL, GAIN_OF_THE_LIVING)


OBJECTIVES: Mapping[str, ObjectiveKind] = {
    "mean": ObjectiveKind("mean", "Average welfare"),
    "weighted": ObjectiveKind("welfare", "Welfare, weighted by type"),
    "worst-off": ObjectiveKind("welfare", "Welfare of the worst-off type"),
    "output": ObjectiveKind("output", "Output"),
    "regional-inequality": ObjectiveKind("regional-inequality", "Regional inequality"),
    "net-total": ObjectiveKind(NET_TOTAL, "Net total"),
    "living": ObjectiveKind(GAIN_OF_THE_LIVING, "Gain of people alive today"),
}


@dataclass(frozen=True)
class Objective:
    """A weighted sum of some outcomes or, without `weights`, the lowest of them.

    It is pickled for workers and for the cache's key. So it cannot hold a measure or an outcome,
    which carry formulas.
    """

    name: str
    label: str
    outcome_indexes: tuple[int, ...]
    weights: tuple[float, ...] | None
    #: The user's weights, which are for one person of each type.
    given_weights: tuple[float, ...] = ()

    @property
    def appraised(self) -> bool:
        return OBJECTIVES[self.name].appraised

    def measure(self, model: Model) -> Measure[Any]:
        return study_outcomes(model, self.appraised)[self.outcome_indexes[0]].measure

    def level(self, outcomes: Array) -> Any:
        """Return the objective's value. The last axis of `outcomes` runs over all the outcomes."""
        chosen = outcomes[..., list(self.outcome_indexes)]
        if self.weights is None:
            return chosen.min(axis=-1)
        return chosen @ self.weights

    def merit(self, outcomes: Array) -> Any:
        """Return the level, with a sign that makes more better."""
        sign = -1.0 if self.name == "regional-inequality" else 1.0
        return sign * self.level(outcomes)


def available_objectives(model: Model) -> list[str]:
    return [name for name in OBJECTIVES if _outcomes_for(model, name)]


def objective_label(model: Model, name: str) -> str:
    """Return the label of an available objective. That of the net total depends on the model."""
    if OBJECTIVES[name].appraised:
        return _outcomes_for(model, name)[0].label
    return OBJECTIVES[name].label


def _outcomes_for(model: Model, name: str) -> list[Outcome]:
    kind = OBJECTIVES[name]
    if kind.appraised:
        return [outcome for outcome in appraised_outcomes(model) if outcome.name == kind.measure]
    return [outcome for outcome in outcomes_of(model) if outcome.measure.role == kind.measure]


def read_objective(model: Model, name: object, weights: object) -> Objective:
    """Check a user's choice of objective. Only "weighted" reads the weights."""
    available = available_objectives(model)
    if not available:
        raise InputError(
            f"Models of the {model.family} family have no welfare or output to optimise. Sweep "
            "their levers instead."
        )
    if isinstance(name, str) and name == "living" and available[-1] == "net-total":
        raise InputError(
            f"Models of the {model.family} family have no path over time, so the gain of people "
            "alive today is not known. Choose 'net-total' for the long run."
        )
    name = fields.choice(name, "The objective", available)
    label = objective_label(model, name)
    outcomes = _outcomes_for(model, name)
    indexes = tuple(outcome.index for outcome in outcomes)
    if name == "worst-off":
        return Objective(name, label, indexes, weights=None)
    if name != "weighted":
        return Objective(name, label, indexes, weights=(1.0,))

    given = _read_weights(weights, len(indexes))
    # A weight counts for each person of the type, so that equal weights give the average.
    mass = np.multiply(given, outcomes[0].measure.sizes)
    if not mass.any():
        raise InputError("All weights are zero. Make at least one positive.")
    return Objective(name, label, indexes, weights=tuple(mass / mass.sum()), given_weights=given)


def _read_weights(weights: object, count: int) -> tuple[float, ...]:
    if not isinstance(weights, list | tuple | np.ndarray) or np.size(weights) != count:
        raise InputError(
            f"weights is {fields.quoted(weights)}. The objective 'weighted' needs a list of "
            f"{count}: one weight for each type, in the model's order."
        )
    return tuple(
        fields.number(weight, f"Weight {number}", fields.Bounds(0))
        for number, weight in enumerate(weights, 1)
    )
