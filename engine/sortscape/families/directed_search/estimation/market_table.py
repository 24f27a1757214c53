"""The moments of Table B1, by segment and market: their columns, and those of a model."""

from collections.abc import Sequence
from types import MappingProxyType

import numpy as np
import pandas as pd

from sortscape.core.fields import Bounds
from sortscape.estimation.panel_types import Column
from sortscape.families.directed_search.solver.economy import Period, ratio
from sortscape.numerics.arrays import Array

_SHARE = Bounds(0, 1)
COLUMNS = MappingProxyType(
    {
        "segment": Column("Its name, unless the model has only one", None, needed=False),
        "employment": Column("The segment's workers there, in any unit", Bounds(0)),
        "job_to_job_rate": Column("Hires from other jobs, over employment", Bounds(0, 10)),
        "separation_rate": Column("All who leave employment, over employment", _SHARE),
        "unemployment_rate": Column("Of all segments", _SHARE, by_location=True),
        "arrival_rate": Column(
            "Arrivals from other markets, over residents", Bounds(0, 10), by_location=True
        ),
    }
)
_PERIODS = 28  # the paper sees seven years


def moments(a: Period) -> dict[str, Array]:
    return {
        "employment": a.employed,
        "job_to_job_rate": ratio(a.flows.switches, a.flows.staff),
        "separation_rate": ratio(a.flows.separations, a.flows.staff),
        "unemployment_rate": a.unemployment_rate,
        "arrival_rate": ratio(a.flows.arrivals.sum(axis=0), a.population),
    }


def simulate(
    a: Period,
    segments: Sequence[object],
    markets: Sequence[object],
    workers: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Each count is Poisson, as if so many workers were seen in independent periods."""
    seen, exact = _PERIODS * workers, moments(a)
    among = dict.fromkeys(("job_to_job_rate", "separation_rate"), a.employed) | {
        "employment": 1 + 0 * a.employed
    }
    columns = {
        name: ratio(rng.poisson(seen * own * value), seen * own)
        for name, value in exact.items()
        for own in [among.get(name, a.population)]
    }
    columns["employment"] *= workers
    columns |= {
        name: columns[name].clip(max=1) for name in ("separation_rate", "unemployment_rate")
    }
    names = {"location": np.array(markets), "segment": np.array(segments)[:, None]}
    return pd.DataFrame(
        {k: np.broadcast_to(v, a.employed.shape).ravel() for k, v in (names | columns).items()}
    )
