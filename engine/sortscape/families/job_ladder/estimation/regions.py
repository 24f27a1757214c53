"""Region types: k-means on the locations' mixes of worker and firm types."""

import numpy as np

from sortscape.errors import InputError
from sortscape.families.job_ladder.estimation.lance import FIRMS, WORKERS, Typing
from sortscape.families.job_ladder.estimation.sample import Sample
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.clusters import agrees, k_means

_K_MEANS_TRIES = 30


def find_regions(sample: Sample, typing: Typing, log_wage: Array) -> tuple[Integers, float]:
    """Return each location's region, numbered by mean log wage, and the regions' stability.

    Stability is the share of locations that two random halves of the firms put in the same one.
    """
    options = sample.options
    employment, misses = _by_half(sample, typing, log_wage)
    effect = sample.location_effects(typing.wages)

    def cluster(employment: Array, effect: Array) -> Integers:
        return _cluster_locations(employment, effect, options.region_types, options.seed)

    region = cluster(employment.sum(axis=1), effect)
    first_half, second_half = (
        cluster(employment[:, half], effect + sample.has_own_effect * misses[:, half])
        for half in range(2)
    )
    if not region.any():
        raise InputError("The locations are all alike, so they form no regions. Check the column.")
    total_pay = np.bincount(region[sample.matches.location], sample.days * log_wage)
    mean_pay = total_pay / np.bincount(region, employment.sum(axis=(1, 2)))
    rank = np.argsort(np.argsort(mean_pay))
    return rank[region], float(agrees(first_half, second_half).mean())


def _by_half(sample: Sample, typing: Typing, log_wage: Array) -> tuple[Array, Array]:
    """Split the firms into two random halves, and describe each location by either.

    The results are the days worked, by (location, half, pair of types), and the mean error of the
    wage function, by (location, half).
    """
    matches = sample.matches
    firm_types = typing.wages.type_count(FIRMS)
    pairs = typing.wages.type_count(WORKERS) * firm_types
    pair = typing.types[WORKERS].astype(np.int32)[matches.worker] * firm_types
    pair += typing.types[FIRMS][matches.firm]

    rng = np.random.default_rng(sample.options.seed)
    half = rng.integers(2, size=matches.firm.max() + 1, dtype=np.int8)
    part = 2 * matches.location + half[matches.firm]
    parts = 2 * sample.locations
    days = sums_by(part * pairs + pair, sample.days, parts * pairs)
    total_miss = sums_by(part, log_wage - sample.predicted_wages(typing), parts)
    mean_miss = total_miss / np.bincount(part, minlength=parts).clip(1)
    return days.reshape(-1, 2, pairs), mean_miss.reshape(-1, 2)


def _cluster_locations(employment: Array, effect: Array, regions: int, seed: int) -> Integers:
    """Return each location's cluster. `employment` is by location and pair of types.

    The model makes the locations of a type equally large and productive, so size and the effect
    on log wages are features too. Size counts as much as the main direction in which the mixes
    differ. Large locations are measured best, and weigh most.
    """
    size = employment.sum(axis=1) + 1e-9
    weights = np.sqrt(size) / np.sqrt(size).sum()
    mix = employment / size[:, None]
    mix = mix - weights @ mix
    log_size = np.log(size + 0.01 * size.mean())
    log_size = log_size - weights @ log_size
    mix_spread = np.linalg.norm(np.sqrt(weights)[:, None] * mix, 2) + 1e-3
    size_spread = np.sqrt(weights @ log_size**2) + 1e-9
    points = np.column_stack([mix, effect, log_size * mix_spread / size_spread])
    return k_means(points, weights, regions, _K_MEANS_TRIES, np.random.default_rng(seed))[0]
