"""The job-ladder equations in plain vectorised NumPy. It shares no code with the engine.

The tests check the engine's equilibria against it, and the benchmarks time it as the peer.
"""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import root
from scipy.special import expit


class PlainEconomy:
    """`parameters` as in a model file; levers as full arrays, changes in percent."""

    def __init__(self, parameters, baseline_population=None, **levers):
        p = self.p = SimpleNamespace(**{k: np.array(v, float) for k, v in parameters.items()})
        K, M = p.log_match_productivity.shape
        N = p.rent.size
        self.shape = K, M, N

        def lever(name, shape, default=0.0):
            return np.broadcast_to(np.array(levers.get(name, default), float), shape)

        self.subsidy = lever("subsidy", N)
        self.job_subsidy = lever("job_subsidy", (M, N))
        self.elasticity = lever("housing_elasticity", N, np.inf)
        self.financing = levers.get("financing", "none")
        self.baseline_population = baseline_population
        self.cost = p.moving_cost * (1 + lever("moving_cost_change", K) / 100)
        gain = np.outer(
            1 + lever("worker_productivity_change", K) / 100,
            1 + lever("firm_productivity_change", M) / 100,
        )
        match = gain * np.exp(p.log_match_productivity)
        self.output = match[:, :, None] * np.exp(p.log_region_productivity)
        self.wage = np.concatenate([np.zeros((K, 1, N)), p.worker_share * self.output], axis=1)
        self.delta = np.concatenate([np.zeros((K, 1)), p.separation_rate], axis=1)
        self.effort = np.r_[1.0, np.full(M, p.on_the_job_search)]
        self.psi = p.firm_type_share / p.firm_type_share.sum()
        self.eta = p.skill_requirement / p.skill_requirement.sum(axis=0)
        self.born = np.zeros((K, M + 1, N))
        self.born[:, 0] = p.birth_share / p.birth_share.sum()
        self.local = (np.eye(N) / p.location_count)[None, None, :, None, :]

        self.head_payer = np.ones(N)
        self.job_payer = np.zeros((M, N))
        if self.financing == "others":
            if (self.subsidy == 0).any():
                self.head_payer = 1.0 * (self.subsidy == 0)
            self.job_payer = 1.0 * (self.job_subsidy == 0) * self.job_subsidy.any(axis=1)[:, None]
        self.self_financed = self.job_payer.any(axis=1)

    def pack(self, value, vacancy_value, contact_rate, rent, tax=0.0, job_tax=None):
        p = self.p
        job_tax = np.zeros(self.shape[1]) if job_tax is None else np.asarray(job_tax)
        return np.r_[
            np.ravel(value) / p.worker_taste_scale,
            np.ravel(vacancy_value) / p.firm_taste_scale,
            np.log(contact_rate),
            np.log(rent / p.rent),
            tax / 10,
            job_tax[self.self_financed] / p.firm_taste_scale,
        ]

    def state(self, x):
        """Five axes mean: worker type, own job, own region, new job, its region."""
        p, (K, M, N) = self.p, self.shape
        sw, sf = p.worker_taste_scale, p.firm_taste_scale
        W, omega, log_rate, log_rent, tax, job_taxes = np.split(
            x, np.cumsum([K * (M + 1) * N, M * N, 1, N, 1])
        )
        W, omega = W.reshape(K, M + 1, N) * sw, omega.reshape(M, N) * sf
        rate, rent, tax = np.exp(log_rate[0]), p.rent * np.exp(log_rent), 10 * tax[0]
        job_tax = np.zeros(M)
        job_tax[self.self_financed] = job_taxes * sf
        transfer = self.job_subsidy - job_tax[:, None] * self.job_payer

        index = (omega + transfer) / sf
        phi = p.location_count * np.exp(index - index.max(axis=1, keepdims=True))
        phi /= phi.sum(axis=1, keepdims=True)
        vacancies = self.eta[:, :, None] * self.psi[:, None] * phi
        viable = (self.effort[:, None] * p.qualification)[None, :, None, :, None]
        offers = rate * viable * vacancies[:, None, None]

        stay = (W[:, None, None, 1:] - W[:, :, :, None, None]) / sw
        move = stay - self.cost[:, None, None, None, None] / sw
        moves = (1 - self.local) * expit(move)
        accept = self.local * expit(stay) + moves
        option = self.local * np.logaddexp(0, stay) + (1 - self.local) * np.logaddexp(0, move)
        flow = self.wage + p.amenity - rent + self.subsidy - tax * self.head_payer
        bellman = (
            flow + self.delta[:, :, None] * (W[:, :1] - W) + sw * (offers * option).sum(axis=(3, 4))
        ) / (p.interest_rate + p.exit_rate) - W

        hires = offers * accept
        rates = np.zeros((K, M + 1, N, M + 1, N))
        rates[:, :, :, 1:] = hires
        rates[:, :, :, 0] = self.delta[:, :, None, None] * np.eye(N)
        rates = rates.reshape(K, (M + 1) * N, -1)
        outflow = (p.exit_rate + rates.sum(axis=2))[:, :, None] * np.eye((M + 1) * N)
        mass = np.linalg.solve(
            outflow - rates.transpose(0, 2, 1), p.exit_rate * self.born.reshape(K, -1, 1)
        ).reshape(K, M + 1, N)

        searchers = mass.sum(axis=(0, 2)) @ self.effort
        alpha = p.match_elasticity
        q = p.match_efficiency ** (1 / alpha) * rate ** ((alpha - 1) / alpha)
        filling = q * (mass[:, :, :, None, None] * viable * accept).sum(axis=(1, 2)) / searchers
        r = p.interest_rate
        ending = r + self.delta[:, 1:, None] + hires[:, 1:].sum(axis=(3, 4))
        profit = (1 - p.worker_share) * self.output
        by_type = filling * profit / ending / (r + p.vacancy_exit_rate + filling * r / ending)
        implied = (self.eta[:, :, None] * by_type).sum(axis=0)
        return SimpleNamespace(**locals())

    def residual(self, x):
        p, s = self.p, self.state(x)
        index = np.log(p.location_count) + (s.implied + s.transfer) / s.sf
        entry = self.psi @ np.logaddexp.reduce(index, axis=1) - p.entry_cost / s.sf

        population = s.mass.sum(axis=(0, 1))
        housing = s.log_rent.copy()
        if self.baseline_population is not None:
            weight = 1 / (1 + self.elasticity)
            growth = np.log(population / self.baseline_population)
            housing = (1 - weight) * s.log_rent - weight * growth
            if not self.elasticity.any():
                housing[-1] = self.baseline_population @ s.log_rent

        per_vacancy = (s.phi * s.transfer).sum(axis=1)
        created = p.vacancy_exit_rate * s.rate * s.searchers / s.q
        deficit = (self.subsidy - s.tax * self.head_payer) @ population
        deficit += created * self.psi @ per_vacancy
        return np.r_[
            s.bellman.ravel() / s.sw,
            (s.implied - s.omega).ravel() / s.sf,
            entry,
            housing,
            (s.tax if self.financing == "none" else deficit) / 10,
            per_vacancy[self.self_financed] / s.sf,
        ]

    def solve(self, start, **options):
        found = root(self.residual, start, tol=1e-11, options=options)
        return found.x if np.abs(found.fun).max() < 1e-9 else None

    def largest_eigenvalue(self, x):
        """Of the map from guessed to implied vacancy values, by finite differences."""
        K, M, N = self.shape
        steps = 1e-6 * np.eye(x.size)
        jacobian = np.array([self.residual(x + h) - self.residual(x - h) for h in steps]).T / 2e-6
        guessed = np.arange(M * N) + K * (M + 1) * N
        # The inverse's block is the inverse of (map - identity) with all else cleared.
        block = np.linalg.inv(jacobian)[np.ix_(guessed, guessed)]
        return (1 + 1 / np.linalg.eigvals(block)).real.max()
