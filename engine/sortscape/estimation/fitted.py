"""What every estimator returns. `assembly` makes checked models and an `Estimate` of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from sortscape.core.views import Chart, Headline
from sortscape.estimation.findings import Tables

#: By parameter, its `origin` and perhaps a `note`, as in a model file's provenance.
Origins = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True, eq=False)
class Draft:
    """The estimator's part of one model file."""

    #: All that follows the header, such as `parameters` and `targets`, in types that JSON holds.
    fields: Mapping[str, Any]
    #: The first and the last year that the model describes.
    years: Sequence[int] | None = None
    #: It tells the models of several periods apart.
    name_suffix: str = ""
    #: The file's `draws`.
    draws: Mapping[str, Any] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitted:
    draft: Draft
    #: With two periods, `draft` is the later one's.
    earlier_draft: Draft | None = None

    #: None names the model after the data's file.
    name: str | None = None
    #: It completes the sentence "Estimated with Sortscape from", and has its full stop.
    source: str
    time_unit: str
    currency: str
    origins: Origins

    #: What is weakly identified. Warnings about the model's fit to its targets are added later.
    warnings: Sequence[str] = ()
    #: Options that mean nothing for this data. Setting one gets a warning.
    unused_options: Sequence[str] = ()
    #: The notes that the model's file keeps.
    model_notes: Sequence[str] = ()
    #: The notes of the `Estimate`, which also say how the data was read.
    notes: Sequence[str] = ()
    #: What `Estimate.to_dict` gives after the model. It must hold no individual.
    summary: Mapping[str, Any] = field(default_factory=dict)
    #: The tables that follow "fit". Readers are shown any that are named "elasticities" (see
    #: `parameter_table`) or "dropped", and never those in `findings.INDIVIDUAL`.
    tables: Tables = field(default_factory=dict)
    headlines: tuple[Headline, ...] = ()
    charts: tuple[Chart, ...] = ()

    #: Set by an estimator that can give two periods, so that its outputs have one form whatever
    #: their number: the fit table has a `period`, and the summary an `earlier_model`.
    by_period: bool = False
    #: Whether the file's provenance lists the warnings before the origins.
    warnings_first: bool = False


class ParameterRow(NamedTuple):
    #: A parameter's name, and after a dot its member if it has several.
    parameter: str
    value: float
    #: NaN if there is none.
    standard_error: float
    #: "estimated", "supplied", "paper" or "kept".
    source: str


def parameter_table(rows: Sequence[ParameterRow]) -> pd.DataFrame:
    """Return the table that is named "elasticities"."""
    return pd.DataFrame(rows, columns=list(ParameterRow._fields))
