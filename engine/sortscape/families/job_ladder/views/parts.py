"""Sentences, headlines and charts that several views share."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sortscape.core.header import Units
from sortscape.core.views import Chart, Headline
from sortscape.families.job_ladder.measures import welfare
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording


def money_decimals(amounts: ArrayLike, units: Units) -> int:
    """Return how many decimals a chart of these amounts needs."""
    size = np.abs(amounts).max() * 10**units.extra_decimals
    return units.extra_decimals + (2 if size >= 0.5 else 3)


def gain_headline(who: str, gain: float, units: Units) -> Headline:
    return Headline(
        label=who,
        value=wording.money(gain, units, signed=True),
        detail=f"a {units.time}, over a career",
        help="The change in what a whole career is worth at its start, after taxes and rents.",
    )


def vacancies_chart(region: str, percent: pd.DataFrame) -> Chart:
    return Chart(
        title=f"Vacancies created in {region}",
        kind="lines",
        data=percent,
        unit="% of type's vacancies",
        decimals=1,
    )


def gains_sentence(solution: JobLadderSolution) -> str:
    """Return what the lowest and the highest worker type gain, and any that stands out."""
    model = solution.model
    change = solution.birth_value_change
    gains = [wording.gain_or_lose(amount, model.units) for amount in change]
    if len(set(gains)) == 1:
        return f"Workers of all types {gains[0]}."
    named = sorted({0, change.size - 1, *_outliers(change)})
    *first, last = (f"{model.labels.worker_phrase(worker)} {gains[worker]}" for worker in named)
    return f"Over a career, {', '.join(first)} and {last}."


def _outliers(change: Array) -> list[int]:
    """Return the types that gain most and least, if the two end types give no hint of them."""
    ends = change[[0, -1]]
    margin = 0.25 * np.ptp(change)
    outliers = []
    for worker in (int(change.argmax()), int(change.argmin())):
        near_the_ends = ends.min() - margin <= change[worker] <= ends.max() + margin
        has_their_sign = np.sign(change[worker]) in np.sign(ends)
        if not (near_the_ends and has_their_sign):
            outliers.append(worker)
    return outliers


def landlords_sentence(solution: JobLadderSolution) -> str:
    units = solution.model.units
    total = welfare.landlord_gain(solution.before, solution.after).sum()
    gain = wording.gain_or_lose(total, units)
    if gain.endswith(units.time):  # it names an amount
        return f"Landlords {gain} per resident."
    return f"Landlords {gain}."
