"""What becomes of 1,000 random slider positions: python -m benchmarks.scenarios [MODEL...]

Beyond the checks of `tests.census`, each answer is compared with a walk in steps ten times shorter,
each stability verdict with finite differences of the plain equations, and each "no equilibrium"
with a search of the plain equations from scattered starting points.
"""

import sys
from collections import Counter
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import sortscape
from sortscape.core.scenario import Settings
from sortscape.numerics.branch import Arrival, follow_branch
from tests.support import census
from tests.support.internals import inside

COUNT = 1000


def examine(name: str, seeds: range) -> list[tuple[int, str]]:
    model: Any = sortscape.load_model(name)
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


def same_with_shorter_steps(model: Any, settings: Settings) -> bool:
    system = inside(model).system(settings)
    start = system.at_baseline(inside(model).baseline_point)
    usual, careful = (follow_branch(system, start, caution) for caution in (1, 10))
    if isinstance(usual, Arrival) and isinstance(careful, Arrival):
        tips = usual.tipping_point or -1, careful.tipping_point or -1
        distance = np.abs(usual.point.position - careful.point.position).max()
        return bool(distance < 1e-6 and abs(tips[0] - tips[1]) < 1e-5)
    if isinstance(usual, Arrival) or isinstance(careful, Arrival):
        return False
    return abs(usual.reach - careful.reach) < 1e-5


def same_stability(model: Any, settings: Settings) -> bool:
    equilibrium, plain = census.solve_settings(model, settings), census.plain_twin(model, settings)
    eigenvalue = plain.largest_eigenvalue(census.pack(plain, inside(equilibrium).after))
    return bool((eigenvalue <= 1) == equilibrium.diagnostics.stable)


def found_elsewhere(model: Any, settings: Settings) -> bool:
    """A stable equilibrium with a payable head tax, from starts that favour each region in turn."""
    plain, a = census.plain_twin(model, settings), inside(model).baseline
    p = inside(model).parameters
    for lean in (np.zeros(p.rent.size), *np.eye(p.rent.size), *3 * np.eye(p.rent.size)):
        value = a.value + p.worker_taste_scale * lean
        vacancy_value = a.vacancy_value.mean(axis=1, keepdims=True) * (0.5 + lean)
        try:
            x = plain.solve(plain.pack(value, vacancy_value, a.contact_rate, a.rent), maxfev=600)
            if x is None or plain.largest_eigenvalue(x) > 1:
                continue
        except np.linalg.LinAlgError:
            continue
        if ((plain.state(x).tax - plain.subsidy) * plain.head_payer).max() < inside(
            model
        ).economy.highest_wage:
            return True
    return False


def main(names: list[str]) -> None:
    for name in names:
        batches = (delayed(examine)(name, range(i, COUNT, 10)) for i in range(10))
        findings = sorted(finding for batch in Parallel(-1)(batches) for finding in batch)
        print(name)
        for kind, count in Counter(kind for _, kind in findings).most_common():
            seeds = [seed for seed, found in findings if found == kind]
            print(f"  {count:5}  {kind}" + (f" (seeds {seeds})" if count <= 12 else ""))


if __name__ == "__main__":
    main(sys.argv[1:] or ["west-germany", "west-germany-before-1995"])
