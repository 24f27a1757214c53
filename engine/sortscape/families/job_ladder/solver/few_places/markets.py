"""Firms (JL3, JL4), housing (JL5) and the budget: the residuals and their exact Jacobian.

K, M, N, S and J are as in `economy`, and P as in `workers`. The position has length Y, and the
layout that `economy.Economy` describes. A name `d_x` is the gradient of x in the position.
"""

from typing import NamedTuple

import numpy as np

from sortscape.families.job_ladder.policy import Policy
from sortscape.families.job_ladder.solver.economy import Markets
from sortscape.numerics.arrays import Array
from sortscape.numerics.jit import inlined, kernel

#: If every housing elasticity is below this, one region's row gives way to a sum over all.
NEARLY_FIXED_STOCK = 0.1
#: Below this, an elasticity is too small to divide by.
TINY_ELASTICITY = 1e-100


class Prices(NamedTuple):
    """What a position means to workers and firms."""

    inputs: Array  # (P,) log offer rates by job, flow utility by region, and t
    d_inputs: Array  # (P, Y)
    location: Array  # (J,) φ
    transfer: Array  # (J,) job subsidy less job tax, over σᶠ
    d_transfer: Array  # (J, Y)
    wage: Array  # (K, S)
    wage_slope: Array  # in t
    cost: Array  # (K,)
    cost_slope: Array  # in t


@kernel
def _largest(numbers: Array) -> float:
    """Return `numbers.max()`, which numba takes a second to compile."""
    top = -np.inf
    for number in numbers:
        if number > top:
            top = number
    return top


@kernel
def _choose_location(index: Array, shares: Array) -> float:
    """Fill in the logit shares of (JL4), the paper's (9), and return the log-sum of its (8)."""
    top = _largest(index)
    total = 0.0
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
    """Return the offers (JL4), flow utilities, wages (JL1) and moving costs at this position."""
    K, S = markets.output.shape
    J = S - markets.rent.size
    Y = position.size
    prices = Prices(
        inputs=np.empty(S + 1),
        d_inputs=np.zeros((S + 1, Y)),
        location=np.empty(J),
        transfer=np.empty(J),
        d_transfer=np.zeros((J, Y)),
        wage=np.zeros((K, S)),
        wage_slope=np.zeros((K, S)),
        cost=np.empty(K),
        cost_slope=np.empty(K),
    )
    _fill_offers(markets, policy, position, prices)
    _fill_regional_flows(markets, policy, position, prices)
    _fill_wages_and_costs(markets, policy, position[-1], prices)
    prices.inputs[S] = position[-1]
    prices.d_inputs[S, Y - 1] = 1.0
    return prices


@inlined
def _fill_offers(markets: Markets, policy: Policy, position: Array, out: Prices) -> None:
    """Fill in the transfers, the shares φ of (JL4) and the log offer rates λ ψ φ."""
    M = markets.firm_share.size
    N = markets.rent.size
    Y = position.size
    t = position[-1]
    contact = M * N
    head_tax = contact + 1 + N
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
        for j in range(m * N, (m + 1) * N):
            log_type_rate = position[contact] + np.log(markets.firm_share[m])
            out.inputs[j] = log_type_rate + index[j % N] - log_sum
            out.d_inputs[j, contact] = 1.0
            out.d_inputs[j, j] = 1.0
            _add(out.d_inputs[j], 1.0, out.d_transfer[j])
            _add(out.d_inputs[j], -1.0, d_log_sum)


@inlined
def _fill_regional_flows(markets: Markets, policy: Policy, position: Array, out: Prices) -> None:
    """Fill in a − p + τ of (JL2), which is what living in each region adds to the wage."""
    N = markets.rent.size
    J = markets.firm_share.size * N
    Y = position.size
    t = position[-1]
    first_rent = J + 1
    head_tax = first_rent + N
    for n in range(N):
        rent = markets.rent[n] * np.exp(position[first_rent + n])
        tax_scale = policy.head_payer[n] * markets.flow_scale
        tax = tax_scale * np.sinh(position[head_tax])
        out.inputs[J + n] = markets.amenity[n] - rent + t * policy.subsidy[n] - tax
        out.d_inputs[J + n, first_rent + n] = -rent
        out.d_inputs[J + n, head_tax] = -tax_scale * np.cosh(position[head_tax])
        out.d_inputs[J + n, Y - 1] = policy.subsidy[n]


