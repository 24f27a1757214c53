"""The estimator of section 3: several starts of the classification EM algorithm."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.career_types import MOST_TYPES, CareerFit, CareerRequest, Careers
from sortscape.families.mobility.estimation.results import Results
from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.estimation.search import Search, Solution
from sortscape.families.mobility.estimation.starts import FirmFeatures, first_posterior
from sortscape.numerics.arrays import Integers

_FEWEST_MOVES, _WORKERS_PER_TYPE, _FIRMS_PER_TYPE = 100, 20, 3


class Problem(NamedTuple):
    sample: Sample
    features: FirmFeatures
    worker_types: int
    firm_types: int
    seed: int


def run_start(
    problem: Problem, number: int, advance: Callable[[float], None]
) -> tuple[Solution, Integers]:
    """Also gives the firm types that it began with."""
    sample, rng = problem.sample, np.random.default_rng([problem.seed, number])
    firm_type = problem.features.classes(problem.firm_types, 1 if number else 8, rng)
    if not firm_type.any():
        raise InputError("All firms look alike in wages, size and flows. Check the firms' column.")
    noise = 0.4 if number else 0.0
    posterior = first_posterior(sample, firm_type, problem.worker_types, noise, rng)
    return Search(sample, firm_type, posterior).run(advance), firm_type


def estimate(careers: Careers, request: CareerRequest) -> CareerFit:
    sample, rng = Sample(careers), np.random.default_rng(request.seed)
    _check(sample, request)
    features, tables = FirmFeatures(sample, rng), dict[str, pd.DataFrame]()
    if (firm_types := request.firm_types) is None:
        index = features.indices(min(MOST_TYPES, sample.firms // _FIRMS_PER_TYPE), rng)
        firm_types = int(index["firm_types"].iloc[index["index"].argmax()])
        tables["calinski_harabasz"] = index
    problem = Problem(sample, features, request.worker_types, firm_types, request.seed)
    return Results(sample, request.map(run_start, problem, range(request.starts)), tables).fit()


def _check(sample: Sample, request: CareerRequest) -> None:
    careers = sample.careers
    moves = np.count_nonzero((careers.firm > 0) & (careers.to > 0))
    long = np.count_nonzero((careers.firm > 0) & (careers.tenure == 1) & (careers.to >= 0))
    if moves < _FEWEST_MOVES or long < _FEWEST_MOVES / 10:
        raise InputError(
            f"The data has {moves:,} direct moves between jobs, and {long:,} ends of jobs that are "
            f"known to have lasted two years. It takes {_FEWEST_MOVES} and {_FEWEST_MOVES // 10}. "
            "Use more workers and at least four years, or allow a longer gap between two jobs "
            "(--longest-gap)."
        )
    if sample.variance < 1e-10:
        raise InputError("All wages of a year are the same. Check the wages' column.")
    for side, members, types, each in (
        ("worker", sample.workers, request.worker_types, _WORKERS_PER_TYPE),
        ("firm", sample.firms, request.firm_types or 2, _FIRMS_PER_TYPE),
    ):
        if members < each * types:
            raise InputError(
                f"{types} {side} types need at least {each * types} {side}s, and the data has "
                f"{members:,}. Use fewer types (--{side}-types), or more data."
            )
