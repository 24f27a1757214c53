"""Firms (8)-(11), housing and the budget: the equilibrium conditions and their exact Jacobian.

Shapes are as in `worker_kernel`. The position, of length Y, holds in order:

    J  vacancy values Ω̄ / σᶠ, less their mean over regions (the mean affects no choice)
    1  log λ
    N  log(rent / baseline rent)
    1  asinh(head tax / `flow_scale`)
    M  job taxes / σᶠ
    1  the share t of the policy

A quantity's slope, `d_...`, is its gradient in the position.
"""

from typing import NamedTuple

import numpy as np

from sortscape.families.job_ladder.policy import Policy
from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import kernel


class Markets(NamedTuple):
    output: Array  # (K, S) Y, zero for the non-employed
    moving_cost: Array  # (K,) c
    separation: Array  # (K, S) δ
    requirement: Array  # (K, J) η
    effort: Array  # (S,) 1 or s
    firm_share: Array  # (M,) ψ
    log_locations: Array  # (N,)
    amenity: Array  # (N,)
    rent: Array  # (N,)
    worker_share: float
    interest_rate: float
    vacancy_exit_rate: float
    taste_scale: float
    match_efficiency: float
    match_elasticity: float
    entry_cost: float
    flow_scale: float  # a flow that matters to workers' choices, (r + ρ) σʷ


class Prices(NamedTuple):
    """What a position means to workers and firms."""

    inputs: Array  # (P,)
    d_inputs: Array  # (P, Y)
    location: Array  # (J,) φ
    transfer: Array  # (J,) job subsidy less job tax, over σᶠ
    d_transfer: Array  # (J, Y)
    wage: Array  # (K, S)
    wage_slope: Array  # in t
    cost: Array  # (K,)
    cost_slope: Array  # in t


@kernel
def _choose_location(index: Array, shares: Array) -> float:
    """Fill in the logit shares of (9), and return the log-sum of (8)."""
    top, total = index.max(), 0.0
    for n in range(index.size):
        shares[n] = np.exp(index[n] - top)
        total += shares[n]
    for n in range(index.size):
        shares[n] /= total
    return float(top + np.log(total))


@kernel
def _add(target: Array, weight: float, source: Array) -> None:
    for y in range(source.size):
        target[y] += weight * source[y]


