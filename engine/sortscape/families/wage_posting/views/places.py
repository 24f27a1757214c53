"""Where firms go, and what a city is worth."""

import numpy as np

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.wage_posting.solution import WagePostingSolution
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.numerics.arrays import Array, Mask, shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, share_headline
from sortscape.presentation.place_views import value_gap
from sortscape.presentation.region_picks import picked

#: Bands of firms by productivity, each with the rank at which it ends.
_BANDS = {"Bottom half": 0.5, "50-80%": 0.8, "80-95%": 0.95, "95-99%": 0.99, "Top 1%": 1.0}
#: The label and the help of each part of a city's value.
_SOURCES = {
    "income": ("Careers", "What the unemployed can expect to earn over time, after taxes."),
    "rent": ("Rent", "What the gap in rents costs."),
    "amenities": (
        "Amenities",
        "The compensating differential: the income one would give up for them.",
    ),
}


def firms(solution: WagePostingSolution, picks: Picks) -> Exhibit:
    """Show which firms are in the picked region, and how cities' firms differ."""
    members, region = picked(solution.model, solution.treated, picks["region"])
    counts = np.array(
        [[side.top_firms, side.firm_count, side.population] for side in solution.both]
    )
    # Each holds the region's share of the country, before and after.
    top, every, people = (shares_of(counts) @ members).T
    headlines = (
        share_headline(
            f"Top firms in {region}", top[0], top[1], "Of the most productive twentieth."
        ),
        share_headline("All firms there", every[0], every[1], "Of the country's firms."),
        share_headline("Residents there", people[0], people[1], "Of the country's workers."),
    )
    before, after = (_share_of_each_band(allocation, members) for allocation in solution.both)
    by_productivity = Chart(
        title=f"Firms in {region}, by productivity",
        kind="lines",
        data=beside(list(_BANDS), before, after, 100),
        unit="% of the group",
        decimals=1,
    )
    return Exhibit(
        finding=(
            f"The share of the most productive firms that are in {region} "
            f"{wording.share_movement(top[0], top[1])}."
        ),
        headlines=headlines,
        charts=(by_productivity, *_charts_by_group(solution)),
        notes=("Workers are alike in this model. Only firms sort.",),
    )


def _share_of_each_band(allocation: Allocation, members: Mask) -> Array:
    """Return the share of the firms in each of `_BANDS` that are in these cities."""
    point_edges = np.append(0, np.cumsum(allocation.parameters.firm_share))
    band_edges = np.array([0, *_BANDS.values()])[:, None]
    overlap_ends = np.minimum(point_edges[1:], band_edges[1:])
    overlap_starts = np.maximum(point_edges[:-1], band_edges[:-1])
    points_in_band = shares_of((overlap_ends - overlap_starts).clip(0))
    share_of_each_point = members @ allocation.firms / allocation.firms.sum(axis=0)
    shares: Array = points_in_band @ share_of_each_point
    return shares


def _charts_by_group(solution: WagePostingSolution) -> tuple[Chart, ...]:
    groups = solution.model.groups
    units = solution.model.units
    top_share = []
    size = []
    tfp = []
    for allocation in solution.both:
        firm_count = groups.total(allocation.firm_count)
        employed = groups.total(allocation.employed)
        top_share.append(groups.total(allocation.top_firms) / firm_count)
        size.append(employed / firm_count)
        tfp.append(groups.total(allocation.output) / employed)
    return (
        Chart(
            title="Top firms",
            kind="bars",
            data=beside(groups.labels, top_share[0], top_share[1], 100),
            unit="% of firms",
        ),
        Chart(
            title="Mean size of a firm",
            kind="bars",
            data=beside(groups.labels, size[0], size[1]),
            unit="Workers",
            decimals=1,
        ),
        Chart(
            title="Output per worker",
            kind="bars",
            data=beside(groups.labels, tfp[0], tfp[1]),
            unit=units.flow,
            decimals=max(0, units.extra_decimals + 1),
        ),
    )


def differentials(solution: WagePostingSolution, picks: Picks) -> Exhibit:
    """Show why a career is worth more in one picked region than in another."""
    parts = [
        {name: 100 * part for name, part in allocation.log_value.items()}
        for allocation in solution.both
    ]
    note = (
        "Each zone counts as one choice, so a large one needs high amenities to draw its "
        "residents. A city is one zone, unless the model gives it several."
    )
    people = solution.before.population
    notes = (f"Values are in points of lifetime earnings. {wording.POINTS_NOTE}", note)
    return value_gap(solution, picks, people, parts, _SOURCES, "points", notes)