@inlined
def _fill_wages_and_costs(markets: Markets, policy: Policy, t: float, out: Prices) -> None:
    """Fill in the wages (JL1) and the moving costs, with a share t of their changes in place."""
    K, S = markets.output.shape
    N = markets.rent.size
    for k in range(K):
        out.cost_slope[k] = markets.moving_cost[k] * policy.moving_cost_change[k]
        out.cost[k] = markets.moving_cost[k] + t * out.cost_slope[k]
        for i in range(N, S):
            worker_gain = policy.worker_gain[k]
            firm_gain = policy.firm_gain[i // N - 1]
            wage = markets.worker_share * markets.output[k, i]
            out.wage[k, i] = wage * (1 + t * worker_gain) * (1 + t * firm_gain)
            out.wage_slope[k, i] = wage * (
                worker_gain + firm_gain + 2 * t * worker_gain * firm_gain
            )


@inlined
def _vacancy_values(
    markets: Markets,
    prices: Prices,
    meeting: float,
    quits: Array,
    quits_slope: Array,
    reach: Array,
    reach_slope: Array,
) -> tuple[Array, Array, Array]:
    """Return Ω̄ / σᶠ from (JL3), the paper's (11), with its slopes in the inputs and log `meeting`.

    `meeting` is q per search unit.
    """
    K, J, P = reach_slope.shape
    N = markets.rent.size
    r = markets.interest_rate
    waiting = r + markets.vacancy_exit_rate
    profit_per_wage = (1 - markets.worker_share) / markets.worker_share / markets.taste_scale
    implied = np.zeros(J)
    by_input = np.zeros((J, P))
    by_meeting = np.zeros(J)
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


@inlined
def _clear_entry(
    markets: Markets,
    prices: Prices,
    position: Array,
    implied: Array,
    d_implied: Array,
    residual: Array,
    jacobian: Array,
) -> None:
    """Fill the rows that equate guessed and implied vacancy values, and that of entry (JL4).

    Entry breaks even at the implied values.
    """
    N = markets.rent.size
    J = implied.size
    index = np.empty(N)
    shares = np.empty(N)
    entry = J
    residual[entry] = -markets.entry_cost / markets.taste_scale
    for m in range(markets.firm_share.size):
        mean = 0.0
        d_mean = np.zeros(position.size)
        for j in range(m * N, (m + 1) * N):
            index[j % N] = markets.log_locations[j % N] + implied[j] + prices.transfer[j]
            mean += implied[j] / N
            _add(d_mean, 1.0 / N, d_implied[j])
        residual[entry] += markets.firm_share[m] * _choose_location(index, shares)
        for j in range(m * N, (m + 1) * N):
            _add(jacobian[entry], markets.firm_share[m] * shares[j % N], d_implied[j])
            _add(jacobian[entry], markets.firm_share[m] * shares[j % N], prices.d_transfer[j])
            residual[j] = implied[j] - mean - position[j]
            _add(jacobian[j], 1.0, d_implied[j])
            _add(jacobian[j], -1.0, d_mean)
            jacobian[j, j] -= 1.0


@inlined
def _clear_housing(
    policy: Policy,
    position: Array,
    population: Array,
    d_population: Array,
    residual: Array,
    jacobian: Array,
) -> None:
    """Fill the rows of (JL5), weighted so that an elasticity ε may be 0 or ∞."""
    N = population.size
    t = position[-1]
    first_rent = policy.job_subsidy.size + 1
    top_elasticity = _largest(policy.elasticity)
    largest_region = 0
    for n in range(N):
        if policy.population[n] > policy.population[largest_region]:
            largest_region = n
    for n in range(N):
        row = first_rent + n
        weight = 1.0 / (1.0 + policy.elasticity[n])
        if n != largest_region or top_elasticity >= NEARLY_FIXED_STOCK:
            residual[row] = (weight - 1.0) * position[row]
            jacobian[row, row] = weight - 1.0
            if weight > 0:
                residual[row] += weight * np.log(population[n] / policy.population[n])
                _add(jacobian[row], weight / population[n], d_population[n])
            if weight > 0 and policy.new_homes[n] != 0:
                # The log of all homes is that of the private ones, plus log(1 + t × ratio).
                ratio = policy.new_homes[n] * np.exp(-policy.elasticity[n] * position[row])
                residual[row] -= weight * np.log1p(t * ratio)
                jacobian[row, row] += (1.0 - weight) * t * ratio / (1 + t * ratio)
                jacobian[row, -1] -= weight * ratio / (1 + t * ratio)
            continue
        # Populations sum to 1, so as every ε nears 0 the rows above stop fixing the level of rents.
        # This row says instead that the stocks sum to 1, divided by ε: it has the right limit.
        for other in range(N):
            elasticity = policy.elasticity[other]
            log_rent = position[first_rent + other]
            stock = policy.population[other]
            growth = np.expm1(elasticity * log_rent)
            relative = elasticity / top_elasticity if top_elasticity > 0 else 1.0
            if top_elasticity > TINY_ELASTICITY:
                residual[row] -= stock * (growth / top_elasticity)
            else:
                residual[row] -= stock * (relative * log_rent)
            jacobian[row, first_rent + other] = -stock * relative * (1 + growth)
            built = stock * policy.new_homes[other] / max(top_elasticity, TINY_ELASTICITY)
            residual[row] -= t * built
            jacobian[row, -1] -= built


@inlined
def _balance_budget(
    markets: Markets,
    policy: Policy,
    prices: Prices,
    position: Array,
    population: Array,
    d_population: Array,
    created: float,
    d_log_created: Array,
    residual: Array,
    jacobian: Array,
) -> None:
    """Fill the rows of the taxes. `created` is the flow of new vacancies.

    Each job tax pays for its firm type's subsidy, and the head tax for everything else. A tax that
    has no payers is held at zero.
    """
    M = markets.firm_share.size
    N = population.size
    Y = position.size
    t = position[-1]
    contact = M * N
    head_tax = contact + 1 + N
    spending = 0.0
    d_spending = np.zeros(Y)
    payers = 0.0
    d_payers = np.zeros(Y)
    for n in range(N):
        spending += t * policy.subsidy[n] * population[n]
        d_spending[Y - 1] += policy.subsidy[n] * population[n]
        _add(d_spending, t * policy.subsidy[n], d_population[n])
        payers += policy.head_payer[n] * population[n]
        _add(d_payers, policy.head_payer[n], d_population[n])
        if policy.new_homes[n] != 0:
            at_baseline_rent = policy.new_homes[n] * policy.population[n] * markets.rent[n]
            collected = at_baseline_rent * np.exp(position[contact + 1 + n])
            net_cost = at_baseline_rent * policy.home_cost[n] - collected
            spending += t * net_cost
            d_spending[Y - 1] += net_cost
            d_spending[contact + 1 + n] -= t * collected

    for m in range(M):
        row = head_tax + 1 + m
        net = 0.0  # the subsidy less the tax, per vacancy of the type
        d_net = np.zeros(Y)
        for j in range(m * N, (m + 1) * N):
            paid = prices.location[j] * prices.transfer[j]
            net += paid
            _add(d_net, prices.location[j], prices.d_transfer[j])
            _add(d_net, paid, prices.d_inputs[j])
            d_net[contact] -= paid  # offers include λ, but φ does not
        if _largest(policy.job_payer[m * N : (m + 1) * N]) > 0:
            residual[row] = net
            _add(jacobian[row], 1.0, d_net)
        else:
            residual[row] = -position[row]
            jacobian[row, row] = -1.0
            weight = created * markets.firm_share[m] * markets.taste_scale
            spending += weight * net
            _add(d_spending, weight, d_net)
            _add(d_spending, weight * net, d_log_created)

    residual[head_tax] = -position[head_tax]
    jacobian[head_tax, head_tax] = -1.0
    if _largest(policy.head_payer) > 0:
        needed = spending / payers / markets.flow_scale
        residual[head_tax] += np.arcsinh(needed)
        slope = 1.0 / np.sqrt(1.0 + needed * needed) / payers
        _add(jacobian[head_tax], slope / markets.flow_scale, d_spending)
        _add(jacobian[head_tax], -slope * needed, d_payers)


@kernel
def clear_markets(
    markets: Markets,
    policy: Policy,
    prices: Prices,
    position: Array,
    mass: Array,
    mass_slope: Array,
    quits: Array,
    quits_slope: Array,
    reach: Array,
    reach_slope: Array,
) -> tuple[Array, Array, Array]:
    """Return the residuals (Y − 1,), their Jacobian (Y − 1, Y), and the implied Ω̄ / σᶠ (J,).

    They are those of vacancy values (JL3), entry (JL4), housing (JL5) and the budget. The last six
    arguments are the fields of `workers.Workforce`.
    """
    K, S, P = mass_slope.shape
    N = markets.rent.size
    Y = position.size
    J = S - N
    contact = J
    totals = np.zeros(N + 1)  # the population of each region, and then all search units
    totals_slope = np.zeros((N + 1, P))
    for k in range(K):
        for i in range(S):
            totals[i % N] += mass[k, i]
            totals[N] += markets.effort[i] * mass[k, i]
            for p in range(P):
                totals_slope[i % N, p] += mass_slope[k, i, p]
                totals_slope[N, p] += markets.effort[i] * mass_slope[k, i, p]
    d_totals = np.dot(totals_slope, prices.d_inputs)
    population = totals[:N]
    d_population = d_totals[:N]
    search_units = totals[N]

    alpha = markets.match_elasticity
    q = np.exp((np.log(markets.match_efficiency) + (alpha - 1) * position[contact]) / alpha)  # (2)
    meeting = q / search_units
    d_log_meeting = np.zeros(Y)
    _add(d_log_meeting, -1.0 / search_units, d_totals[N])
    d_log_meeting[contact] += (alpha - 1) / alpha
    created = markets.vacancy_exit_rate * np.exp(position[contact]) / meeting
    d_log_created = np.zeros(Y)
    _add(d_log_created, -1.0, d_log_meeting)
    d_log_created[contact] += 1.0

    implied, by_input, by_meeting = _vacancy_values(
        markets, prices, meeting, quits, quits_slope, reach, reach_slope
    )
    d_implied = np.dot(by_input, prices.d_inputs)
    for j in range(J):
        _add(d_implied[j], by_meeting[j], d_log_meeting)

    residual = np.zeros(Y - 1)
    jacobian = np.zeros((Y - 1, Y))
    _clear_entry(markets, prices, position, implied, d_implied, residual, jacobian)
    _clear_housing(policy, position, population, d_population, residual, jacobian)
    _balance_budget(
        markets,
        policy,
        prices,
        position,
        population,
        d_population,
        created,
        d_log_created,
        residual,
        jacobian,
    )
    return residual, jacobian, implied
