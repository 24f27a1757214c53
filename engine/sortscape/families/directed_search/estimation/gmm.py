"""The GMM estimator of section 5.2 and appendix B."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.fields import quoted, suggestion
from sortscape.core.header import data_target
from sortscape.core.strict_json import plain
from sortscape.core.views import Chart
from sortscape.errors import InputError
from sortscape.estimation.panel_types import PanelFit, TableRequest, TableRows, origins_of
from sortscape.families.directed_search.estimation import market_table
from sortscape.families.directed_search.parameters import PARAMETER_NAMES, Parameters
from sortscape.families.directed_search.solver.economy import Economy
from sortscape.families.directed_search.solver.segment import Policy
from sortscape.numerics.arrays import Array, shares_of
from sortscape.numerics.distance import minimum_distance
from sortscape.presentation.charts import by

#: Each label, and the range that is searched.
_SEARCHED = {
    "employed_search": ("Search on the job", 0.05, 1.0),
    "separation_rate": ("Separation rate", 0.001, 0.1),
    "vacancy_cost": ("Vacancy cost", 0.2, 15.0),
    "moving_cost": ("Cost of any move", 0.0, 15.0),
    "distance_cost": ("Cost of distance", 0.0, 0.03),
    "house_price_cost": ("Cost of house prices", 0.0, 15.0),
    "big_city_cost": ("Cost of a big city", 0.0, 5.0),
    "unemployed_cost": ("Cost to the unemployed", -0.5, 2.0),
    "amenity_by_size": ("Amenity of size", 0.0, 0.05),
}
SUPPLIED = MappingProxyType({name: label for name, (label, *_) in _SEARCHED.items()})
#: A moment that is near zero in the data counts as if it were this share of its kind's mean.
_FLOOR = 0.25


def _places(given: Sequence[str], known: Sequence[object], what: str) -> list[int]:
    names = list(map(str, known))
    for name in given:
        if name not in names:
            raise InputError(
                f"The model that the estimate starts from has no {what} {quoted(name)}. Start from "
                f"one that has (--like MODEL). {suggestion(name, names)}"
            )
    return [names.index(name) for name in given]


def _data(
    rows: TableRows, segments: Sequence[object], markets: Sequence[object]
) -> dict[str, Array]:
    market = np.array(_places(rows.locations, markets, "region"))
    segment = _places(
        rows.numbers.get("segment", [str(segments[0])] * rows.location.size), segments, "segment"
    )
    counts = np.zeros((len(segments), len(markets)), int)
    cells: Any = segment, market[rows.location]
    np.add.at(counts, cells, 1)
    if (counts != 1).any():
        s, m = np.argwhere(counts != 1)[0]
        raise InputError(
            f"The table has {counts[s, m]} rows for {quoted(segments[s])} in {quoted(markets[m])}. "
            "Give one for each segment and region of the model."
        )
    data = {name: values[np.argsort(market)] for name, values in rows.by_location.items()}
    for name in ("employment", "job_to_job_rate", "separation_rate"):
        data[name] = np.zeros(counts.shape)
        data[name][cells] = rows.numbers[name]
    if empty := [name for name, values in data.items() if not values.sum(axis=-1).all()]:
        raise InputError(f"{empty[0]} is zero in every region. Check its column.")
    return data


def _vector(moments: Mapping[str, Array]) -> list[Array]:
    """(B1) to (B5): employment as shares of each segment's."""
    return [
        shares_of(moments[n]) if n == "employment" else moments[n]
        for n in list(market_table.COLUMNS)[1:]
    ]


