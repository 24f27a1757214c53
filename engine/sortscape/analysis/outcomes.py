"""The outcomes of a study: those of its model, and then any that an appraisal adds.

The model's own come first, so each keeps its `index` whether or not a study is appraised.
"""

import math
from typing import Any

import numpy as np

from sortscape.analysis.appraisal import Appraisal
from sortscape.core.abilities import Appraises, HasPath
from sortscape.core.measures import Measure, Outcome, evaluate, list_outcomes
from sortscape.core.model import Model, family_of, offered
from sortscape.numerics.arrays import Array

NET_TOTAL = "net_total"
GAIN_OF_THE_LIVING = "gain_of_the_living"
_ON_PRESENT_VALUES = (
    "The net total adds up the gains and losses of people alive today, later cohorts, firms, "
    "landlords and any outside payer, over the whole way to the long run. Zero means that the "
    "policy just breaks even."
)
_ON_THE_LIVING = (
    "The gain of people alive today is their average as workers and tenants, after all taxes. It "
    "leaves out later cohorts, and what firms and landlords gain or lose."
)
_ON_THE_LONG_RUN = (
    "The net total adds up everyone's yearly gains and losses in the long run, after all taxes. "
    "This model has no path, so it leaves out the years on the way."
)


def appraisal_measures(model: Model) -> tuple[Measure[Appraisal], ...]:
    """Return what an appraisal adds. Each is a gain over no policy, per member of the workforce."""
    if offered(model, Appraises) is None:
        return ()
    symbol = model.units.symbol
    if offered(model, HasPath) is None:
        yearly_total = Measure(
            name=NET_TOTAL,
            label="Long-run yearly net total",
            unit=f"{symbol} a head a year in the long run",
            formula=_net_total,
            decimals=1,
            notes=(_ON_THE_LONG_RUN,),
        )
        return (yearly_total,)
    unit = f"{symbol} a head in present value"
    total = Measure(
        name=NET_TOTAL,
        label="Net total",
        unit=unit,
        formula=_net_total,
        decimals=0,
        notes=(_ON_PRESENT_VALUES,),
    )
    living = Measure(
        name=GAIN_OF_THE_LIVING,
        label="Gain of people alive today",
        unit=unit,
        formula=_gain_of_the_living,
        decimals=0,
        notes=(_ON_THE_LIVING,),
    )
    return total, living


def _net_total(appraisal: Appraisal) -> float:
    return appraisal.net_benefit / appraisal.workforce


def _gain_of_the_living(appraisal: Appraisal) -> float:
    return appraisal.gains.accounts["living"] if appraisal.gains else math.nan


def study_measures(model: Model, appraised: bool) -> tuple[Measure[Any], ...]:
    added = appraisal_measures(model) if appraised else ()
    return (*family_of(model).measures, *added)


def study_outcomes(model: Model, appraised: bool) -> tuple[Outcome, ...]:
    return list_outcomes(study_measures(model, appraised))


def appraised_outcomes(model: Model) -> tuple[Outcome, ...]:
    """Return the outcomes that only an appraised study has."""
    own_count = len(study_outcomes(model, appraised=False))
    return study_outcomes(model, appraised=True)[own_count:]


def appraised_values(appraisal: Appraisal) -> Array:
    """Return the value of each of the `appraised_outcomes`, or NaN if no path was found."""
    return evaluate(appraisal_measures(appraisal.model), appraisal)


def each_appraised(model: Model, value: float) -> Array:
    """Return one value for all `appraised_outcomes`: 0 without a policy, or NaN if unknown."""
    return np.full(len(appraisal_measures(model)), value)
