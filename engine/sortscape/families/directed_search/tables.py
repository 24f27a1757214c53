"""The outcomes as tidy tables."""

from __future__ import annotations

from collections.abc import Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING

import pandas as pd

from sortscape.core.levers import Dimension, numbered
from sortscape.core.tidy import Statistics, compared, of_both, place_table, tidy
from sortscape.families.directed_search.solver.economy import ratio

if TYPE_CHECKING:
    from sortscape.families.directed_search.solution import DirectedSearchSolution as Solved


def _national(e: Solved) -> Statistics:
    return {
        "output": (e.model.units.flow, lambda a: a.output.sum()),
        "unemployment_rate": ("share", lambda a: 1 - a.employed.sum()),
        "relocation_rate": ("share", lambda a: a.flows.arrivals.sum()),
    }


def _local(e: Solved) -> Statistics:
    return {
        "population_share": ("share", lambda a: a.population),
        "unemployment_rate": ("share", lambda a: a.unemployment_rate),
        "output_per_worker": (e.model.units.flow, lambda a: a.output_per_worker),
        "arrivals": ("share", lambda a: a.flows.arrivals.sum(axis=0)),
    }


def _over_time(e: Solved, over: Sequence[Dimension], statistics: Statistics) -> pd.DataFrame:
    return tidy(
        [numbered("period", "Period", len(e.path) - 1), *over],
        [
            compared(n, unit, of(e.path[0]), list(map(of, e.path[1:])))
            for n, (unit, of) in statistics.items()
        ],
    )


def _economy(e: Solved) -> pd.DataFrame:
    flow = e.model.units.flow
    own = tidy(
        [], [compared("mean_welfare", flow, *e.welfare[0]), compared("tax", flow, 0.0, e.tax)]
    )
    return pd.concat([own, of_both(e.both, [], _national(e))], ignore_index=True)


def _segments(e: Solved) -> pd.DataFrame:
    statistics: Statistics = {
        "employment_share": ("share", lambda a: a.employed),
        "job_to_job_rate": ("share", lambda a: ratio(a.flows.switches, a.flows.staff)),
        "separation_rate": ("share", lambda a: ratio(a.flows.separations, a.flows.staff)),
        "job_finding_rate": ("share", lambda a: ratio(a.flows.job_finders, a.flows.jobless)),
    }
    return of_both(e.both, [e.model.segments, e.model.regions], statistics)


def _welfare(e: Solved) -> pd.DataFrame:
    kinds = zip(("residents", "entrants"), e.welfare[1:], strict=True)
    return tidy(
        [e.model.segments, e.model.regions],
        [compared(n, e.model.units.flow, *both) for n, both in kinds],
    )


def _differentials(e: Solved) -> pd.DataFrame:
    before, after = (
        {n: v - v[0] for n, v in each.value_of_unemployment.items()} for each in (e.before, e.after)
    )
    return tidy(
        [e.model.regions], [compared(n, e.model.units.flow, before[n], after[n]) for n in before]
    )


TABLES = MappingProxyType(
    {
        "economy": _economy,
        "regions": lambda e: of_both(e.both, [e.model.regions], _local(e)),
        "segments": _segments,
        "welfare": _welfare,
        "differentials": _differentials,
        "path": lambda e: _over_time(e, [], _national(e)),
        "regional_path": lambda e: _over_time(e, [e.model.regions], _local(e)),
        "places": lambda e: place_table(e.model.regions, e.by_place(), e.treated),
    }
)
