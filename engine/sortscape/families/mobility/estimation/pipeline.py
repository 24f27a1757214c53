"""From a user's spells to careers, and from those to the best of several starts and its draws."""

from typing import Any, NamedTuple

import numpy as np

from sortscape.core.fields import naming
from sortscape.errors import InputError
from sortscape.estimation.data.career_types import MOST_TYPES
from sortscape.estimation.data.careers import prepare_careers
from sortscape.estimation.data.reading import read_rows
from sortscape.estimation.data.records import Records, clean
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.estimator import Request
from sortscape.estimation.fitted import Fitted
from sortscape.estimation.imputing import imputed_if_asked
from sortscape.estimation.wage_units import wage_units
from sortscape.families.mobility.estimation import bootstrap
from sortscape.families.mobility.estimation.options import MobilityOptions
from sortscape.families.mobility.estimation.results import CareerData, FinishedStart, Results
from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.estimation.search import Search
from sortscape.families.mobility.estimation.starts import FirmFeatures, first_posterior
from sortscape.running.runner import Pulse

_FEWEST_MOVES = 100
_FEWEST_LONG_JOBS = 10
_WORKERS_PER_TYPE = 20
_FIRMS_PER_TYPE = 3
#: The share of the progress bar that reading takes.
_READING = 0.05
#: So many draws take about as long as a start.
_DRAWS_AS_SLOW = 2


class _Problem(NamedTuple):
    """What all starts share."""

    sample: Sample
    features: FirmFeatures
    worker_types: int
    firm_types: int
    seed: int


def run_starts(request: Request[MobilityOptions]) -> Fitted:
    options = request.options
    request.stages.announce("Reading the spells")
    data = _read_careers(request)
    request.runner.pulse((0, _READING)).advance(1)

    request.stages.announce("Types of workers and firms")
    with naming(request.source):
        sample = Sample(data.prepared.careers)
        _check(sample, options)
        rng = np.random.default_rng(options.seed)
        features = FirmFeatures(sample, rng)
        firm_types = options.firm_types
        indices = None
        if firm_types is None:
            indices = features.indices(min(MOST_TYPES, sample.firms // _FIRMS_PER_TYPE), rng)
            firm_types = int(indices["firm_types"].iloc[indices["index"].argmax()])
        classes = sample.careers.class_start.size
        bootstrap.check_room(options.draws, options.worker_types, firm_types, classes)
        problem = _Problem(sample, features, options.worker_types, firm_types, options.seed)
        span = (_READING, _end_of_starts(options))
        starts = request.runner.map(_run_start, problem, range(options.starts), span)
        results = Results(data, sample, starts, indices)
        return results.describe(options, _draws(request, results))


def _end_of_starts(options: MobilityOptions) -> float:
    """Return the share of the progress bar at which the starts end and the draws begin."""
    share_of_work = options.starts / (options.starts + options.draws / _DRAWS_AS_SLOW)
    return 1 - (1 - _READING) * (1 - share_of_work)


def _draws(request: Request[MobilityOptions], results: Results) -> list[dict[str, Any]]:
    options = request.options
    if not options.draws:
        return []
    request.stages.announce(f"Draws 1 to {options.draws}")
    original = results.to_resample(options.seed)
    span = (_end_of_starts(options), 1.0)
    return request.runner.map(bootstrap.fit_draw, original, range(options.draws), span)


def _read_records(request: Request[MobilityOptions]) -> Records:
    rows = read_rows(request.spells, ("year",), traits=True)
    with naming(request.source):
        return clean(rows, for_model=True)


def _read_careers(request: Request[MobilityOptions]) -> CareerData:
    records = imputed_if_asked(_read_records(request), request)
    assert records.timeline is not None
    with naming(request.source):
        trend = Trend(records.timeline)
        # The model explains how wages grow with age, so only year effects are taken out.
        log_wage = records.log_wage - trend.effects(records.log_wage, of_age=False)
        prepared = prepare_careers(records, log_wage, request.options)
    return CareerData(
        records=records,
        prepared=prepared,
        units=wage_units(records, request.options, float(np.exp(np.median(log_wage)))),
        years=records.timeline.years,
        reference_year=trend.reference_year,
    )


def _check(sample: Sample, options: MobilityOptions) -> None:
    careers = sample.careers
    in_job = careers.firm > 0
    moves = np.count_nonzero(in_job & (careers.to > 0))
    long_jobs = np.count_nonzero(in_job & (careers.tenure == 1) & (careers.to >= 0))
    if moves < _FEWEST_MOVES or long_jobs < _FEWEST_LONG_JOBS:
        raise InputError(
            f"The data has {moves:,} direct moves between jobs, and {long_jobs:,} ends of jobs "
            f"that are known to have lasted two years. It takes {_FEWEST_MOVES} and "
            f"{_FEWEST_LONG_JOBS}. Use more workers and at least four years, or allow a longer gap "
            "between two jobs (--longest-gap)."
        )
    if sample.variance < 1e-10:
        raise InputError("All wages of a year are the same. Check the wages' column.")
    _check_members("worker", sample.workers, options.worker_types, _WORKERS_PER_TYPE)
    _check_members("firm", sample.firms, options.firm_types or 2, _FIRMS_PER_TYPE)


def _check_members(side: str, members: int, types: int, per_type: int) -> None:
    if members < per_type * types:
        raise InputError(
            f"{types} {side} types need at least {per_type * types} {side}s, and the data has "
            f"{members:,}. Use fewer types (--{side}-types), or more data."
        )


def _run_start(problem: _Problem, number: int, pulse: Pulse) -> FinishedStart:
    """Search from one start. The first is the most careful one, and the others are rougher."""
    rng = np.random.default_rng([problem.seed, number])
    k_means_tries = 8 if number == 0 else 1
    noise = 0.0 if number == 0 else 0.4
    firm_type = problem.features.classes(problem.firm_types, k_means_tries, rng)
    if not firm_type.any():
        raise InputError("All firms look alike in wages, size and flows. Check the firms' column.")
    posterior = first_posterior(problem.sample, firm_type, problem.worker_types, noise, rng)
    solution = Search(problem.sample, firm_type, posterior).run(pulse.advance)
    return FinishedStart(solution, firm_type)
