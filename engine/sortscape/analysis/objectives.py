"""What a best policy can aim at."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sortscape.core import fields
from sortscape.core.measures import Measure, Role, with_role
from sortscape.core.model import Model, outcomes_of
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array


class ObjectiveKind(NamedTuple):
    #: The role of the measure that it needs.
    role: Role
    label: str


OBJECTIVES: Mapping[str, ObjectiveKind] = {
    "mean": ObjectiveKind("mean", "Average welfare"),
    "weighted": ObjectiveKind("welfare", "Welfare, weighted by type"),
    "worst-off": ObjectiveKind("welfare", "Welfare of the worst-off type"),
    "output": ObjectiveKind("output", "Output"),
    "regional-inequality": ObjectiveKind("regional-inequality", "Regional inequality"),
}


@dataclass(frozen=True)
class Objective:
    """A weighted sum of some outcomes or, without `weights`, the lowest of them.

    It is pickled for workers and for the cache's key. So it cannot hold a measure or an outcome,
    which carry formulas.
    """

    name: str
    outcome_indexes: tuple[int, ...]
    weights: tuple[float, ...] | None
    #: The user's weights, which are for one person of each type.
    given_weights: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return OBJECTIVES[self.name].label

    def measure(self, model: Model) -> Measure[Any]:
        return outcomes_of(model)[self.outcome_indexes[0]].measure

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
    outcomes = outcomes_of(model)
    return [name for name, kind in OBJECTIVES.items() if with_role(outcomes, kind.role)]


def read_objective(model: Model, name: object, weights: object) -> Objective:
    """Check a user's choice of objective. Only "weighted" reads the weights."""
    available = available_objectives(model)
    if not available:
        raise InputError(
            f"Models of the {model.family} family have no welfare or output to optimise. Sweep "
            "their levers instead."
        )
    name = fields.choice(name, "The objective", available)
    outcomes = with_role(outcomes_of(model), OBJECTIVES[name].role)
    indexes = tuple(outcome.index for outcome in outcomes)
    if name == "worst-off":
        return Objective(name, indexes, weights=None)
    if name != "weighted":
        return Objective(name, indexes, weights=(1.0,))

    given = _read_weights(weights, len(indexes))
    # A weight counts for each person of the type, so that equal weights give the average.
    mass = np.multiply(given, outcomes[0].measure.sizes)
    if not mass.any():
        raise InputError("All weights are zero. Make at least one positive.")
    return Objective(name, indexes, weights=tuple(mass / mass.sum()), given_weights=given)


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
