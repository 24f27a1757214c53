"""Who pays for a policy, in sentences."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from sortscape.families.job_ladder import welfare
from sortscape.families.job_ladder.views.parts import landlords_sentence
from sortscape.presentation import wording

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved


def payers_sentences(e: Solved) -> str:
    return " ".join(_sentences(e))


def _sentences(e: Solved) -> Iterator[str]:
    labels, units, after = e.model.labels, e.model.units, e.after
    policy, budget = after.policy, welfare.budget(after)

    def where(chosen: Any) -> str:
        return wording.listing(list(compress(labels.regions.labels, chosen)))

    if (policy.subsidy < 0).any():
        yield f"Residents of {where(policy.subsidy < 0)} pay the negative regional subsidy."
    taxed = (policy.job_subsidy.reshape(after.vacancy_share.shape) < 0).any(axis=0)
    if taxed.any():
        yield f"Some firms pay a tax on the vacancies that they create in {where(taxed)}."
    if abs(after.tax) > 1e-9:
        who = (
            "All residents"
            if policy.head_payer.all()
            else f"Residents of {where(policy.head_payer)}"
        )
        verb = "pay a head tax" if after.tax > 0 else "get a refund"
        yield f"{who} {verb} of {wording.flow(abs(after.tax), units)}."
    job_payers = policy.job_payer.reshape(after.vacancy_share.shape)
    paying = np.flatnonzero(job_payers.any(axis=1)).tolist()
    jobs = [
        f"{labels.firm_phrase(m)} {'pay' if tax > 0 else 'get'} {wording.money(abs(tax), units)} "
        f"per vacancy in {where(job_payers[m])}"
        for m, tax in zip(paying, after.job_tax[paying], strict=True)
    ]
    if len(jobs) > 3:
        low, high = (wording.money(end(after.job_tax[paying]), units) for end in (min, max))
        jobs = [f"{len(jobs)} types of firm pay from {low} to {high} per unsubsidised vacancy"]
    if jobs:
        yield f"To balance the budget, {wording.listing(jobs)}."
    if outside := budget["outside_money"]:
        way = "comes from outside" if outside > 0 else "leaves"
        yield f"A net {wording.flow(abs(outside), units)} per resident {way} the model."
    if policy.moving_cost_change.any() or policy.worker_gain.any() or policy.firm_gain.any():
        yield "Nobody is charged for the change in moving costs or productivity."
    yield landlords_sentence(e)
