"""Following the curve of equilibria while a lever moves."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sortscape.core.measures import Measure, evaluate
from sortscape.core.tracing import Course, Waypoint
from sortscape.families.job_ladder.measures.outcomes import BeforeAndAfter
from sortscape.families.job_ladder.solution import JobLadderSolution, implausibilities
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.system import PolicySystem
from sortscape.numerics.tracing import SystemPath, trace

#: No round amount of a lever lies at this share of a course, and so no subsidy of exactly zero.
_ORDINARY_SHARE = 0.5**0.5


class _TracedPoint(NamedTuple):
    before: Allocation
    after: Allocation


def trace_course(
    start: JobLadderSolution, course: Course, measures: Sequence[Measure[BeforeAndAfter]]
) -> Iterator[Waypoint]:
    """Yield the measures along the curve of equilibria that passes through `start`."""
    model = start.model
    # Who pays can differ where a subsidy is exactly zero. The curve passes over that point.
    ordinary = model.system(course.settings_at(_ORDINARY_SHARE)).policy
    if ordinary.adds_to_fixed_stock:
        return  # there is no curve

    def system_at(share: float) -> PolicySystem:
        system = model.system(course.settings_at(share), course.deadline())
        system.policy = system.policy._replace(
            head_payer=ordinary.head_payer, job_payer=ordinary.job_payer
        )
        return system

    path = SystemPath(system_at)
    for step in trace(path, start.after.point, course.stops, course.lowest, course.fine):
        share = step.point.share
        after = Allocation(model.economy, system_at(share).policy, step.point)
        yield Waypoint(
            share=share,
            outcomes=evaluate(measures, _TracedPoint(model.baseline, after)),
            credible=not any(implausibilities(model, after)),
            stable=step.stable,
            edge=step.edge,
            requested=step.requested,
        )
