"""What a comparison shows in sentences. It names a winner only where the contest is fair."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from sortscape.analysis.appraisal import Appraisal
from sortscape.analysis.solves import uncharged_lever_warnings
from sortscape.core.budget import budget_of
from sortscape.core.header import Units
from sortscape.core.levers import Lever
from sortscape.core.model import levers_of
from sortscape.presentation import wording
from sortscape.report.exhibits.amounts import basis_of_gains
from sortscape.report.exhibits.lead import share_of_people, treated_name

#: Costs are about equal if the highest is at most so many times the lowest.
_ABOUT_EQUAL = 1.1
_HOW_TO_EQUALISE = "To compare them at equal cost, give them one yearly budget."
#: They belong to the policy, although they are declared beside the assumptions.
_DATES = ("starts_after", "lasts")


def verdict(appraisals: Mapping[str, Appraisal]) -> str:
    """Rank two or more appraisals, or say why they cannot be ranked. Keys are quoted names."""
    if obstacle := _obstacle(appraisals):
        return obstacle
    listed = list(appraisals.values())
    costs, basis = _costs(appraisals)
    cost = wording.rough_money(float(np.mean(list(costs.values()))), listed[0].model.units)
    each_costs = f"Each costs about {cost} {basis}"
    sentences = [f"{each_costs}.", _most_jobs(appraisals)]
    if all(appraisal.gains for appraisal in listed):
        sentences[0] = f"{each_costs}, and {_highest_benefit(appraisals)}."
        sentences.append(_losers(appraisals))
    elif any(appraisal.path_failure for appraisal in listed):
        sentences.append("Their net benefits cannot be ranked, since not every path was found.")
    return " ".join(filter(None, sentences))


def can_be_ranked(appraisals: Mapping[str, Appraisal]) -> bool:
    return not _obstacle(appraisals)


def unequal_costs(
    costs: Mapping[str, float], units: Units, basis: str, remedy: str = _HOW_TO_EQUALISE
) -> str:
    """Say how far the named costs differ, or nothing if they are about equal."""
    cheapest = min(costs, key=costs.__getitem__)
    dearest = max(costs, key=costs.__getitem__)
    low = costs[cheapest]
    high = costs[dearest]
    if high <= _ABOUT_EQUAL * low or high <= 0:
        return ""
    if low <= 0:
        gap = f"while {cheapest} pays nothing out"
    elif high < 2 * low:
        gap = f"{wording.percent(high / low - 1, 0)} more than {cheapest}"
    else:
        gap = f"{wording.roughly(high / low)} times as much as {cheapest}"
    return (
        f"These scenarios differ in cost, so none is named the best: {dearest} costs "
        f"{wording.rough_money(high, units)} {basis}, {gap}. {remedy}"
    )


def _runs_alike(appraisals: Sequence[Appraisal]) -> bool:
    """Return whether all policies start together and stay, so that yearly costs compare."""
    starts = {appraisal.timing.start for appraisal in appraisals}
    return len(starts) == 1 and not any(appraisal.timing.is_temporary for appraisal in appraisals)


def _costs(appraisals: Mapping[str, Appraisal]) -> tuple[dict[str, float], str]:
    """Return the costs by name, and the words that follow such a cost."""
    if _runs_alike(list(appraisals.values())):
        costs = {name: appraisal.yearly_cost for name, appraisal in appraisals.items()}
        return costs, "a year in the long run"
    costs = {name: appraisal.present_cost for name, appraisal in appraisals.items()}
    return costs, "in all, in present value"


def _obstacle(appraisals: Mapping[str, Appraisal]) -> str:
    """Say why no winner can be named, or nothing if one can."""
    listed = list(appraisals.values())
    model = listed[0].model
    costs, basis = _costs(appraisals)
    if not all(math.isfinite(cost) for cost in costs.values()):
        return "What these scenarios cost depends on their paths, so none is named the best."
    if unequal := unequal_costs(costs, model.units, basis, _remedy(listed, costs)):
        return unequal
    has_free_part = any(any(uncharged_lever_warnings(model, each.settings)) for each in listed)
    if has_free_part or max(costs.values()) <= 0:
        return "The model does not know the whole cost of each scenario, so none is named the best."
    if differing := _differing_assumptions(listed):
        return (
            "These scenarios cost about the same, but rest on different assumptions "
            f"({wording.listing(differing)}), so none is named the best."
        )
    return ""


def _remedy(appraisals: Sequence[Appraisal], costs: Mapping[str, float]) -> str:
    if min(costs.values()) <= 0:
        return "Only scenarios that pay something out can be scaled to one yearly budget."
    if _runs_alike(appraisals):
        return _HOW_TO_EQUALISE
    if len({(appraisal.timing.start, appraisal.timing.end) for appraisal in appraisals}) > 1:
        return "To compare them at equal cost, give them one yearly budget and the same years."
    budgets = {budget_of(appraisal.settings) for appraisal in appraisals}
    if len(budgets) > 1 or None in budgets:
        return _HOW_TO_EQUALISE
    return "A yearly budget sets only the long-run cost. Change each budget until these agree."


def _differing_assumptions(appraisals: Sequence[Appraisal]) -> list[str]:
    first, *others = (appraisal.settings for appraisal in appraisals)
    return [
        lever.label.lower()
        for lever in levers_of(appraisals[0].model)
        if isinstance(lever, Lever)
        and not lever.policy
        and lever.name not in _DATES
        and any(np.any(other[lever.name] != first[lever.name]) for other in others)
    ]


def _leaders(values: Mapping[str, float]) -> tuple[list[str], float]:
    """Return the highest value, after the names of all whose value reads the same."""
    best = max(values.values())
    return [name for name, value in values.items() if f"{value:.2g}" == f"{best:.2g}"], best


def _most_jobs(appraisals: Mapping[str, Appraisal]) -> str:
    first, *others = appraisals.values()
    if any(appraisal.timing.is_temporary for appraisal in (first, *others)):
        return ""
    same_places = first.is_local and all((each.treated == first.treated).all() for each in others)
    where = treated_name(first) if same_places else "the country"
    jobs = {
        name: appraisal.local_jobs if same_places else appraisal.net_jobs
        for name, appraisal in appraisals.items()
    }
    names, most = _leaders(jobs)
    if most < 1:
        return f"None adds jobs in {where} in the long run."
    verb = "bring" if len(names) > 1 else "brings"
    sentence = (
        f"{wording.listing(names)} {verb} the most jobs to {where} in the long run: "
        f"{wording.rough_count(most)}."
    )
    moving = [name for name, appraisal in appraisals.items() if appraisal.jobs_only_move]
    if not moving:
        return sentence
    which = "each" if len(moving) == len(appraisals) else wording.listing(moving)
    if not same_places:
        return f"{sentence} Under {which}, treated places draw nearly all new jobs from others."
    return f"{sentence} Under {which}, jobs only move from other places."


def _highest_benefit(appraisals: Mapping[str, Appraisal]) -> str:
    first = next(iter(appraisals.values()))
    names, best = _leaders({name: each.net_benefit for name, each in appraisals.items()})
    amount = wording.rough_money(best, first.model.units)
    basis = f"{'in ' if first.transition else ''}{basis_of_gains(first)}"
    if best < 0:
        return f"society loses under each, least under {wording.listing(names)}: {amount} {basis}"
    return f"society gains most under {wording.listing(names)}: {amount} {basis}"


def _losers(appraisals: Mapping[str, Appraisal]) -> str:
    first = next(iter(appraisals.values()))
    whom = "Of people alive today" if first.transition else "Of workers in the long run"
    shares = [
        f"{share_of_people(appraisal.gains.losing)} under {name}"
        for name, appraisal in appraisals.items()
        if appraisal.gains
    ]
    return (
        f"{whom}, the share who lose is {wording.listing(shares, len(shares))}, leaving out what "
        "they gain or lose as owners of homes and firms."
    )
