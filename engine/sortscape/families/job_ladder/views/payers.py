"""Who pays for a policy, in sentences."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from sortscape.families.job_ladder.measures import welfare
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.solution import JobLadderSolution
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.views.parts import landlords_sentence
from sortscape.numerics.arrays import Array, Mask
from sortscape.presentation import wording

_NEGLIGIBLE_TAX = 1e-9
#: The taxes of more firm types than this are given as a range.
_MOST_JOB_TAXES_LISTED = 3


def payers_sentences(solution: JobLadderSolution) -> str:
    sentences = [
        *_negative_subsidies(solution.model, solution.after),
        *_state_homes(solution.model, solution.after),
        *_head_tax(solution.model, solution.after),
        *_job_taxes(solution.model, solution.after),
        *_unfinanced(solution.model, solution.after),
        landlords_sentence(solution),
    ]
    return " ".join(sentences)


def _negative_subsidies(model: JobLadderModel, after: Allocation) -> Iterator[str]:
    policy = after.policy
    residents_taxed = policy.subsidy < 0
    if residents_taxed.any():
        yield f"Residents of {_names(model, residents_taxed)} pay the negative regional subsidy."
    jobs_taxed = policy.by_firm_type(policy.job_subsidy).min(axis=0) < 0
    if jobs_taxed.any():
        regions = _names(model, jobs_taxed)
        yield f"Some firms pay a tax on the vacancies that they create in {regions}."


def _state_homes(model: JobLadderModel, after: Allocation) -> Iterator[str]:
    homes = after.state_homes
    if homes.any():
        net_cost = welfare.net_cost_of_homes(after).sum() / homes.sum()
        subject = f"Each of the state's homes in {_names(model, homes)}"
        amount = wording.flow(abs(net_cost), model.units)
        if net_cost < 0:
            yield f"{subject} brings in {amount} more than it costs, on average."
        else:
            yield f"{subject} costs {amount} more than its rent, on average."


def _head_tax(model: JobLadderModel, after: Allocation) -> Iterator[str]:
    if abs(after.tax) > _NEGLIGIBLE_TAX:
        payers = after.policy.head_payer
        who = "All residents" if payers.all() else f"Residents of {_names(model, payers)}"
        verb = "pay a head tax" if after.tax > 0 else "get a refund"
        yield f"{who} {verb} of {wording.flow(abs(after.tax), model.units)}."


def _job_taxes(model: JobLadderModel, after: Allocation) -> Iterator[str]:
    payers = after.policy.by_firm_type(after.policy.job_payer)
    firms = np.flatnonzero(payers.any(axis=1)).tolist()
    clauses = []
    if len(firms) > _MOST_JOB_TAXES_LISTED:
        low = wording.money(after.job_tax[firms].min(), model.units)
        high = wording.money(after.job_tax[firms].max(), model.units)
        clauses.append(
            f"{len(firms)} types of firm pay from {low} to {high} per unsubsidised vacancy"
        )
    else:
        for firm in firms:
            who = model.labels.firm_phrase(firm)
            verb = "pay" if after.job_tax[firm] > 0 else "get"
            amount = wording.money(abs(after.job_tax[firm]), model.units)
            clauses.append(f"{who} {verb} {amount} per vacancy in {_names(model, payers[firm])}")
    if clauses:
        yield f"To balance the budget, {wording.listing(clauses)}."


def _unfinanced(model: JobLadderModel, after: Allocation) -> Iterator[str]:
    """Yield a sentence for each part of the policy that nobody in the model pays for."""
    policy = after.policy
    if outside := welfare.budget(after)["outside_money"]:
        way = "comes from outside" if outside > 0 else "leaves"
        yield f"A net {wording.flow(abs(outside), model.units)} per resident {way} the model."
    if policy.moving_cost_change.any() or policy.worker_gain.any() or policy.firm_gain.any():
        yield "Nobody is charged for the change in moving costs or productivity."


def _names(model: JobLadderModel, chosen: Mask | Array) -> str:
    """Return the chosen regions as a list in words."""
    return wording.listing(list(compress(model.regions.labels, chosen)))
