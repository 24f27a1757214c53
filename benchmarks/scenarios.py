"""What becomes of 1,000 random slider positions: python -m benchmarks.scenarios [MODEL...]

Beyond the checks of `tests.support.census`, each answer is compared with a walk in steps ten times
shorter, each stability verdict with finite differences of the plain equations, and each
"no equilibrium" with a search of the plain equations from scattered starting points.
"""

import sys
from collections import Counter

import numpy as np
from joblib import Parallel, delayed

import sortscape
from sortscape.core.scenario import Settings
from sortscape.numerics.branch import Arrival, follow_branch
from tests.support import census
from tests.support.internals import inside

COUNT = 1000
BATCHES = 10
MOST_SEEDS_LISTED = 12


def examine(name: str, seeds: range) -> list[tuple[int, str]]:
    """Return each seed with its kind of outcome, and again with any doubt about that."""
    model = sortscape.load_model(name)
    findings = []
    for seed in seeds:
        settings = census.random_settings(model, seed)
        kind = census.classify(model, settings)
        findings.append((seed, kind))
        with np.errstate(all="ignore"):
            if not same_with_shorter_steps(model, settings):
                findings.append((seed, "! differs with shorter steps"))
            if kind == "none, explained":
                if found_elsewhere(model, settings):
                    findings.append((seed, "! none reachable, but a distant one exists"))
            elif kind != "solver gave up" and not same_stability(model, settings):
                findings.append((seed, "! stability differs from finite differences"))
    return findings


def same_with_shorter_steps(model: sortscape.Model, settings: Settings) -> bool:
    system = inside(model).system(settings)
    start = system.at_baseline(inside(model).baseline.point)
    usual = follow_branch(system, start)
    careful = follow_branch(system, start, caution=10)
    if isinstance(usual, Arrival) and isinstance(careful, Arrival):
        tipping_gap = abs((usual.tipping_point or -1) - (careful.tipping_point or -1))
        distance = np.abs(usual.point.position - careful.point.position).max()
        return bool(distance < 1e-6 and tipping_gap < 1e-5)
    if isinstance(usual, Arrival) or isinstance(careful, Arrival):
        return False
    return abs(usual.reach - careful.reach) < 1e-5


def same_stability(model: sortscape.Model, settings: Settings) -> bool:
    equilibrium = census.solve_settings(model, settings)
    plain = census.plain_twin(model, settings)
    eigenvalue = plain.largest_eigenvalue(census.pack(plain, inside(equilibrium).after))
    return bool((eigenvalue <= 1) == equilibrium.diagnostics.stable)


def found_elsewhere(model: sortscape.Model, settings: Settings) -> bool:
    """Return whether a start that favours any one region leads to an acceptable equilibrium.

    That is a stable one, with a head tax that could be paid.
    """
    plain = census.plain_twin(model, settings)
    baseline = inside(model).baseline
    regions = baseline.rent.size
    for lean in (np.zeros(regions), *np.eye(regions), *(3 * np.eye(regions))):
        value = baseline.value + baseline.parameters.worker_taste_scale * lean
        vacancy_value = baseline.vacancy_value.mean(axis=1, keepdims=True) * (0.5 + lean)
        start = plain.pack(value, vacancy_value, baseline.contact_rate, baseline.rent)
        try:
            x = plain.solve(start, maxfev=600)
            if x is None or plain.largest_eigenvalue(x) > 1:
                continue
        except np.linalg.LinAlgError:
            continue
        net_tax = (plain.state(x).tax - plain.subsidy) * plain.head_payer
        if net_tax.max() < baseline.economy.highest_wage:
            return True
    return False


def main(names: list[str]) -> None:
    for name in names:
        batches = (delayed(examine)(name, range(first, COUNT, BATCHES)) for first in range(BATCHES))
        findings = sorted(finding for batch in Parallel(-1)(batches) for finding in batch)
        print(name)
        for kind, count in Counter(kind for _, kind in findings).most_common():
            line = f"  {count:5}  {kind}"
            if count <= MOST_SEEDS_LISTED:
                seeds = [seed for seed, finding in findings if finding == kind]
                line += f" (seeds {seeds})"
            print(line)


if __name__ == "__main__":
    main(sys.argv[1:] or ["west-germany", "west-germany-before-1995"])
