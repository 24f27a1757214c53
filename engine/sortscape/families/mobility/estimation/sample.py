"""The careers as the kernels take them.

A class X is a class of experience with a tenure: short, long or unknown. The last keeps the jobs
that began before the data in use, with parameters of their own that no model gets.
"""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.career_types import FIRST_WAGE, NO_WAGE, UNKNOWN_TENURE, Careers
from sortscape.numerics.arrays import Array, Integers

TENURE_KINDS = UNKNOWN_TENURE + 1


class Rows(NamedTuple):
    """Every column but `bounds` has an entry for each segment of a spell, as in `Careers`."""

    bounds: Integers
    firm: Integers
    to: Integers
    #: The class X.
    kind: Integers
    stays: Integers
    #: A place in `Sample.pairs`, or −1 without a wage.
    pair: Integers
    wage: Array
    #: The job's wage of the year before, or 0 for a first wage.
    earlier_wage: Array


class ClassPairs(NamedTuple):
    """The pairs of classes that the sample's wages have."""

    #: The class of the earlier wage. For a job's first wage it is the number of classes.
    earlier: Integers
    current: Integers


class Sample:
    """Careers in compact columns. Wages are centred, so that sums of squares keep their digits."""

    def __init__(self, careers: Careers) -> None:
        self.careers = careers
        self.workers = careers.bounds.size - 1
        self.firms = careers.firm_trait.codes.size
        self.classes = TENURE_KINDS * careers.class_start.size

        paid = careers.earlier != NO_WAGE
        self.centre = careers.log_wage[paid].mean()
        self.variance = careers.log_wage[paid].var()
        wage = careers.log_wage - self.centre

        experience = np.searchsorted(careers.class_start, careers.experience, "right") - 1
        kind = TENURE_KINDS * experience + careers.tenure
        self.pairs, pair = _number_pairs(careers, kind, self.classes)
        self.rows = rows = Rows(
            bounds=careers.bounds.astype(np.int32),
            firm=careers.firm.astype(np.int32),
            to=careers.to.astype(np.int32),
            kind=kind.astype(np.int32),
            stays=careers.stays.astype(np.int32),
            pair=pair.astype(np.int32),
            wage=wage,
            earlier_wage=np.where(careers.earlier >= 0, wage[careers.earlier.clip(min=0)], 0.0),
        )
        #: The worker of each segment.
        self.worker = np.repeat(np.arange(self.workers, dtype=np.int32), np.diff(rows.bounds))
        employers = np.concatenate([rows.firm[rows.bounds[:-1]], rows.to[rows.to > 0]])
        #: By firm, how often it is drawn: as a first employer, or by a move.
        self.hires = np.bincount(employers, minlength=self.firms + 1).astype(float)


def _number_pairs(careers: Careers, kind: Integers, classes: int) -> tuple[ClassPairs, Integers]:
    """Return the pairs of classes that occur, and each segment's place among them."""
    paid = careers.earlier != NO_WAGE
    first = careers.earlier == FIRST_WAGE
    keys = np.where(first, classes, kind[careers.earlier.clip(min=0)]) * classes + kind
    occurs = np.bincount(keys[paid]) > 0
    place_of_key = occurs.cumsum() - 1
    places = np.full(kind.size, -1)
    places[paid] = place_of_key[keys[paid]]
    earlier, current = np.divmod(np.flatnonzero(occurs), classes)
    return ClassPairs(earlier, current), places
