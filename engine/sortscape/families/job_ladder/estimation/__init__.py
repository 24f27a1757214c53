"""Sections 4.2 and 4.3: from totals by type and region to the parameters."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sortscape.core.strict_json import plain
from sortscape.errors import InputError
from sortscape.estimation.evidence import USUAL_CAREER, Evidence, Fitted
from sortscape.families.job_ladder.estimation import report
from sortscape.families.job_ladder.estimation.distance import Distance, Trial
from sortscape.families.job_ladder.estimation.flows import Flows, Rates
from sortscape.families.job_ladder.estimation.likelihood import first_guess, maximise
from sortscape.families.job_ladder.estimation.scoring import STEPPED
from sortscape.families.job_ladder.estimation.tastes import (
    USUAL_SCALE_YEARS,
    Tastes,
    fit_tastes,
    usual_start,
)
from sortscape.numerics.arrays import Integers
from sortscape.presentation.wording import listing

Advance = Callable[[float], None]
_FEWEST_EVENTS = 30
#: The mean lengths of a career, in years, that are plausible.
_CAREER = 15, 60
#: σʷ and σᶠ count as estimated if their standard error is less than this share of them.
_WIDEST_ERROR = 1 / 3
_ASSUMED_SCALE = f"It is set to {USUAL_SCALE_YEARS} years of the mean wage, which is our assumption"


def estimate(evidence: Evidence, near: Fitted | None, advance: Advance) -> Fitted:
    def part(first: float, last: float) -> Advance:
        return lambda done: advance(first + (last - first) * done)

    if evidence.hires.sum() < _FEWEST_EVENTS:
        raise InputError(
            f"Only {evidence.hires.sum():.0f} hires follow an earlier job, and mobility needs at "
            f"least {_FEWEST_EVENTS}. Use more workers or a longer panel."
        )
    if near is not None:
        evidence = replace(evidence, exit_rate=near["state"]["exit_rate"])
    flows, periods = Flows(evidence), len(evidence.time)
    free, history = maximise(flows, first_guess(flows), part(0, 0.2))
    career, doubts = 1 / (free.exit_rate * evidence.per_year), []
    if near is None and not evidence.exit_rate and not _CAREER[0] < career < _CAREER[1]:
        doubts.append(_career_doubt(career))
        if career > _CAREER[0]:
            evidence = replace(evidence, exit_rate=1 / (USUAL_CAREER * evidence.per_year))
            free, history = maximise(flows := Flows(evidence), first_guess(flows), part(0, 0.2))
    if near is None:
        tastes, held = _tastes(flows, usual_start(flows, free), part(0.2, 0.5))
    else:
        held, known = near["state"]["held"], near["state"]["rates"]
        start = replace(free, **dict(zip(known, map(np.array, known.values()), strict=True)))
        tastes = fit_tastes(flows, start, "worker_taste_scale" in held, part(0.2, 0.5))

    trials: list[Trial] = []
    equilibria = []
    for place, period in enumerate(reversed(range(periods))):
        distance = Distance(flows, tastes, period)
        trial, progress = distance.first_guess(), part(0.5 + 0.25 * place, 1)
        if near is not None:
            trial = Trial(*map(np.array, near["state"]["trials"][place]))
        if trials:  # the earlier period takes the firms' side from the later one
            trial = Trial(*trials[0][:3], *trial[3:])
            trial, _ = distance.minimise(trial, Trial._fields[:3], progress)
        elif "firm_taste_scale" in held:
            trial, _ = distance.minimise(trial, ("scale",), progress)
        else:
            trial, error = distance.minimise(trial, (), progress)
            if near is None and not error < _WIDEST_ERROR:
                held.append("firm_taste_scale")
                distance = Distance(flows, tastes, period)  # without the last trial as its start
                trial, _ = distance.minimise(distance.first_guess(), ("scale",), progress)
        trials.append(trial)
        equilibria.append(distance.equilibrium(trial))

    equilibria.reverse()
    models = [report.model_fields(flows, tastes, t, *each) for t, each in enumerate(equilibria)]
    known = {name: getattr(tastes.rates, name) for name in (*STEPPED, "value", "weights")}
    return Fitted(
        models=plain(models),
        drawn=plain([report.drawn(parameters) for parameters, _ in equilibria]),
        origins=report.origins(evidence, held),
        notes=list(report.NOTES),
        warnings=[*doubts, *_doubts(evidence, tastes, held)],
        tables=plain(report.tables(flows, history, tastes, [found for _, found in equilibria])),
        state=plain(
            {"rates": known, "trials": trials, "held": held, "exit_rate": evidence.exit_rate}
        ),
    )


def _tastes(flows: Flows, rates: Rates, advance: Advance) -> tuple[Tastes, list[str]]:
    """With the names of the parameters that had to be assumed."""
    assumed = fit_tastes(flows, rates, True, advance)
    free = fit_tastes(flows, assumed.rates, False, advance)
    if free.standard_error < _WIDEST_ERROR * free.rates.weights[0]:
        return free, []
    return assumed, ["worker_taste_scale"]


def _career_doubt(years: float) -> str:
    if years > _CAREER[0]:
        return (
            "Hardly anyone leaves the data for good, so it does not show how long careers last. "
            f"They are assumed to last {USUAL_CAREER} years (--career-years sets another length)."
        )
    return (
        f"Workers leave the data for good after {years:.1f} years on average, and the model takes "
        "that for the length of a career. If they only leave the sample, every value of a career "
        "is too short-sighted. The length can be set (--career-years)."
    )


def _types(numbers: Integers) -> str:
    return f"type{'s' * (numbers.size > 1)} {listing(list(map(str, numbers)), numbers.size + 1)}"


def _doubts(evidence: Evidence, tastes: Tastes, held: list[str]) -> Iterator[str]:
    if "worker_taste_scale" in held:
        yield (
            "Workers' moves show no clear pull of higher pay, so the randomness in their choices "
            f"is not identified. {_ASSUMED_SCALE}. Moving costs, amenities and every welfare "
            "effect rest on it."
        )
    if "firm_taste_scale" in held:
        yield (
            "The data does not show how strongly firms' location follows profits, so the "
            f"randomness in it is not identified. {_ASSUMED_SCALE}. The response of jobs to any "
            "policy rests on it."
        )
    rarer = evidence.hires.sum(axis=(2, 3, 4, 5)).min(axis=(0, 2))
    if (few := np.flatnonzero(rarer < _FEWEST_EVENTS) + 1).size:
        yield (
            f"Moving costs are weakly identified for worker {_types(few)}: there are "
            f"fewer than {_FEWEST_EVENTS} hires with a move, or fewer without one."
        )
    if (free := np.unique(np.flatnonzero(tastes.rates.willingness == 0) % rarer.size) + 1).size:
        yield (
            f"Workers of {_types(free)} move at least as often as they would at no "
            "cost. Their moving cost is set to zero, which is a bound and not an estimate."
        )
    if evidence.losses.sum() < _FEWEST_EVENTS:
        yield (
            f"Fewer than {_FEWEST_EVENTS} gaps between jobs are seen, so the rates of losing and "
            "finding a job are not identified, and with them the value of a career."
        )
