"""The headline effects of a scenario."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Chart, Exhibit, Headline, Picks
from sortscape.families.job_ladder.views.parts import (
    EARLY_YEARS,
    gain_headline,
    gains_sentence,
    money_decimals,
)
from sortscape.presentation import wording
from sortscape.presentation.charts import LONG_RUN, beside, by, share_headline
from sortscape.presentation.region_picks import treated_and_rest

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved


def summary(e: Solved, _: Picks) -> Exhibit:
    labels, units, (before, after) = e.model.labels, e.model.units, e.both
    if labels.regions.many:
        (groups, region), n = treated_and_rest(e.model, e.treated), 0
    else:
        groups, n = e.model.groups, _region_in_focus(e)
        region = groups.labels[n]
    living, vacancies, rents = zip(
        *(
            (
                groups.total(a.population),
                groups.total(a.vacancy_share),
                groups.mean(a.rent, before.population),
            )
            for a in e.both
        ),
        strict=True,
    )
    people = living[0][n], living[1][n]
    headlines = (
        share_headline(f"Living in {region}", *people, "The share of the country's residents."),
        *(gain_headline(e, k) for k in sorted({0, len(labels.workers) - 1})),
        Headline(
            "Output",
            wording.percent(after.output / before.output - 1, 2, signed=True),
            f"to {wording.flow(after.output, units)} a head",
            "The change in all that filled jobs produce, before the cost of creating vacancies.",
        ),
    )
    charts = (
        Chart(
            "Who gains: change in the value of a career",
            "bars",
            by(labels.workers, {"Change": e.birth_value_change}),
            units.flow,
            money_decimals(e.birth_value_change, units),
        ),
        Chart(
            "Where people live",
            "bars",
            beside(groups.labels, living[0], living[1], 100),
            "% of residents",
            2 if labels.regions.many else 1,
        ),
        Chart(
            f"Vacancies created in {region}",
            "lines",
            beside(labels.firms, vacancies[0][:, n], vacancies[1][:, n], 100),
            "% of type's vacancies",
            1,
        ),
        Chart(
            "Rents",
            "bars",
            beside(groups.labels, rents[0], rents[1]),
            units.flow,
            money_decimals(after.rent, units),
        ),
    )
    finding = f"The share of people living in {region} {wording.share_movement(*people)}."
    return Exhibit(f"{finding} {gains_sentence(e)}", headlines, charts, (EARLY_YEARS, LONG_RUN))


def _region_in_focus(e: Solved) -> int:
    """The one that the policy favours most, or else the first."""
    policy = e.after.policy
    jobs = policy.job_subsidy.reshape(e.after.vacancy_share.shape).sum(axis=0)
    return int((policy.subsidy if np.ptp(policy.subsidy) else jobs).argmax())
