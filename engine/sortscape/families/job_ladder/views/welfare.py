"""Who gains and who pays."""

import numpy as np

from sortscape.core.views import Chart, Exhibit, Headline, Picks
from sortscape.families.job_ladder.measures import welfare
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.families.job_ladder.views.parts import (
    gain_headline,
    gains_sentence,
    landlords_sentence,
    money_decimals,
)
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by

_RENT_EFFECT_NOTE = (
    "Removing the average rent effect adds the same amount to every type. Mann's paper "
    "reports this measure. Workers' gains are discounted from birth and landlords' are not, so "
    "the two do not add up."
)


def incidence(solution: JobLadderSolution, _: Picks) -> Exhibit:
    landlords = welfare.landlord_gain(solution.before, solution.after)
    budget = welfare.budget(solution.after)
    notes = [welfare.BIRTH_VALUE_NOTE, welfare.EARLY_YEARS_NOTE, _RENT_EFFECT_NOTE]
    job_taxes = [
        f"{wording.money(tax, solution.model.units)} at firm type {firm_type}"
        for firm_type, tax in enumerate(solution.after.job_tax, 1)
        if tax
    ]
    if job_taxes:
        notes.append(f"Tax per vacancy in regions without the job subsidy: {'; '.join(job_taxes)}.")
    return Exhibit(
        finding=f"{gains_sentence(solution)} {landlords_sentence(solution)}",
        headlines=_headlines(solution, landlords, budget),
        charts=_charts(solution, landlords, budget),
        notes=tuple(notes),
    )


def _headlines(
    solution: JobLadderSolution, landlords: Array, budget: dict[str, float]
) -> tuple[Headline, ...]:
    units = solution.model.units
    mean_gain = welfare.mean_over_types(solution.model.parameters, solution.birth_value_change)
    per_resident = f"a {units.time} per resident"
    return (
        gain_headline("Average worker", mean_gain, units),
        Headline(
            label="Landlords",
            value=wording.money(landlords.sum(), units, signed=True),
            detail=per_resident,
            help="The change in rent received, less the cost of supplying more homes.",
        ),
        Headline(
            label="Net subsidies",
            value=wording.money(budget["regional_subsidies"] + budget["job_subsidies"], units),
            detail=per_resident,
            help="Regional and job subsidies, less any that are negative.",
        ),
        Headline(
            label="Head tax",
            value=wording.money(solution.after.tax, units),
            detail=f"a {units.time} per payer",
            help="The tax on residents that balances the budget. A negative one is a refund.",
        ),
    )


def _charts(
    solution: JobLadderSolution, landlords: Array, budget: dict[str, float]
) -> tuple[Chart, ...]:
    model = solution.model
    units = model.units
    before, after = solution.both
    gains = {
        "After rents": solution.birth_value_change,
        "Average rent effect removed": solution.birth_value_change_net_of_rent,
    }
    lines = [name.replace("_", " ").capitalize() for name in budget]
    money_in = np.array(
        [-amount if name in welfare.SPENDING_LINES else amount for name, amount in budget.items()]
    )
    per_resident = f"{units.flow} per resident"
    return (
        Chart(
            title="Change in the value of a career",
            kind="bars",
            data=by(model.labels.workers, gains),
            unit=units.flow,
            decimals=money_decimals(solution.birth_value_change, units),
        ),
        Chart(
            title="The value of a career",
            kind="bars",
            data=beside(model.labels.workers, before.birth_value, after.birth_value),
            unit=units.flow,
            decimals=money_decimals([before.birth_value, after.birth_value], units),
        ),
        Chart(
            title="The budget: money out and money in",
            kind="bars",
            data=by(lines, {"Amount": money_in}),
            unit=per_resident,
            decimals=money_decimals(money_in, units),
        ),
        Chart(
            title="What landlords gain",
            kind="bars",
            data=by(model.groups.labels, {"Change": model.groups.total(landlords)}),
            unit=per_resident,
            decimals=money_decimals(landlords, units),
        ),
    )
