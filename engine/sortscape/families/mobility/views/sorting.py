"""Sorting over a career, and who works where."""

from functools import partial

import pandas as pd

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.mobility.measures.study import NO_MARKET_NOTE, SORTING_NOTE
from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.solution import MobilitySolution
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.families.mobility.solver.sorting import SORTING_KINDS, TYPE_SORTING, WAGE_SORTING
from sortscape.families.mobility.views.common import career_chart, movement, three_decimals
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import level_headline, share_headline

_HEAT_MAP_NOTE = (
    "A heat map shows a firm type's share of a worker type's jobs, less its share of all jobs. "
    "Each has its own scale. Types are in the order of their effects on wages."
)


def overview(solution: MobilitySolution, _: Picks) -> Exhibit:
    model = solution.model
    before, after = solution.both
    headlines = (
        level_headline(
            WAGE_SORTING.label,
            before.career_sorting[WAGE_SORTING.column],
            after.career_sorting[WAGE_SORTING.column],
            three_decimals,
            "How far well-paid workers are at well-paying firms, as a mean over a career.",
        ),
        level_headline(
            TYPE_SORTING.label,
            before.career_sorting[TYPE_SORTING.column],
            after.career_sorting[TYPE_SORTING.column],
            three_decimals,
            "How much a worker's type says about their firm's, as a mean over a career.",
        ),
        level_headline(
            f"Typical wage a {model.units.time}",
            before.typical_wage,
            after.typical_wage,
            partial(wording.money, units=model.units),
            "The geometric mean over all jobs.",
        ),
        share_headline(
            "Non-employment",
            before.nonemployment,
            after.nonemployment,
            "Of everyone who has had a job.",
        ),
    )
    return Exhibit(
        finding=f"Over a career, {_movements(before.career_sorting, after.career_sorting)}",
        headlines=headlines,
        charts=_sorting_charts(model, "over a career", before.sorting, after.sorting),
        notes=(SORTING_NOTE, NO_MARKET_NOTE),
    )


def matches(solution: MobilitySolution, _: Picks) -> Exhibit:
    model = solution.model
    before, after = solution.both
    movements = _movements(before.new_sorting.mean(axis=0), after.new_sorting.mean(axis=0))
    charts = (
        _heat_map(model, "Baseline", before),
        _heat_map(model, "Scenario", after),
        *_sorting_charts(model, "among new matches", before.new_sorting, after.new_sorting),
    )
    return Exhibit(
        finding=f"Among new matches, {movements}",
        charts=charts,
        notes=(_HEAT_MAP_NOTE, SORTING_NOTE),
    )


def _movements(before: Array, after: Array) -> str:
    """Return the end of a sentence on how both kinds of sorting move."""
    by_wage = movement(before[WAGE_SORTING.column], after[WAGE_SORTING.column])
    by_type = movement(before[TYPE_SORTING.column], after[TYPE_SORTING.column])
    return f"wage sorting {by_wage}, and type sorting {by_type}."


def _sorting_charts(
    model: MobilityModel, scope: str, before: Array, after: Array
) -> tuple[Chart, ...]:
    """Return a chart for each kind of sorting, from arrays by year and kind."""
    return tuple(
        career_chart(
            model,
            title=f"{kind.label} {scope}",
            unit=kind.axis_title,
            before=before[:, kind.column],
            after=after[:, kind.column],
        )
        for kind in SORTING_KINDS
    )


def _heat_map(model: MobilityModel, side: str, cohort: Cohort) -> Chart:
    workers = model.dimensions.workers
    firms = model.dimensions.firms
    jobs = cohort.pooled_matches
    gap = 100 * (jobs / jobs.sum(axis=1, keepdims=True) - jobs.sum(axis=0))
    table = pd.DataFrame(gap, index=list(workers.labels), columns=list(firms.labels))
    table = table.rename_axis(index=workers.label, columns=firms.label)
    return Chart(f"{side}: matches against chance", "heat map", table, "Points", decimals=1)
