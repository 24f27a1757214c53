"""Worker types, firm types and region types, with how far they can be trusted."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sortscape.estimation.stages import Stage
from sortscape.families.job_ladder.estimation import identification, place_effects
from sortscape.families.job_ladder.estimation.lance import (
    FIRMS,
    MOST_ITERATIONS,
    WORKERS,
    Market,
    Typing,
    descend,
)
from sortscape.families.job_ladder.estimation.regions import find_regions
from sortscape.families.job_ladder.estimation.sample import Sample
from sortscape.families.job_ladder.estimation.starts import Search, kind_of_start, run_start
from sortscape.numerics.arrays import Array, sums_by
from sortscape.numerics.clusters import agrees
from sortscape.running.runner import Runner

_SIDE_NAMES = {WORKERS: "worker", FIRMS: "firm"}
#: A side's units differ if their wages show this correlation, with this t-statistic.
_SIZEABLE_CORRELATION = 0.02
_CLEAR_T_STATISTIC = 4.0
#: Types with less confidence are weakly identified.
_CONFIDENT = 0.75
#: A start whose error is within this share of the least casts doubt where it disagrees.
_AS_GOOD = 0.01
_TREND_ROUNDS = 3


class _Starts(NamedTuple):
    best: Typing
    #: By side and unit, the share of the starts about as good as the best that agree with it.
    agreement: dict[int, Array]
    #: By column.
    table: dict[str, list[Any]]


def classify(
    sample: Sample, effects: tuple[Array, Array], runner: Runner, span: tuple[float, float]
) -> Stage:
    """Return the types, with the matches' final log wages, starting from the AKM `effects`.

    `span` is this stage's part of the progress bar.
    """
    options = sample.options
    differ = {side: _units_differ(sample, side) for side in _SIDE_NAMES}
    counts = (
        options.worker_types if differ[WORKERS] else 1,
        options.firm_types if differ[FIRMS] else 1,
    )
    halfway = (span[0] + span[1]) / 2
    starts = _try_starts(sample, effects, counts, runner, (span[0], halfway))
    region, stability = find_regions(sample, starts.best, sample.match_wage)
    by_lance = sample.location_effects(starts.best.wages)
    split = place_effects.split_pay(sample, effects, by_lance, region, differ[FIRMS], runner.check)
    has_effect = sample.has_own_effect
    if split.held is not None:
        sample = sample.holding(split.held)
        has_effect = np.full(sample.locations, split.identified_by != place_effects.NOTHING)
        own_effects = effects[WORKERS], effects[FIRMS] - _by_firm(sample, split.held)
        starts = _try_starts(sample, own_effects, counts, runner, (halfway, span[1]))
    runner.pulse(span).advance(1)

    best = starts.best
    log_wage = sample.match_wage
    if split.identified_by == place_effects.STEPS:
        best, log_wage = _without_trends(sample, best, runner)
    if split.held is not None or best is not starts.best:
        region, stability = find_regions(sample, best, log_wage)
    market = sample.market(log_wage)
    effect = sample.location_effects(best.wages)
    chances = {
        side: np.minimum(identification.confidence(market, best, side), starts.agreement[side])
        for side in _SIDE_NAMES
    }
    missed_wage = sample.mean_by_region(log_wage - sample.predicted_wages(best), region)

    summary = _summary(market, best, differ, chances)
    summary |= {"region_types": int(region.max()) + 1, "region_stability": stability}
    return {
        "log_wage": log_wage.astype(np.float32),
        "worker_type": best.types[WORKERS],
        "firm_type": best.types[FIRMS],
        "worker_confidence": chances[WORKERS].astype(np.float32),
        "firm_confidence": chances[FIRMS].astype(np.float32),
        "region": region,
        "location_effect": np.where(has_effect, effect, np.nan),
        "held_effect": split.held,
        "missed_wage": missed_wage,
        "places": place_effects.summarise(sample, split, effects[FIRMS], effect, region),
        "wage_function": best.wages.match,
        "pair_count": best.wages.count,
        "starts": starts.table,
        "summary": summary,
    }


def _summary(
    market: Market, typing: Typing, differ: dict[int, bool], chances: dict[int, Array]
) -> dict[str, Any]:
    summary: dict[str, Any] = {"wage_error": typing.wages.error}
    for side, name in _SIDE_NAMES.items():
        count = typing.wages.type_count(side)
        confidence = np.average(chances[side], weights=market.sides[side].sizes)
        summary[f"{name}_types"] = count
        summary[f"{name}s_differ"] = differ[side]
        summary[f"{name}_confidence"] = confidence if count > 1 else None
    return summary


def _by_firm(sample: Sample, by_location: Array) -> Array:
    """Return each firm's mean over its matches."""
    matches = sample.matches
    mean: Array = sums_by(matches.firm, by_location[matches.location]) / np.bincount(matches.firm)
    return mean


