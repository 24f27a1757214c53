"""Pieces that several views share."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sortscape.core.header import Units
from sortscape.core.views import Headline
from sortscape.families.job_ladder import welfare
from sortscape.presentation import wording

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved


BIRTH_VALUE = (
    "The value of a career (the birth value) is the steady payment that a newborn would trade for "
    "all of it: wages, amenities and the choice of jobs, less rents, moves and taxes."
)
EARLY_YEARS = (
    "Early years count most in the value of a career. Moving money to the regions where people "
    "start out therefore raises it, even if the country as a whole gains nothing."
)


def money_decimals(amounts: ArrayLike, units: Units) -> int:
    size = np.abs(amounts).max() * 10**units.extra_decimals
    return units.extra_decimals + (2 if size >= 0.5 else 3)


def gains_sentence(e: Solved) -> str:
    """The two ends of the range, and any type between them that falls well outside it."""
    change, labels, units = e.birth_value_change, e.model.labels, e.model.units

    def clause(k: int) -> str:
        return f"{labels.worker_phrase(k)} {wording.gain_or_lose(change[k], units)}"

    if len({wording.gain_or_lose(value, units) for value in change}) == 1:
        return f"Workers of all types {wording.gain_or_lose(change[0], units)}."
    ends = change[[0, -1]]
    margin = 0.25 * np.ptp(change)
    outliers = [
        int(k)
        for k in (change.argmax(), change.argmin())
        if not ends.min() - margin <= change[k] <= ends.max() + margin
        or np.sign(change[k]) not in np.sign(ends)
    ]
    *first, last = (clause(k) for k in sorted({0, change.size - 1, *outliers}))
    return f"Over a career, {', '.join(first)} and {last}."


def landlords_sentence(e: Solved) -> str:
    units = e.model.units
    amount = wording.gain_or_lose(welfare.landlord_gain(*e.both).sum(), units)
    return f"Landlords {amount}{' per resident' if amount.endswith(units.time) else ''}."


def gain_headline(e: Solved, k: int) -> Headline:
    return Headline(
        e.model.labels.worker_phrase(k).capitalize(),
        wording.money(e.birth_value_change[k], e.model.units, signed=True),
        f"a {e.model.units.time}, over a career",
        "The change in what a whole career is worth at its start, after taxes and rents.",
    )
