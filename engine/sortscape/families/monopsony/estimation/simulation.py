"""A yearly panel of workers, with the shocks of section 5.2 to cities and to firms."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import find_baseline, start_at
from sortscape.numerics.arrays import Array, Integers, shares_of

#: Our assumptions. Firms are larger than the model's, so that a sample shows their shocks.
WORKERS_PER_FIRM = 25
CITY_SHOCK, FIRM_SHOCK = 0.04, 0.05  # the yearly steps of log productivity
NEW_CITY_TASTES, NEW_FIRM_TASTES = 0.04, 0.15  # the yearly chances


def _walks(size: float, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Random walks over the first axis, with a mean of zero."""
    walks = np.cumsum(size * rng.standard_normal(shape), axis=0)
    centred: Array = walks - walks.mean(axis=0)
    return centred


def _draw(weights: Array, skill: Integers, rng: np.random.Generator) -> Integers:
    """For each worker, a column of the row of their skill."""
    edges = np.cumsum(shares_of(weights + 1e-300), axis=1) + np.arange(len(weights))[:, None]
    places = np.searchsorted(edges.ravel(), skill + rng.random(skill.size), "right")
    columns: Integers = (places - skill * weights.shape[1]).clip(0, weights.shape[1] - 1)
    return columns


def _choose_again(
    old: Integers, chances: tuple[Array, Array], skill: Integers, renewal: float,
    rng: np.random.Generator,
) -> Integers:  # fmt: skip
    """As few move as the new chances allow, besides those with new tastes or no old choice (−1)."""
    before, after = chances
    afresh = (old < 0) | (rng.random(old.size) < renewal)
    leave = ~afresh & (rng.random(old.size) * before[skill, old] >= after[skill, old])
    new = old.copy()
    new[afresh] = _draw(after, skill[afresh], rng)
    new[leave] = _draw((after - before).clip(0), skill[leave], rng)
    return new


def simulate_panel(
    baseline: Allocation, workers: int, years: int, noise: float | None, rng: np.random.Generator
) -> pd.DataFrame:
    """Each year is an equilibrium. Locations and years count from 0."""
    p, (C, K, A) = baseline.parameters, baseline.parameters.shape
    elasticity, equilibria = p.firm_labour_elasticity, []
    for shock in _walks(CITY_SHOCK, (years, C), rng):
        shocked = replace(p, log_city_productivity=p.log_city_productivity + shock)
        equilibria.append(find_baseline(shocked, start_at(baseline)))
    scale = workers / WORKERS_PER_FIRM / p.firms_per_worker.sum()
    counts = np.floor(scale * np.array([a.firms for a in equilibria]) + rng.random((C, K)))
    counts[:, :, 0] += counts.sum(axis=2) == 0

    skill, city = rng.choice(A, workers, p=p.skill_share), np.full((years + 1, workers), -1)
    for t, a in enumerate(equilibria):
        chances = equilibria[t - 1].chosen.T, a.chosen.T
        city[t] = _choose_again(city[t - 1], chances, skill, NEW_CITY_TASTES, rng)

    firm, cluster = np.full((2, years + 1, workers), -1)
    log_wage, first = np.empty((years, workers)), 0
    for c in range(C):
        # The firms of a cluster open and close in turn, as their number changes.
        most = counts[:, c].max(axis=0).astype(int)
        own, turn = np.repeat(np.arange(K), most), np.concatenate(list(map(np.arange, most)))
        is_open, shocks = turn < counts[:, c, own], _walks(FIRM_SHOCK, (years, own.size), rng)
        # As among very many firms, their shocks leave the city's wage index as it is.
        index = np.average(np.exp(elasticity * shocks), axis=1, weights=is_open)
        shocks -= np.log(index)[:, None] / elasticity
        appeal = baseline.economy.appeal.T[:, own] + 1e-300
        last, choice = shares_of(appeal), np.full(workers, -1)
        for t, a in enumerate(equilibria):
            here = np.flatnonzero(city[t] == c)
            now = shares_of(appeal * is_open[t] * np.exp(elasticity * shocks[t]))
            old = np.where(city[t - 1, here] == c, choice[here], -1)
            choice[here] = new = _choose_again(old, (last, now), skill[here], NEW_FIRM_TASTES, rng)
            firm[t, here], cluster[t, here], last = first + new, own[new], now
            log_wage[t, here] = (
                np.log(a.pay[c]) + p.log_match[own[new], skill[here]] + shocks[t, new]
            )
        first += own.size

    log_wage += (p.earnings_noise if noise is None else noise) * rng.standard_normal(log_wage.shape)
    rent = np.take_along_axis(np.array([a.rent for a in equilibria]), city[:-1], axis=1)
    table = {
        "worker": np.arange(1, workers + 1),
        "firm": rng.permutation(first)[firm[:-1]] + 1,
        "location": city[:-1],
        "year": np.arange(years)[:, None],
        "wage": np.exp(log_wage),
        "rent": rent,
        "true_worker_type": skill + 1,
        "true_firm_type": cluster[:-1] + 1,
    }
    return pd.DataFrame({k: np.broadcast_to(v, rent.shape).T.ravel() for k, v in table.items()})
