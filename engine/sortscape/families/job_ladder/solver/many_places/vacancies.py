"""The value of a vacancy, and its derivatives."""

from sortscape.families.job_ladder.solver.many_places.workers import (
    Changes,
    LowRankWorkforce,
    by_state,
)
from sortscape.numerics.arrays import Array


class Vacancies:
    """Ω̄ / σᶠ from (JL3), the paper's (11), by firm type and place.

    `meeting` is q per search unit. An attribute `by_x` is the slope of the value in x.
    """

    def __init__(self, workforce: LowRankWorkforce, wage: Array, meeting: float) -> None:
        parameters = workforce.parameters
        interest = parameters.interest_rate
        worker_share = parameters.worker_share
        filling = meeting * workforce.reach
        waiting = interest + parameters.vacancy_exit_rate
        ending = interest + workforce.problem.separation + workforce.quits
        denominator = waiting * ending + filling * interest
        profit_per_wage = (1 - worker_share) / worker_share / parameters.firm_taste_scale
        weight = by_state(parameters.skill_requirement[:, :, None]) * profit_per_wage / denominator

        self.meeting = meeting
        self._by_wage = weight * filling
        self.by_reach = weight * wage * waiting * ending / denominator * meeting
        self.by_quits = -self._by_wage * wage * waiting / denominator
        self.by_log_meeting = _sum_over_worker_types(self.by_reach * workforce.reach)
        self.value = self.from_wages(wage)

    def from_wages(self, wage: Array) -> Array:
        """Return the value at these wages. It is linear in them, so this serves for changes too."""
        return _sum_over_worker_types(self._by_wage * wage)

    def from_workers(self, changes: Changes) -> Array:
        """Return the change in the value when workers accept and quit at other rates."""
        return _sum_over_worker_types(self.by_reach * changes.reach + self.by_quits * changes.quits)


def _sum_over_worker_types(by_type_and_state: Array) -> Array:
    """Reduce an array (…, K, M + 1, N) to (…, M, N)."""
    total: Array = by_type_and_state[..., 1:, :].sum(axis=-3)
    return total
