"""What is asked of simulated data, and the limits that hold for every family."""

from dataclasses import dataclass

import numpy as np

from sortscape.errors import InputError

MOST_WORKERS = 10_000_000
_MOST_SPELLS = 60_000_000
#: Simulated data ends with this year.
LAST_YEAR = 2018
#: The usual length of data that has a row for each year.
PANEL_YEARS = 8
#: The start of the names of columns that no real data would hold.
TRUE_PREFIX = "true_"


@dataclass(frozen=True)
class SampleDesign:
    workers: int
    #: The years that the data covers, or None for the family's usual number.
    years: int | None
    #: The standard deviation of log wages around the model's, or None for the family's usual one.
    wage_noise: float | None
    #: Whether the true columns are wanted. If not, leaving them out saves memory.
    truth: bool
    rng: np.random.Generator


def check_spell_count(expected: float) -> None:
    if expected > _MOST_SPELLS:
        raise InputError(
            f"This would give more than the limit of {_MOST_SPELLS:,} spells. Ask for fewer "
            "workers."
        )
