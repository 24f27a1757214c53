"""What the dashboard and reports show of a wage-posting equilibrium."""

from sortscape.core.levers import Dimension
from sortscape.core.views import View
from sortscape.families.wage_posting.views import inequality, places, welfare
from sortscape.presentation.region_picks import region_options


def declare_views(regions: Dimension) -> tuple[View, ...]:
    focus, pair = region_options(regions)
    return (
        View("overview", "Overview", places.summary),
        View("sorting", "Which firms are where", places.firms, focus),
        View("welfare", "Who gains and who pays", welfare.incidence),
        View("welfare", "With locations fixed", welfare.channels, takes="attempt"),
        View("differentials", "Between cities", places.differentials, pair),
        View("inequality", "Within and between cities", inequality.levels),
        View("inequality", "Job ladders and markdowns", inequality.ladders, pair),
    )