class _Criterion:
    """(15). It travels to other threads and machines."""

    def __init__(
        self,
        p: Parameters,
        distance: Array,
        data: Mapping[str, Array],
        supplied: Mapping[str, float],
    ) -> None:
        fixed: dict[str, Any] = {
            name: value + 0 * getattr(p, name) for name, value in supplied.items()
        }
        self.start, self._distance, kinds = replace(p, **fixed), distance, _vector(data)
        self._aim = np.hstack([kind.ravel() for kind in kinds])
        self._scale = np.hstack([np.maximum(kind, _FLOOR * kind.mean()).ravel() for kind in kinds])
        # With several segments, each has its own constant, and the shared one cannot be told.
        own = {"moving_cost": "segment_moving_cost"} if p.segment_share.size > 1 else {}
        self.names = {own.get(name, name): name for name in _SEARCHED if name not in supplied}
        self.sizes = [np.size(getattr(p, name)) for name in self.names]
        self.bounds = np.repeat(
            [_SEARCHED[name][1:] for name in self.names.values()], self.sizes, axis=0
        )
        self._near = Economy(self.start, distance, Policy())

    def economy(self, x: Array) -> Economy:
        parts = zip(self.names, np.split(x, np.cumsum(self.sizes)[:-1]), strict=True)
        values: dict[str, Any] = {
            n: v if np.ndim(getattr(self.start, n)) else float(v[0]) for n, v in parts
        }
        return Economy(replace(self.start, **values), self._distance, Policy(), self._near)

    def __call__(self, x: Array) -> Array:
        found = _vector(market_table.moments(self.economy(x).long_run))
        misses: Array = (np.hstack([kind.ravel() for kind in found]) - self._aim) / self._scale
        return misses


def _targets(data: Mapping[str, Array]) -> Iterator[dict[str, Any]]:
    jobs = data["employment"]
    people = jobs.sum(axis=0) / (1 - data["unemployment_rate"].clip(max=0.99))
    values = {
        "unemployment_rate": np.average(data["unemployment_rate"], weights=people),
        "relocation_rate": np.average(data["arrival_rate"], weights=people),
        **{
            f"{name}.{s + 1}": np.average(data[name][s], weights=jobs[s])
            for name in ("job_to_job_rate", "separation_rate")
            for s in range(len(jobs))
        },
    }
    for moment, value in values.items():
        yield data_target(moment, value)


def estimate(
    p: Parameters, distance: Array, segments: Sequence[object], markets: Sequence[object],
    rows: TableRows, request: TableRequest,
) -> PanelFit:  # fmt: skip
    data = _data(rows, segments, markets)
    if len(request.supplied) == len(SUPPLIED):
        raise InputError(
            "Every parameter is supplied, so there is nothing to estimate. Leave one out."
        )
    p = replace(p, segment_share=shares_of(data["employment"].sum(axis=1)))
    criterion = _Criterion(p, distance, data, request.supplied)
    found = minimum_distance(
        criterion, criterion.bounds, request.seed, request.generations, request.map, request.advance
    )
    economy = criterion.economy(found.x)
    labels = [
        f"{name}.{segments[i]}" if size > 1 else name
        for name, size in zip(criterion.names, criterion.sizes, strict=True)
        for i in range(size)
    ]
    table = [
        (n, x, error, "estimated")
        for n, x, error in zip(labels, found.x, found.errors, strict=True)
    ]
    table += [(name, value, np.nan, "supplied") for name, value in request.supplied.items()]
    warnings = []
    for flags, problem in (
        (found.at_bound, "at an end of the range that was searched"),
        (
            ~found.at_bound & ~(found.errors < np.ptp(criterion.bounds, axis=1) / 4),
            "hardly identified",
        ),
    ):
        if flags.any():
            warnings.append(
                f"These are {problem}: {', '.join(np.array(labels)[flags])}. Consider supplying "
                "them."
            )
    warnings += ["The search had not settled. Ask for more generations, or try another seed."] * (
        not found.settled
    )
    model, order = (
        market_table.moments(economy.long_run),
        np.argsort(data["employment"].sum(axis=0)),
    )
    shown = {"Data": data, "Model": model}
    charts = tuple(
        Chart(
            title,
            "lines",
            by(
                list(map(str, range(1, order.size + 1))),
                {n: of(each)[order] for n, each in shown.items()},
                100,
            ).rename_axis("Markets, from the smallest"),
            "%",
        )
        for title, of in (
            ("Shares of employment", lambda m: shares_of(m["employment"].sum(axis=0))),
            ("Unemployment", lambda m: m["unemployment_rate"]),
        )
    )
    return PanelFit(
        fields=plain(
            {
                "parameters": {n: getattr(economy.parameters, n) for n in PARAMETER_NAMES},
                "targets": list(_targets(data)),
            }
        ),
        origins=origins_of(PARAMETER_NAMES, [*criterion.names, "segment_share"], request.supplied),
        notes=(
            f"The GMM criterion is {found.criterion:.4g}, over {criterion(found.x).size} moments.",
        ),
        warnings=warnings,
        elasticities=pd.DataFrame(
            table, columns=["parameter", "value", "standard_error", "source"]
        ),
        charts=charts,
        cities={"population_share": economy.long_run.population},
    )
