"""Worker types, firm types and region types, with how far they can be trusted."""

from collections.abc import Iterator

import numpy as np

from sortscape.errors import InputError
from sortscape.estimation import identification
from sortscape.estimation.lance import FIRMS, MOST_ITERATIONS, WORKERS, Solution, descend
from sortscape.estimation.regions import cluster_locations
from sortscape.estimation.sample import Sample
from sortscape.estimation.stages import Stage
from sortscape.estimation.starts import Search, kind_of_start, run_start
from sortscape.numerics.arrays import Array, Integers, sums_by
from sortscape.numerics.clusters import agrees
from sortscape.running.runner import Runner

SIDES = "worker", "firm"
#: The correlation and the t-statistic that show differences, and the confidence that is not weak.
_SIZEABLE, _CLEAR, _CONFIDENT = 0.02, 4.0, 0.75
#: A start whose error is within this share of the least casts doubt where it disagrees.
_AS_GOOD = 0.01
_TREND_ROUNDS = 3


def classify(
    sample: Sample, effects: tuple[Array, Array], runner: Runner, stage: tuple[float, float]
) -> Stage:
    """`effects` are those of AKM. The stage includes the matches' final log wages."""
    options, matches, log_wage = sample.options, sample.matches, sample.match_wage
    differ = [_differ(sample, side) for side in (WORKERS, FIRMS)]
    workers, firms = np.where(differ, (options.worker_types, options.firm_types), 1).tolist()
    search = Search(sample.market(log_wage), effects, (workers, firms), options.seed)
    solutions = runner.map(run_start, search, range(options.starts), stage)
    best = min(solutions, key=lambda solution: solution.errors[-1])
    sizes = [np.diff(side.starts) for side in search.market.sides]
    same = [np.array([agrees(s.types[i], best.types[i]) for s in solutions]) for i in range(2)]
    rivals = [each.errors[-1] <= (1 + _AS_GOOD) * best.errors[-1] for each in solutions]
    starts = {
        "start": [kind_of_start(number) for number in range(options.starts)],
        "iterations": [len(each.errors) - 1 for each in solutions],
        "error": [each.errors[-1] for each in solutions],
    } | {
        f"{name}_agreement": [np.average(each, weights=sizes[i]) for each in same[i]]
        for i, name in enumerate(SIDES)
    }
    del solutions, search

    # At first, year and age effects include the climb up the job ladder, which the model makes
    # itself. Given the types, they no longer do.
    adjusted = sample.log_wage
    for _ in range(_TREND_ROUNDS):
        residual = adjusted - sample.fitted(best)[matches.of_record]
        adjusted = adjusted - sample.trend.effects(residual)
        del residual
        log_wage = sample.mean_by_match(adjusted)
        market = sample.market(log_wage)
        best = descend(market, best.types, runner.pulse().advance)

    chances = [
        np.minimum(identification.confidence(market, best, side), same[side][rivals].mean(axis=0))
        for side in (WORKERS, FIRMS)
    ]
    confidence = [np.average(c, weights=size) for c, size in zip(chances, sizes, strict=True)]
    region, stability = _regions(sample, best, log_wage)
    result = {
        "log_wage": log_wage.astype(np.float32),
        "worker_type": best.types[WORKERS],
        "firm_type": best.types[FIRMS],
        "worker_confidence": chances[WORKERS].astype(np.float32),
        "firm_confidence": chances[FIRMS].astype(np.float32),
        "region": region,
        "site_effect": best.wages.site,
        "wage_function": best.wages.match,
        "pair_count": best.wages.count,
        "starts": starts,
    }
    summary: dict[str, float | bool | None] = {"wage_error": best.wages.error}
    for side, name in enumerate(SIDES):
        count = best.wages.match.shape[1 + side]
        summary |= {
            f"{name}_types": count,
            f"{name}s_differ": differ[side],
            f"{name}_confidence": confidence[side] if count > 1 else None,
        }
    summary |= {"region_types": int(region.max()) + 1, "region_stability": stability}
    return result | {"summary": summary}


