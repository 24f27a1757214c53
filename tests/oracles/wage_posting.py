"""The wage-posting model in plain NumPy, by damped iteration. It shares no code with the engine."""

from types import SimpleNamespace

import numpy as np

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)


def parameters(model):
    p = SimpleNamespace(**{k: np.array(v) for k, v in model.to_dict()["parameters"].items()})
    above = np.linspace(1, 0, int(p.productivity_points) + 1) ** 3
    p.mass, lowest = above[:-1] - above[1:], 1 - 1 / p.pareto_shape
    p.z = (above[:-1] ** lowest - above[1:] ** lowest) / p.mass
    return p


def solve(
    p, start, base=None, indexation=0.0, benefit=0.0, subsidy=0.0, firm_subsidy=0.0, migration=0.0,
    elasticity=None, mobility="both", speed=0.05, tolerance=1e-11, most_rounds=20_000,
):  # fmt: skip
    """`start` has x, m, the two rents, M, θ and the tax. Amounts are in the wage unit."""
    x, m, homes, premises, M, theta, tax = start
    delta, zeta, gamma = p.separation_rate + p.exit_rate, p.search_advantage, p.vacancy_curvature
    e = p.housing_elasticity if elasticity is None else elasticity
    supply = np.exp(p.log_housing_supply) * (
        base.homes ** (p.housing_elasticity - e) if base else 1
    )
    kappa = np.where(np.eye(m.size), 1, 1 - p.migration_cost * (1 + migration))
    for rounds in range(most_rounds):  # noqa: B007
        profit = gamma / (1 + gamma) * x ** (1 + 1 / gamma)
        score = p.firm_mobility * (profit - (premises + p.location_cost - firm_subsidy)[:, None])
        odds = np.exp(score - score.max(axis=0))
        firms = base.firms if mobility == "nobody" else M * p.mass * odds / odds.sum(axis=0)
        entry = p.mass @ (score.max(axis=0) + np.log(odds.sum(axis=0))) / p.firm_mobility

        vacancies, lam = (
            firms * x ** (1 / gamma),
            p.matching_efficiency * theta**p.matching_elasticity,
        )
        u, V = m * delta / (delta + zeta * lam), vacancies.sum(axis=1)
        top, width = np.cumsum(vacancies, axis=1) / V[:, None], vacancies / V[:, None]
        F = top[..., None] - width[..., None] * (1 + NODES) / 2
        k, th, la = (each[:, None, None] for each in (lam / delta, theta, lam))
        T = np.exp(p.log_productivity) * m**p.agglomeration
        n = k / (th * (1 + k * (1 - F)) ** 2)
        wage, dF = np.outer(T, p.z)[..., None] - x[..., None] / n, width[..., None] * WEIGHTS / 2
        dw = 2 * x[..., None] * th * (1 + k * (1 - F)) * dF
        marginal = dw / (p.discount_rate + delta + la * (1 - F))
        H, jobs = ((1 - F) * marginal).sum(axis=(1, 2)), V[:, None, None] * n * dF

        P = homes**p.housing_share
        b = p.benefit * (1 + benefit) + 0 * m
        if indexation:
            b = b + indexation * (p.benefit - tax) * (P / base.price - 1)
        steps = np.diff(np.outer(T, p.z), prepend=(b + lam * (zeta - 1) * H)[:, None])
        lower = (k / th)[..., 0] / (1 + k[..., 0] * (1 - top + width)) ** 2
        W = (b + subsidy - tax + zeta * lam * H) / (p.discount_rate + p.exit_rate)
        utility = kappa * np.exp(p.log_amenity) * W / P
        choice = utility**p.worker_mobility / (utility**p.worker_mobility).sum(axis=1)[:, None]
        income = (jobs * wage).sum(axis=(1, 2)) + u * b + m * (subsidy - tax)
        gaps = [
            np.cumsum(steps * lower, axis=1) / x,
            (m @ choice if mobility == "both" else base.m) / m,
            (p.housing_share * income / supply) ** (1 / (1 + e)) / homes,
            (
                firms.sum(axis=1)
                / np.exp(p.log_commercial_supply)
                / premises**p.commercial_elasticity
            )
            ** (1 / (1 + p.commercial_elasticity)),
            1.0
            if mobility == "nobody"
            else np.exp((entry - p.entry_cost) / (p.mass @ profit.mean(axis=0))),
        ]
        tightness = V / (zeta * u + m - u)
        owed = u @ (b - p.benefit) + (m * subsidy + firms.sum(axis=1) * firm_subsidy).sum()
        errors = [np.abs(np.log(gap)).max() for gap in (*gaps, tightness / theta)]
        if not max(*errors, abs(owed - tax)) > tolerance:
            break
        x, m, homes, premises, M = (
            each * gap**speed for each, gap in zip((x, m, homes, premises, M), gaps, strict=True)
        )
        m, theta, tax = m / m.sum(), tightness, owed
    assert max(errors) <= tolerance, "no convergence"

    G = F / (1 + k * (1 - F))
    ex_post = 1 + (1 - u / m) * ((1 - G) * marginal).sum(axis=(1, 2)) / W
    if mobility == "both":
        welfare = (utility**p.worker_mobility).sum(axis=1) ** (1 / p.worker_mobility) * (
            choice @ ex_post
        )
    else:
        expected = (base.utility**p.worker_mobility).sum(axis=1) ** (1 / p.worker_mobility)
        welfare = expected * ((base.choice * utility / base.utility) @ ex_post)
    return SimpleNamespace(
        state=(x, m, homes, premises, M, theta, tax), m=m, homes=homes, firms=firms, tax=tax,
        price=u @ P / u.sum(), utility=utility, choice=choice, welfare=welfare, rounds=rounds,
        mean_wage=(jobs * wage).sum(axis=(1, 2)) / (m - u),
        switching=(jobs * la * (1 - F)).sum(axis=(1, 2)) / (m - u),
    )  # fmt: skip


def start_near(a, noise=0.0):
    """The engine's baseline, which serves only as a first guess."""
    unit, off = a.parameters.wage_unit, 1 + noise
    rents = off * a.rent / unit, a.premises_rent / unit / off
    return a.ladder.profit, a.population, *rents, off * a.firms.sum(), a.ladder.tightness, 0.0