@kernel
def read_prices(markets: Markets, policy: Policy, position: Array) -> Prices:
    K, S = markets.output.shape
    M, N, Y = markets.firm_share.size, markets.rent.size, position.size
    J, t = M * N, position[-1]
    head_tax = J + 1 + N
    out = Prices(
        np.empty(S + 1), np.zeros((S + 1, Y)), np.empty(J), np.empty(J), np.zeros((J, Y)),
        np.zeros((K, S)), np.zeros((K, S)), np.empty(K), np.empty(K),
    )  # fmt: skip

    index = np.empty(N)
    for m in range(M):
        job_tax = head_tax + 1 + m
        for n in range(N):
            j = m * N + n
            subsidy = policy.job_subsidy[j] / markets.taste_scale
            out.transfer[j] = t * subsidy - policy.job_payer[j] * position[job_tax]
            out.d_transfer[j, Y - 1] = subsidy
            out.d_transfer[j, job_tax] = -policy.job_payer[j]
            index[n] = markets.log_locations[n] + position[j] + out.transfer[j]
        log_sum = _choose_location(index, out.location[m * N : (m + 1) * N])
        d_log_sum = np.zeros(Y)
        for j in range(m * N, (m + 1) * N):
            d_log_sum[j] += out.location[j]
            _add(d_log_sum, out.location[j], out.d_transfer[j])
        for j in range(m * N, (m + 1) * N):  # log offer rates, λ ψ φ
            out.inputs[j] = position[J] + np.log(markets.firm_share[m]) + index[j % N] - log_sum
            out.d_inputs[j, J] = out.d_inputs[j, j] = 1.0
            _add(out.d_inputs[j], 1.0, out.d_transfer[j])
            _add(out.d_inputs[j], -1.0, d_log_sum)

    for n in range(N):
        rent = markets.rent[n] * np.exp(position[J + 1 + n])
        tax_scale = policy.head_payer[n] * markets.flow_scale
        tax = tax_scale * np.sinh(position[head_tax])
        out.inputs[J + n] = markets.amenity[n] - rent + t * policy.subsidy[n] - tax
        out.d_inputs[J + n, J + 1 + n] = -rent
        out.d_inputs[J + n, head_tax] = -tax_scale * np.cosh(position[head_tax])
        out.d_inputs[J + n, Y - 1] = policy.subsidy[n]
    out.inputs[S] = t
    out.d_inputs[S, Y - 1] = 1.0

    for k in range(K):
        out.cost_slope[k] = markets.moving_cost[k] * policy.moving_cost_change[k]
        out.cost[k] = markets.moving_cost[k] + t * out.cost_slope[k]
        for i in range(N, S):
            own, firm = policy.worker_gain[k], policy.firm_gain[i // N - 1]
            wage = markets.worker_share * markets.output[k, i]
            out.wage[k, i] = wage * (1 + t * own) * (1 + t * firm)
            out.wage_slope[k, i] = wage * (own + firm + 2 * t * own * firm)
    return out


@kernel
def _vacancy_values(
    markets: Markets, prices: Prices, meeting: float, quits: Array, quits_slope: Array,
    reach: Array, reach_slope: Array,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """Ω̄ / σᶠ from (11), and its slopes in the inputs and in log `meeting`, q per search unit."""
    K, J, P = reach_slope.shape
    N, r = markets.rent.size, markets.interest_rate
    waiting = r + markets.vacancy_exit_rate
    profit_per_wage = (1 - markets.worker_share) / markets.worker_share / markets.taste_scale
    implied, by_input, by_meeting = np.zeros(J), np.zeros((J, P)), np.zeros(J)
    for k in range(K):
        for j in range(J):
            i = j + N
            filling = meeting * reach[k, j]
            ending = r + markets.separation[k, i] + quits[k, i]
            denominator = waiting * ending + filling * r
            weight = markets.requirement[k, j] * profit_per_wage / denominator
            by_filling = weight * prices.wage[k, i] * waiting * ending / denominator
            by_quits = -weight * prices.wage[k, i] * waiting * filling / denominator
            implied[j] += weight * prices.wage[k, i] * filling
            by_meeting[j] += by_filling * filling
            for p in range(P):
                by_input[j, p] += by_filling * meeting * reach_slope[k, j, p]
                by_input[j, p] += by_quits * quits_slope[k, i, p]
            by_input[j, P - 1] += weight * prices.wage_slope[k, i] * filling
    return implied, by_input, by_meeting


@kernel
def _clear_entry(
    markets: Markets, prices: Prices, position: Array, implied: Array, d_implied: Array,
    residual: Array, jacobian: Array,
) -> None:  # fmt: skip
    """Guessed values equal implied ones, and entry (8) breaks even at the implied ones."""
    N, J = markets.rent.size, implied.size
    index, shares = np.empty(N), np.empty(N)
    residual[J] = -markets.entry_cost / markets.taste_scale
    for m in range(markets.firm_share.size):
        mean, d_mean = 0.0, np.zeros(position.size)
        for j in range(m * N, (m + 1) * N):
            index[j % N] = markets.log_locations[j % N] + implied[j] + prices.transfer[j]
            mean += implied[j] / N
            _add(d_mean, 1.0 / N, d_implied[j])
        residual[J] += markets.firm_share[m] * _choose_location(index, shares)
        for j in range(m * N, (m + 1) * N):
            _add(jacobian[J], markets.firm_share[m] * shares[j % N], d_implied[j])
            _add(jacobian[J], markets.firm_share[m] * shares[j % N], prices.d_transfer[j])
            residual[j] = implied[j] - mean - position[j]
            _add(jacobian[j], 1.0, d_implied[j])
            _add(jacobian[j], -1.0, d_mean)
            jacobian[j, j] -= 1.0


@kernel
def _clear_housing(
    policy: Policy, position: Array, population: Array, d_population: Array,
    residual: Array, jacobian: Array,
) -> None:  # fmt: skip
    """log(population / baseline) = ε log(rent / baseline), weighted so that ε may be 0 or ∞."""
    N = population.size
    first = policy.job_subsidy.size + 1
    most, largest = policy.elasticity.max(), 0
    for n in range(N):
        if policy.population[n] > policy.population[largest]:
            largest = n
    for n in range(N):
        row, weight = first + n, 1.0 / (1.0 + policy.elasticity[n])
        if n != largest or most >= 0.1:
            residual[row] = (weight - 1.0) * position[row]
            jacobian[row, row] = weight - 1.0
            if weight > 0:
                residual[row] += weight * np.log(population[n] / policy.population[n])
                _add(jacobian[row], weight / population[n], d_population[n])
            continue
        # Populations sum to 1, so as every ε nears 0 the rows above stop fixing the level of rents.
        # This row says instead that the stocks sum to 1, divided by ε: it has the right limit.
        for other in range(N):
            elasticity, log_rent = policy.elasticity[other], position[first + other]
            growth = np.expm1(elasticity * log_rent)
            relative = elasticity / most if most > 0 else 1.0
            change = growth / most if most > 1e-100 else relative * log_rent
            residual[row] -= policy.population[other] * change
            jacobian[row, first + other] = -policy.population[other] * relative * (1 + growth)


@kernel
def _balance_budget(
    markets: Markets, policy: Policy, prices: Prices, position: Array, population: Array,
    d_population: Array, created: float, d_log_created: Array, residual: Array, jacobian: Array,
) -> None:  # fmt: skip
    """Each job tax pays for its firm type's subsidy, and the head tax for everything else."""
    M, N, Y = markets.firm_share.size, population.size, position.size
    J, t = M * N, position[-1]
    head_tax = J + 1 + N
    spending, d_spending = 0.0, np.zeros(Y)
    payers, d_payers = 0.0, np.zeros(Y)
    for n in range(N):
        spending += t * policy.subsidy[n] * population[n]
        d_spending[Y - 1] += policy.subsidy[n] * population[n]
        _add(d_spending, t * policy.subsidy[n], d_population[n])
        payers += policy.head_payer[n] * population[n]
        _add(d_payers, policy.head_payer[n], d_population[n])

    for m in range(M):
        row = head_tax + 1 + m
        net, d_net = 0.0, np.zeros(Y)  # per vacancy
        for j in range(m * N, (m + 1) * N):
            paid = prices.location[j] * prices.transfer[j]
            net += paid
            _add(d_net, prices.location[j], prices.d_transfer[j])
            _add(d_net, paid, prices.d_inputs[j])
            d_net[J] -= paid  # offers include λ, but φ does not
        if policy.job_payer[m * N : (m + 1) * N].max() > 0:
            residual[row] = net
            _add(jacobian[row], 1.0, d_net)
        else:
            residual[row], jacobian[row, row] = -position[row], -1.0
            weight = created * markets.firm_share[m] * markets.taste_scale
            spending += weight * net
            _add(d_spending, weight, d_net)
            _add(d_spending, weight * net, d_log_created)

    residual[head_tax], jacobian[head_tax, head_tax] = -position[head_tax], -1.0
    if policy.head_payer.max() > 0:
        needed = spending / payers / markets.flow_scale
        residual[head_tax] += np.arcsinh(needed)
        slope = 1.0 / np.sqrt(1.0 + needed * needed) / payers
        _add(jacobian[head_tax], slope / markets.flow_scale, d_spending)
        _add(jacobian[head_tax], -slope * needed, d_payers)


@kernel
def clear_markets(
    markets: Markets, policy: Policy, prices: Prices, position: Array, mass: Array,
    mass_slope: Array, quits: Array, quits_slope: Array, reach: Array, reach_slope: Array,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """The residuals (Y − 1,), their Jacobian (Y − 1, Y), and the implied Ω̄ / σᶠ (J,)."""
    K, S, P = mass_slope.shape
    N, Y = markets.rent.size, position.size
    J = S - N
    totals, totals_slope = np.zeros(N + 1), np.zeros((N + 1, P))  # populations, search units
    for k in range(K):
        for i in range(S):
            totals[i % N] += mass[k, i]
            totals[N] += markets.effort[i] * mass[k, i]
            for p in range(P):
                totals_slope[i % N, p] += mass_slope[k, i, p]
                totals_slope[N, p] += markets.effort[i] * mass_slope[k, i, p]
    d_totals = np.dot(totals_slope, prices.d_inputs)

    alpha = markets.match_elasticity
    q = np.exp((np.log(markets.match_efficiency) + (alpha - 1) * position[J]) / alpha)  # (2)
    meeting, d_log_meeting = q / totals[N], np.zeros(Y)
    _add(d_log_meeting, -1.0 / totals[N], d_totals[N])
    d_log_meeting[J] += (alpha - 1) / alpha
    created, d_log_created = markets.vacancy_exit_rate * np.exp(position[J]) / meeting, np.zeros(Y)
    _add(d_log_created, -1.0, d_log_meeting)
    d_log_created[J] += 1.0

    implied, by_input, by_meeting = _vacancy_values(
        markets, prices, meeting, quits, quits_slope, reach, reach_slope
    )
    d_implied = np.dot(by_input, prices.d_inputs)
    for j in range(J):
        _add(d_implied[j], by_meeting[j], d_log_meeting)

    residual, jacobian = np.zeros(Y - 1), np.zeros((Y - 1, Y))
    _clear_entry(markets, prices, position, implied, d_implied, residual, jacobian)
    _clear_housing(policy, position, totals[:N], d_totals[:N], residual, jacobian)
    _balance_budget(
        markets, policy, prices, position, totals[:N], d_totals[:N], created, d_log_created,
        residual, jacobian,
    )  # fmt: skip
    return residual, jacobian, implied
