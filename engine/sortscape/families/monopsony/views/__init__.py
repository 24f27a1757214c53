"""What the dashboard and reports show of a monopsony equilibrium."""

from sortscape.core.levers import Option
from sortscape.core.views import View
from sortscape.families.monopsony.labels import Labels
from sortscape.families.monopsony.views import differentials, inequality, overview, sorting, welfare
from sortscape.presentation.region_picks import region_options


def declare_views(labels: Labels) -> tuple[View, ...]:
    focus, pair = region_options(labels.regions)
    clusters = tuple(
        (str(key), f"Cluster {label}")
        for key, label in zip(labels.firms.keys, labels.firms.labels, strict=True)
    )
    firms = (
        Option("employer", "Working at", "", clusters, clusters[-1][0]),
        Option("other employer", "rather than at", "", clusters, clusters[0][0]),
    )
    return (
        View("overview", "Overview", overview.summary),
        View("sorting", "Who is where", sorting.concentration, focus),
        View("sorting", "Who works for whom", sorting.matches),
        View("welfare", "Who gains and who pays", welfare.incidence),
        View("differentials", "Between cities", differentials.cities, pair),
        *[View("differentials", "Between firms", differentials.firms, firms)] * (len(clusters) > 1),
        View("inequality", "Within and between cities", inequality.levels),
        View("inequality", "The urban premium", inequality.premium),
        View("inequality", "Its causes (Shapley)", inequality.causes, takes="attempt"),
    )
