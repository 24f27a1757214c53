"""What the dashboard and reports show of a job-ladder equilibrium."""

from sortscape.models.job_ladder.labels import Labels
from sortscape.models.job_ladder.views import differentials, inequality, overview, sorting, welfare
from sortscape.models.levers import Option
from sortscape.models.views import View


def declare_views(labels: Labels) -> tuple[View, ...]:
    regions = tuple(zip(map(str, labels.regions.keys), labels.regions.labels, strict=True))

    def region(name: str, label: str, default: int) -> Option:
        return Option(name, label, "", regions, regions[default][0])

    focus = (region("region", "Region", 0),)
    pair = (
        region("destination", "The value of living in", -1),
        region("origin", "rather than in", 0),
    )
    case = Option("case", "Show", "", (("before", "Baseline"), ("after", "Scenario")), "after")
    views = (
        View("overview", "Overview", overview.summary),
        View("welfare", "Who gains and who pays", welfare.incidence),
        View("welfare", "Direct and knock-on effects", welfare.marginal, focus, takes="attempt"),
        View("inequality", "Within and between regions", inequality.levels),
    )
    if len(regions) == 1:
        return views
    return (
        *views,
        View("sorting", "Who is where", sorting.concentration, focus),
        View("sorting", "Who works for whom", sorting.matches),
        View("sorting", "What drives sorting", sorting.drivers, (*focus, case)),
        View("differentials", "Differentials", differentials.pair, pair),
        View("inequality", "Change between two models", inequality.change, takes="comparison"),
    )
