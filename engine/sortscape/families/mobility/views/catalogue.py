"""The list of views, with the page on which each appears."""

from sortscape.core.levers import Dimension, Option
from sortscape.core.views import View
from sortscape.families.mobility.model import Dimensions
from sortscape.families.mobility.views import channels, job_values, sorting, variance


def declare_views(dimensions: Dimensions) -> tuple[View, ...]:
    job_picks = (
        _pick(dimensions.workers, default=len(dimensions.workers) // 2),
        _pick(dimensions.classes, default=0),
        _pick(dimensions.tenures, default=0),
    )
    return (
        View("overview", "Over a career", sorting.overview),
        View("sorting", "Who works where", sorting.matches),
        View("sorting", "The four channels", channels.contributions),
        View("differentials", "Job values and pay", job_values.against_pay, job_picks),
        View("differentials", "Preference intensity", job_values.intensity),
        View("inequality", "The variance of wages", variance.sources),
    )


def _pick(over: Dimension, default: int) -> Option:
    """Return a choice of one member, whose key is its place in the dimension."""
    choices = tuple((str(place), label) for place, label in enumerate(over.labels))
    return Option(name=over.name, label=over.label, help="", choices=choices, default=str(default))
