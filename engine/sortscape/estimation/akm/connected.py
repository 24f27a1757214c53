"""Connected sets of workers and firms. All arrays are by match, and sorted by worker."""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.matches import boundaries
from sortscape.numerics.arrays import Array, Integers, Mask
from sortscape.numerics.jit import kernel


class LargestSet(NamedTuple):
    #: By match.
    members: Mask
    #: How many connected sets there are.
    sets: int
    #: How many other sets are just as large.
    ties: int


def largest_set(worker: Integers, firm: Integers, weight: Array) -> LargestSet:
    """Return the set with most weight among those with a mover.

    A tie goes to the set with the first firm id.
    """
    set_of_firm = _first_firm_of_set(worker, firm, int(firm.max()) + 1)
    set_of_match = set_of_firm[firm]
    sizes = np.bincount(set_of_match, weight, set_of_firm.size)
    set_count = int(np.count_nonzero(sizes))
    has_mover = np.bincount(set_of_firm, minlength=set_of_firm.size) > 1
    if has_mover.any():
        sizes[~has_mover] = 0
    return LargestSet(
        members=set_of_match == sizes.argmax(),
        sets=set_count,
        ties=int((sizes == sizes.max()).sum()) - 1,
    )


def leave_out_set(worker: Integers, firm: Integers, weight: Array) -> Integers:
    """Return the matches of the largest set that stays connected without any one worker.

    All connected sets are pruned, since the largest may fall apart while a smaller one holds.
    Workers with a single observation are left out too, since nothing predicts it.
    """
    worker_count = int(worker.max()) + 1
    firm_count = int(firm.max()) + 1
    kept = np.arange(worker.size, dtype=np.int32)

    def keep_only(stays: Mask) -> None:
        nonlocal kept, worker, firm
        kept = kept[stays]
        worker = worker[stays]
        firm = firm[stays]

    while True:
        # A firm's only worker holds it to the rest. Peeling those off saves most of the searches.
        while (alone := np.bincount(firm, minlength=firm_count)[firm] == 1).any():
            leaving = np.zeros(worker_count, bool)
            leaving[worker[alone]] = True
            keep_only(~leaving[worker])
        if not kept.size:
            return kept
        firm_starts = boundaries(firm, firm_count)
        employees = worker[sort_by_code(firm, firm_starts)]
        is_cut = _cut_workers(boundaries(worker, worker_count), firm, firm_starts, employees)
        if not is_cut.any():
            keep_only(largest_set(worker, firm, weight[kept]).members)
            seen_repeatedly: Integers = kept[np.bincount(worker, weight[kept])[worker] > 1]
            return seen_repeatedly
        keep_only(~is_cut[worker])


@kernel
def sort_by_code(codes: Integers, starts: Integers) -> Integers:
    """Return the order of a counting sort. `starts` are the codes' `boundaries`."""
    order = np.empty(codes.size, np.int32)
    next_free = starts.copy()
    for i in range(codes.size):
        order[next_free[codes[i]]] = i
        next_free[codes[i]] += 1
    return order


@kernel
def _first_firm_of_set(worker: Integers, firm: Integers, firms: int) -> Integers:
    """Return for each firm the first firm of its connected set, by union-find."""
    parent = np.empty(firms, np.int32)
    for j in range(firms):
        parent[j] = j
    for i in range(1, worker.size):
        if worker[i] == worker[i - 1]:
            # Climb to the roots of the mover's two firms, and halve the paths on the way.
            one = firm[i - 1]
            while parent[one] != one:
                parent[one] = parent[parent[one]]
                one = parent[one]
            other = firm[i]
            while parent[other] != other:
                parent[other] = parent[parent[other]]
                other = parent[other]
            parent[max(one, other)] = min(one, other)
    for j in range(firms):
        parent[j] = parent[parent[j]]
    return parent


@kernel
def _cut_workers(
    worker_starts: Integers, employers: Integers, firm_starts: Integers, employees: Integers
) -> Mask:
    """Return the workers without whom their connected set falls apart, by Tarjan's search.

    The nodes are the workers and then the firms. `employers` are the matches' firms in the order
    of the workers, and `employees` their workers in the order of the firms.
    """
    workers = worker_starts.size - 1
    nodes = workers + firm_starts.size - 1
    found_at = np.zeros(nodes, np.int32)  # 0 until the node is found
    is_cut = np.zeros(workers, np.bool_)
    # By depth: the node, the earliest find that can be reached from below it, and its next edge.
    path = np.empty(nodes, np.int32)
    low = np.empty(nodes, np.int32)
    edge = np.empty(nodes, np.int64)

    clock = 0
    for root in range(workers, nodes):
        if found_at[root]:
            continue
        depth = 0
        clock += 1
        path[0] = root
        low[0] = clock
        edge[0] = firm_starts[root - workers]
        found_at[root] = clock
        while depth >= 0:
            node = path[depth]
            is_worker = node < workers
            last = worker_starts[node + 1] if is_worker else firm_starts[node - workers + 1]
            if edge[depth] == last:
                depth -= 1
                if depth >= 0:
                    low[depth] = min(low[depth], low[depth + 1])
                    if path[depth] < workers and low[depth + 1] >= found_at[path[depth]]:
                        is_cut[path[depth]] = True
                continue
            other = workers + employers[edge[depth]] if is_worker else employees[edge[depth]]
            edge[depth] += 1
            if found_at[other]:
                low[depth] = min(low[depth], found_at[other])
            else:
                depth += 1
                clock += 1
                path[depth] = other
                low[depth] = clock
                found_at[other] = clock
                edge[depth] = firm_starts[other - workers] if is_worker else worker_starts[other]
    return is_cut
