"""Who pays for a policy, in sentences."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sortscape.families.monopsony import budget, welfare
from sortscape.families.monopsony.views.parts import gain_or_lose
from sortscape.presentation import wording

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved


def entrepreneurs_gain(e: Solved) -> float:
    gains = welfare.entrepreneur_gains(*e.both)
    return float(np.average(gains, weights=e.model.parameters.firms_per_worker))


def payers_sentences(e: Solved) -> str:
    return " ".join(_sentences(e))


def _sentences(e: Solved) -> Iterator[str]:
    after, units, lines = e.after, e.model.units, budget.lines(e.after)
    if (after.subsidy < 0).any():
        yield "Some jobs bear a tax on their wages."
    if abs(tax := budget.income_tax(after)) > 1e-9:
        verb = "pay a tax" if tax > 0 else "get a refund"
        yield f"All workers {verb} of {wording.percent(abs(tax), 2)} of their earnings."
    if e.is_optimal:
        wages, profits = (
            wording.flow(lines[f"optimal_{name}_taxes"], units) for name in ("wage", "profit")
        )
        yield (
            f"Per worker, taxes of {wages} on wages and {profits} on profits pay for the transfers."
        )
    if after.has_remote or after.policy.deregulation.any():
        yield "Nobody is charged for remote work or for deregulation."
    if after.policy.free_entry:
        yield f"The number of firms changes by {wording.percent(e.entry - 1, 2, signed=True)}."
    else:
        yield f"Entrepreneurs {gain_or_lose(entrepreneurs_gain(e))}."
