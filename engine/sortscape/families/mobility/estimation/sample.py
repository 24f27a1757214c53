"""The careers as the kernels take them.

A class X is a class of experience with a tenure: short, long or unknown. The last keeps the jobs
that began before the data in use, with parameters of their own that no model gets.
"""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.career_types import FIRST_WAGE, NO_WAGE, UNKNOWN_TENURE, Careers
from sortscape.numerics.arrays import Array, Integers

TENURE_KINDS = UNKNOWN_TENURE + 1


class Rows(NamedTuple):
    """By piece, but for `bounds`."""

    bounds: Integers
    firm: Integers
    to: Integers
    kind: Integers  # the class
    stays: Integers
    #: A place in `Sample.pairs`, or −1 without a wage.
    pair: Integers
    wage: Array
    earlier_wage: Array  # 0 for a first wage


class Sample:
    """Wages are centred, so that sums of their squares keep their digits."""

    def __init__(self, careers: Careers) -> None:
        self.careers, self.classes = careers, TENURE_KINDS * careers.class_start.size
        experience = np.searchsorted(careers.class_start, careers.experience, "right") - 1
        kind, paid = TENURE_KINDS * experience + careers.tenure, careers.earlier != NO_WAGE
        self.centre, self.variance = careers.log_wage[paid].mean(), careers.log_wage[paid].var()
        wage, first = careers.log_wage - self.centre, careers.earlier == FIRST_WAGE
        keys = np.where(first, self.classes, kind[careers.earlier.clip(0)]) * self.classes + kind
        used = np.bincount(keys[paid]) > 0
        pair = np.where(paid, (used.cumsum() - 1)[keys * paid], -1)
        #: The class of the earlier wage, or `classes` for none; and that of the wage.
        self.pairs = np.divmod(np.flatnonzero(used), self.classes)
        whole = careers.bounds, careers.firm, careers.to, kind, careers.stays, pair
        bounds, firm, to, kind, stays, pair = (each.astype(np.int32) for each in whole)
        earlier_wage = np.where(careers.earlier >= 0, wage[careers.earlier.clip(0)], 0.0)
        self.rows = Rows(bounds, firm, to, kind, stays, pair, wage, earlier_wage)

        self.workers, self.firms = bounds.size - 1, careers.firm_trait.codes.size
        self.worker = np.repeat(np.arange(self.workers, dtype=np.int32), np.diff(bounds))
        drawn = np.r_[firm[bounds[:-1]], to[to > 0]]
        #: By firm, how often it is drawn: as a first employer, or by a move.
        self.hires = np.bincount(drawn, minlength=self.firms + 1).astype(float)
