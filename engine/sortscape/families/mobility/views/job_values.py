"""Job values beside pay, and how intense they are."""

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Exhibit, Figure, Headline, Picks
from sortscape.families.mobility.measures import job_values
from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.parameters import LONG, SHORT
from sortscape.families.mobility.solution import MobilitySolution
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by

_PAY_NOTES = (
    "Each point is a firm type. Values come from moves between jobs, not from wages. What pay "
    "leaves unexplained may be amenities, or noise in the estimates.",
    f"The present value is of {job_values.HORIZON_YEARS} years of typical wages at "
    f"{job_values.INTEREST:.0%} interest, with all later moves and no income without a job. It is "
    "shown as a constant flow. This shows the baseline, whatever the sliders say.",
)


def against_pay(solution: MobilitySolution, picks: Picks) -> Exhibit:
    model = solution.model
    worker_type = int(picks["worker_type"])
    experience = int(picks["experience"])
    tenure = int(picks["tenure"])

    shares = job_values.normalised(model.parameters)[:, :, experience, tenure]
    log_value = np.log(shares * len(model.dimensions.firms))
    wage = np.exp(model.parameters.mean_log_wage)
    present_value = model.once(
        ("present value", experience),
        lambda: job_values.present_value(model.baseline, wage, experience),
    )
    pay = {"wage": wage[:, :, experience, tenure], "present value": present_value[..., tenure]}
    correlations = {
        name: float(model.parameters.worker_share @ job_values.correlation(log_value, amounts))
        for name, amounts in pay.items()
    }

    headlines = tuple(
        Headline(
            label=f"Correlation with {name}s",
            value=_two_decimals(correlation),
            detail="mean over all worker types",
            help="Of log job values, over the firm types.",
            figure=Figure(correlation, _two_decimals),
        )
        for name, correlation in correlations.items()
    )
    charts = tuple(
        _pay_chart(model, worker_type, name, amounts, log_value) for name, amounts in pay.items()
    )
    finding = _pay_finding(correlations["wage"], correlations["present value"])
    return Exhibit(finding, headlines, charts, _PAY_NOTES)


def _pay_chart(
    model: MobilityModel, worker_type: int, name: str, amounts: Array, log_value: Array
) -> Chart:
    """Plot one worker type's row of `log_value` against that of the pay called `name`."""
    columns = {
        f"{name.capitalize()}, {model.units.flow}": amounts[worker_type],
        "Job value": log_value[worker_type],
    }
    firm_types = pd.Index([f"Firm type {label}" for label in model.dimensions.firms.labels])
    return Chart(
        title=f"Job values and {name}s, {model.dimensions.workers.phrase(worker_type)}",
        kind="points",
        data=pd.DataFrame(columns, index=firm_types),
        unit="Value (0.7 more is twice as much)",
        decimals=2,
    )


def _pay_finding(with_wage: float, with_present_value: float) -> str:
    if np.isnan(with_wage) or np.isnan(with_present_value):
        return "Some workers' job values or wages do not vary, so they have no correlation."
    return (
        f"The jobs that workers prefer correlate at {_two_decimals(with_wage)} with the wage, and "
        f"at {_two_decimals(with_present_value)} with the present value of earnings."
    )


def intensity(solution: MobilitySolution, _: Picks) -> Exhibit:
    workers, firms, classes, tenures = solution.model.dimensions
    # The floor gives a group without jobs a mean too.
    jobs = solution.before.jobs.sum(axis=1) + 1e-300
    before = job_values.intensity(solution.before.parameters)
    after = job_values.intensity(solution.after.parameters)

    def mean(levels: Array, axis: int | tuple[int, ...]) -> Array:
        means: Array = (levels * jobs).sum(axis) / jobs.sum(axis)
        return means

    by_type = beside(workers, mean(before, axis=(1, 2)), mean(after, axis=(1, 2)))
    by_class = by(classes, dict(zip(tenures.labels, mean(before, axis=0).T, strict=True)))
    unit = "Intensity (0 is none)"
    charts = (
        Chart("Preference intensity by worker type", "lines", by_type, unit, decimals=2),
        Chart("By experience and tenure, in the baseline", "bars", by_class, unit, decimals=2),
    )
    by_tenure = mean(before, axis=(0, 1))
    finding = (
        f"In the baseline, preferences have an intensity of {_two_decimals(by_tenure[SHORT])} at "
        f"short tenure, and {_two_decimals(by_tenure[LONG])} at long tenure."
    )
    note = (
        "Intensity is how far job values are from equal. It is 0 for indifference, and "
        f"{_two_decimals(np.log(len(firms)))} if only one firm type is wanted. Noise in the "
        "estimates raises it. Means are over the baseline's jobs."
    )
    return Exhibit(finding, charts=charts, notes=(note,))


def _two_decimals(number: float) -> str:
    return wording.figure(number, decimals=2)
