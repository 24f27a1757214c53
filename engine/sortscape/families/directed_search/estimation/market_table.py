"""The moments of Table B1, by segment and market: from a user's table, and from a model."""

from collections.abc import Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.fields import Bounds, quoted, suggestion
from sortscape.errors import InputError
from sortscape.estimation.data.table_reading import Column, TableRows
from sortscape.families.directed_search.solver.economy import Period, ratio
from sortscape.numerics.arrays import Array

#: By name. The first three are by segment and market, and the last two by market.
Moments = dict[str, Array]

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
#: The paper sees seven years of quarters.
_PERIODS = 28


def moments(period: Period) -> Moments:
    flows = period.flows
    return {
        "employment": period.employed,
        "job_to_job_rate": ratio(flows.switches, flows.staff),
        "separation_rate": ratio(flows.separations, flows.staff),
        "unemployment_rate": period.unemployment_rate,
        "arrival_rate": ratio(flows.arrivals.sum(axis=0), period.population),
    }


def read_moments(rows: TableRows, segments: Sequence[object], markets: Sequence[object]) -> Moments:
    """Return a table's moments, in the order of the model's segments and markets."""
    market = np.array(_positions(rows.locations, markets, "region"))
    segment_names = rows.numbers.get("segment", [str(segments[0])] * rows.location.size)
    cells: Any = _positions(segment_names, segments, "segment"), market[rows.location]
    counts = np.zeros((len(segments), len(markets)), int)
    np.add.at(counts, cells, 1)
    if (counts != 1).any():
        row, column = np.argwhere(counts != 1)[0]
        raise InputError(
            f"The table has {counts[row, column]} rows for {quoted(segments[row])} in "
            f"{quoted(markets[column])}. Give one for each segment and region of the model."
        )

    data = {name: values[np.argsort(market)] for name, values in rows.by_location.items()}
    for name in ("employment", "job_to_job_rate", "separation_rate"):
        data[name] = np.zeros(counts.shape)
        data[name][cells] = rows.numbers[name]
    for name, values in data.items():
        if not values.sum(axis=-1).all():
            raise InputError(f"{name} is zero in every region. Check its column.")
    return data


def _positions(given: Sequence[str], known: Sequence[object], what: str) -> list[int]:
    names = [str(name) for name in known]
    for name in given:
        if name not in names:
            raise InputError(
                f"The model that the estimate starts from has no {what} {quoted(name)}. Start from "
                f"one that has (--like MODEL). {suggestion(name, names)}"
            )
    return [names.index(name) for name in given]


def simulate(
    period: Period,
    segments: Sequence[object],
    markets: Sequence[object],
    workers: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Return a table of Poisson counts, as if the workers were seen in independent periods."""
    exact = moments(period)
    shape = period.employed.shape

    def sampled(name: str, share_at_risk: Array) -> Array:
        at_risk = _PERIODS * workers * share_at_risk
        counts = rng.poisson(at_risk * exact[name])
        return ratio(counts.astype(float), at_risk)

    columns = {
        "location": np.array(markets),
        "segment": np.array(segments)[:, None],
        "employment": sampled("employment", np.ones(shape)) * workers,
        "job_to_job_rate": sampled("job_to_job_rate", period.employed),
        "separation_rate": sampled("separation_rate", period.employed).clip(max=1),
        "unemployment_rate": sampled("unemployment_rate", period.population).clip(max=1),
        "arrival_rate": sampled("arrival_rate", period.population),
    }
    return pd.DataFrame(
        {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
    )
