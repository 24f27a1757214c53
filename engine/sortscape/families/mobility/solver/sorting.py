"""The two kinds of sorting (section 6.1). `matches` are by worker type and firm type."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sortscape.families.mobility.solver.effects import Effects
from sortscape.numerics.arrays import Array
from sortscape.numerics.information import entropy, mutual_information

#: An effect with a smaller variance than this does not vary at all.
_LEAST_VARIANCE = 1e-20


def wage_sorting(matches: Array, effects: Effects) -> float:
    """Return the correlation of worker and firm effects, or 0 if one of them does not vary."""
    shares = matches / matches.sum()
    workers = shares.sum(axis=1)
    firms = shares.sum(axis=0)
    worker_effect = effects.worker - workers @ effects.worker
    firm_effect = effects.firm - firms @ effects.firm
    worker_variance = workers @ worker_effect**2
    firm_variance = firms @ firm_effect**2
    if not min(worker_variance, firm_variance) > _LEAST_VARIANCE:
        return 0.0
    covariance = worker_effect @ shares @ firm_effect
    return float(covariance / np.sqrt(worker_variance * firm_variance))


def type_sorting(matches: Array) -> float:
    """Return the index of MB4, which is 0 for independent types and at most 1."""
    information = mutual_information(matches)
    if information == 0:
        return 0.0
    return information / min(entropy(matches.sum(axis=0)), entropy(matches.sum(axis=1)))


@dataclass(frozen=True)
class SortingKind:
    name: str
    label: str
    unit: str
    #: The unit, as a chart's axis shows it.
    axis_title: str
    formula: Callable[[Array, Effects], float]

    @property
    def column(self) -> int:
        """Its place on the last axis of an array that holds every kind."""
        return SORTING_KINDS.index(self)


WAGE_SORTING = SortingKind(
    name="wage_sorting",
    label="Wage sorting",
    unit="correlation",
    axis_title="Correlation",
    formula=wage_sorting,
)
TYPE_SORTING = SortingKind(
    name="type_sorting",
    label="Type sorting",
    unit="index",
    axis_title="Index, 0 to 1",
    formula=lambda matches, _: type_sorting(matches),
)
SORTING_KINDS = (WAGE_SORTING, TYPE_SORTING)


def sorting_by_year(matches_by_year: Array, effects: Effects) -> Array:
    """Return the sorting by year and kind. It is NaN in a year without matches."""
    sorting = np.full((len(matches_by_year), len(SORTING_KINDS)), np.nan)
    for year, matches in enumerate(matches_by_year):
        if matches.any():
            sorting[year] = [kind.formula(matches, effects) for kind in SORTING_KINDS]
    return sorting
