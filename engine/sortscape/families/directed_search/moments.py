"""Statistics that a model file can set targets for: of the baseline, and of cheaper moves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.abilities import Moment
from sortscape.core.groups import ranks
from sortscape.families.directed_search.parameters import MOST_SEGMENTS
from sortscape.families.directed_search.solver.economy import Period

if TYPE_CHECKING:
    from sortscape.families.directed_search.model import DirectedSearchModel as Model

#: The percent cuts in moving costs of Table 5.
CUTS = (25, 75, 100)


def _of_segment(flow: str, segment: int) -> Callable[[Period], float]:
    return lambda a: float(
        np.append(a.rate(getattr(a.flows, flow)), np.full(MOST_SEGMENTS, np.nan))[segment]
    )


STATISTICS: Mapping[str, tuple[str, Callable[[Period], float]]] = {
    "unemployment_rate": ("Unemployment rate", lambda a: 1 - a.employed.sum()),
    "relocation_rate": ("Relocation rate", lambda a: a.flows.arrivals.sum()),
    "counted_relocations": (
        "Relocation rate with all entrants, as in (B6)",
        lambda a: (a.flows.arrivals + a.flows.staying_entrants).sum(),
    ),
    **{
        f"{name}.{segment + 1}": (f"{label}, segment {segment + 1}", _of_segment(flow, segment))
        for name, label, flow in (
            ("job_to_job_rate", "Job-to-job rate", "switches"),
            ("separation_rate", "Separation rate", "separations"),
        )
        for segment in range(MOST_SEGMENTS)
    },
}


def _level(name: str) -> Moment:
    label, of = STATISTICS[name]
    return Moment(label, "percent", lambda m: of(m.baseline.long_run))


def _change(name: str, cut: int) -> Moment:
    label, of = STATISTICS[name]
    return Moment(
        f"Moving costs −{cut}%: change in the {label[0].lower()}{label[1:]}",
        "percent",
        lambda m: of(m.with_cheaper_moves(cut)) / of(m.baseline.long_run) - 1,
    )


def rank_correlation(a: Period) -> float:
    return float(np.corrcoef(ranks(a.jobs), ranks(a.parameters.birth_share))[0, 1])


def _like_births(m: Model) -> float:
    return rank_correlation(m.baseline.long_run)


MOMENTS = MappingProxyType(
    {
        **{name: _level(name) for name in STATISTICS},
        "size_correlation": Moment(
            "Rank correlation of jobs and births by market", "number", _like_births
        ),
        **{f"cut_{cut}.{name}": _change(name, cut) for cut in CUTS for name in STATISTICS},
    }
)
