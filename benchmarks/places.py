"""Re-solves with 10 to 1,000 places, beside two dense solvers: python -m benchmarks.places

Each size runs in a process of its own, so that its peak memory can be read.
"""

import resource
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve

import sortscape
from sortscape.models.job_ladder.economy import Economy
from sortscape.models.scenario import resolve
from sortscape.numerics.arrays import Array
from tests import census
from tests.economies import made_up_places

SIZES = (10, 25, 50, 108, 200, 400, 1000)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def fitted(count: int) -> Any:
    return sortscape.regions(sortscape.load_model("west-germany"), made_up_places(count))


def scenarios(model: Any) -> dict[str, sortscape.Scenario]:
    largest = model.labels.regions.keys[model.baseline.population.argmax()]
    return {
        "5 a day, lowest-paid quarter": model.family_opening,
        "top jobs there": model.presets[1],
        "5 a day, largest place": sortscape.Scenario(subsidy={largest: 5}),
        "15 a day, lowest-paid quarter, paid by all": sortscape.Scenario(
            subsidy=dict.fromkeys(model.presets[0].levers["subsidy"], 15), financing="everyone"
        ),
    }


def growth(count: int) -> str:
    fitted(20)  # loads the kernels
    fitting, model = timed(lambda: fitted(count))
    seconds = [
        statistics.median(timed(lambda s=s: sortscape.solve(model, s))[0] for _ in range(5))  # type: ignore[misc]
        for s in scenarios(model).values()
    ]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    times = "".join(f"{each:7.3f} s" for each in seconds)
    return f"{count:5} places: fit {fitting:5.1f} s; re-solves{times}; peak {megabytes:.0f} MB"


def dense_numpy(model: Any, scenario: sortscape.Scenario) -> Array:
    """All pairs of states in NumPy, with Anderson acceleration, to the same tolerance.

    Values take Newton steps with the baseline's factorised Jacobian. It checks no stability.
    """
    plain = census.plain_twin(model, resolve(model.levers, scenario))
    x, (K, M, N) = census.pack(plain, model.baseline), plain.shape
    rates, values = plain.state(x).rates, K * (M + 1) * N
    scaled = rates / (plain.p.interest_rate + plain.p.exit_rate)
    factors = [lu_factor(np.diag(1 + each.sum(axis=1)) - each) for each in scaled]
    sign = np.ones(x.size - values)
    sign[M * N + 1 :] = -1  # rents and taxes
    tried, steps = [], []
    for _ in range(200):
        residual = plain.residual(x)
        if np.abs(residual).max() < 1e-10:
            mass: Array = plain.state(x).mass
            return mass
        newton = map(lu_solve, factors, residual[:values].reshape(K, -1))
        tried.append(x)
        steps.append(np.hstack([*newton, 0.5 * sign * residual[values:]]))
        changes, moves = (np.diff(each[-40:], axis=0).T for each in (steps, tried))
        weights = np.linalg.lstsq(changes, steps[-1], rcond=None)[0]
        x = x + steps[-1] - (moves + changes) @ weights
    raise RuntimeError("The dense NumPy version did not converge.")


def against_dense(count: int) -> str:
    model = fitted(count)
    scenario = model.family_opening
    dense: Any = sortscape.load_model(model.to_dict())
    dense.__dict__["economy"] = Economy(dense.parameters, low_rank=False)
    sortscape.solve(dense)
    peers = {
        "dense NumPy": lambda: dense_numpy(model, scenario),
        "dense kernels": lambda: sortscape.solve(dense, scenario).after.mass,  # type: ignore[attr-defined]
    }
    lines = []
    for name, peer in peers.items():
        rounds = [timed(lambda: sortscape.solve(model, scenario)) for _ in range(9)]
        ours, (theirs, mass) = statistics.median(r[0] for r in rounds), timed(peer)
        error = np.abs(rounds[0][1].after.mass / mass - 1).max()
        lines.append(
            f"{count:5} places: {ours:.3f} s; {name} {theirs:.1f} s, {theirs / ours:.0f}x; largest "
            f"relative gap in a mass {error:.0e}"
        )
    return "\n".join(lines)


def main() -> None:
    print("Scenarios:", "; ".join(scenarios(fitted(10))))
    for work, count in (*((growth, size) for size in SIZES), (against_dense, 108)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(pool.submit(work, count).result(), flush=True)


if __name__ == "__main__":
    main()
