"""The headline effects, where firms go, and what a city is worth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.wage_posting.outcomes import WELFARE
from sortscape.families.wage_posting.tables import national
from sortscape.families.wage_posting.views.welfare import gains_chart, gains_sentence, mean_headline
from sortscape.numerics.arrays import shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import LONG_RUN, beside, by, share_headline
from sortscape.presentation.place_views import growth_headline, residents_chart, value_gap
from sortscape.presentation.region_picks import picked

if TYPE_CHECKING:
    from sortscape.families.wage_posting.solution import WagePostingSolution as Solved

_BANDS = {"Bottom half": 0.5, "50-80%": 0.8, "80-95%": 0.95, "95-99%": 0.99, "Top 1%": 1.0}
_SOURCES = {
    "income": ("Careers", "What the unemployed can expect to earn over time, after taxes."),
    "rent": ("Rent", "What the gap in rents costs."),
    "amenities": (
        "Amenities",
        "The compensating differential: the income one would give up for them.",
    ),
}


def summary(e: Solved, _: Picks) -> Exhibit:
    groups, units, figures = e.model.groups, e.model.units, national(e)
    employment, output = figures["employment_rate"][1], figures["output"][1]
    headlines = (
        mean_headline(e),
        growth_headline("Output", output, units, "Per resident, before the costs of vacancies."),
        growth_headline("Mean wage", figures["mean_wage"][1], units, "Among the employed."),
        share_headline("Employment rate", employment[0], employment[1], "Of all workers."),
    )
    wages = [groups.mean(w.mean(w.wage), e.before.employed) for w in e.wages]
    firms = [groups.total(a.firms.sum(axis=1)) for a in e.both]
    charts = (
        gains_chart(e),
        residents_chart(groups, e.before.population, e.after.population),
        Chart(
            "Change in mean wages",
            "bars",
            by(groups.labels, {"Change": wages[1] / wages[0] - 1}, 100),
            "%",
        ),
        Chart(
            "Change in the number of firms",
            "bars",
            by(groups.labels, {"Change": firms[1] / firms[0] - 1}, 100),
            "%",
        ),
    )
    finding = (
        f"Output changes by {wording.percent(output[1] / output[0] - 1, 2, signed=True)}. "
        f"{gains_sentence(e)}"
    )
    return Exhibit(finding, headlines, charts, (WELFARE, LONG_RUN))


def firms(e: Solved, picks: Picks) -> Exhibit:
    p, groups = e.model.parameters, e.model.groups
    there, region = picked(e.model, e.treated, picks["region"])
    edges, ends = np.append(0, np.cumsum(p.firm_share)), np.array([0, *_BANDS.values()])
    overlap = np.minimum(edges[1:], ends[1:, None]) - np.maximum(edges[:-1], ends[:-1, None])
    located = [shares_of(overlap.clip(0)) @ (there @ a.firms / a.firms.sum(axis=0)) for a in e.both]
    counts = np.array([[a.top_firms, a.firms.sum(axis=1), a.population] for a in e.both])
    top, every, people = (shares_of(counts) @ there).T
    headlines = (
        share_headline(
            f"Top firms in {region}", top[0], top[1], "Of the most productive twentieth."
        ),
        share_headline("All firms there", every[0], every[1], "Of the country's firms."),
        share_headline("Residents there", people[0], people[1], "Of the country's workers."),
    )
    mix = [groups.total(a.top_firms) / groups.total(a.firms.sum(axis=1)) for a in e.both]
    size = [groups.total(a.employed) / groups.total(a.firms.sum(axis=1)) for a in e.both]
    tfp = [groups.total(a.output) / groups.total(a.employed) for a in e.both]
    charts = (
        Chart(
            f"Firms in {region}, by productivity",
            "lines",
            beside(list(_BANDS), located[0], located[1], 100),
            "% of the group",
            1,
        ),
        Chart("Top firms", "bars", beside(groups.labels, mix[0], mix[1], 100), "% of firms"),
        Chart("Mean size of a firm", "bars", beside(groups.labels, size[0], size[1]), "Workers", 1),
        Chart(
            "Output per worker",
            "bars",
            beside(groups.labels, tfp[0], tfp[1]),
            e.model.units.flow,
            max(0, e.model.units.extra_decimals + 1),
        ),
    )
    finding = (
        f"The share of the most productive firms that are in {region} "
        f"{wording.share_movement(*top)}."
    )
    return Exhibit(
        finding, headlines, charts, ("Workers are alike in this model. Only firms sort.",)
    )


def differentials(e: Solved, picks: Picks) -> Exhibit:
    parts = [{name: 100 * part for name, part in a.log_value.items()} for a in e.both]
    note = (
        "Each city counts as one choice, so a large one needs high amenities to draw its residents."
    )
    return value_gap(e, picks, e.before.population, parts, _SOURCES, "log points", (note,))
