"""The outcomes as tidy tables."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sortscape.core.levers import Dimension, numbered
from sortscape.core.tidy import compared, place_table, tidy

if TYPE_CHECKING:
    from sortscape.families.wage_posting.solution import WagePostingSolution as Solved

PERCENTILES = (1, *range(10, 100, 10), 99)
RANKS = Dimension(
    "percentile", "Percentile of local wages", PERCENTILES, tuple(map(str, PERCENTILES))
)
_LOG = "log income"


def national(e: Solved) -> dict[str, tuple[str, list[float]]]:
    """Each measure's unit, and its value before and after."""
    flow, people = e.model.units.flow, [a.population for a in e.both]
    surplus = [float(np.log(a.population @ np.exp(a.log_welfare(e.before)))) for a in e.both]
    stay = [float(m @ a.migration.diagonal()) for m, a in zip(people, e.both, strict=True)]
    return {
        "mean_welfare": (_LOG, [0.0, e.mean_gain]),
        "consumer_surplus": (_LOG, [0.0, surplus[1] - surplus[0]]),
        "output": (flow, [a.output.sum() for a in e.both]),
        "tfp": (flow, [a.output.sum() / a.employed.sum() for a in e.both]),
        "mean_wage": (flow, [(w.jobs * w.wage).sum() / w.jobs.sum() for w in e.wages]),
        "employment_rate": ("share", [a.employed.sum() for a in e.both]),
        "migration_rate": ("share", [1 - stay[0], 1 - stay[e.after.policy.workers_move]]),
        "firms_per_resident": ("ratio", [a.firms.sum() for a in e.both]),
        "variance_within_cities": ("log wage²", [w.within for w in e.wages]),
        "variance_between_cities": ("log wage²", [w.between for w in e.wages]),
        "landlord_gain": (flow, [0.0, e.after.landlord_gain(e.before)]),
    }


def _economy(e: Solved) -> pd.DataFrame:
    return tidy([], [compared(name, unit, *both) for name, (unit, both) in national(e).items()])


def _channels(e: Solved) -> pd.DataFrame:
    tables = {key: _economy(each) for key, each in e.with_mobility(np.inf).items()}
    return pd.concat(tables, names=["mobility"]).reset_index(level=0).reset_index(drop=True)


def _regions(e: Solved) -> pd.DataFrame:
    (before, after), units = e.summaries(), e.model.units
    known = dict.fromkeys(("population_share", "unemployment_rate", "markdown"), "share")
    known |= dict.fromkeys(("rent", "mean_wage"), units.flow)
    known |= dict.fromkeys(("mean_log_wage", "sd_log_wage"), "log wage")
    known |= {"firms_per_resident": "ratio", "job_switching_rate": f"per {units.time}"}
    return tidy(
        [e.model.regions], [compared(n, unit, before[n], after[n]) for n, unit in known.items()]
    )


def _wages(e: Solved) -> pd.DataFrame:
    ranks = np.array(PERCENTILES) / 100
    return tidy(
        [e.model.regions, RANKS],
        [
            compared("wage", e.model.units.flow, *(w.at_ranks(w.wage, ranks) for w in e.wages)),
            compared(
                "markdown", "share", *(w.at_ranks(w.wage / w.product, ranks) for w in e.wages)
            ),
        ],
    )


def _skills(e: Solved) -> pd.DataFrame:
    return tidy(
        [numbered("skill", "Skill", len(e.markets[0])), e.model.regions],
        [
            compared(
                "mean_wage", e.model.units.flow, *([w.mean(w.wage) for w in m] for m in e.markets)
            ),
            compared("employment_share", "share", *([w.employed for w in m] for m in e.markets)),
        ],
    )


def _firms(e: Solved) -> pd.DataFrame:
    z = e.model.parameters.firm_productivity
    table = tidy(
        [e.model.regions, numbered("point", "Point", z.size)],
        [compared("firm_share", "share", *(a.firms / a.firms.sum(axis=0) for a in e.both))],
    )
    return table.assign(productivity=z[table["point"] - 1])


def _differentials(e: Solved) -> pd.DataFrame:
    before, after = ({n: part - part[0] for n, part in a.log_value.items()} for a in e.both)
    return tidy([e.model.regions], [compared(n, _LOG, before[n], after[n]) for n in before])


def _budget(e: Solved) -> pd.DataFrame:
    lines = {name: paid.sum() for name, paid in e.after.payments.items()} | {"tax": e.after.tax}
    return tidy([], [compared(n, e.model.units.flow, 0.0, amount) for n, amount in lines.items()])


TABLES = MappingProxyType(
    {
        "economy": _economy,
        "regions": _regions,
        "welfare": lambda e: tidy([e.model.regions], [compared("welfare", _LOG, 0.0, e.gains)]),
        "budget": _budget,
        "wages": _wages,
        "skills": _skills,
        "firms": _firms,
        "differentials": _differentials,
        "channels": _channels,
        "places": lambda e: place_table(e.model.regions, e.by_place(), e.treated),
    }
)
