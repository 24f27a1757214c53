"""What a model implies, beside the outside evidence."""

import math
from collections.abc import Sequence

import pandas as pd

from sortscape.analysis.evidence import Row, evidence_rows
from sortscape.analysis.outside_figures import FAR, NEAR
from sortscape.core.model import Model
from sortscape.core.views import Exhibit, Table
from sortscape.presentation import wording
from sortscape.report.exhibits.parts import capital, running

_TITLE = "The model beside outside evidence"
_METHOD = (
    "The model's figures come from small subsidies for every second place, under its default "
    f"assumptions. A figure agrees if it is within a factor of {NEAR:g} of the studies' range, and "
    f"is far outside beyond a factor of {FAR:g}. A target or an input tests nothing. We checked "
    "most outside figures against their papers' abstracts only."
)


def evidence_exhibit(model: Model) -> Exhibit | None:
    """Return every quantity with its note, or None if the model has no policies."""
    rows = evidence_rows(model)
    if not rows:
        return None
    notes = [
        f"{row.quantity.label}. {row.quantity.note} From {row.quantity.sources}." for row in rows
    ]
    return Exhibit(_finding(rows), tables=(_table(rows),), notes=(_METHOD, *notes))


def brief_evidence(model: Model) -> tuple[Table, ...]:
    """Return a table of the quantities that the model has, if it has any."""
    rows = [row for row in evidence_rows(model) if not isinstance(row.response, str)]
    if not rows:
        return ()
    title = f"{_TITLE} (the dashboard and “sortscape fit” give the sources)"
    return (Table(title, _table(rows).data),)


def _finding(rows: Sequence[Row]) -> str:
    judged = [row for row in rows if row.verdict]
    if not judged:
        return "The model has no figure that can be set beside the evidence."
    agreeing = [row for row in judged if row.verdict == "agrees"]
    finding = f"The model agrees with the evidence on {len(agreeing)} of {len(judged)} figures"
    if made_to := sum(row.targeted != "no" for row in agreeing):
        finding += f", {made_to} of them by a target or an input"
    if far := [running(row.quantity.label) for row in judged if row.is_far]:
        return f"{finding}. Far outside: {'; '.join(far)}."
    return f"{finding}. None is far outside."


def _table(rows: Sequence[Row]) -> Table:
    cells = [
        (
            row.quantity.label,
            _figure(row),
            row.quantity.figures,
            _verdict(row),
            capital(row.targeted),
        )
        for row in rows
    ]
    columns = ["Quantity", "Model", "Evidence", "Verdict", "A target?"]
    return Table(_TITLE, pd.DataFrame(cells, columns=columns))


def _verdict(row: Row) -> str:
    if not row.verdict and not math.isnan(row.value):
        return "No exchange rate"
    return capital(row.verdict)


def _figure(row: Row) -> str:
    if isinstance(row.response, str):
        return row.response
    if math.isinf(row.value):
        return "Without limit"
    if row.quantity.style == "money":
        return f"{wording.rough_money(row.value, row.model.units)} a year"
    sign = "−" if row.value < 0 else ""
    if row.quantity.style == "percent":
        return f"{sign}{wording.roughly(100 * row.value)}%"
    return sign + wording.roughly(row.value)
