"""The monopsony model in plain NumPy, by damped iteration. It shares no code with the engine.

It works in levels, from a model's file. Arrays run over city, firm cluster and skill group.
"""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import minimize


def parameters(model):
    p = SimpleNamespace(**{k: np.array(v) for k, v in model.to_dict()["parameters"].items()})
    p.eps, p.bw, p.bf = (
        p.firm_labour_elasticity,
        p.city_labour_elasticity,
        p.firm_location_elasticity,
    )
    p.alpha, p.mu = p.floor_space_share, p.agglomeration
    p.match = np.exp(
        p.log_firm_productivity[:, None] + np.outer(p.skill_complementarity, p.log_skill)
    )
    p.G, p.R, p.A = map(np.exp, (p.log_firm_amenity, p.log_city_amenity, p.log_city_productivity))
    p.high = np.cumsum(p.skill_share) - p.skill_share / 2 > 0.7
    p.high[[0, -1]] = False, True
    return p


def shares(weights):
    return weights / weights.sum(axis=0)


def solve(
    p, base=None, subsidy=0.0, basic_income=0.0, remote=(0.0, 0.0), deregulation=0.0,
    elasticity=None, mobility="both", spillover=0.0, by_skill=False, entry=False, tolerance=1e-12,
):  # fmt: skip
    """`base` is the result without arguments. Every assumption leaves that in place."""
    C, eps, alpha = p.A.size, p.eps, p.alpha
    eta = p.housing_share_by_skill[1 * p.high] if by_skill else p.housing_share + 0 * p.log_skill
    e = p.housing_elasticity if elasticity is None else elasticity
    s, rho = subsidy + np.zeros((C, p.match.shape[0])), np.array(remote)[1 * p.high]
    chi = eps / (1 + eps) * (1 - alpha) * alpha ** (alpha / (1 - alpha))
    by_firms = alpha / (1 - alpha) * (1 + eps) / eps
    if base is None:
        L, J = np.tile(p.skill_share / C, (C, 1)), np.tile(p.firms_per_worker / C, (C, 1))
        r, net, stock, other_land, R = np.ones(C), 1.0, np.exp(p.log_housing_supply), 0.0, p.R
    else:
        L, J, r, net = base.L, base.J, base.r, base.net
        paid = base.resident_income @ eta + by_firms * base.bill.sum(axis=1)
        stock, other_land = paid / r ** (1 + e), base.land - paid / (1 + e)
        R = p.R * r[:, None] ** (eta - p.housing_share)
    pivot, freed = r.min(), e * (1 + deregulation)

    for rounds in range(20_000):  # noqa: B007
        pay = chi * p.A * L.sum(axis=1) ** p.mu * r ** (alpha / (alpha - 1))
        wage = pay[:, None, None] * p.match
        income = net * (1 + s[:, :, None]) * wage + basic_income
        offers = J[:, :, None] * (income * p.G) ** eps
        index, living = offers.sum(axis=1), R / r[:, None] ** eta
        if spillover:
            grown = np.column_stack([L @ g / (base.L @ g) for g in (~p.high, p.high)])
            living = (
                living * np.exp(np.log(grown) @ (spillover * p.amenity_spillover).T)[:, 1 * p.high]
            )
        utility = living * index ** (1 / eps)
        far = living * index.sum(axis=0) ** (1 / eps)
        if mobility in ("both", "workers"):
            on_site, at_home = (p.skill_share * shares(u**p.bw) for u in (utility, far))
        else:
            on_site = at_home = base.L
        on_site, at_home, national = (1 - rho) * on_site, rho * at_home, offers / index.sum(axis=0)
        local = offers * (on_site / index)[:, None]
        jobs = local + national * rho * p.skill_share
        resident_income = (local * income).sum(axis=1) + at_home * (national * income).sum(
            axis=(0, 1)
        )
        bill = (jobs * wage).sum(axis=2)
        profit, paid = bill / eps / J, resident_income @ eta + by_firms * bill.sum(axis=1)
        free_rent = (paid * pivot ** (freed - e) / stock) ** (1 / (1 + freed))
        slope = np.where(free_rent > pivot, freed, e)
        rent = np.where(free_rent > pivot, free_rent, (paid / stock) ** (1 / (1 + e)))
        below = stock * pivot ** (1 + e)
        land = below / (1 + e) + (paid - below) / (1 + slope) + other_land

        spread = shares(profit**p.bf) if mobility in ("both", "firms") else shares(base.J)
        number = 1.0
        if base is not None:
            ratio = profit / base.profit
            owners = np.log((shares(base.J) * ratio**p.bf).sum(axis=0)) / p.bf
            if mobility in ("workers", "nobody"):
                owners = (shares(base.J) * np.log(ratio)).sum(axis=0)
            if entry:
                number = J.sum() / base.J.sum() * np.exp(owners @ shares(p.firms_per_worker))
        earned = ((1 + s) * bill).sum()
        gaps = [
            (on_site + at_home) / L,
            number * p.firms_per_worker * spread / J,
            rent / r,
            (bill.sum() + land.sum() - basic_income) / earned / net,
        ]
        if max(np.abs(np.log(gap)).max() for gap in gaps) < tolerance:
            break
        speeds = 0.7, 1.2 / (1 + p.bf), 0.7, 0.7
        L, J, r, net = (x * g**v for x, g, v in zip((L, J, r, net), gaps, speeds, strict=True))
    else:
        raise AssertionError("no convergence")

    def expected(u):
        if mobility in ("both", "workers"):
            return np.log((u**p.bw).sum(axis=0)) / p.bw
        return (shares(base.L) * np.log(u)).sum(axis=0)

    result = SimpleNamespace(
        L=L, J=J, r=r, net=net, jobs=jobs, bill=bill, profit=profit, land=land, paid=paid,
        resident_income=resident_income, utility=utility, rounds=rounds,
    )  # fmt: skip
    if base is not None:
        result.gains = (1 - rho) * expected(utility) + rho * expected(far) - expected(base.utility)
        result.owner_gains = owners
    return result


