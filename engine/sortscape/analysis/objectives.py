"""What a best policy can aim at."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sortscape.core import fields
from sortscape.core.measures import Measure, Role, with_role
from sortscape.core.model import Model, outcomes_of
from sortscape.errors import InputError
from sortscape.numerics.arrays import Array

#: Each objective, the role of the measure that it needs, and what readers call it.
OBJECTIVES: Mapping[str, tuple[Role, str]] = {
    "mean": ("mean", "Average welfare"),
    "weighted": ("welfare", "Welfare, weighted by type"),
    "worst-off": ("welfare", "Welfare of the worst-off type"),
    "output": ("output", "Output"),
    "regional-inequality": ("regional-inequality", "Regional inequality"),
}


@dataclass(frozen=True)
class Objective:
    """A weighted sum of some outcomes or, without `weights`, the lowest of them.

    It is pickled for workers and for the cache's key, so it holds no measure, whose formula is not.
    """

    name: str
    places: tuple[int, ...]
    weights: tuple[float, ...] | None
    #: The user's weights, which are for one person of each type.
    given: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return OBJECTIVES[self.name][1]

    @property
    def sign(self) -> float:
        return -1.0 if self.name == "regional-inequality" else 1.0

    def measure(self, model: Model) -> Measure[Any]:
        return outcomes_of(model)[self.places[0]].measure

    def level(self, outcomes: Array) -> Any:
        """Along the last axis."""
        chosen = outcomes[..., list(self.places)]
        return chosen.min(axis=-1) if self.weights is None else chosen @ self.weights

    def merit(self, outcomes: Array) -> Any:
        """More is better."""
        return self.sign * self.level(outcomes)


def available_objectives(model: Model) -> list[str]:
    return [name for name, (role, _) in OBJECTIVES.items() if with_role(outcomes_of(model), role)]


def read_objective(model: Model, name: object, weights: Any) -> Objective:
    if not (objectives := available_objectives(model)):
        raise InputError(
            f"Models of the {model.family} family have no welfare or output to optimise. Sweep "
            "their levers instead."
        )
    name = fields.choice(name, "The objective", objectives)
    outcomes = with_role(outcomes_of(model), OBJECTIVES[name][0])
    measure, places = outcomes[0].measure, tuple(outcome.index for outcome in outcomes)
    if name != "weighted":
        return Objective(name, places, None if name == "worst-off" else (1.0,))
    if not isinstance(weights, list | tuple | np.ndarray) or np.size(weights) != len(places):
        raise InputError(
            f"weights is {fields.quoted(weights)}. The objective 'weighted' needs a list of "
            f"{len(places)}: one weight for each type, in the model's order."
        )
    each = [fields.number(w, f"Weight {k}", fields.Bounds(0)) for k, w in enumerate(weights, 1)]
    # A weight counts for each person of the type, so that equal weights give the average.
    mass = np.multiply(each, measure.sizes)
    if not mass.any():
        raise InputError("All weights are zero. Make at least one positive.")
    return Objective(name, places, tuple(mass / mass.sum()), tuple(each))
