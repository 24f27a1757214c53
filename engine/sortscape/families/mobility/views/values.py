"""Job values beside pay, and the variance of wages."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Exhibit, Headline, Picks
from sortscape.families.mobility import values
from sortscape.families.mobility.outcomes import NO_MARKET
from sortscape.families.mobility.parameters import LONG, SHORT
from sortscape.families.mobility.views.sorting import over_career, three
from sortscape.families.mobility.wages import COMPONENTS
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline

if TYPE_CHECKING:
    from sortscape.families.mobility.solution import MobilitySolution as Solved

two = partial(wording.figure, decimals=2)
_AS_ESTIMATED = "This shows the baseline, whatever the sliders say."


def against_pay(e: Solved, picks: Picks) -> Exhibit:
    p, units, (workers, firms, *_) = e.model.parameters, e.model.units, e.model.dimensions
    k, experience, tenure = (int(picks[name]) for name in ("worker_type", "experience", "tenure"))
    wage = np.exp(p.mean_log_wage)
    future = e.model.once(experience, lambda: values.present_value(e.before, wage, experience))
    value = np.log(values.normalised(p)[:, :, experience, tenure] * len(firms))
    pay = {"wages": wage[:, :, experience, tenure], "present values": future[..., tenure]}
    means = {
        name: float(p.worker_share @ values.correlation(value, each)) for name, each in pay.items()
    }

    def chart(name: str, amounts: Array) -> Chart:
        axis = f"{name[:-1].capitalize()}, {units.flow}"
        names = pd.Index([f"Firm type {label}" for label in firms.labels])
        data = pd.DataFrame({axis: amounts[k], "Job value": value[k]}, names)
        return Chart(f"Job values and {name}, {workers.phrase(k)}", "points", data, "Log value", 2)

    headlines = tuple(
        Headline(
            f"Correlation with {name}",
            two(mean),
            "mean over all worker types",
            "Of log job values, over the firm types.",
        )
        for name, mean in means.items()
    )
    now, later = map(two, means.values())
    finding = (
        f"The jobs that workers prefer correlate at {now} with the wage, and at {later} with the "
        "present value of earnings."
    )
    if np.isnan(list(means.values())).any():
        finding = "Some workers' job values or wages do not vary, so they have no correlation."
    notes = (
        "Each point is a firm type. Values come from moves between jobs, not from wages. What pay "
        "leaves unexplained may be amenities, or noise in the estimates.",
        f"The present value is of {values.HORIZON} years of typical wages at "
        f"{values.INTEREST:.0%} interest, with all later moves and no income without a job. It is "
        f"shown as a constant flow. {_AS_ESTIMATED}",
    )
    return Exhibit(finding, headlines, tuple(chart(*each) for each in pay.items()), notes)


def intensity(e: Solved, _: Picks) -> Exhibit:
    workers, firms, classes, tenures = e.model.dimensions
    jobs = e.before.jobs.sum(axis=1) + 1e-300
    before, after = (values.intensity(c.parameters) for c in e.both)

    def mean(levels: Array, axis: int | tuple[int, ...]) -> Array:
        means: Array = (levels * jobs).sum(axis) / jobs.sum(axis)
        return means

    by_class = by(classes, dict(zip(tenures.labels, mean(before, 0).T, strict=True)))
    by_type = beside(workers, mean(before, (1, 2)), mean(after, (1, 2)))
    charts = (
        Chart("Preference intensity by worker type", "lines", by_type, "Nats", 2),
        Chart("By experience and tenure, in the baseline", "bars", by_class, "Nats", 2),
    )
    overall = mean(before, (0, 1))
    finding = (
        f"In the baseline, preferences have an intensity of {two(overall[SHORT])} at short tenure, "
        f"and {two(overall[LONG])} at long tenure."
    )
    note = (
        "Intensity is how far job values are from equal. It is 0 for indifference, and "
        f"{two(np.log(len(firms)))} if only one firm type is wanted. Noise in the estimates raises "
        "it. Means are over the baseline's jobs."
    )
    return Exhibit(finding, (), charts, (note,))


def variance(e: Solved, _: Picks) -> Exhibit:
    before, after = (c.variance_parts for c in e.both)
    totals = e.before.wage_variance, e.after.wage_variance
    shares = {
        name: wording.percent(part / (totals[0] or np.nan), 0) for name, part in before.items()
    }
    finding = (
        f"The variance of log wages {wording.movement(*totals, three(totals[0]), three(totals[1]))}"
        f". In the baseline, workers account for {shares['worker']} of it, firms for "
        f"{shares['firm']} and their sorting for {shares['sorting']}."
    )
    headlines = (
        level_headline("Variance of log wages", *totals, three, "Over all jobs."),
        level_headline(
            "Of which sorting", before["sorting"], after["sorting"], three,
            "Twice the covariance of worker and firm effects.",
        ),
    )  # fmt: skip
    parts = beside(list(COMPONENTS.values()), list(before.values()), list(after.values()))
    charts = (
        Chart("The variance of log wages, by its source", "bars", parts, "Variance", 4),
        over_career(e, "The variance over a career", "Variance", lambda c: c.wages_by_year[1]),
    )
    note = (
        "The effects are fitted anew to each side's jobs. The match effect is what worker, firm "
        "and career effects leave of mean wages. Tenure and experience include their covariances."
    )
    return Exhibit(finding, headlines, charts, (note, NO_MARKET))
