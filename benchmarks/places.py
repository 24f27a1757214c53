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

import sortscape
from benchmarks.dense_peer import solve_densely
from sortscape.core.model import levers_of, opening_scenario
from sortscape.core.scenario import resolve
from sortscape.families.job_ladder.solver.economy import Economy
from tests.support import census
from tests.support.economies import made_up_places
from tests.support.internals import inside

SIZES = (10, 25, 50, 108, 200, 400, 1000)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def fitted(count: int) -> Any:
    return sortscape.regions(sortscape.load_model("west-germany"), made_up_places(count))


def scenarios(model: Any) -> dict[str, sortscape.Scenario]:
    largest = inside(model).labels.regions.keys[inside(model).baseline.population.argmax()]
    return {
        "5 a day, lowest-paid quarter": opening_scenario(model),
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


def against_dense(count: int) -> str:
    model = fitted(count)
    scenario = opening_scenario(model)
    dense: Any = sortscape.load_model(model.to_dict())
    dense.__dict__["economy"] = Economy(dense.parameters, low_rank=False)
    sortscape.solve(dense)
    plain = census.plain_twin(model, resolve(levers_of(model), scenario))
    peers = {
        "dense NumPy": lambda: solve_densely(plain, census.pack(plain, inside(model).baseline)),
        "dense kernels": lambda: inside(sortscape.solve(dense, scenario)).after.mass,  # type: ignore[attr-defined]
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