def _differ(sample: Sample, side: int) -> bool:
    """Periods, places, years and age are kept from passing for differences on this side."""
    matches = sample.matches
    units = matches.worker, matches.firm
    partner = 2 * units[1 - side] + sample.period
    gap = identification.gaps(partner, sample.match_wage)
    compared = gap != 0
    if side == WORKERS:
        by_record = sample.log_wage + (gap - sample.match_wage)[matches.of_record]
        left_over = sample.mean_by_match(sample.trend.effects(by_record))
        gap = identification.gaps(partner, sample.match_wage - left_over)
    site = sample.site[matches.location]
    gap -= (sums_by(site, gap * compared) / (sums_by(site, compared) + 1e-9))[site]
    correlation, t = identification.evidence_of_differences(units[side], gap * compared)
    return correlation > _SIZEABLE and t > _CLEAR


def _regions(sample: Sample, solution: Solution, log_wage: Array) -> tuple[Integers, float]:
    """Numbered by their mean log wage. Stability is the agreement of two halves of the firms."""
    matches, options, (_, K, M) = sample.matches, sample.options, solution.wages.match.shape
    pair = solution.types[WORKERS].astype(np.int32)[matches.worker] * M
    pair += solution.types[FIRMS][matches.firm]
    half = np.random.default_rng(options.seed).integers(2, size=matches.firm.max() + 1, dtype="i1")
    part, parts = 2 * matches.location + half[matches.firm], 2 * sample.locations
    halves = sums_by(part * (K * M) + pair, sample.days, parts * K * M).reshape(-1, 2, K * M)
    misses = sums_by(part, log_wage - sample.fitted(solution), parts)
    misses = (misses / np.bincount(part, minlength=parts).clip(1)).reshape(-1, 2)
    effect = solution.wages.site[sample.site]
    region, *of_halves = (
        cluster_locations(employment, own, options.region_types, options.seed)
        for employment, own in (
            (halves.sum(axis=1), effect),
            *((halves[:, i], effect + sample.has_own_effect * misses[:, i]) for i in range(2)),
        )
    )
    if not region.any():
        raise InputError("The locations are all alike, so they form no regions. Check the column.")
    days = halves.sum(axis=(1, 2))
    pay = np.bincount(region[matches.location], sample.days * log_wage) / np.bincount(region, days)
    return np.argsort(np.argsort(pay))[region], float(agrees(*of_halves).mean())


def doubts(sample: Sample, types: Stage) -> Iterator[str]:
    summary, options = types["summary"], sample.options
    for name in SIDES:
        found, asked = summary[f"{name}_types"], getattr(options, f"{name}_types")
        confidence = summary[f"{name}_confidence"]
        if asked > 1 and not summary[f"{name}s_differ"]:
            yield (
                f"Wages show no clear, sizeable differences between {name}s, so {name} types are "
                f"not identified. The model has one, instead of the {asked} asked for."
            )
        elif found < asked:
            yield (
                f"Of {asked} {name} types, {asked - found} ended up empty or nearly so, and were "
                f"dropped. The model has {found}."
            )
        if confidence is not None and confidence < _CONFIDENT:
            yield (
                f"The {name} types are weakly identified: at most about {confidence:.0%} of "
                "matches have the right one. Types blur into their neighbours, which biases "
                f"results by {name} type and can bias all others. Use fewer types or longer "
                "histories."
            )
    if (pooled := 1 - sample.has_own_effect[sample.matches.location].mean()) > 0.1:
        yield (
            f"Firm and place effects are barely separable: {pooled:.0%} of matches are in "
            f"locations with fewer than about {identification.FEWEST_FIRMS} firms. Those locations "
            "get no effect of their own, and their pay is put down to their firms. That is an "
            "assumption, so do not read the model as evidence on firms against places."
        )
    if summary["region_types"] < options.region_types:
        yield f"The locations form only {summary['region_types']} distinct region types."
    if summary["region_stability"] < 0.5 + 0.5 / summary["region_types"] + 0.05:
        yield (
            "The region types are weakly identified: two random halves of the firms put only "
            f"{summary['region_stability']:.0%} of the locations in the same one."
        )
    if min(types["starts"]["iterations"]) == MOST_ITERATIONS:
        yield f"LANCE had not settled after {MOST_ITERATIONS} iterations. Use fewer types."
