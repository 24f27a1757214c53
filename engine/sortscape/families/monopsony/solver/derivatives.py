"""The Jacobian of `system.residuals`: a block for each city, and a low-rank link between cities.

It goes in two steps. A city's K + 4 *drivers* are its log firms by cluster, a shift in its log
labour incomes, its log rent as a cost of living, and the log amenities of the two classes of skill.
Its K + 4 *totals* are the wage bills by cluster, residents by class, their rents and labour income.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.budget import shared_out
from sortscape.families.monopsony.solver.kernels import staff_sums
from sortscape.numerics.arrays import Array, logit, shares_of
from sortscape.numerics.low_rank import LowRank, block_diagonal

#: Cities compete for each skill group. In that link, neighbouring groups are pooled to this many.
MOST_LINKS = 24


class _Slopes(NamedTuple):
    """Of the totals in the drivers: blocks + Σ left ⊗ right."""

    blocks: Array  # (C, totals, drivers)
    left: Array  # (C, totals, links)
    right: Array  # (C, drivers, links)


def _slopes(a: Allocation) -> _Slopes:
    """Skill groups come last in every array, so that sums over them are matrix products."""
    p, policy, (C, K, A) = a.parameters, a.policy, a.job_share.shape
    within, across = p.firm_labour_elasticity, p.city_labour_elasticity * policy.workers_move
    income, eta = a.mean_labour_income, policy.housing_share

    # Labour income pulls workers less as the basic income grows.
    pulled = a.job_share * (a.labour_income / a.income) if a.basic_income else a.job_share
    d_index = np.concatenate([a.job_share, within * pulled.sum(axis=1, keepdims=True)], axis=1)
    d_living = across * np.vstack([-eta, p.classes])
    totals = np.empty((C, K + 4, A))  # of one worker on site
    np.multiply(a.job_share, a.economy.match, out=totals[:, :K])
    totals[:, :K] *= a.pay[:, None, None]
    totals[:, K : K + 2], totals[:, K + 3] = p.classes, income
    totals[:, K + 2] = eta * (income + a.basic_income)

    on_site = totals * a.on_site[:, None]
    blocks = np.empty((C, K + 4, K + 4))
    blocks[:, :, : K + 1] = on_site @ (d_index * (across / within - 1)).swapaxes(1, 2)
    blocks[:, :, K + 1 :] = on_site @ d_living.T

    # Each job's own offer, before the city's and the country's indices respond.
    earned = a.earned * staff_sums(a.job_share, a.worth, a.hired)
    spent = a.earned * staff_sums(a.job_share, a.worth, a.on_site * eta)
    spent += a.basic_income * (a.job_share @ (a.on_site * eta)[:, :, None])[:, :, 0]
    blocks[:, np.arange(K), np.arange(K)] += a.wage_bill
    blocks[:, K : K + 2, : K + 1] += (a.on_site[:, None] * p.classes) @ d_index.swapaxes(1, 2)
    blocks[:, K + 2, :K] += spent
    blocks[:, K + 3, :K] += earned
    blocks[:, :K, K] += within * a.pay[:, None] * staff_sums(pulled, a.economy.match[None], a.hired)
    blocks[:, K + 2, K] += (1 + within) * on_site[:, K + 3] @ eta
    blocks[:, K + 3, K] += (earned + within * a.earned * staff_sums(pulled, a.worth, a.hired)).sum(
        axis=1
    )

    links = _Links(a)
    chosen = links.mean(d_index, a.chosen * across / within), links.mean(d_living, a.chosen)
    left, right = [on_site @ -links.pooled], [np.concatenate(chosen, axis=1)]
    if a.has_remote:
        for totalled, driven in _remote_links(a, links, totals, d_index, d_living, blocks):
            left.append(totalled)
            right.append(driven)
    return _Slopes(blocks, np.concatenate(left, axis=2), np.concatenate(right, axis=2))


class _Links:
    """Pools neighbouring skill groups."""

    def __init__(self, a: Allocation) -> None:
        groups = a.parameters.shape[2]
        links = min(groups, MOST_LINKS)
        self.pooled = np.eye(links)[np.arange(groups) * links // groups]
        self._weights = shares_of(self.pooled.T * a.total_income.sum(axis=0)).T

    def total(self, values: Array, scale: Array) -> Array:
        """Of values (…, A) times scale (C, A)."""
        return (values * scale[:, None]) @ self.pooled

    def mean(self, values: Array, scale: Array) -> Array:
        return (values * scale[:, None]) @ self._weights


def _remote_links(
    a: Allocation, links: _Links, totals: Array, d_index: Array, d_living: Array, blocks: Array
) -> Iterator[tuple[Array, Array]]:
    """Through the national wage index, the choice of a home, and mean income. Adds to `blocks`."""
    K, p = a.job_share.shape[1], a.parameters
    mean_income = (a.employer_city * a.mean_labour_income).sum(axis=0) + a.basic_income

    def padded(values: Array, first: int) -> Array:
        """From some rows to all K + 4."""
        return np.pad(values, ((0, 0), (first, K + 4 - first - values.shape[1]), (0, 0)))

    at_work, national = (
        links.total(totals, a.hired - a.on_site),
        links.mean(d_index, a.employer_city),
    )
    at_work[:, K : K + 3] = 0
    yield -at_work, padded(national, 0)

    at_home = np.vstack([p.classes, a.policy.housing_share * mean_income])
    blocks[:, K : K + 3, K + 1 :] += (a.remote[:, None] * at_home) @ d_living.T
    homes = links.total(at_home, a.remote)
    yield -padded(homes, K), padded(links.mean(d_living, a.chosen_remotely), K + 1)

    weight = a.employer_city / mean_income
    by_firms = a.earned[:, :, None] * links.mean(a.job_share * a.worth, weight)
    by_firms += a.basic_income * links.mean(a.job_share, weight)
    by_income = (1 + p.firm_labour_elasticity) * links.mean(a.mean_labour_income[:, None], weight)
    d_income = np.concatenate([by_firms, by_income], axis=1) - national
    yield padded(homes[:, 2:], K + 2), padded(d_income, 0)


def derivatives(a: Allocation) -> LowRank:
    """In every unknown but t."""
    p, policy, (C, K, _) = a.parameters, a.policy, a.job_share.shape
    slopes, clusters = _slopes(a), np.arange(K)

    d_pay, drivers = np.zeros((C, K + 3)), np.zeros((C, K + 4, K + 3))
    d_pay[:, K:-1] = (
        p.agglomeration * a.guessed_residents / a.guessed_residents.sum(axis=1)[:, None]
    )
    d_pay[:, -1] = p.rent_drag
    drivers[:, clusters, clusters], drivers[:, K], drivers[:, K + 1, -1] = 1.0, d_pay, 1.0
    drivers[:, K + 2 :, K:-1] = policy.spillover
    totals, right = slopes.blocks @ drivers, drivers.swapaxes(1, 2) @ slopes.right
    totals[:, :K] += a.wage_bill[:, :, None] * d_pay[:, None]
    by_net = slopes.blocks[:, :, K] + slopes.left @ slopes.right[:, K].sum(axis=0)
    left = np.concatenate([slopes.left, by_net[:, :, None]], axis=2)

    rows, own, budget = _rows(a)
    blocks, left_rows = rows @ totals + own, rows @ left
    # Firms' shares sum to 1, so each city's row loses the mean of its cluster's rows.
    shares, _ = logit(p.firm_location_elasticity * np.log(a.entrepreneur_income))
    left_rows[:, :K] -= np.einsum("ck,ckr->kr", shares, left_rows[:, :K])
    mean_row = (shares[:, :, None] * blocks[:, :K]).swapaxes(1, 2)
    blocks[:, clusters, clusters] -= 1.0

    def flat(by_city: Array, last: Array | float = 0.0) -> Array:
        """From (C, K + 3, rank) to a row for each rank, with an entry for τ(1 − t)."""
        rank = by_city.shape[2]
        return np.column_stack([by_city.T.reshape(rank, -1), np.broadcast_to(last, rank)])

    net = np.append(np.zeros(C * (K + 3)), 1.0)
    lefts = [
        flat(left_rows, np.einsum("co,cor->r", budget, left)),
        -flat(np.tile(np.eye(K + 3, K), (C, 1, 1))),
        net,
    ]
    rights = [
        flat(right),
        net,
        flat(mean_row),
        flat(np.einsum("co,coq->cq", budget, totals)[:, :, None], 1.0),
    ]
    return LowRank(block_diagonal(blocks, [-1.0]), np.vstack(lefts), np.vstack(rights))


def _rows(a: Allocation) -> tuple[Array, Array, Array]:
    """Each city's residuals in its totals and in its own unknowns; and the budget in the totals."""
    p, policy, (C, K, _) = a.parameters, a.policy, a.job_share.shape
    rows, own = np.zeros((C, K + 3, K + 4)), np.zeros((C, K + 3, K + 3))
    clusters, classes = np.arange(K), np.arange(K, K + 2)
    moving = p.firm_location_elasticity * policy.firms_move
    rows[:, clusters, clusters], own[:, clusters, clusters] = moving / a.wage_bill, -moving
    rows[:, classes, classes], own[:, classes, classes] = 1 / (a.workers @ p.classes.T), -1.0

    d_paid, weight = np.zeros(K + 4), 1 / (1 + policy.elasticity)
    d_paid[:K], d_paid[K + 2] = p.floor_space_share * p.output_per_wage, 1.0
    rows[:, -1] = np.outer(weight / a.rents_paid(policy.housing_share), d_paid)
    own[:, -1, -1] = -weight - (1 - weight) * (1 + a.deregulation)

    budget = np.outer(a.land_share, d_paid)
    taxed = 0.0 if policy.kept_profit is None else 1 - policy.kept_profit
    budget[:, :K] += 1 + taxed / p.firm_labour_elasticity
    budget /= shared_out(a)
    budget[:, -1] = -1 / (a.total_income.sum() - a.basic_income)
    return rows, own, budget
