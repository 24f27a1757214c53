"""What the dashboard and reports show of a cohort."""

from collections.abc import Sequence

from sortscape.core.levers import Dimension, Option
from sortscape.core.views import View
from sortscape.families.mobility.views import sorting, values


def _pick(over: Dimension, usual: int) -> Option:
    choices = tuple((str(place), label) for place, label in enumerate(over.labels))
    return Option(over.name, over.label, "", choices, str(usual))


def declare_views(dimensions: Sequence[Dimension]) -> tuple[View, ...]:
    workers, _, classes, tenures = dimensions
    job = _pick(workers, len(workers) // 2), _pick(classes, 0), _pick(tenures, 0)
    return (
        View("overview", "Over a career", sorting.summary),
        View("sorting", "Who works where", sorting.matches),
        View("sorting", "The four channels", sorting.channels),
        View("differentials", "Job values and pay", values.against_pay, job),
        View("differentials", "Preference intensity", values.intensity),
        View("inequality", "The variance of wages", values.variance),
    )
