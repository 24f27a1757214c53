"""The earnings equation (5.10), log w = pay(c) + log z(k) + θ(k) log a, for given clusters."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from sortscape.errors import InputError
from sortscape.estimation.panel_types import WorkerYears
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.jit import kernel

#: In worker-years: the weight of the last guess of a city's pay. It matters only without movers.
_INERTIA = 1.0


@dataclass(frozen=True, eq=False)
class Jobs:
    """All of a worker's years at one firm. Sorted by worker."""

    worker: Integers
    firm: Integers
    city: Integers
    years: Array
    log_wage: Array  # their mean
    #: The variance of a year's wage around that.
    transient: float

    @classmethod
    def of(cls, panel: WorkerYears, log_wage: Array) -> "Jobs":
        firms = panel.city.size
        pairs, job = np.unique(
            panel.worker.astype(np.int64) * firms + panel.firm, return_inverse=True
        )
        (worker, firm), years = np.divmod(pairs, firms), np.bincount(job).astype(float)
        mean = sums_by(job, log_wage) / years
        transient = ((log_wage - mean[job]) ** 2).sum() / max(job.size - years.size, 1)
        return cls(worker, firm, panel.city[firm].astype(int), years, mean, float(transient))

    @cached_property
    def of_movers(self) -> "Jobs":
        moves = np.bincount(self.worker)[self.worker] > 1
        worker = np.unique(self.worker[moves], return_inverse=True)[1]
        return Jobs(
            worker,
            self.firm[moves],
            self.city[moves],
            self.years[moves],
            self.log_wage[moves],
            self.transient,
        )


@kernel
def _within(
    worker: Integers, weight: Array, code: Integers, first: Array, second: Array, size: int
) -> Array:
    """The cross products of 2 × size regressors, each less the worker's mean.

    A job has `first` in the column of its `code`, and `second` in the column `size` further on.
    """
    products, start = np.zeros((2 * size, 2 * size)), 0
    for end in range(1, worker.size + 1):
        if end < worker.size and worker[end] == worker[start]:
            continue
        total = weight[start:end].sum()
        for i in range(start, end):
            for j in range(start, end):
                both, row, column = weight[i] * ((i == j) - weight[j] / total), code[i], code[j]
                products[row, column] += both * first[i] * first[j]
                products[row, size + column] += both * first[i] * second[j]
                products[size + row, column] += both * second[i] * first[j]
                products[size + row, size + column] += both * second[i] * second[j]
        start = end
    return products


class Wages(NamedTuple):
    """Scaled so that log skill has a mean of zero and the mean θ is 1."""

    log_pay: Array  # by city
    log_z: Array
    theta: Array
    #: The variance of one year's error.
    noise: float

    def skill_signals(self, jobs: Jobs, cluster: Integers) -> tuple[Array, Array]:
        """By job: the log skill that its wage implies, and the precision of that."""
        own = cluster[jobs.firm]
        skill = (jobs.log_wage - self.log_pay[jobs.city] - self.log_z[own]) / self.theta[own]
        return skill, jobs.years * self.theta[own] ** 2 / self.noise


def fit_wages(jobs: Jobs, cluster: Integers, log_pay: Array) -> Wages:
    """From the movers: z and θ at the last guess of cities' pay, and then a new guess."""
    movers, clusters = jobs.of_movers, int(cluster.max()) + 1
    own, years, ones = cluster[movers.firm], movers.years, np.ones(movers.firm.size)
    level = float(np.average(jobs.log_wage - log_pay[jobs.city], weights=jobs.years))
    wage = movers.log_wage - log_pay[movers.city] - level

    # By (5.11), (w − log z) / θ is the same in all of a worker's jobs. Least squares would shrink
    # 1 / θ to hide the noise, so the squares are set against what noise alone gives (LIML).
    products = _within(movers.worker, years, own, wage, -ones, clusters)
    slopes, constants = slice(clusters), slice(clusters, None)
    shifts = np.linalg.lstsq(products[constants, constants], -products[constants, slopes], 1e-10)[0]
    freedom = sums_by(own, 1 - years / sums_by(movers.worker, years)[movers.worker], clusters)
    squares = products[slopes, slopes] + products[slopes, constants] @ shifts
    noises, vectors = linalg.eigh(squares, np.diag(freedom + 1e-9))
    inverse = vectors[:, 0] / np.median(vectors[:, 0])
    if not (inverse > 0.1).all():
        raise InputError(
            "Movers' wages do not tell the clusters' returns to skill. Use fewer firm clusters "
            "(--firm-types), or data with more movers."
        )
    staff = sums_by(cluster[jobs.firm], jobs.years, clusters)
    log_z, theta = shifts @ inverse / inverse, 1 / inverse / np.average(1 / inverse, weights=staff)

    cities, slope = log_pay.size, 1 / theta[own]
    skill = (wage - log_z[own]) * slope
    products = _within(movers.worker, years / slope**2, movers.city, slope, skill, cities)[:cities]
    squares = products[:, :cities] + _INERTIA * np.eye(cities)
    step = np.linalg.solve(squares, products[:, cities:].sum(axis=1))

    wages = Wages(log_pay + level + step, log_z, theta, max(float(noises[0]), 1e-6))
    log_z = log_z + theta * np.average(wages.skill_signals(jobs, cluster)[0], weights=jobs.years)
    return wages._replace(log_pay=wages.log_pay + log_z.min(), log_z=log_z - log_z.min())
