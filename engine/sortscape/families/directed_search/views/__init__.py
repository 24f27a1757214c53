"""What the dashboard and reports show of a directed-search equilibrium."""

from sortscape.core.levers import Dimension
from sortscape.core.views import View
from sortscape.families.directed_search.views import markets, welfare
from sortscape.presentation.region_picks import region_options

QUARTERS = "Least productive quarter", "Second quarter", "Third quarter", "Most productive quarter"


def declare_views(regions: Dimension) -> tuple[View, ...]:
    focus, pair = region_options(regions, QUARTERS)
    return (
        View("overview", "In the long run", markets.summary),
        View("overview", "Over time", markets.path, focus),
        View("sorting", "Who is where", markets.sorting),
        View("welfare", "Who gains and who pays", welfare.incidence),
        View("differentials", "Between markets", welfare.differentials, pair),
    )
