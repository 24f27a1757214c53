"""How much of a region's pay is due to the place, and how much to its firms.

Wages show only the sum for a firm that is in one place. LANCE splits it all the same: what its few
firm types leave over differs by place, and becomes the place's effect. So its split is kept only
if `chains` or `pay_steps` confirm it. It gives way to theirs if they differ, and to none otherwise.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sortscape.families.job_ladder.estimation import chains, pay_steps
from sortscape.families.job_ladder.estimation.pay_steps import FirmPay
from sortscape.families.job_ladder.estimation.sample import Sample
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by

#: What tells places from their firms.
CHAINS = "chains"
STEPS = "steps"
FIRMS_ALIKE = "firms alike"
NOTHING = "nothing"

#: In log wages. LANCE's effects are confirmed if no gap between regions is further off.
_CONFIRMED = 0.005
#: The steps are sought among so many firms of each region, those with the most movers.
_FIRMS_IN_A_REGION = 700
#: A firm needs the equivalent of so many matches of workers with known effects.
_LEAST_INFORMATION = 2


class Split(NamedTuple):
    #: `CHAINS`, `STEPS`, `FIRMS_ALIKE` or `NOTHING`.
    identified_by: str
    #: By location, the effects that must replace LANCE's; None if those stand.
    held: Array | None
    standard_error: float | None = None


def split_pay(
    sample: Sample,
    effects: tuple[Array, Array],
    by_lance: Array,
    region: Integers,
    firms_differ: bool,
    check: Callable[[], None],
) -> Split:
    """Judge the locations' effects `by_lance`. `effects` are AKM's, of workers and firms."""
    matches = sample.matches
    regions = int(region.max()) + 1
    connected = np.isfinite(effects[1])[matches.firm]
    from_chains = chains.region_effects(
        matches, sample.match_wage, region[matches.location], connected, check
    )
    if from_chains is not None and from_chains[0].size == regions:
        by_region, error = from_chains
        return Split(CHAINS, by_region[region], error)
    if not sample.site.any():
        return Split(NOTHING, None)
    if not firms_differ:
        return Split(FIRMS_ALIKE, None)

    lance_by_region = sample.mean_by_region(by_lance[matches.location], region)
    firms, location = _best_measured_firms(sample, effects, connected, region)
    # Locations that differ within a region blur its steps, unless their differences are taken out.
    within_region = by_lance - lance_by_region[region]
    aligned = firms._replace(effect=firms.effect - within_region[location])
    fitted_effects = np.unique(sample.site[location]).size
    if pay_steps.log_likelihood(aligned) - fitted_effects < pay_steps.log_likelihood(firms):
        within_region = np.zeros(region.size)
        aligned = firms
        fitted_effects = 0
    from_steps = pay_steps.region_effects(aligned, regions, fitted_effects)
    if from_steps is None:
        return Split(NOTHING, np.zeros(region.size))
    if np.ptp(from_steps - lance_by_region) <= _CONFIRMED:
        return Split(STEPS, None)
    return Split(STEPS, from_steps[region] + within_region)


def _best_measured_firms(
    sample: Sample, effects: tuple[Array, Array], connected: Mask, region: Integers
) -> tuple[FirmPay, Integers]:
    """Return the pay of each region's firms with the most movers, and their locations."""
    matches = sample.matches
    worker_effect, firm_effect = effects
    residual = sample.match_wage - worker_effect[matches.worker] - firm_effect[matches.firm]
    fitted = np.isfinite(worker_effect).sum() + np.isfinite(firm_effect).sum()
    variance = np.nansum(residual**2) / max(connected.sum() - fitted, 1) + 1e-4
    unexplained = 1 - 1 / np.bincount(matches.worker)
    information = sums_by(matches.firm, connected * unexplained[matches.worker])
    location = np.zeros(information.size, np.int32)
    location[matches.firm] = matches.location

    ranked = np.flatnonzero(information >= _LEAST_INFORMATION)
    ranked = ranked[np.argsort(-information[ranked], kind="stable")]
    by_region = [ranked[region[location[ranked]] == number] for number in range(region.max() + 1)]
    best = np.concatenate([firms[:_FIRMS_IN_A_REGION] for firms in by_region])
    pay = FirmPay(firm_effect[best], variance / information[best], region[location[best]])
    return pay, location[best]


def summarise(
    sample: Sample, split: Split, firm_effect: Array, location_effect: Array, region: Integers
) -> dict[str, Any]:
    """Return the split with its gaps, from the poorest region to the richest."""
    pay = sample.mean_by_region(firm_effect[sample.matches.firm], region)
    productivity = sample.mean_by_region(location_effect[sample.matches.location], region)
    pay_gap = pay[-1] - pay[0]
    return {
        "identified_by": split.identified_by,
        "pay_gap": pay_gap if np.isfinite(pay_gap) else None,
        "productivity_gap": productivity[-1] - productivity[0],
        "standard_error": split.standard_error,
    }


def origin(summary: Mapping[str, Any]) -> tuple[str, str]:
    """Return the origin of the regions' productivity, and its note."""
    if summary["identified_by"] == CHAINS:
        return "estimated", (
            "From firms with workers in several regions, with a standard error of "
            f"{summary['standard_error']:.3f}."
        )
    return {
        STEPS: ("estimated", "Firms' pay comes in the same steps in every region, shifted by it."),
        FIRMS_ALIKE: ("fitted", "To the regions' pay, since no differences between firms show."),
        NOTHING: ("assumed", "Places cannot be told from their firms."),
    }[summary["identified_by"]]


def doubts(summary: Mapping[str, Any]) -> Iterator[str]:
    """Yield warnings about the split."""
    pay_gap = summary["pay_gap"]
    if pay_gap is None:
        pay = "The regions' pay cannot be compared, since no movers link their firms."
    else:
        pay = (
            f"The same worker earns {abs(np.expm1(pay_gap)):.1%} "
            f"{'more' if pay_gap >= 0 else 'less'} in rich regions than in poor ones "
            f"({pay_gap:.3f} in logs)."
        )
    if summary["identified_by"] == NOTHING:
        yield (
            f"The productivity of places is not identified. {pay} The data cannot tell how much "
            "of that is due to the places and how much to their firms. The model assumes that "
            "all places are equally productive, but the whole gap in pay may be theirs. A job "
            "that moves between the regions would then change its output by that much more."
        )
    if summary["identified_by"] == FIRMS_ALIKE:
        yield (
            f"{pay} The model puts all of that down to the productivity of places, since it "
            "has one firm type. Any of it may be due to the firms."
        )
