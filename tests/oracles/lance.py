"""LANCE as appendix A.1 states it, with a dense regression and a loop over candidates."""

import numpy as np

SIDES = "worker", "firm"


def _pair(table, types):
    return [types[side][table[name]] for side, name in enumerate(SIDES)]


def _regress(table, types, counts):
    """Return log wages by period and types, the sites' effects, and the root mean squared error."""
    periods = table["period"].max() + 1
    sites = table["site"].max() + 1
    cell = np.ravel_multi_index((table["period"], *_pair(table, types)), (periods, *counts))
    terms = np.hstack([np.eye(periods * np.prod(counts))[cell], np.eye(sites)[table["site"]]])
    slopes = np.linalg.lstsq(terms, table["log_wage"], rcond=None)[0]
    error = np.sqrt(np.mean((table["log_wage"] - terms @ slopes) ** 2))
    return slopes[:-sites].reshape(periods, *counts), slopes[-sites:], error


def plain_lance(table, start, counts, iterations):
    """Return the types after so many iterations, and the error at the start and after each."""
    types = list(start)
    wages, site_effect, error = _regress(table, types, counts)
    errors = [error]
    for _ in range(iterations):
        for side, name in enumerate(SIDES):
            net_wage = table["log_wage"] - site_effect[table["site"]]
            pair = _pair(table, types)
            costs = []
            for candidate in range(counts[side]):
                pair[side] = candidate
                misses = (net_wage - wages[table["period"], *pair]) ** 2
                costs.append(np.bincount(table[name], misses))
            types[side] = np.argmin(costs, axis=0)
            wages, site_effect, error = _regress(table, types, counts)
        errors.append(error)
    return types, errors
