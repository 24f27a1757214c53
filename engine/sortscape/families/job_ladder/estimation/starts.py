"""Where LANCE starts from: groups of the AKM effects, made in several ways."""

from dataclasses import dataclass

import numpy as np

from sortscape.families.job_ladder.estimation.lance import (
    FIRMS,
    WORKERS,
    Market,
    Side,
    Typing,
    descend,
)
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.clusters import group_values
from sortscape.running.runner import Pulse

_QUANTILES = "quantiles"  # the paper's start
_WITHIN_LOCATIONS = "k-means within locations"
_RANDOM = "random"
_FIRST_KINDS = "k-means", _QUANTILES, _WITHIN_LOCATIONS


@dataclass(frozen=True)
class Search:
    """What all starts share."""

    market: Market
    #: By side, each unit's AKM effect; NaN outside the connected set.
    effects: tuple[Array, Array]
    #: By side, the number of types.
    counts: tuple[int, int]
    seed: int


def kind_of_start(number: int) -> str:
    return _FIRST_KINDS[number] if number < len(_FIRST_KINDS) else _RANDOM


def run_start(search: Search, number: int, pulse: Pulse) -> Typing:
    kind = kind_of_start(number)
    rng = np.random.default_rng([search.seed, number])
    workers, firms = search.market.sides

    mean_wage = np.add.reduceat(workers.log_wage, workers.starts[:-1]) / workers.sizes
    worker_effect = np.where(np.isnan(search.effects[WORKERS]), mean_wage, search.effects[WORKERS])
    firm_effect = np.nan_to_num(search.effects[FIRMS])
    if kind == _WITHIN_LOCATIONS or (kind == _RANDOM and number % 2 == 0):
        firm_effect = _less_site_means(firm_effect, firms)

    def groups(effect: Array, side: int) -> Integers:
        count = search.counts[side]
        if kind == _QUANTILES:
            edges = np.quantile(effect, np.arange(1, count) / count)
            return np.searchsorted(edges, effect).astype(np.int8)
        weights = search.market.sides[side].sizes.astype(float)
        tries = 1 if kind == _RANDOM else 8
        return group_values(effect, weights, count, tries, rng)

    start = groups(worker_effect, WORKERS), groups(firm_effect, FIRMS)
    return descend(search.market, start, pulse.advance)


def _less_site_means(firm_effect: Array, firms: Side) -> Array:
    site = firms.site[firms.starts[:-1]]
    sizes = firms.sizes
    site_mean = np.bincount(site, sizes * firm_effect) / (np.bincount(site, sizes) + 1e-9)
    return firm_effect - site_mean[site]
