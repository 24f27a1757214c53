"""Connected sets of workers and firms. Matches are sorted by worker throughout."""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.matches import boundaries
from sortscape.numerics.arrays import Array, Integers, Mask
from sortscape.numerics.jit import kernel


class Largest(NamedTuple):
    members: Mask  # by match
    sets: int
    #: How many other sets are just as large.
    ties: int


def largest_set(worker: Integers, firm: Integers, weight: Array) -> Largest:
    """Among the sets with a mover, by weight. A tie goes to the set with the first firm id."""
    root = _roots(worker, firm, int(firm.max()) + 1)
    label = root[firm]
    sizes = np.bincount(label, weight, root.size)
    sets = np.count_nonzero(sizes)
    if (linked := np.bincount(root, minlength=root.size) > 1).any():
        sizes *= linked
    return Largest(label == sizes.argmax(), int(sets), int((sizes == sizes.max()).sum()) - 1)


def leave_out_set(worker: Integers, firm: Integers, weight: Array) -> Integers:
    """The matches of the largest set that stays connected without any one worker.

    Workers with a single observation are left out too, since nothing predicts it.
    """
    workers, firms = int(worker.max()) + 1, int(firm.max()) + 1
    kept = np.arange(worker.size, dtype=np.int32)
    while True:
        # A firm's only worker holds it to the rest. Peeling those off saves most of the searches.
        while (alone := np.bincount(firm, minlength=firms)[firm] == 1).any():
            leaving = np.zeros(workers, bool)
            leaving[worker[alone]] = True
            stays = ~leaving[worker]
            kept, worker, firm = kept[stays], worker[stays], firm[stays]
        if not kept.size:
            return kept
        stays = largest_set(worker, firm, weight[kept]).members
        kept, worker, firm = kept[stays], worker[stays], firm[stays]
        firm_starts = boundaries(firm, firms)
        employees = worker[sort_by_code(firm, firm_starts)]
        cuts = _cut_workers(boundaries(worker, workers), firm, firm_starts, employees)
        if not cuts.any():
            several: Integers = kept[np.bincount(worker, weight[kept])[worker] > 1]
            return several
        stays = ~cuts[worker]
        kept, worker, firm = kept[stays], worker[stays], firm[stays]


@kernel
def sort_by_code(codes: Integers, starts: Integers) -> Integers:
    """A counting sort's order."""
    order, free = np.empty(codes.size, np.int32), starts.copy()
    for i in range(codes.size):
        order[free[codes[i]]] = i
        free[codes[i]] += 1
    return order


@kernel
def _roots(worker: Integers, firm: Integers, firms: int) -> Integers:
    """For each firm, the first firm of its connected set."""
    parent = np.empty(firms, np.int32)
    for j in range(firms):
        parent[j] = j
    for i in range(1, worker.size):
        if worker[i] == worker[i - 1]:
            a, b = firm[i - 1], firm[i]
            while parent[a] != a:
                parent[a] = a = parent[parent[a]]
            while parent[b] != b:
                parent[b] = b = parent[parent[b]]
            parent[max(a, b)] = min(a, b)
    for j in range(firms):
        parent[j] = parent[parent[j]]
    return parent


@kernel
def _cut_workers(
    worker_starts: Integers, employers: Integers, firm_starts: Integers, employees: Integers
) -> Mask:
    """The workers without whom a connected set falls apart, by Tarjan's depth-first search."""
    workers = worker_starts.size - 1
    nodes = workers + firm_starts.size - 1
    found, cuts = np.zeros(nodes, np.int32), np.zeros(workers, np.bool_)
    path, low, edge = (
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int64),
    )
    depth, clock = 0, 1
    path[0], low[0], edge[0] = workers + employers[0], 1, firm_starts[employers[0]]
    found[path[0]] = 1
    while True:
        node = path[depth]
        last = worker_starts[node + 1] if node < workers else firm_starts[node - workers + 1]
        if edge[depth] < last:
            other = workers + employers[edge[depth]] if node < workers else employees[edge[depth]]
            edge[depth] += 1
            if found[other]:
                low[depth] = min(low[depth], found[other])
            else:
                depth, clock = depth + 1, clock + 1
                path[depth], low[depth], found[other] = other, clock, clock
                edge[depth] = (
                    worker_starts[other] if other < workers else firm_starts[other - workers]
                )
        elif depth:
            depth -= 1
            low[depth] = min(low[depth], low[depth + 1])
            if path[depth] < workers and low[depth + 1] >= found[path[depth]]:
                cuts[path[depth]] = True
        else:
            return cuts
