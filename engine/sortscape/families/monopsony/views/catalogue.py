"""The list of views, with the picks that each offers."""

from sortscape.core.levers import Dimension, Option
from sortscape.core.views import View
from sortscape.families.monopsony.labels import Labels
from sortscape.families.monopsony.views import differentials, inequality, overview, sorting, welfare
from sortscape.presentation.region_picks import region_options


def declare_views(labels: Labels) -> tuple[View, ...]:
    one_region, two_regions = region_options(labels.regions)
    views = [
        View("overview", "Overview", overview.summary),
        View("sorting", "Who is where", sorting.concentration, one_region),
        View("sorting", "Who works for whom", sorting.matches),
        View("welfare", "Who gains and who pays", welfare.incidence),
        View("differentials", "Between cities", differentials.cities, two_regions),
    ]
    if len(labels.firms) > 1:
        two_clusters = _cluster_options(labels.firms)
        views.append(View("differentials", "Between firms", differentials.firms, two_clusters))
    views += [
        View("inequality", "Within and between cities", inequality.levels),
        View("inequality", "The urban premium", inequality.premium),
        View("inequality", "Its causes (Shapley)", inequality.causes, takes="attempt"),
    ]
    return tuple(views)


def _cluster_options(firms: Dimension) -> tuple[Option, Option]:
    choices = tuple(
        (str(key), f"Cluster {label}") for key, label in zip(firms.keys, firms.labels, strict=True)
    )
    return (
        Option("employer", "Working at", "", choices, default=str(firms.keys[-1])),
        Option("other employer", "rather than at", "", choices, default=str(firms.keys[0])),
    )
