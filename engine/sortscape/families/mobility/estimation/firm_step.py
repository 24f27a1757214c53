"""The C step: each firm in turn takes the type with the highest expected likelihood (C.4)."""

from typing import NamedTuple

import numpy as np

from sortscape.estimation.career_types import NO_MOVE
from sortscape.families.mobility.estimation.kernels import Logs
from sortscape.families.mobility.estimation.sample import Rows
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.jit import kernel
from sortscape.numerics.memory import AHEAD, prefetch

_FIRST_JOB = NO_MOVE - 1


class ByFirm(NamedTuple):
    #: The firms, largest first.
    order: Integers
    #: Its pieces are sorted by firm, and its `bounds` are those of the firms.
    rows: Rows
    worker: Integers
    #: The firm that a piece's worker comes from, and their class there.
    origin: Integers
    origin_kind: Integers


def sort_by_firm(rows: Rows, worker: Integers) -> ByFirm:
    sizes, pieces = np.bincount(rows.firm), np.argsort(rows.firm, kind="stable")
    origin = np.roll(np.where(rows.to > 0, rows.firm, NO_MOVE), 1)
    origin[rows.bounds[:-1]] = _FIRST_JOB
    return ByFirm(
        1 + np.argsort(-sizes[1:], kind="stable"),
        Rows._make([np.append(0, sizes.cumsum()), *(column[pieces] for column in rows[1:])]),
        worker[pieces],
        origin[pieces],
        rows.kind[pieces - 1],
    )


def reclassify(
    by_firm: ByFirm, hires: Array, logs: Logs, own_terms: Array, posterior: Array, state: Integers
) -> int:
    """(15), with the first job's term, which it omits. Returns how many firms changed type.

    `own_terms` are the log chances of each firm's traits, by state. No type loses its last firm.
    """
    move, (_, S, K) = logs.move[:, :, :-1], logs.stay.shape
    tables = logs.stay, logs.first, move.swapaxes(1, 2), move, np.moveaxis(logs.wage, -1, 1)
    blocks = [table.reshape(-1, S, K) for table in tables]
    starts = np.cumsum([len(block) for block in blocks])
    terms = np.concatenate(blocks).swapaxes(1, 2).copy()
    return _reclassify(by_firm, hires, terms, starts, logs.persistence, own_terms, posterior, state)


@kernel
def _reclassify(
    by_firm: ByFirm, hires: Array, terms: Array, starts: Integers, persistence: float,
    own_terms: Array, posterior: Array, state: Integers,
) -> int:  # fmt: skip
    """`terms` (R, K, S) holds stays, and from `starts` first jobs, moves out, moves in and wages.

    A firm first adds up its weight on each term, so that a large one prices each only once.
    """
    order, rows, worker, origin, origin_kind = by_firm
    bounds, _, to, kind, stays, pair, wage, earlier_wage = rows
    (R, K, S), changed = terms.shape, 0
    members, drawn, score = np.zeros(S), np.zeros(S), np.empty(S)
    weight, user, used = np.zeros((R, K)), np.zeros(R, np.int64), np.empty(R + 1, np.int64)
    for j in order:
        members[state[j]] += 1
        drawn[state[j]] += hires[j]
    for j in order:
        old, count = state[j], 0
        if members[old] == 1:
            continue
        for n in range(bounds[j], bounds[j + 1]):
            prefetch(posterior, worker[min(n + AHEAD, worker.size - 1)])
            x, i, news = np.int64(kind[n]), worker[n], wage[n] - persistence * earlier_wage[n]
            out = starts[1] + S * x + state[to[n]]
            into = starts[2] + S * origin_kind[n] + state[max(origin[n], 0)]
            into = starts[0] + x if origin[n] == _FIRST_JOB else into
            paid = starts[3] + 3 * pair[n] if pair[n] >= 0 else R - 3
            for term in (x, out, into, paid, paid + 1, paid + 2):
                used[count] = term
                count += user[term] != j
                user[term] = j
            stayed, leaves, arrives = float(stays[n]), to[n] >= 0, origin[n] != NO_MOVE
            for k in range(K):
                own = posterior[i, k]
                weight[x, k] += own * stayed
                weight[out, k] += own * leaves
                weight[into, k] += own * arrives
                weight[paid, k] += own
                weight[paid + 1, k] += own * news
                weight[paid + 2, k] += own * news * news
        members[old] -= 1
        drawn[old] -= hires[j]
        for s in range(1, S):
            score[s] = own_terms[j - 1, s] + drawn[s] * np.log(members[s])
            score[s] -= (drawn[s] + hires[j]) * np.log(members[s] + 1)
        for place in range(count):
            term = used[place]
            for k in range(K):
                if abs(weight[term, k]) > 1e-14:
                    for s in range(1, S):
                        score[s] += weight[term, k] * terms[term, k, s]
                weight[term, k] = 0.0
        new = old
        for s in range(1, S):
            if score[s] > score[new] + 1e-9:
                new = s
        state[j], changed = new, changed + (new != old)
        members[new] += 1
        drawn[new] += hires[j]
    return changed
