"""Re-solves with 10 to 1,000 places, beside two dense solvers: python -m benchmarks.places

Each size runs in a process of its own, so that its peak memory can be read.
"""

import resource
import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

import sortscape
from benchmarks.dense_peer import solve_densely
from benchmarks.timing import timed
from sortscape.core.model import opening_scenario, settings_of
from tests.support import census
from tests.support.economies import made_up_places, with_solver
from tests.support.internals import inside

SIZES = (10, 25, 50, 108, 200, 400, 1000)


def median_seconds(model: sortscape.Model, scenario: sortscape.Scenario, rounds: int) -> float:
    solve = partial(sortscape.solve, model, scenario)
    return statistics.median(timed(solve)[0] for _ in range(rounds))


def solved_masses(model: sortscape.Model, scenario: sortscape.Scenario) -> Any:
    return inside(sortscape.solve(model, scenario)).after.mass


def fitted(count: int) -> sortscape.Model:
    return sortscape.regions(sortscape.load_model("west-germany"), made_up_places(count))


def scenarios(model: sortscape.Model) -> dict[str, sortscape.Scenario]:
    largest = inside(model).regions.keys[inside(model).baseline.population.argmax()]
    return {
        "5 a day, lowest-paid quarter": opening_scenario(model),
        "top jobs there": model.presets[1],
        "5 a day, largest place": sortscape.Scenario(subsidy={largest: 5}),
        "15 a day, lowest-paid quarter, paid by all": sortscape.Scenario(
            subsidy=dict.fromkeys(model.presets[0].levers["subsidy"], 15), financing="everyone"
        ),
    }


def growth(count: int) -> str:
    """Return a line with the time to fit and to solve this many places, and the peak memory."""
    fitted(20)  # loads the kernels
    fitting, model = timed(lambda: fitted(count))
    times = ""
    for scenario in scenarios(model).values():
        times += f"{median_seconds(model, scenario, rounds=5):7.3f} s"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{count:5} places: fit {fitting:5.1f} s; re-solves{times}; peak {megabytes:.0f} MB"


def against_dense(count: int) -> str:
    """Return a line for each dense solver, with its time and how far its answer is from ours."""
    model = fitted(count)
    scenario = opening_scenario(model)
    dense = with_solver(model, low_rank=False)
    sortscape.solve(dense)
    plain = census.plain_twin(model, settings_of(model, scenario))
    peers = {
        "dense NumPy": lambda: solve_densely(plain, census.pack(plain, inside(model).baseline)),
        "dense kernels": lambda: solved_masses(dense, scenario),
    }
    lines = []
    for name, peer in peers.items():
        ours = median_seconds(model, scenario, rounds=9)
        theirs, their_masses = timed(peer)
        error = np.abs(solved_masses(model, scenario) / their_masses - 1).max()
        lines.append(
            f"{count:5} places: {ours:.3f} s; {name} {theirs:.1f} s, {theirs / ours:.0f}x; largest "
            f"relative gap in a mass {error:.0e}"
        )
    return "\n".join(lines)


def print_from_own_process(work: Callable[[int], str], count: int) -> None:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        print(pool.submit(work, count).result(), flush=True)


def main() -> None:
    print("Scenarios:", "; ".join(scenarios(fitted(10))))
    for count in SIZES:
        print_from_own_process(growth, count)
    print_from_own_process(against_dense, 108)


if __name__ == "__main__":
    main()
