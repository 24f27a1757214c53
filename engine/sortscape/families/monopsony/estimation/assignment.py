"""Which cluster each firm belongs to."""

import numpy as np

from sortscape.estimation.data.worker_years import WorkerYears
from sortscape.families.monopsony.estimation.wages import Jobs, Wages
from sortscape.numerics.arrays import Array, Integers, logit, sums_by
from sortscape.numerics.clusters import k_means

_FEWEST_MOVES = 30  # into or out of a cluster
_WITHERED = 0.15  # of the mean cluster's jobs


def first_clusters(
    panel: WorkerYears, jobs: Jobs, clusters: int, starts: int, rng: np.random.Generator
) -> tuple[Integers, Array]:
    """Cluster firms by k-means on their effects and their staff's, and guess each city's pay."""
    size = sums_by(jobs.firm, jobs.years)
    known = np.isfinite(panel.firm_effect)
    effect = np.where(known, panel.firm_effect, 0)
    log_pay = sums_by(panel.city, size * effect) / np.maximum(sums_by(panel.city, size * known), 1)
    effect = np.where(known, effect - log_pay[panel.city], 0)

    mean_log_wage = sums_by(jobs.firm, jobs.years * jobs.log_wage) / size
    staff_effect = mean_log_wage - effect - log_pay[panel.city]
    points = np.column_stack([2 * effect, staff_effect - np.average(staff_effect, weights=size)])
    weights = np.sqrt(size)  # small firms' effects are mostly noise
    cluster = k_means(points, weights, clusters, 3 * starts, rng)[0]
    return cluster, log_pay


def reseeded(cluster: Integers, jobs: Jobs, effect: Array) -> Integers:
    """Give a cluster that has withered half of the one whose firm effects are most spread out.

    Its own firms join the largest cluster.
    """
    staff = sums_by(cluster[jobs.firm], jobs.years)
    if staff.min() > _WITHERED * staff.mean():
        return cluster
    effect = np.nan_to_num(effect)
    size = sums_by(jobs.firm, jobs.years)
    mean_effect = sums_by(cluster, size * effect) / np.maximum(staff, 1)
    above_mean = effect - mean_effect[cluster]
    widest = sums_by(cluster, size * above_mean**2).argmax()
    withered = staff.argmin()
    emptied = np.where(cluster == withered, staff.argmax(), cluster)
    return np.where((cluster == widest) & (above_mean > 0), withered, emptied)


def without_thin(cluster: Integers, jobs: Jobs) -> Integers:
    """Merge clusters that too few movers reach into the largest, and number the rest anew."""
    moves = np.bincount(cluster[jobs.of_movers.firm], minlength=cluster.max() + 1)
    merged = np.where(moves[cluster] < _FEWEST_MOVES, moves.argmax(), cluster)
    return np.unique(merged, return_inverse=True)[1]


def chances(jobs: Jobs, cluster: Integers, wages: Wages, prior: Array) -> Array:
    """Return the chance of each cluster and firm, given its wages and its staff's wages elsewhere.

    `prior` has each cluster's share of the firm's city. Log skill is taken as normal in a cluster.
    """
    signal, precision = wages.skill_signals(jobs, cluster)
    total_precision = sums_by(jobs.worker, precision)[jobs.worker]
    total_signal = sums_by(jobs.worker, precision * signal)[jobs.worker]
    skill = total_signal / total_precision
    precision_elsewhere = (total_precision - precision).clip(min=1e-9)
    skill_elsewhere = (total_signal - precision * signal) / precision_elsewhere

    job_cluster = cluster[jobs.firm]
    cluster_skill = _means_by(job_cluster, skill)
    city_skill = _means_by(jobs.city, skill - cluster_skill[job_cluster])[jobs.city]
    squares = (skill - city_skill - cluster_skill[job_cluster]) ** 2
    skill_variance = _means_by(job_cluster, squares - 1 / total_precision).clip(min=1e-3)

    wage = jobs.log_wage - wages.log_pay[jobs.city]
    noise = wages.noise / jobs.years
    log_chances = np.log(prior.T)
    for k, (log_z, theta) in enumerate(zip(wages.log_z, wages.theta, strict=True)):
        # How unusual the worker's other jobs would be among the staff of this cluster.
        surprise = skill_elsewhere - city_skill - cluster_skill[k]
        surprise_variance = skill_variance[k] + 1 / precision_elsewhere
        # Given those, how unusual the wage of this job would be.
        trust = skill_variance[k] / surprise_variance
        miss = wage - log_z - theta * (city_skill + cluster_skill[k] + trust * surprise)
        miss_variance = theta**2 * skill_variance[k] * (1 - trust) + noise
        deviance = (
            surprise**2 / surprise_variance
            + miss**2 / miss_variance
            + np.log(surprise_variance * miss_variance)
        )
        log_chances[k] -= sums_by(jobs.firm, deviance) / 2
    return logit(log_chances)[0]


def draw(chances: Array, rng: np.random.Generator) -> Integers:
    """Draw each firm's cluster. Taking the likeliest would push overlapping clusters apart."""
    edges = np.cumsum(chances, axis=0)[:-1]
    drawn: Integers = (edges < rng.random(chances.shape[1])).sum(axis=0)
    return drawn


def _means_by(codes: Integers, values: Array) -> Array:
    return sums_by(codes, values) / np.bincount(codes)
