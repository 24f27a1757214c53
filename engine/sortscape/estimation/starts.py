"""Where LANCE starts from: groups of the AKM effects, made in several ways."""

from dataclasses import dataclass

import numpy as np

from sortscape.estimation.lance import FIRMS, WORKERS, Market, Solution, descend
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.clusters import group_values
from sortscape.running.runner import Pulse

_KINDS = "k-means", "quantiles", "k-means within locations"


@dataclass(frozen=True)
class Search:
    market: Market
    #: Of workers and of firms; NaN outside the connected set.
    effects: tuple[Array, Array]
    counts: tuple[int, int]
    seed: int


def kind_of_start(number: int) -> str:
    return _KINDS[number] if number < len(_KINDS) else "random"


def run_start(search: Search, number: int, pulse: Pulse) -> Solution:
    kind, rng = kind_of_start(number), np.random.default_rng([search.seed, number])
    worker_side, firm_side = search.market.sides
    sizes = [np.diff(side.starts) for side in search.market.sides]
    own_wage = np.add.reduceat(worker_side.log_wage, worker_side.starts[:-1]) / sizes[WORKERS]
    worker = np.where(np.isnan(search.effects[WORKERS]), own_wage, search.effects[WORKERS])
    firm = np.nan_to_num(search.effects[FIRMS])
    if kind == _KINDS[2] or (kind == "random" and number % 2 == 0):
        site = firm_side.site[firm_side.starts[:-1]]
        firm = (
            firm
            - (np.bincount(site, sizes[FIRMS] * firm) / (np.bincount(site, sizes[FIRMS]) + 1e-9))[
                site
            ]
        )

    def groups(values: Array, side: int) -> Integers:
        count = search.counts[side]
        if kind == "quantiles":  # the paper's start
            edges = np.quantile(values, np.arange(1, count) / count)
            return np.searchsorted(edges, values).astype(np.int8)
        return group_values(values, sizes[side] * 1.0, count, 1 if kind == "random" else 8, rng)

    return descend(search.market, (groups(worker, WORKERS), groups(firm, FIRMS)), pulse.advance)
