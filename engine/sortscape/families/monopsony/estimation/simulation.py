"""A yearly panel of workers, with the shocks of section 5.2 to cities and to firms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.families.monopsony.solver.allocation import Allocation
from sortscape.families.monopsony.solver.baseline import find_baseline, start_at
from sortscape.numerics.arrays import Array, Integers, Mask, shares_of

#: Our assumptions. Firms are larger than the model's, so that a sample shows their shocks.
_WORKERS_PER_FIRM = 25
#: The yearly steps of log productivity.
_CITY_SHOCK = 0.04
_FIRM_SHOCK = 0.05
#: The yearly chances of drawing one's tastes again.
_NEW_CITY_TASTES = 0.04
_NEW_FIRM_TASTES = 0.15

_NO_CHOICE = -1
_TINY = 1e-300  # keeps a sum of weights above zero


class _Firms(NamedTuple):
    """All the firms that one city ever has."""

    cluster: Integers
    is_open: Mask  # by year and firm
    shock: Array  # by year and firm


class _Jobs(NamedTuple):
    """Each array is by year and worker."""

    firm: Integers
    cluster: Integers
    log_wage: Array


def simulate_panel(
    baseline: Allocation, workers: int, years: int, noise: float | None, rng: np.random.Generator
) -> pd.DataFrame:
    """Return a panel in which each year is an equilibrium. Locations and years count from 0."""
    parameters = baseline.parameters
    equilibria = _yearly_equilibria(baseline, years, rng)
    firm_counts = _firm_counts(equilibria, workers, rng)
    skill = rng.choice(parameters.skill_share.size, workers, p=parameters.skill_share)
    city = _choose_cities(equilibria, skill, rng)
    jobs, firms = _choose_jobs(baseline, equilibria, firm_counts, skill, city, rng)

    if noise is None:
        noise = parameters.earnings_noise
    log_wage = jobs.log_wage
    log_wage += noise * rng.standard_normal(log_wage.shape)
    rents = np.array([equilibrium.rent for equilibrium in equilibria])
    columns = {
        "worker": np.arange(1, workers + 1),
        "firm": rng.permutation(firms)[jobs.firm] + 1,
        "location": city,
        "year": np.arange(years)[:, None],
        "wage": np.exp(log_wage),
        "rent": np.take_along_axis(rents, city, axis=1),
        "true_worker_type": skill + 1,
        "true_firm_type": jobs.cluster + 1,
    }
    return pd.DataFrame(
        {name: np.broadcast_to(values, city.shape).T.ravel() for name, values in columns.items()}
    )


def _yearly_equilibria(
    baseline: Allocation, years: int, rng: np.random.Generator
) -> list[Allocation]:
    productivity = baseline.parameters.log_city_productivity
    equilibria = []
    for shock in _random_walks(_CITY_SHOCK, (years, productivity.size), rng):
        shocked = replace(baseline.parameters, log_city_productivity=productivity + shock)
        equilibria.append(find_baseline(shocked, start_at(baseline)))
    return equilibria


def _firm_counts(equilibria: Sequence[Allocation], workers: int, rng: np.random.Generator) -> Array:
    """Return whole numbers of firms by year, city and cluster. Every city has at least one."""
    scale = workers / _WORKERS_PER_FIRM / equilibria[0].parameters.firms_per_worker.sum()
    firms = np.array([equilibrium.firms for equilibrium in equilibria])
    counts: Array = np.floor(scale * firms + rng.random(firms.shape[1:]))
    counts[counts.sum(axis=2) == 0, 0] = 1
    return counts


def _choose_cities(
    equilibria: Sequence[Allocation], skill: Integers, rng: np.random.Generator
) -> Integers:
    """Return the city of each year and worker."""
    city = np.empty((len(equilibria), skill.size), int)
    last_city: Integers = np.full(skill.size, _NO_CHOICE)
    last_chances = equilibria[0].chosen.T
    for year, equilibrium in enumerate(equilibria):
        chances = equilibrium.chosen.T
        city[year] = _choose_again(last_city, last_chances, chances, skill, _NEW_CITY_TASTES, rng)
        last_city = city[year]
        last_chances = chances
    return city


def _choose_jobs(
    baseline: Allocation,
    equilibria: Sequence[Allocation],
    firm_counts: Array,
    skill: Integers,
    city: Integers,
    rng: np.random.Generator,
) -> tuple[_Jobs, int]:
    """Return everyone's jobs, and the number of firms. Firms are numbered city by city."""
    parameters = baseline.parameters
    elasticity = parameters.firm_labour_elasticity
    jobs = _Jobs(np.empty_like(city), np.empty_like(city), np.empty(city.shape))
    first_firm = 0
    for place in range(parameters.shape[0]):
        firms = _firms_of_city(firm_counts[:, place], elasticity, rng)
        appeal = baseline.economy.appeal.T[:, firms.cluster] + _TINY
        last_chances = shares_of(appeal)
        last_choice = np.full(skill.size, _NO_CHOICE)
        for year, equilibrium in enumerate(equilibria):
            here = np.flatnonzero(city[year] == place)
            shock = firms.shock[year]
            chances = shares_of(appeal * firms.is_open[year] * np.exp(elasticity * shock))
            # In the first year nobody has a last choice, so the index −1 does no harm.
            stayed = city[year - 1, here] == place
            old = np.where(stayed, last_choice[here], _NO_CHOICE)
            choice = _choose_again(old, last_chances, chances, skill[here], _NEW_FIRM_TASTES, rng)
            last_choice[here] = choice
            last_chances = chances

            cluster = firms.cluster[choice]
            log_match = parameters.log_match[cluster, skill[here]]
            jobs.firm[year, here] = first_firm + choice
            jobs.cluster[year, here] = cluster
            jobs.log_wage[year, here] = np.log(equilibrium.pay[place]) + log_match + shock[choice]
        first_firm += firms.cluster.size
    return jobs, first_firm


