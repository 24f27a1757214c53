"""The views, in the order in which pages show them."""

from sortscape.core.levers import Dimension, Option
from sortscape.core.views import View
from sortscape.families.job_ladder.views import (
    differentials,
    inequality,
    marginal,
    overview,
    sorting,
    welfare,
)
from sortscape.presentation.region_picks import region_options

_CASE = Option(
    name="case",
    label="Show",
    help="",
    choices=(("before", "Baseline"), ("after", "Scenario")),
    default="after",
)


def declare_views(regions: Dimension) -> tuple[View, ...]:
    one_region, two_regions = region_options(regions)
    views = (
        View("overview", "Overview", overview.summary),
        View("welfare", "Who gains and who pays", welfare.incidence),
        View(
            "welfare", "Direct and knock-on effects", marginal.effects, one_region, takes="attempt"
        ),
        View("inequality", "Within and between regions", inequality.levels),
    )
    if len(regions) == 1:
        return views
    return (
        *views,
        View("sorting", "Who is where", sorting.concentration, one_region),
        View("sorting", "Who works for whom", sorting.matches),
        View("sorting", "What drives sorting", sorting.drivers, (*one_region, _CASE)),
        View("differentials", "Differentials", differentials.pair, two_regions),
        View("inequality", "Change between two models", inequality.change, takes="pair"),
    )
