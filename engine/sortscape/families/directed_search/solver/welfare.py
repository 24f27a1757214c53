"""Present values from the start of a policy: welfare, and the tax that pays for subsidies.

Welfare and the tax are constant flows of money, and gains are sums of it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sortscape.families.directed_search.solver.economy import Economy, ratio
from sortscape.families.directed_search.solver.plan import TOLERANCE, Plan
from sortscape.numerics.arrays import Array


class Welfare(NamedTuple):
    #: Per resident, with all later entrants.
    country: float
    #: Of those who are in each segment and market when the policy begins.
    residents: Array
    #: Of an entrant there and then.
    entrants: Array


def welfare_of(economy: Economy, before: Economy, tax: float = 0.0) -> Welfare:
    """Return welfare after `tax`, where `economy` takes over from the long run of `before`."""
    parameters = economy.parameters
    workers = _workers_at_start(before)
    first_values = [schedule[0].opening_values for schedule in economy.schedules]
    residents_value = (workers * first_values).sum(axis=(1, 3))  # by segment and market

    country = (1 - parameters.discount_factor) * (residents_value.sum() + _cohorts_value(economy))

    as_flow = parameters.wage_unit * (1 - parameters.survival)
    return Welfare(
        country=parameters.wage_unit * country - tax,
        residents=as_flow * ratio(residents_value, workers.sum(axis=(1, 3))) - tax,
        entrants=as_flow * parameters.aggregate_share @ _entrant_values(economy)[:, 0] - tax,
    )


def _entrant_values(economy: Economy) -> Array:
    """Return an entrant's value by segment, period, aggregate state and birthplace."""
    return np.array(
        [
            [plan.at_home(plan.values) - plan.fare for plan in schedule]
            for schedule in economy.schedules
        ]
    )


def _cohorts_value(economy: Economy) -> float:
    """Return the present value of all who enter from the first period on, in wage units."""
    parameters = economy.parameters
    births = economy.plans[0].segment.births
    values = np.einsum("s,styl,yl->t", parameters.segment_share, _entrant_values(economy), births)
    return _present_value(values, parameters.discount_factor)


def gains_by_state(economy: Economy, before: Economy, tax: float) -> Array:
    """Return the gain after `tax` of one person, by segment and state on the eve of the policy.

    She may leave the workforce before its first period, and then neither gains nor pays.
    """
    parameters = economy.parameters
    lifetime_tax = tax / (1 - parameters.survival)
    gains = []
    for schedule, plan_before in zip(economy.schedules, before.plans, strict=True):
        change = parameters.wage_unit * (schedule[0].opening_values - plan_before.opening_values)
        gains.append(plan_before.segment.next_period(change - lifetime_tax))
    return np.array(gains) / parameters.discount_factor  # the first period is not discounted


def gain_of_later_cohorts(economy: Economy, before: Economy, tax: float) -> float:
    """Return the gain after `tax` of all later entrants, for each member of the workforce."""
    parameters = economy.parameters
    lifetime_tax = tax / (1 - parameters.survival)
    discounted_entrants = parameters.exit_rate / (1 - parameters.discount_factor)
    change = parameters.wage_unit * (_cohorts_value(economy) - _cohorts_value(before))
    return float(change - discounted_entrants * lifetime_tax)


def head_tax(economy: Economy, before: Economy) -> float:
    """Return the constant head tax whose present value pays for all subsidies."""
    if not (economy.policy.grant or np.any(economy.policy.vacancy_subsidy)):
        return 0.0
    parameters = economy.parameters
    beta = parameters.discount_factor
    total = 0.0
    for schedule, workers, share in zip(
        economy.schedules, _workers_at_start(before), parameters.segment_share, strict=True
    ):
        by_state, by_cohort = _subsidies_owed(schedule)
        total += float((workers * by_state).sum()) + share * _present_value(by_cohort, beta)
    return parameters.wage_unit * (1 - beta) * total


def _subsidies_owed(schedule: Sequence[Plan]) -> tuple[Array, list[float]]:
    """Return the present value of all subsidies in one segment.

    It is given for a worker in each state at the start, and for each period's entrants.
    """
    lasting = schedule[-1]
    segment = lasting.segment
    nothing = np.zeros_like(lasting.values)
    owed_later = lasting.present_value(
        flow=nothing, paid=-lasting.subsidies, guess=nothing, tolerance=TOLERANCE / 100
    )
    by_cohort: list[float] = []
    for plan in reversed(schedule):
        to_entrant = plan.entrant_grants + plan.at_home(owed_later)
        by_cohort.insert(0, float((segment.births * to_entrant).sum()))
        by_state = plan.subsidies + plan.expected(owed_later)
        owed_later = segment.next_period(by_state)
    return by_state, by_cohort


def _workers_at_start(economy: Economy) -> Array:
    """Return those who begin a period of the long run, by segment and state."""
    shares = economy.parameters.segment_share[:, None, None, None]
    workers: Array = shares * [plan.segment.survivors(plan.mass) for plan in economy.plans]
    return workers


def _present_value(by_period: Sequence[float], beta: float) -> float:
    """Return the present value of a number for each period, of which the last goes on for ever."""
    weights = beta ** np.arange(len(by_period))
    return float(weights @ by_period + weights[-1] * by_period[-1] * beta / (1 - beta))


def value_of_unemployment(economy: Economy) -> dict[str, Array]:
    """Return the parts of that value by market, for the average worker in the long run."""
    parameters = economy.parameters
    values = np.array([parameters.aggregate_share @ plan.values[..., 0] for plan in economy.plans])
    total = (1 - parameters.survival) * parameters.segment_share @ values
    home = parameters.home_product
    amenities = parameters.replacement_rate * parameters.all_amenities
    parts = {"prospects": total - (home + amenities), "home": home, "amenities": amenities}
    return {name: parameters.wage_unit * part for name, part in parts.items()}
