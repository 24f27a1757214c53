"""Sorting over a career, and where it comes from."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sortscape.core.levers import numbered
from sortscape.core.views import Chart, Exhibit, Picks, Table
from sortscape.families.mobility.channels import SORTINGS
from sortscape.families.mobility.outcomes import MEANING, NO_MARKET
from sortscape.families.mobility.policy import CHANNELS
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.families.mobility.tables import ORDER_NAMES
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline, share_headline

if TYPE_CHECKING:
    from sortscape.families.mobility.solution import MobilitySolution as Solved

CAPPED = (
    "With the faded rates, some workers' chances of leaving a job would sum to more than 1 in a "
    "period. They are scaled down to fit."
)
_UNITS = "Correlation", "Index, 0 to 1"
three = partial(wording.figure, decimals=3)


def over_career(e: Solved, title: str, unit: str, of: Callable[[Cohort], Array]) -> Chart:
    years = numbered("year", "Year of the career", e.before.employed.size)
    return Chart(title, "lines", beside(years, of(e.before), of(e.after)), unit, 3)


def _both_kinds(e: Solved, whose: str, of: Callable[[Cohort], Array]) -> tuple[Chart, ...]:
    return (
        over_career(e, f"Wage sorting {whose}", _UNITS[0], lambda c: of(c)[:, 0]),
        over_career(e, f"Type sorting {whose}", _UNITS[1], lambda c: of(c)[:, 1]),
    )


def _movements(before: Array, after: Array) -> str:
    wage, kind = (
        wording.movement(a, b, three(a), three(b)) for a, b in zip(before, after, strict=True)
    )
    return f"wage sorting {wage}, and type sorting {kind}."


def summary(e: Solved, _: Picks) -> Exhibit:
    before, after = (c.career_sorting for c in e.both)
    money = partial(wording.money, units=e.model.units)
    headlines = (
        level_headline(
            "Wage sorting", before[0], after[0], three,
            "How far well-paid workers are at well-paying firms, as a mean over a career.",
        ),
        level_headline(
            "Type sorting", before[1], after[1], three,
            "How much a worker's type says about their firm's, as a mean over a career.",
        ),
        level_headline(
            f"Typical wage a {e.model.units.time}", e.before.typical_wage, e.after.typical_wage,
            money, "The geometric mean over all jobs.",
        ),
        share_headline(
            "Non-employment", e.before.nonemployment, e.after.nonemployment,
            "Of everyone who has had a job.",
        ),
    )  # fmt: skip
    charts = _both_kinds(e, "over a career", lambda c: c.sorting)
    finding = f"Over a career, {_movements(before, after)}"
    return Exhibit(finding, headlines, charts, (MEANING, NO_MARKET))


def matches(e: Solved, _: Picks) -> Exhibit:
    workers, firms = e.model.dimensions[:2]

    def heat_map(name: str, cohort: Cohort) -> Chart:
        jobs = cohort.jobs.sum(axis=(2, 3))
        gap = 100 * (jobs / jobs.sum(axis=1, keepdims=True) - jobs.sum(axis=0))
        table = pd.DataFrame(gap, list(workers.labels), list(firms.labels))
        table = table.rename_axis(index=workers.label, columns=firms.label)
        return Chart(f"{name}: matches against chance", "heat map", table, "Points", 1)

    finding = f"Among new matches, {_movements(*(c.new_sorting.mean(axis=0) for c in e.both))}"
    charts = (
        heat_map("Baseline", e.before),
        heat_map("Scenario", e.after),
        *_both_kinds(e, "among new matches", lambda c: c.new_sorting),
    )
    note = (
        "A heat map shows a firm type's share of a worker type's jobs, less its share of all jobs. "
        "Each has its own scale. Types are in the order of their effects on wages."
    )
    return Exhibit(finding, (), charts, (note, MEANING))


def channels(e: Solved, _: Picks) -> Exhibit:
    parts, rows = e.model.channels(e.across), [*CHANNELS, "First jobs"]
    added, shares = np.vstack([parts.shapley, parts.remainder]), parts.shares(parts.shapley)
    charts, sentences = [], []
    for place, (label, unit) in enumerate(zip(SORTINGS.values(), _UNITS, strict=True)):
        total = three(parts.sorting[0, place])
        data = by(rows, {"Shapley mean": added[:, place]})
        charts.append(Chart(f"{label} of {total}, by its source", "bars", data, unit, 3))
        if np.isnan(shares[:, place]).any():
            sentences.append(f"The channels add next to no {label.lower()}.")
        else:
            top = int(shares[:, place].argmax())
            sentences.append(
                f"{label} owes most to {CHANNELS[top].lower()}: "
                f"{wording.percent(shares[top, place], 0)} of what the four channels add."
            )
    by_order = np.concatenate([shares[None], parts.shares(parts.by_order)])
    tables = tuple(
        Table(
            f"{label}: each channel's share, by the order of removal",
            pd.DataFrame(
                [
                    [name, *(wording.percent(share, 0) for share in row[:, place])]
                    for name, row in zip(("Mean (Shapley)", *ORDER_NAMES), by_order, strict=True)
                ],
                columns=["Order", *(f"{n}. {name}" for n, name in enumerate(CHANNELS, 1))],
            ),
        )
        for place, label in enumerate(SORTINGS.values())
    )
    note = (
        "This splits the baseline, whatever the sliders say. The channels interact, so what one "
        "adds depends on which are off already. First jobs are what remains with all four off."
    )
    return Exhibit(" ".join(sentences), (), tuple(charts), (note, *[CAPPED] * parts.capped), tables)
