"""LANCE against a plain version."""

import numpy as np
import pytest

from sortscape.estimation.data.matches import Matches
from sortscape.families.job_ladder.estimation.lance import Market, descend
from tests.oracles.lance import plain_lance

WORKERS = 900
FIRMS = 120
SITES = 3


def partly_shuffled(types, rng):
    return np.where(rng.random(types.size) < 0.3, rng.permutation(types), types).astype(np.int8)


@pytest.mark.parametrize("counts", [(3, 4), (9, 2)])
def test_lance_takes_the_steps_of_a_plain_version_and_its_error_never_rises(counts):
    rng = np.random.default_rng(0)
    worker = np.repeat(np.arange(WORKERS, dtype=np.int32), 6)
    firm = rng.integers(FIRMS, size=worker.size, dtype=np.int32)
    site = firm % SITES
    period = rng.random(worker.size) < 0.5
    worker_type = rng.integers(counts[0], size=WORKERS)
    firm_type = rng.integers(counts[1], size=FIRMS)
    k = worker_type[worker]
    m = firm_type[firm]
    log_wage = 0.4 * k + 0.3 * m + 0.02 * k * m * period + 0.1 * site + rng.normal(0, 0.15, k.size)
    start = partly_shuffled(worker_type, rng), partly_shuffled(firm_type, rng)

    market = Market.of(Matches(worker, firm, site, worker), period, site, SITES, log_wage)
    typing = descend(market, start, lambda _: None)
    table = {
        "worker": worker,
        "firm": firm,
        "period": period.astype(int),
        "site": site,
        "log_wage": log_wage,
    }
    plain_types, plain_errors = plain_lance(table, start, counts, len(typing.errors) - 1)
    assert typing.errors == pytest.approx(plain_errors, rel=1e-3)
    assert (np.diff(typing.errors) <= 1e-9).all()
    for fast, plain in zip(typing.types, plain_types, strict=True):
        assert (fast == plain).mean() > 0.995