def direct_optimum(p, weights):
    """The planner picks everyone's goods and housing, and firms' floor space. There are no prices.

    `weights` are for one worker of each skill, and then for one entrepreneur of each cluster.
    """
    (C, A), K, eta, e = p.R.shape, len(p.match), p.housing_share, p.housing_elasticity
    masses = np.r_[p.skill_share, p.firms_per_worker] * weights

    def plan(x):
        goods, homes, owners, floor = np.split(np.exp(x), np.cumsum([C * K * A, C * K * A, C * K]))
        goods, homes, owners = goods.reshape(C, K, A), homes.reshape(C, K, A), owners.reshape(C, K)
        J = p.firms_per_worker * shares(owners**p.bf)
        offers = J[:, :, None] * (goods ** (1 - eta) * homes**eta * p.G * p.R[:, None]) ** p.eps
        cities = offers.sum(axis=1) ** (p.bw / p.eps)
        jobs = offers * (p.skill_share * shares(cities) / offers.sum(axis=1))[:, None]
        labour = p.A * jobs.sum(axis=(1, 2)) ** p.mu * (jobs * p.match).sum(axis=(1, 2))
        space = floor + (jobs * homes).sum(axis=(1, 2))
        rent = (space / np.exp(p.log_housing_supply)) ** (1 / e)
        made = labour ** (1 - p.alpha) * floor**p.alpha - rent * space * e / (1 + e)
        values = np.r_[np.log(cities.sum(axis=0)) / p.bw, np.log((owners**p.bf).sum(axis=0)) / p.bf]
        return SimpleNamespace(
            welfare=masses @ values / masses.sum(),
            surplus=made.sum() - (jobs * goods).sum() - (J * owners).sum(),
            jobs=jobs, J=J, r=rent, spending=goods + rent[:, None, None] * homes, owners=owners,
        )  # fmt: skip

    start = np.r_[np.full(2 * C * K * A, -1.0), np.full(C * K, 0.0), np.full(C, -3.0)]
    found = minimize(
        lambda x: -100 * plan(x).welfare,
        start,
        bounds=[(x - 3, x + 3) for x in start],
        method="SLSQP",
        jac="3-point",
        constraints={"type": "eq", "fun": lambda x: plan(x).surplus},
        options={"maxiter": 2000, "ftol": 1e-14},
    )
    return plan(found.x)
