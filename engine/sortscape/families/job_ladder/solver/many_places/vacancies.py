"""The value of a vacancy (11), and its derivatives."""

from sortscape.families.job_ladder.solver.many_places.workers import (
    Changes,
    LowRankCareers,
    by_state,
)
from sortscape.numerics.arrays import Array


class Vacancies:
    """`meeting` is q per search unit. Results are Ω̄ / σᶠ, by firm type and place."""

    def __init__(self, careers: LowRankCareers, wage: Array, meeting: float) -> None:
        p, r = careers.workers.p, careers.workers.p.interest_rate
        filling, waiting = meeting * careers.reach, r + p.vacancy_exit_rate
        ending = r + careers.workers.separation + careers.quits
        denominator = waiting * ending + filling * r
        profit_per_wage = (1 - p.worker_share) / p.worker_share / p.firm_taste_scale
        weight = by_state(p.skill_requirement[:, :, None]) * profit_per_wage / denominator
        self._by_wage = weight * filling
        self.by_reach = weight * wage * waiting * ending / denominator * meeting
        self.by_quits = -self._by_wage * wage * waiting / denominator
        self.meeting, self.value = meeting, self.from_wages(wage)
        self.by_log_meeting = _over_types(self.by_reach * careers.reach)

    def from_wages(self, wage: Array) -> Array:
        return _over_types(self._by_wage * wage)

    def from_workers(self, changes: Changes) -> Array:
        return _over_types(self.by_reach * changes.reach + self.by_quits * changes.quits)


def _over_types(by_type: Array) -> Array:
    total: Array = by_type[..., 1:, :].sum(axis=-3)
    return total
