"""What the dashboard and reports show of a job-ladder equilibrium."""

from sortscape.core.levers import Option
from sortscape.core.views import View
from sortscape.families.job_ladder.labels import Labels
from sortscape.families.job_ladder.views import (
    differentials,
    inequality,
    overview,
    sorting,
    welfare,
)
from sortscape.presentation.region_picks import region_options


def declare_views(labels: Labels) -> tuple[View, ...]:
    focus, pair = region_options(labels.regions)
    case = Option("case", "Show", "", (("before", "Baseline"), ("after", "Scenario")), "after")
    views = (
        View("overview", "Overview", overview.summary),
        View("welfare", "Who gains and who pays", welfare.incidence),
        View("welfare", "Direct and knock-on effects", welfare.marginal, focus, takes="attempt"),
        View("inequality", "Within and between regions", inequality.levels),
    )
    if len(labels.regions) == 1:
        return views
    return (
        *views,
        View("sorting", "Who is where", sorting.concentration, focus),
        View("sorting", "Who works for whom", sorting.matches),
        View("sorting", "What drives sorting", sorting.drivers, (*focus, case)),
        View("differentials", "Differentials", differentials.pair, pair),
        View("inequality", "Change between two models", inequality.change, takes="pair"),
    )
