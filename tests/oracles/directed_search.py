"""The directed-search model in plain NumPy. It shares no code with the engine.

Values run over aggregate state, market, and a worker's state: unemployed, then each match quality.
"""

from types import SimpleNamespace

import numpy as np


def segment(model, s, cheaper=0.0, grant=0.0, productivity=0.0, subsidy=0.0, information=0.0):
    """Only the grids and the distances come from the engine."""
    p = SimpleNamespace(**{k: np.array(v) for k, v in model.to_dict()["parameters"].items()})
    L, away = p.birth_share.size, 1 - np.eye(p.birth_share.size)
    p.f, z = model.parameters.match_share, model.parameters.match_quality[s]
    hp = p.house_price[None] - p.house_price[:, None]
    cost = p.moving_cost + p.segment_moving_cost[s] + p.big_city_cost * p.big_city[None]
    cost = (1 - cheaper) * np.maximum(
        cost + p.house_price_cost * hp + p.distance_cost * model.distance, 0
    )
    employed = np.arange(z.size + 1)[:, None] > 0
    p.cost = (np.where(employed, 1, 1 + p.unemployed_cost) * cost[:, None] - grant) * away[:, None]
    p.alpha = np.where(away, p.distant_precision + information, p.local_precision)
    p.xi, p.delta = (
        p.vacancy_cost[s] * (1 - subsidy) * np.ones(L),
        p.separation_rate[s] * employed[:, 0],
    )
    p.search = np.where(employed[:, 0], p.employed_search[s], p.unemployed_search[s])

    def product(y, mu):
        return 2 * (0.5 * np.sqrt(y) + 0.5 * np.sqrt(mu)) ** 2

    amenity = p.amenity + p.amenity_by_size * (1 + 10 * p.birth_share.argsort().argsort() // L)
    at_home = p.replacement_rate * (p.segment_share @ product(1, p.local_productivity) + amenity)
    made = product(p.aggregate_productivity[:, None], p.local_productivity[s]) * (1 + productivity)
    p.flow = np.concatenate(
        [at_home[:, None] + 0 * made[..., None], (made + amenity)[..., None] + z], axis=2
    )
    return p


def expected_values(p, V):
    """Of a job, by y, origin, destination and signal."""
    alpha = p.alpha[..., None]
    return alpha * V[:, None, :, 1:] + (1 - alpha) * (V[..., 1:] @ p.f)[:, None, :, None]


def planner_search(p, V):
    """Appendix A.2. By y, origin, state and destination: the return, θ, and the signals taken."""
    gaps = expected_values(p, V)[:, :, None] - (V[..., None] + p.cost)[..., None]
    gain, gamma = np.maximum(gaps, 0) @ p.f, p.matching_elasticity
    theta = np.minimum(gamma * gain / p.xi, 1) ** (1 / (1 - gamma))
    return theta**gamma * gain - p.xi * theta, theta, gaps > 1e-11


def market_search(p, V):
    """Section 4: workers pick a promise x and a cut-off r, and entry (12) sets the tightness."""
    mass = np.cumsum(p.f[::-1])[::-1]
    joint = np.cumsum((expected_values(p, V) * p.f)[..., ::-1], axis=3)[:, :, None, :, ::-1]
    own, gamma = (V[..., None] + p.cost)[..., None], p.matching_elasticity

    def gain(x):
        tightness = np.maximum(joint - mass * x, 0) / p.xi[:, None]
        return np.minimum(tightness ** (gamma / (1 - gamma)), 1) * mass * (x - own)

    low, high = own + 0 * joint, np.maximum(joint / mass, own)
    for _ in range(80):
        left, right = low + (high - low) / 3, high - (high - low) / 3
        rises = gain(left) < gain(right)
        low, high = np.where(rises, left, low), np.where(rises, high, right)
    return [gain(low).max(axis=4).clip(0)]


def bellman(p, V, search=planner_search):
    idle = (V[:, None, :, 0] - p.cost[:, 0]).max(axis=2)[..., None]
    keep = p.delta * idle + (1 - p.delta) * (V + p.search * search(p, V)[0].max(axis=3))
    later = np.tensordot(p.aggregate_transition, np.maximum(idle, keep), 1)
    return p.flow + p.discount_factor * (1 - p.exit_rate) * later


def solve(p, V, tolerance=1e-12):
    while np.abs((new := bellman(p, V)) - V).max() > tolerance * np.abs(V).max():
        V = new
    return new


def simulate(p, V, workers, periods, rng):
    """Each worker has her own booms. Gives the means over the second half of the periods."""
    returns, theta, taken = planner_search(p, V)
    best, moves = returns.argmax(axis=3), V[:, None, :, 0] - p.cost[:, 0]
    quits = moves.max(axis=2)[..., None] > V + p.search * returns.max(axis=3)

    def draw(chances):
        return (rng.random(workers)[:, None] > np.cumsum(chances, axis=-1)[..., :-1]).sum(axis=1)

    y, here, j, seen = np.zeros(workers, int), draw(p.birth_share), np.zeros(workers, int), []
    for _ in range(periods):
        y, was_employed, born = (
            draw(p.aggregate_transition[y]),
            j > 0,
            rng.random(workers) < p.exit_rate,
        )
        here = np.where(born, draw(p.birth_share), here)
        idle = born | quits[y, here, j] | (rng.random(workers) < p.delta[j])
        k, signal = best[y, here, j], draw(p.f)
        meets = rng.random(workers) < p.search[j] * theta[y, here, j, k] ** p.matching_elasticity
        hired = ~idle & meets & taken[y, here, j, k, signal]
        quality = np.where(rng.random(workers) < p.alpha[here, k], signal, draw(p.f))
        there = np.where(idle, moves.argmax(axis=2)[y, here], np.where(hired, k, here))
        j, moved, here = np.where(idle, 0, np.where(hired, quality + 1, j)), there != here, there
        events = j == 0, moved, hired & was_employed, idle & was_employed
        seen.append([*map(np.mean, events), *np.bincount(here, minlength=len(p.xi)) / workers])
    return np.mean(seen[periods // 2 :], axis=0)
