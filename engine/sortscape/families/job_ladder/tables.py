"""The outcomes as tidy tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sortscape.core.header import Units
from sortscape.core.levers import Dimension
from sortscape.core.tidy import compared, place_table, tidy
from sortscape.families.job_ladder import sorting, welfare
from sortscape.families.job_ladder.change import Stage
from sortscape.families.job_ladder.differentials import premiums
from sortscape.families.job_ladder.inequality import inequality
from sortscape.families.job_ladder.labels import Labels
from sortscape.families.job_ladder.marginal import MarginalEffects
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.families.job_ladder.solution import JobLadderSolution as Solved

Outcome = tuple[str, str, Callable[[Allocation], ArrayLike]]


def _compare(e: Solved, over: Sequence[Dimension], *outcomes: Outcome) -> pd.DataFrame:
    return tidy(over, [compared(name, unit, *map(of, e.both)) for name, unit, of in outcomes])


def _concentration(shares: Array) -> Array:
    return shares / shares[:, :1]


def _economy(e: Solved) -> pd.DataFrame:
    flow, rate = e.model.units.flow, f"per {e.model.units.time}"
    p = e.model.parameters
    return _compare(
        e,
        [],
        (
            "mean_birth_value",
            flow,
            lambda a: welfare.mean_over_types(p, welfare.birth_value(p, a.value)),
        ),
        ("output_per_resident", flow, lambda a: a.output),
        ("mean_wage", flow, lambda a: a.mean_wage),
        ("nonemployment_rate", "share", lambda a: a.nonemployment_rate),
        ("job_finding_rate", rate, lambda a: a.job_finding_rate),
        ("job_to_job_rate", rate, lambda a: a.job_to_job_rate),
        ("job_filling_rate", rate, lambda a: a.job_filling_rate),
        ("share_of_hires_that_move", "share", lambda a: a.share_of_hires_that_move),
        ("worker_region_information", "nats", lambda a: sorting.region_information(a)[0]),
        ("firm_region_information", "nats", lambda a: sorting.region_information(a)[1]),
        ("firm_sorting_share", "share", sorting.firm_sorting_share),
        ("variance_within_regions", "log wage²", lambda a: inequality(a).variance_within),
        ("variance_between_regions", "log wage²", lambda a: inequality(a).variance_between),
        ("head_tax", flow, lambda a: a.tax),
    )


def _regions(e: Solved) -> pd.DataFrame:
    flow = e.model.units.flow
    return _compare(
        e,
        [e.model.labels.regions],
        ("population_share", "share", lambda a: a.population),
        ("employment_share", "share", lambda a: a.employment_share),
        ("rent", flow, lambda a: a.rent),
        ("mean_log_wage", "log wage", lambda a: inequality(a).mean),
        ("sd_log_wage", "log wage", lambda a: inequality(a).sd),
        ("landlord_gain", flow, lambda a: welfare.landlord_gain(e.before, a)),
    )


def _workers(e: Solved) -> pd.DataFrame:
    return _compare(
        e,
        [e.model.labels.workers, e.model.labels.regions],
        ("employment_share", "share", sorting.worker_shares),
        ("concentration", "ratio", lambda a: _concentration(sorting.worker_shares(a))),
    )


def _firms(e: Solved) -> pd.DataFrame:
    return _compare(
        e,
        [e.model.labels.firms, e.model.labels.regions],
        ("employment_share", "share", sorting.firm_shares),
        ("concentration", "ratio", lambda a: _concentration(sorting.firm_shares(a))),
        ("vacancy_share", "share", lambda a: a.vacancy_share),
        ("vacancies", "per resident", lambda a: a.vacancies),
        (
            "job_tax",
            e.model.units.symbol,
            lambda a: a.job_tax[:, None] * a.policy.job_payer.reshape(a.vacancy_share.shape),
        ),
    )


def _matches(e: Solved) -> pd.DataFrame:
    labels = e.model.labels
    return _compare(
        e,
        [labels.workers, labels.firms, labels.regions],
        ("employment_share", "share", lambda a: a.employed / a.employed.sum()),
        ("wage", e.model.units.flow, lambda a: a.wage),
    )


def _drivers(
    e: Solved, over: Dimension, of: Callable[[Allocation], dict[str, Array]]
) -> pd.DataFrame:
    before, after = map(of, e.both)
    measures = [compared(name, "share", before[name], after[name]) for name in sorting.DRIVERS]
    return tidy([over, e.model.labels.regions], measures)


def _welfare(e: Solved) -> pd.DataFrame:
    flow, before = e.model.units.flow, welfare.birth_value(e.model.parameters, e.before.value)
    return tidy(
        [e.model.labels.workers],
        [
            compared("birth_value", flow, before, before + e.birth_value_change),
            compared(
                "birth_value_net_of_rent", flow, before, before + e.birth_value_change_net_of_rent
            ),
        ],
    )


def _budget(e: Solved) -> pd.DataFrame:
    lines = welfare.budget(e.after).items()
    return tidy([], [compared(name, e.model.units.flow, 0.0, amount) for name, amount in lines])


def _differentials(e: Solved) -> pd.DataFrame:
    both = e.model.baseline_premiums, premiums(e.after)
    before, after = ({"total": p.total} | p.parts() for p in both)
    measures = [
        compared(name, "share of the mean wage", before[name], after[name]) for name in before
    ]
    return tidy([e.model.labels.workers, e.model.labels.regions], measures)


def marginal_table(effects: MarginalEffects, labels: Labels, units: Units) -> pd.DataFrame:
    blocks = []
    for name, unit, over in (
        ("birth_value", units.flow, [labels.workers]),
        ("birth_value_net_of_rent", units.flow, [labels.workers]),
        ("population", "share", [labels.regions]),
        ("rent", units.flow, [labels.regions]),
        ("employment", "share of all residents", [labels.workers, labels.regions]),
        ("vacancy_share", "share", [labels.firms, labels.regions]),
        ("tax", units.flow, []),
        ("job_tax", units.symbol, [labels.firms]),
    ):
        partial, total = getattr(effects.partial, name), getattr(effects.total, name)
        split = {"partial": partial, "general": total - partial, "total": total}
        blocks.append(tidy(over, [(name, unit, split)]))
    columns = [
        "worker_type",
        "firm_type",
        "region",
        "measure",
        "unit",
        "partial",
        "general",
        "total",
    ]
    table = pd.concat(blocks, ignore_index=True)[columns]
    table = table.astype({"worker_type": "Int64", "firm_type": "Int64"})
    return table.assign(baseline_stable=effects.baseline_stable)


def change_table(stages: Sequence[Stage], regions: Dimension) -> pd.DataFrame:
    """What each cause adds. The wage gap is a region's mean log wage less the first region's."""
    names = tuple(stage.cause for stage in stages[1:])
    gap = np.array([stage.inequality.mean - stage.inequality.mean[0] for stage in stages])
    sd = np.array([stage.inequality.sd for stage in stages])
    tipped = np.array([[stage.tipped] for stage in stages[1:]])
    return tidy(
        [Dimension("cause", "Cause", names, names), regions],
        [
            (
                name,
                "log wage",
                {"before": x[:-1], "after": x[1:], "change": x[1:] - x[:-1], "tipped": tipped},
            )
            for name, x in (("wage_gap", gap), ("sd_log_wage", sd))
        ],
    )


TABLES = MappingProxyType(
    {
        "economy": _economy,
        "regions": _regions,
        "welfare": _welfare,
        "budget": _budget,
        "workers": _workers,
        "firms": _firms,
        "matches": _matches,
        "worker_drivers": lambda e: _drivers(e, e.model.labels.workers, sorting.worker_drivers),
        "firm_drivers": lambda e: _drivers(e, e.model.labels.firms, sorting.firm_drivers),
        "differentials": _differentials,
        "places": lambda e: place_table(e.model.labels.regions, e.by_place(), e.treated),
    }
)