def _firms_of_city(counts: Array, elasticity: float, rng: np.random.Generator) -> _Firms:
    """Return firms that open and close in turn, as their `counts` by year and cluster change."""
    most = counts.max(axis=0).astype(int)
    cluster = np.repeat(np.arange(most.size), most)
    turn = np.concatenate([np.arange(count) for count in most])
    is_open = turn < counts[:, cluster]
    shock = _random_walks(_FIRM_SHOCK, (len(counts), cluster.size), rng)
    # As among very many firms, their shocks leave the city's wage index as it is.
    index = np.average(np.exp(elasticity * shock), axis=1, weights=is_open)
    shock -= np.log(index)[:, None] / elasticity
    return _Firms(cluster, is_open, shock)


def _choose_again(
    old: Integers,
    old_chances: Array,
    chances: Array,
    skill: Integers,
    new_tastes: float,
    rng: np.random.Generator,
) -> Integers:
    """Return choices that follow `chances`, by skill and choice, and differ little from `old`.

    As few move as the chances allow, besides those with new tastes or without an old choice.
    """
    afresh = (old == _NO_CHOICE) | (rng.random(old.size) < new_tastes)
    leave = ~afresh & (rng.random(old.size) * old_chances[skill, old] >= chances[skill, old])
    new = old.copy()
    new[afresh] = _draw(chances, skill[afresh], rng)
    new[leave] = _draw((chances - old_chances).clip(min=0), skill[leave], rng)
    return new


def _draw(weights: Array, skill: Integers, rng: np.random.Generator) -> Integers:
    """Draw a column for each worker, with the weights in the row of their skill."""
    rows, columns = weights.shape
    # Row s covers the stretch from s to s + 1, so that one search serves all workers.
    edges = np.cumsum(shares_of(weights + _TINY), axis=1) + np.arange(rows)[:, None]
    cell = np.searchsorted(edges.ravel(), skill + rng.random(skill.size), "right")
    column: Integers = (cell - skill * columns).clip(0, columns - 1)
    return column


def _random_walks(step: float, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Return random walks over the first axis, each with a mean of zero."""
    walks = np.cumsum(step * rng.standard_normal(shape), axis=0)
    centred: Array = walks - walks.mean(axis=0)
    return centred
