"""Who gains and who pays."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sortscape.core.levers import Dimension
from sortscape.core.treatment import treated_places
from sortscape.core.views import Attempt, Chart, Exhibit, Headline, Picks
from sortscape.families.job_ladder import welfare
from sortscape.families.job_ladder.views.parts import (
    BIRTH_VALUE,
    EARLY_YEARS,
    gains_sentence,
    landlords_sentence,
    money_decimals,
)
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by
from sortscape.presentation.region_picks import picked

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved


def incidence(e: Solved, _: Picks) -> Exhibit:
    labels, units, p = e.model.labels, e.model.units, e.model.parameters
    landlords, budget = welfare.landlord_gain(*e.both), welfare.budget(e.after)
    workers = welfare.mean_over_types(p, e.birth_value_change)
    per_head = f"a {units.time} per resident"
    headlines = (
        Headline(
            "Average worker",
            wording.money(workers, units, signed=True),
            f"a {units.time}, over a career",
            "The change in what a whole career is worth at its start, after taxes and rents.",
        ),
        Headline(
            "Landlords",
            wording.money(landlords.sum(), units, signed=True),
            per_head,
            "The change in rent received, less the cost of supplying more homes.",
        ),
        Headline(
            "Net subsidies",
            wording.money(budget["regional_subsidies"] + budget["job_subsidies"], units),
            per_head,
            "Regional and job subsidies, less any that are negative.",
        ),
        Headline(
            "Head tax",
            wording.money(e.after.tax, units),
            f"a {units.time} per payer",
            "The tax on residents that balances the budget. A negative one is a refund.",
        ),
    )
    gains = {
        "After rents": e.birth_value_change,
        "Average rent effect removed": e.birth_value_change_net_of_rent,
    }
    values = [welfare.birth_value(p, a.value) for a in e.both]
    lines = [name.replace("_", " ").capitalize() for name in budget]
    flows = np.array(list(budget.values())) * [-1, -1, 1, 1, 1]
    unit = f"{units.flow} per resident"
    charts = (
        Chart(
            "Change in the value of a career",
            "bars",
            by(labels.workers, gains),
            units.flow,
            money_decimals(e.birth_value_change, units),
        ),
        Chart(
            "The value of a career",
            "bars",
            beside(labels.workers, values[0], values[1]),
            units.flow,
            money_decimals(values, units),
        ),
        Chart(
            "The budget: money out and money in",
            "bars",
            by(lines, {"Amount": flows}),
            unit,
            money_decimals(flows, units),
        ),
        Chart(
            "What landlords gain",
            "bars",
            by(e.model.groups.labels, {"Change": e.model.groups.total(landlords)}),
            unit,
            money_decimals(landlords, units),
        ),
    )
    notes = [
        BIRTH_VALUE,
        EARLY_YEARS,
        "Removing the average rent effect adds the same amount to every type. Mann's paper "
        "reports this measure. Workers' gains are discounted from birth and landlords' are not, so "
        "the two do not add up.",
    ]
    taxes = [
        f"{wording.money(tax, units)} at firm type {m}"
        for m, tax in enumerate(e.after.job_tax, 1)
        if tax
    ]
    if taxes:
        notes.append(f"Tax per vacancy in regions without the job subsidy: {'; '.join(taxes)}.")
    finding = f"{gains_sentence(e)} {landlords_sentence(e)}"
    return Exhibit(finding, headlines, charts, tuple(notes))


def marginal(attempt: Attempt, picks: Picks) -> Exhibit:
    model = attempt.model
    labels, units, effects = model.labels, model.units, model.marginal_effects(attempt.settings)
    treated = np.isin(
        np.arange(len(labels.regions)), treated_places(model.levers, attempt.settings)
    )
    there, region = picked(model, treated, picks["region"])
    partial, total = effects.partial, effects.total

    def split(rows: Dimension, direct: Array, both: Array, scale: float = 1) -> pd.DataFrame:
        return by(rows, {"Direct (partial)": direct, "Knock-on (general)": both - direct}, scale)

    gains = partial.birth_value_net_of_rent, total.birth_value_net_of_rent
    employed = model.baseline.employed.sum(axis=(1, 2))
    estimates = {"Marginal effect, scaled up": gains[1]}
    if attempt.solution:
        estimates["Full solution"] = attempt.solution.birth_value_change_net_of_rent
    decimals = money_decimals(gains, units)
    charts = (
        Chart(
            "Change in the value of a career",
            "stacked bars",
            split(labels.workers, *gains),
            units.flow,
            decimals,
        ),
        Chart(
            "Marginal effect against the full solution"
            if attempt.solution
            else "Both effects together",
            "lines",
            by(labels.workers, estimates),
            units.flow,
            decimals,
        ),
        Chart(
            f"Change in employment in {region}",
            "stacked bars",
            split(labels.workers, partial.employment @ there, total.employment @ there, 100).div(
                employed, axis=0
            ),
            "% of type's jobs",
        ),
        Chart(
            f"Change in vacancies created in {region}",
            "stacked bars",
            split(labels.firms, partial.vacancy_share @ there, total.vacancy_share @ there, 100),
            "% of type's vacancies",
        ),
    )
    finding = (
        f"At the margin, {labels.worker_phrase(0)} {wording.gain_or_lose(gains[0][0], units)} "
        f"directly, and {wording.gain_or_lose(gains[1][0], units)} once markets respond, with the "
        "average rent effect removed."
    )
    if not attempt.solution:
        finding += (
            " The whole policy has no solution, so read these as directions, not as forecasts."
        )
    if not effects.baseline_stable:
        finding = (
            "The baseline is unstable under these assumptions, so its marginal effects predict "
            "nothing and may have the wrong sign. Lower the housing elasticity."
        )
    note = (
        "These are slopes at the baseline, scaled up to the whole policy, as in Mann's paper. The "
        "direct effect includes the taxes, and holds rents and the value of vacancies fixed."
    )
    return Exhibit(finding, (), charts, (note,))
