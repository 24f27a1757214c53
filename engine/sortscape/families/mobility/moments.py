"""Statistics that a model file can set targets for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.abilities import Moment
from sortscape.families.mobility import values, wages
from sortscape.families.mobility.channels import SORTINGS
from sortscape.families.mobility.parameters import TENURES
from sortscape.families.mobility.policy import CHANNELS, FADES
from sortscape.numerics.arrays import Array

if TYPE_CHECKING:
    from sortscape.families.mobility.model import MobilityModel as Model

_SERIES: dict[str, tuple[str, Callable[[Model], Array]]] = {
    "wage": ("wages", attrgetter("parameters.mean_log_wage")),
    "value": ("job values", attrgetter("parameters.job_value")),
    "offer": ("offers", attrgetter("parameters.offer_rate")),
    "layoff": ("layoffs", attrgetter("parameters.layoff_rate")),
    "hiring": ("re-employment", attrgetter("parameters.hiring_rate")),
    "log_value": ("log job values", lambda m: np.log(m.parameters.job_value)),
    "present_value": ("present values of log wages", attrgetter("log_wage_values")),
}
#: The rows of Table 5.
PAIRS = (
    ("value", "wage"), ("layoff", "wage"), ("offer", "wage"), ("hiring", "wage"),
    ("layoff", "value"), ("offer", "value"), ("hiring", "value"), ("layoff", "offer"),
    ("hiring", "offer"), ("hiring", "layoff"), ("log_value", "present_value"),
)  # fmt: skip


def _of_baseline(name: str) -> Callable[[Model], float]:
    return attrgetter(f"baseline.{name}")


def _variance_share(part: str, m: Model) -> float:
    return m.baseline.variance_parts[part] / m.baseline.wage_variance


def _intensity(third: int, tenure: int, m: Model) -> float:
    group = np.array_split(values.intensity(m.parameters), 3)[third]
    return float(group[..., tenure].mean()) if group.size else np.nan


def _correlation(pair: tuple[str, str], tenure: int, m: Model) -> float:
    return float(values.correlation(*(_SERIES[name][1](m) for name in pair))[..., tenure].mean())


def _channel(channel: int, measure: int, m: Model) -> float:
    parts = m.channels("both")
    return float(parts.shares(parts.shapley)[channel, measure])


def _of_tables() -> Iterator[tuple[str, Moment]]:
    for part, label in wages.COMPONENTS.items():
        label = f"Share of the variance: {label.lower()}"
        yield f"variance_share.{part}", Moment(label, "percent", partial(_variance_share, part))
    for t, tenure in enumerate(TENURES):
        for third, name in enumerate(values.THIRDS):
            label = f"Preference intensity, {name} types, {tenure} tenure"
            yield (
                f"intensity.{name}.{tenure}",
                Moment(label, "number", partial(_intensity, third, t)),
            )
        for pair in PAIRS:
            label = f"Correlation of {' and '.join(_SERIES[n][0] for n in pair)}, {tenure} tenure"
            moment = Moment(label, "number", partial(_correlation, pair, t))
            yield f"correlation.{'_'.join(pair)}.{tenure}", moment
    for measure, (name, label) in enumerate(SORTINGS.items()):
        for channel, (lever, words) in enumerate(zip(FADES, CHANNELS, strict=True)):
            moment = Moment(
                f"{label}: share of {words.lower()}", "percent", partial(_channel, channel, measure)
            )
            yield f"{name}.{lever.removesuffix('_fade')}", moment


MOMENTS = MappingProxyType(
    {
        "typical_wage": Moment("Typical wage", "money", _of_baseline("typical_wage")),
        "wage_variance": Moment("Variance of log wages", "number", _of_baseline("wage_variance")),
        "job_to_job_rate": Moment(
            "Job-to-job moves a year, per job", "percent", _of_baseline("job_to_job_rate")
        ),
        "layoff_rate": Moment("Layoffs a year, per job", "percent", _of_baseline("layoff_rate")),
        "nonemployment_rate": Moment("Non-employment", "percent", _of_baseline("nonemployment")),
        "long_tenure_share": Moment(
            "Share of jobs with long tenure", "percent", _of_baseline("long_tenure_share")
        ),
        "wage_correlation": Moment(
            "Wage sorting, all ages together",
            "number",
            lambda m: wages.wage_sorting(m.baseline.jobs.sum(axis=(2, 3)), m.baseline.effects),
        ),
        "mutual_information": Moment(
            "Type sorting, all ages together",
            "number",
            lambda m: wages.type_sorting(m.baseline.jobs.sum(axis=(2, 3))),
        ),
        **dict(_of_tables()),
    }
)
