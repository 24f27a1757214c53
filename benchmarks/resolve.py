"""One re-solve against plain NumPy under scipy.optimize.root: python -m benchmarks.resolve

Both start from the solved baseline. Ours includes checking the scenario, following the branch and
testing stability; the peer does none of that.
"""

import statistics
import timeit

import numpy as np

import sortscape
from sortscape.core.model import settings_of
from tests.support import census
from tests.support.internals import inside


def compare(model: sortscape.Model, scenario: sortscape.Scenario) -> tuple[float, float]:
    """Return the median seconds of ours and of the peer, which are timed in turns."""
    plain = census.plain_twin(model, settings_of(model, scenario))
    start = census.pack(plain, inside(model).baseline)
    mass = inside(sortscape.solve(model, scenario)).after.mass
    np.testing.assert_allclose(plain.state(plain.solve(start)).mass, mass, rtol=1e-7)
    ours = []
    peer = []
    for _ in range(25):
        ours.append(timeit.timeit(lambda: sortscape.solve(model, scenario), number=20) / 20)
        peer.append(timeit.timeit(lambda: plain.solve(start), number=1))
    return statistics.median(ours), statistics.median(peer)


def main() -> None:
    model = sortscape.load_model("west-germany")
    scenarios = [
        *model.presets,
        sortscape.Scenario("5 a day", subsidy={"Poor": 5}),
        sortscape.Scenario("10 a day", subsidy={"Poor": 10}),
        sortscape.Scenario("5 a day, fixed stock", subsidy={"Poor": 5}, housing_elasticity=0),
        sortscape.Scenario("Moving costs -10%", moving_cost_change=-10),
    ]
    for scenario in scenarios:
        ours, peer = compare(model, scenario)
        print(
            f"{scenario.name:30} {1e3 * ours:5.2f} ms",
            f"peer {1e3 * peer:5.1f} ms",
            f"{peer / ours:5.1f}x",
        )


if __name__ == "__main__":
    main()
