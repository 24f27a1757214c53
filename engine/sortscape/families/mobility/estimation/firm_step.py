"""The C step: each firm in turn takes the type with the highest expected likelihood (C.4)."""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.data.career_types import NO_MOVE
from sortscape.families.mobility.estimation.sample import Rows
from sortscape.families.mobility.estimation.worker_passes import LogTerms
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel
from sortscape.numerics.memory import AHEAD, prefetch

#: The origin of a worker's first segment.
_FIRST_JOB = NO_MOVE - 1
_LEAST_WEIGHT = 1e-14
#: A firm changes type only for this gain, so that rounding cannot move it to and fro.
_LEAST_GAIN = 1e-9


class ByFirm(NamedTuple):
    """The segments of a sample, sorted by firm."""

    #: The firms, largest first.
    order: Integers
    #: Its `bounds` are those of the firms.
    rows: Rows
    worker: Integers
    #: The firm that a segment's worker comes from, and their class there.
    origin: Integers
    origin_kind: Integers


def sort_by_firm(rows: Rows, worker: Integers) -> ByFirm:
    sizes = np.bincount(rows.firm)
    segments = np.argsort(rows.firm, kind="stable")
    origin = np.roll(np.where(rows.to > 0, rows.firm, NO_MOVE), 1)
    origin[rows.bounds[:-1]] = _FIRST_JOB
    _, *columns = rows
    firm_bounds = np.append(0, sizes.cumsum())
    return ByFirm(
        order=1 + np.argsort(-sizes[1:], kind="stable"),
        rows=Rows._make([firm_bounds, *(column[segments] for column in columns)]),
        worker=worker[segments],
        origin=origin[segments],
        origin_kind=rows.kind[segments - 1],
    )


def reclassify(
    by_firm: ByFirm,
    hires: Array,
    logs: LogTerms,
    trait_terms: Array,
    posterior: Array,
    state: Integers,
) -> int:
    """Give each firm its best `state`, and return how many changed.

    The criterion is the paper's (15), with the first job's term, which it omits. `trait_terms` are
    the log chances of each firm's traits, by state. No type loses its last firm.
    """
    _, states, worker_types = logs.stay.shape
    moves_in = logs.move[:, :, :-1]
    moves_out = moves_in.swapaxes(1, 2)
    wages = np.moveaxis(logs.wage, -1, 1)
    # Each table has the firm's own state as its second last axis.
    tables = (logs.stay, logs.first, moves_out, moves_in, wages)
    blocks = [table.reshape(-1, states, worker_types) for table in tables]
    starts = np.cumsum([len(block) for block in blocks])
    terms = np.concatenate(blocks).swapaxes(1, 2).copy()
    return _reclassify(
        by_firm, hires, terms, starts, logs.persistence, trait_terms, posterior, state
    )


@kernel
def _reclassify(
    by_firm: ByFirm,
    hires: Array,
    terms: Array,
    starts: Integers,
    persistence: float,
    trait_terms: Array,
    posterior: Array,
    state: Integers,
) -> int:
    """Do the work of `reclassify`, with all the log chances in one table.

    `terms` (R, K, S) holds stays, and from `starts` first jobs, moves out, moves in and wages.
    A firm first adds up its weight on each term, so that a large one prices each only once.
    """
    order, rows, worker, origin, origin_kind = by_firm
    bounds, _, to, kind, stays, pair, wage, earlier_wage = rows
    R, K, S = terms.shape
    members = np.zeros(S)
    drawn = np.zeros(S)
    score = np.empty(S)
    weight = np.zeros((R, K))
    last_user = np.zeros(R, np.int64)
    used = np.empty(R + 1, np.int64)
    for j in order:
        members[state[j]] += 1
        drawn[state[j]] += hires[j]

    changed = 0
    for j in order:
        old = state[j]
        if members[old] == 1:
            continue

        # Add up the firm's weight on each term.
        count = 0
        for n in range(bounds[j], bounds[j + 1]):
            prefetch(posterior, worker[min(n + AHEAD, worker.size - 1)])
            x = np.int64(kind[n])
            i = worker[n]
            news = wage[n] - persistence * earlier_wage[n]
            out = starts[1] + S * x + state[to[n]]
            into = starts[2] + S * origin_kind[n] + state[max(origin[n], 0)]
            into = starts[0] + x if origin[n] == _FIRST_JOB else into
            paid = starts[3] + 3 * pair[n] if pair[n] >= 0 else R - 3
            for term in (x, out, into, paid, paid + 1, paid + 2):
                # This lists each term once, without a branch.
                used[count] = term
                count += last_user[term] != j
                last_user[term] = j
            stayed = float(stays[n])
            leaves = to[n] >= 0
            arrives = origin[n] != NO_MOVE
            for k in range(K):
                share = posterior[i, k]
                weight[x, k] += share * stayed
                weight[out, k] += share * leaves
                weight[into, k] += share * arrives
                weight[paid, k] += share
                weight[paid + 1, k] += share * news
                weight[paid + 2, k] += share * news * news

        # Score every state. One more member makes each firm of that type less likely to be drawn.
        members[old] -= 1
        drawn[old] -= hires[j]
        for s in range(1, S):
            score[s] = trait_terms[j - 1, s] + drawn[s] * np.log(members[s])
            score[s] -= (drawn[s] + hires[j]) * np.log(members[s] + 1)
        for place in range(count):
            term = used[place]
            for k in range(K):
                if abs(weight[term, k]) > _LEAST_WEIGHT:
                    for s in range(1, S):
                        score[s] += weight[term, k] * terms[term, k, s]
                weight[term, k] = 0.0

        new = old
        for s in range(1, S):
            if score[s] > score[new] + _LEAST_GAIN:
                new = s
        if new != old:
            changed += 1
        state[j] = new
        members[new] += 1
        drawn[new] += hires[j]
    return changed
