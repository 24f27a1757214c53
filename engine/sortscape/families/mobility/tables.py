"""The outcomes as tidy tables."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sortscape.core.levers import Dimension, numbered
from sortscape.core.tidy import Statistics, compared, of_both, tidy
from sortscape.families.mobility import values, wages
from sortscape.families.mobility.channels import ORDERS, SORTINGS
from sortscape.families.mobility.outcomes import outcomes
from sortscape.families.mobility.policy import CHANNELS

if TYPE_CHECKING:
    from sortscape.families.mobility.solution import MobilitySolution as Solved

ORDER_NAMES = tuple("".join(str(channel + 1) for channel in order) for order in ORDERS)


def _economy(e: Solved) -> pd.DataFrame:
    rows = zip(e.model.measures(), *map(outcomes, e.both), strict=True)
    return tidy([], [compared(m.name, m.unit, before, after) for m, before, after in rows])


def _career(e: Solved) -> pd.DataFrame:
    statistics: Statistics = {
        "wage_sorting": ("correlation", lambda c: c.sorting[:, 0]),
        "type_sorting": ("index", lambda c: c.sorting[:, 1]),
        "new_wage_sorting": ("correlation", lambda c: c.new_sorting[:, 0]),
        "new_type_sorting": ("index", lambda c: c.new_sorting[:, 1]),
        "nonemployment_rate": ("share", lambda c: 1 - c.employed),
        "typical_wage": (e.model.units.flow, lambda c: np.exp(c.wages_by_year[0])),
        "wage_variance": ("variance", lambda c: c.wages_by_year[1]),
    }
    return of_both(e.both, [numbered("year", "Year", e.before.employed.size)], statistics)


def _jobs(e: Solved) -> pd.DataFrame:
    flow, wage = e.model.units.flow, np.exp(e.model.parameters.mean_log_wage)
    statistics: Statistics = {
        "employment_share": ("share", lambda c: c.jobs),
        "typical_wage": (flow, lambda _: wage),
        "job_value": ("share", lambda c: values.normalised(c.parameters)),
        "present_value": (flow, lambda c: values.present_values(c, wage)),
    }
    return of_both(e.both, e.model.dimensions, statistics)


def _intensity(e: Solved) -> pd.DataFrame:
    workers, _, *classes = e.model.dimensions
    statistics: Statistics = {"intensity": ("nats", lambda c: values.intensity(c.parameters))}
    return of_both(e.both, [workers, *classes], statistics)


def _variance(e: Solved) -> pd.DataFrame:
    before, after = (c.variance_parts for c in e.both)
    return tidy([], [compared(n, "variance", before[n], after[n]) for n in wages.COMPONENTS])


def _channels(e: Solved) -> pd.DataFrame:
    parts, names = e.model.channels(e.across), (*ORDER_NAMES, "shapley")
    added = np.concatenate([parts.by_order, parts.shapley[None]])
    over = Dimension("order", "Order", names, names), Dimension("channel", "", CHANNELS, CHANNELS)
    columns = {"contribution": added, "share": parts.shares(added)}
    measures = [
        (name, unit, {column: each[..., place] for column, each in columns.items()})
        for place, (name, unit) in enumerate(zip(SORTINGS, ("correlation", "index"), strict=True))
    ]
    return tidy(over, measures)


TABLES = MappingProxyType(
    {
        "economy": _economy,
        "career": _career,
        "matches": lambda e: of_both(
            e.both,
            e.model.dimensions[:2],
            {"employment_share": ("share", lambda c: c.jobs.sum(axis=(2, 3)))},
        ),
        "jobs": _jobs,
        "intensity": _intensity,
        "variance": _variance,
        "channels": _channels,
    }
)
