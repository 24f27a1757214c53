"""Statistics that a model file can set targets for."""

from collections.abc import Callable, Iterator
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from sortscape.core.abilities import Moment
from sortscape.families.mobility.measures import job_values
from sortscape.families.mobility.measures.channels import decomposition_of
from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.parameters import TENURES
from sortscape.families.mobility.policy import CHANNELS
from sortscape.families.mobility.solver.effects import VARIANCE_LABELS
from sortscape.families.mobility.solver.sorting import (
    SORTING_KINDS,
    SortingKind,
    type_sorting,
    wage_sorting,
)
from sortscape.numerics.arrays import Array

#: Table 4 cuts the worker types into these groups.
_THIRDS = ("low", "middle", "high")


class _Series(NamedTuple):
    """A number for each kind of job, shaped like the parameters."""

    label: str
    values: Callable[[MobilityModel], Array]


def _present_log_wages(model: MobilityModel) -> Array:
    """Return the paper's present values, which depend on the unit of money."""
    return model.once(
        "present log wages",
        lambda: job_values.present_values(model.baseline, model.parameters.mean_log_wage),
    )


_SERIES = {
    "wage": _Series("wages", lambda model: model.parameters.mean_log_wage),
    "value": _Series("job values", lambda model: model.parameters.job_value),
    "offer": _Series("offers", lambda model: model.parameters.offer_rate),
    "layoff": _Series("layoffs", lambda model: model.parameters.layoff_rate),
    "hiring": _Series("re-employment", lambda model: model.parameters.hiring_rate),
    "log_value": _Series("log job values", lambda model: np.log(model.parameters.job_value)),
    "present_value": _Series("present values of log wages", _present_log_wages),
}
#: The rows of Table 5.
_CORRELATED = (
    ("value", "wage"),
    ("layoff", "wage"),
    ("offer", "wage"),
    ("hiring", "wage"),
    ("layoff", "value"),
    ("offer", "value"),
    ("hiring", "value"),
    ("layoff", "offer"),
    ("hiring", "offer"),
    ("hiring", "layoff"),
    ("log_value", "present_value"),
)


def _variance_share(model: MobilityModel, part: str) -> float:
    return model.baseline.variance_parts[part] / model.baseline.wage_variance


def _intensity(model: MobilityModel, third: str, tenure: str) -> float:
    groups = np.array_split(job_values.intensity(model.parameters), len(_THIRDS))
    group = groups[_THIRDS.index(third)]
    if group.size == 0:
        return np.nan
    return float(group[..., TENURES.index(tenure)].mean())


def _correlation(model: MobilityModel, first: str, second: str, tenure: str) -> float:
    by_class = job_values.correlation(_SERIES[first].values(model), _SERIES[second].values(model))
    return float(by_class[..., TENURES.index(tenure)].mean())


def _channel_share(model: MobilityModel, channel: int, kind: SortingKind) -> float:
    decomposition = decomposition_of(model, "both")
    return float(decomposition.shares(decomposition.shapley)[channel, kind.column])


def _variance_moments() -> Iterator[tuple[str, Moment]]:
    for part, label in VARIANCE_LABELS.items():
        moment = Moment(
            label=f"Share of the variance: {label.lower()}",
            style="percent",
            compute=partial(_variance_share, part=part),
        )
        yield f"variance_share.{part}", moment


def _job_value_moments() -> Iterator[tuple[str, Moment]]:
    for tenure in TENURES:
        for third in _THIRDS:
            moment = Moment(
                label=f"Preference intensity, {third} types, {tenure} tenure",
                style="number",
                compute=partial(_intensity, third=third, tenure=tenure),
            )
            yield f"intensity.{third}.{tenure}", moment
        for first, second in _CORRELATED:
            pair = f"{_SERIES[first].label} and {_SERIES[second].label}"
            moment = Moment(
                label=f"Correlation of {pair}, {tenure} tenure",
                style="number",
                compute=partial(_correlation, first=first, second=second, tenure=tenure),
            )
            yield f"correlation.{first}_{second}.{tenure}", moment


def _channel_moments() -> Iterator[tuple[str, Moment]]:
    for kind in SORTING_KINDS:
        for place, channel in enumerate(CHANNELS):
            moment = Moment(
                label=f"{kind.label}: share of {channel.label.lower()}",
                style="percent",
                compute=partial(_channel_share, channel=place, kind=kind),
            )
            yield f"{kind.name}.{channel.name}", moment


MOMENTS = MappingProxyType(
    {
        "typical_wage": Moment("Typical wage", "money", lambda model: model.baseline.typical_wage),
        "wage_variance": Moment(
            "Variance of log wages", "number", lambda model: model.baseline.wage_variance
        ),
        "job_to_job_rate": Moment(
            "Job-to-job moves a year, per job",
            "percent",
            lambda model: model.baseline.job_to_job_rate,
        ),
        "layoff_rate": Moment(
            "Layoffs a year, per job", "percent", lambda model: model.baseline.layoff_rate
        ),
        "nonemployment_rate": Moment(
            "Non-employment", "percent", lambda model: model.baseline.nonemployment
        ),
        "long_tenure_share": Moment(
            "Share of jobs with long tenure",
            "percent",
            lambda model: model.baseline.long_tenure_share,
        ),
        "wage_correlation": Moment(
            "Wage sorting, all ages together",
            "number",
            lambda model: wage_sorting(model.baseline.pooled_matches, model.baseline.effects),
        ),
        "mutual_information": Moment(
            "Type sorting, all ages together",
            "number",
            lambda model: type_sorting(model.baseline.pooled_matches),
        ),
        **dict(_variance_moments()),
        **dict(_job_value_moments()),
        **dict(_channel_moments()),
    }
)