def _units_differ(sample: Sample, side: int) -> bool:
    """Return whether wages show differences between the workers, or between the firms.

    Periods, places, years and age are kept from passing for such differences.
    """
    matches = sample.matches
    units = matches.worker, matches.firm
    partner = 2 * units[1 - side] + sample.period
    gap = identification.gaps(partner, sample.match_wage)
    compared = gap != 0
    if side == WORKERS:
        by_record = sample.log_wage + (gap - sample.match_wage)[matches.of_record]
        left_over_trend = sample.mean_by_match(sample.trend.effects(by_record))
        gap = identification.gaps(partner, sample.match_wage - left_over_trend)
    site = sample.site[matches.location]
    gap -= (sums_by(site, gap * compared) / (sums_by(site, compared) + 1e-9))[site]
    correlation, t_statistic = identification.evidence_of_differences(units[side], gap * compared)
    return correlation > _SIZEABLE_CORRELATION and t_statistic > _CLEAR_T_STATISTIC


def _try_starts(
    sample: Sample,
    effects: tuple[Array, Array],
    counts: tuple[int, int],
    runner: Runner,
    span: tuple[float, float],
) -> _Starts:
    numbers = range(sample.options.starts)
    search = Search(sample.market(sample.match_wage), effects, counts, sample.options.seed)
    typings = runner.map(run_start, search, numbers, span)
    best = min(typings, key=lambda typing: typing.errors[-1])
    as_good = [typing.errors[-1] <= (1 + _AS_GOOD) * best.errors[-1] for typing in typings]
    table: dict[str, list[Any]] = {
        "start": [kind_of_start(number) for number in numbers],
        "iterations": [len(typing.errors) - 1 for typing in typings],
        "error": [typing.errors[-1] for typing in typings],
    }
    agreement = {}
    for side, name in _SIDE_NAMES.items():
        same = np.array([agrees(typing.types[side], best.types[side]) for typing in typings])
        sizes = search.market.sides[side].sizes
        table[f"{name}_agreement"] = [np.average(by_unit, weights=sizes) for by_unit in same]
        agreement[side] = same[as_good].mean(axis=0)
    return _Starts(best, agreement, table)


def _without_trends(sample: Sample, typing: Typing, runner: Runner) -> tuple[Typing, Array]:
    """Estimate year and age effects again, given the types, and the types given those.

    Where pay comes in a few types, this is more precise than the fit with an effect for every
    worker and firm. The results are the types, and the log wages by match.
    """
    adjusted = sample.log_wage
    for _ in range(_TREND_ROUNDS):
        residual = adjusted - sample.predicted_wages(typing)[sample.matches.of_record]
        adjusted = adjusted - sample.trend.effects(residual)
        del residual  # It is as large as the data.
        log_wage = sample.mean_by_match(adjusted)
        typing = descend(sample.market(log_wage), typing.types, runner.pulse().advance)
    return typing, log_wage


def doubts(sample: Sample, types: Stage) -> Iterator[str]:
    """Yield warnings about the stage that `classify` returned."""
    summary = types["summary"]
    options = sample.options
    yield from _doubts_about_side(summary, "worker", options.worker_types)
    yield from _doubts_about_side(summary, "firm", options.firm_types)
    yield from place_effects.doubts(types["places"])
    pooled = 1 - sample.has_own_effect[sample.matches.location].mean()
    if pooled > 0.1 and types["held_effect"] is None:
        yield (
            f"Firm and place effects are barely separable: {pooled:.0%} of matches are in "
            f"locations with fewer than about {identification.FEWEST_FIRMS} firms. Those locations "
            "get no effect of their own, and their pay is put down to their firms. That is an "
            "assumption, so do not read the model as evidence on firms against places."
        )
    if summary["region_types"] < options.region_types:
        yield f"The locations form only {summary['region_types']} distinct region types."
    halfway_from_chance = 0.5 + 0.5 / summary["region_types"]
    if summary["region_stability"] < halfway_from_chance + 0.05:
        yield (
            "The region types are weakly identified: two random halves of the firms put only "
            f"{summary['region_stability']:.0%} of the locations in the same one."
        )
    if min(types["starts"]["iterations"]) == MOST_ITERATIONS:
        yield f"LANCE had not settled after {MOST_ITERATIONS} iterations. Use fewer types."


def _doubts_about_side(summary: Stage, name: str, asked: int) -> Iterator[str]:
    kept = summary[f"{name}_types"]
    if asked > 1 and not summary[f"{name}s_differ"]:
        yield (
            f"Wages show no clear, sizeable differences between {name}s, so {name} types are "
            f"not identified. The model has one, instead of the {asked} asked for."
        )
    elif kept < asked:
        yield (
            f"Of {asked} {name} types, {asked - kept} ended up empty or nearly so, and were "
            f"dropped. The model has {kept}."
        )
    confidence = summary[f"{name}_confidence"]
    if confidence is not None and confidence < _CONFIDENT:
        yield (
            f"The {name} types are weakly identified: at most about {confidence:.0%} of "
            "matches have the right one. Types blur into their neighbours, which biases "
            f"results by {name} type and can bias all others. Use fewer types or longer "
            "histories."
        )
