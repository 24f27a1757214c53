"""What the page "About this model" says: the fit, provenance, parameters and equations."""

from dataclasses import dataclass

import pandas as pd

from sortscape import Model
from sortscape.analysis.responses import has_responses
from sortscape.core.abilities import ListsParameters
from sortscape.core.model import offered, parameters_of
from sortscape.report.exhibits.evidence import evidence_exhibit
from sortscape.report.fit_text import fit_sentence, notes_on_terms, readable_fit

__all__ = [
    "Fit",
    "ParameterTables",
    "evidence_exhibit",
    "fit_of",
    "has_responses",
    "identity_line",
    "lists_parameters",
    "origin_table",
]

#: A table with more columns than this, and than it has rows, reads better turned on its side.
_MOST_COLUMNS = 20


@dataclass(frozen=True)
class Fit:
    finding: str
    #: Text, with a row for each target. Its column "Result" says "MISSED" where one is missed.
    table: pd.DataFrame
    notes: tuple[str, ...]


def fit_of(model: Model) -> Fit:
    """Set the model's targets beside what it produces, which may take a solve."""
    table = readable_fit(model)
    return Fit(fit_sentence(table), table, notes_on_terms(table))


def origin_table(model: Model) -> pd.DataFrame:
    """Return where each parameter comes from, as far as the model's file says."""
    meanings = {parameter.name: parameter.meaning for parameter in parameters_of(model)}
    rows = [
        (meanings.get(stated.parameter, stated.parameter), stated.origin.capitalize(), stated.note)
        for stated in model.provenance.parameters
    ]
    return pd.DataFrame(rows, columns=["Parameter", "Origin", "Note"])


def identity_line(model: Model) -> str:
    """Return the model's period, family and fingerprint as sentences."""
    line = f"Family: {model.family}. Fingerprint: {model.fingerprint}."
    if model.provenance.period is None:
        return line
    first, last = model.provenance.period
    return f"Period: {first} to {last}. {line}"


def lists_parameters(model: Model) -> bool:
    return offered(model, ListsParameters) is not None


class ParameterTables:
    """A model's parameters as text: a table for each array, and one for all single numbers."""

    def __init__(self, model: Model) -> None:
        origins = {stated.parameter: stated.origin for stated in model.provenance.parameters}
        self._arrays: dict[str, pd.DataFrame] = {}
        rows = []
        for parameter in parameters_of(model):
            origin = origins.get(parameter.name, "origin not stated")
            if isinstance(parameter.value, pd.DataFrame):
                title = f"{parameter.meaning} ({parameter.symbol}, {parameter.name}): {origin}"
                self._arrays[title] = parameter.value
            else:
                names = (parameter.meaning, parameter.symbol, parameter.name)
                rows.append((*names, _figure(parameter.value), origin.capitalize()))
        columns = ["Parameter", "Symbol", "Field", "Value", "Origin"]
        self.single_numbers = pd.DataFrame(rows, columns=columns)

    @property
    def array_titles(self) -> list[str]:
        return list(self._arrays)

    def array(self, title: str) -> pd.DataFrame:
        table = self._arrays[title].map(_figure)
        if len(table.columns) > max(_MOST_COLUMNS, len(table)):
            return table.T
        return table


def _figure(value: float) -> str:
    return f"{value:,.6g}"
