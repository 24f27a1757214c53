"""Which cluster each firm belongs to."""

import numpy as np

from sortscape.estimation.panel_types import PanelRequest, WorkerYears
from sortscape.families.monopsony.estimation.wages import Jobs, Wages
from sortscape.numerics.arrays import Array, Integers, logit, sums_by
from sortscape.numerics.clusters import k_means

_FEWEST_MOVES = 30  # into or out of a cluster
_WITHERED = 0.15  # of the mean cluster's jobs


def first_clusters(
    panel: WorkerYears, jobs: Jobs, clusters: int, request: PanelRequest, rng: np.random.Generator
) -> tuple[Integers, Array]:
    """By k-means on firms' effects and their staff's, and a first guess of each city's pay."""
    size = sums_by(jobs.firm, jobs.years)
    known = np.isfinite(panel.firm_effect)
    effect = np.where(known, panel.firm_effect, 0)
    pay = sums_by(panel.city, size * effect) / np.maximum(sums_by(panel.city, size * known), 1)
    effect = known * (effect - pay[panel.city])
    staff = sums_by(jobs.firm, jobs.years * jobs.log_wage) / size - effect - pay[panel.city]
    points = np.column_stack([2 * effect, staff - np.average(staff, weights=size)])
    weights = np.sqrt(size)  # small firms' effects are mostly noise
    return k_means(points, weights, clusters, 3 * request.starts, rng)[0], pay


def reseeded(cluster: Integers, jobs: Jobs, effect: Array) -> Integers:
    """A cluster that has withered takes half of the one whose firm effects are most spread out."""
    staff, effect = sums_by(cluster[jobs.firm], jobs.years), np.nan_to_num(effect)
    if staff.min() > _WITHERED * staff.mean():
        return cluster
    size = sums_by(jobs.firm, jobs.years)
    above = effect - (sums_by(cluster, size * effect) / np.maximum(staff, 1))[cluster]
    widest = sums_by(cluster, size * above**2).argmax()
    others = np.where(cluster == staff.argmin(), staff.argmax(), cluster)
    return np.where((cluster == widest) & (above > 0), staff.argmin(), others)


def without_thin(cluster: Integers, jobs: Jobs) -> Integers:
    """Clusters that too few movers reach join the largest. The rest are numbered anew."""
    moves = np.bincount(cluster[jobs.of_movers.firm], minlength=cluster.max() + 1)
    merged = np.where(moves[cluster] < _FEWEST_MOVES, moves.argmax(), cluster)
    return np.unique(merged, return_inverse=True)[1]


def chances(jobs: Jobs, cluster: Integers, wages: Wages, prior: Array) -> Array:
    """By cluster and firm, given the wages it pays and what its staff earn elsewhere.

    `prior` has each cluster's share of the firm's city. Log skill is taken as normal in a cluster.
    """
    signal, precision = wages.skill_signals(jobs, cluster)
    known, total = (
        sums_by(jobs.worker, each)[jobs.worker] for each in (precision, precision * signal)
    )
    skill, own = total / known, cluster[jobs.firm]
    elsewhere = (known - precision).clip(1e-9)
    seen = (total - precision * signal) / elsewhere

    def mean_by(codes: Integers, values: Array) -> Array:
        return sums_by(codes, values) / np.bincount(codes)

    usual = mean_by(own, skill)
    local = mean_by(jobs.city, skill - usual[own])[jobs.city]
    spread = mean_by(own, (skill - local - usual[own]) ** 2 - 1 / known).clip(1e-3)
    wage, noise = jobs.log_wage - wages.log_pay[jobs.city], wages.noise / jobs.years
    scores = np.log(prior.T)
    for k, (log_z, theta) in enumerate(zip(wages.log_z, wages.theta, strict=True)):
        surprise, doubt = seen - local - usual[k], spread[k] + 1 / elsewhere
        trust = spread[k] / doubt
        miss = wage - log_z - theta * (local + usual[k] + trust * surprise)
        variance = theta**2 * spread[k] * (1 - trust) + noise
        cost = surprise**2 / doubt + miss**2 / variance + np.log(doubt * variance)
        scores[k] -= sums_by(jobs.firm, cost) / 2
    return logit(scores)[0]


def draw(chances: Array, rng: np.random.Generator) -> Integers:
    """Taking the likeliest cluster instead would push overlapping clusters apart."""
    drawn: Integers = (np.cumsum(chances, axis=0)[:-1] < rng.random(chances.shape[1])).sum(axis=0)
    return drawn
