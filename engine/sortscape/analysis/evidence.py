"""What a model implies beside what outside studies found, and which results lie far outside."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sortscape.analysis.appraisal import Appraisal
from sortscape.analysis.outside_figures import EXCHANGE_RATES, FAR, NEAR, QUANTITIES, Quantity
from sortscape.analysis.responses import Response, gap_in_growth, has_responses, response_of
from sortscape.core.equilibrium import outcomes_by_place
from sortscape.core.model import Model, check_model, header_of, parameter_values
from sortscape.errors import InputError
from sortscape.presentation import wording

_FAR_ABOVE = "far above"
_FAR_BELOW = "far below"
#: In percent. A smaller inflow says nothing about the response of rents.
_SMALLEST_INFLOW = 1e-3


@dataclass(frozen=True)
class Row:
    """One quantity of a model, beside the evidence."""

    name: str
    model: Model
    response: Response

    @property
    def quantity(self) -> Quantity:
        return QUANTITIES[self.name]

    @property
    def value(self) -> float:
        return math.nan if isinstance(self.response, str) else self.response

    @property
    def bounds(self) -> tuple[float, float]:
        """The studies' range in the model's units. It is NaN for a currency without a rate."""
        rate = 1.0
        if self.quantity.style == "money":
            rate = EXCHANGE_RATES.get(self.model.units.currency, math.nan)
        return self.quantity.low / rate, self.quantity.high / rate

    @property
    def verdict(self) -> str:
        low, high = self.bounds
        if math.isnan(self.value) or math.isnan(low):
            return ""
        if self.value > NEAR * high:
            return _FAR_ABOVE if self.value > FAR * high else "above"
        if self.value < low / NEAR:
            return _FAR_BELOW if self.value < low / FAR else "below"
        return "agrees"

    @property
    def is_far(self) -> bool:
        return self.verdict in (_FAR_ABOVE, _FAR_BELOW)

    @property
    def targeted(self) -> str:
        """Whether the model was made to have this figure, which then tests nothing."""
        if isinstance(self.response, str):
            return ""
        moments = self.quantity.moments
        targets = header_of(self.model).targets
        aimed_at = {target.moment for target in targets if not (target.held_out or target.guided)}
        if aimed_at.intersection(moments[:1]):
            return "yes"
        # The response of rents largely follows from the assumed housing supply.
        if aimed_at.intersection(moments) or self.name == "rent_response":
            return "indirectly"
        is_input = self.name.endswith("housing_supply") or self.name in parameter_values(self.model)
        return "an input" if is_input else "no"


def evidence_rows(model: Model) -> list[Row]:
    """Return a row for each quantity, or none if the model has no policies."""
    if not has_responses(model):
        return []
    return [_row(model, name) for name in QUANTITIES]


def _row(model: Model, name: str) -> Row:
    return Row(name, model, response_of(model, name))


def evidence(model: Model) -> pd.DataFrame:
    """Set what a model implies beside what outside studies have found.

    Parameters
    ----------
    model : Model
        A model of any family that has policies.

    Returns
    -------
    pandas.DataFrame
        A row for each `quantity`, with its `label`, the `model`'s figure, the `low` and the `high`
        end of the studies' range, a `verdict`, whether the figure was `targeted`, and the studies'
        `figures`, their `sources` and a `note`. Where the model has no figure, `missing` says why.

    Raises
    ------
    InputError
        If `model` is not a model, or its family has no policies.

    Examples
    --------
    >>> table = sortscape.evidence(sortscape.load_model("west-germany")).set_index("quantity")
    >>> print(f"{table.loc['rent_response', 'model']:.2f}", table.loc["rent_response", "verdict"])
    0.80 agrees
    """
    check_model(model)
    if not has_responses(model):
        raise InputError(
            f"Models of the {model.family} family have no policies whose effects could be set "
            "beside the evidence. Choose another model."
        )
    return pd.DataFrame([_tidy(row) for row in evidence_rows(model)])


def _tidy(row: Row) -> dict[str, object]:
    low, high = row.bounds
    return {
        "quantity": row.name,
        "label": row.quantity.label,
        "model": row.value,
        "low": low,
        "high": high,
        "verdict": row.verdict,
        "targeted": row.targeted,
        "missing": row.response if isinstance(row.response, str) else "",
        "figures": row.quantity.figures,
        "sources": row.quantity.sources,
        "note": row.quantity.note,
    }


def evidence_warnings(appraisal: Appraisal) -> list[str]:
    """Return one sentence if the model's response or the policy's own is far outside, or none.

    The studies are of help for some places and not others, so they say nothing of other policies.
    """
    return joint_evidence_warnings({"": appraisal})


def joint_evidence_warnings(appraisals: Mapping[str, Appraisal]) -> list[str]:
    """Return one such sentence for several named appraisals, with each doubt once."""
    names_by_doubt: dict[str, list[str]] = defaultdict(list)
    for name, appraisal in appraisals.items():
        if has_responses(appraisal.model) and appraisal.is_local:
            doubts = (_on_labour_supply(appraisal), _on_cost(appraisal), _on_rent(appraisal))
            for doubt in filter(None, doubts):
                names_by_doubt[doubt].append(f"“{name}”")
    clauses = []
    for doubt, names in names_by_doubt.items():
        is_shared = len(names) == len(appraisals)
        clauses.append(doubt if is_shared else f"under {wording.listing(names)}, {doubt}")
    if not clauses:
        return []
    return [f"The responses are far outside the evidence: {'; '.join(clauses)}."]


def _on_labour_supply(appraisal: Appraisal) -> str:
    if np.abs(appraisal.job_change).sum() < 1:
        return ""
    row = _row(appraisal.model, "labour_supply_elasticity")
    if not row.is_far:
        return ""
    size = "without limit" if math.isinf(row.value) else f"by {wording.roughly(row.value)}%"
    return (
        f"at fixed rents, a transfer of 1% of wages raises a place's long-run jobs {size}, where "
        f"studies find {row.quantity.low:g}% to {row.quantity.high:g}%"
    )


def _on_cost(appraisal: Appraisal) -> str:
    row = Row("cost_per_job", appraisal.model, appraisal.cost_per_local_job)
    if not row.is_far:
        return ""
    if row.verdict == _FAR_BELOW:
        return "a local job costs far less than in studies of subsidies to firms"
    highest = wording.rough_money(row.bounds[1], appraisal.model.units)
    return (
        f"each year of a local job costs over {FAR:g} times the {highest} that a job costs at most "
        "in three studies of subsidies to firms"
    )


def _on_rent(appraisal: Appraisal) -> str:
    """Judge rents only where an inflow drives them, and neither new homes nor higher wages do."""
    if appraisal.equilibrium is None or appraisal.timing.is_temporary:
        return ""
    by_place = outcomes_by_place(appraisal.equilibrium)
    if "rent" not in by_place or np.any(appraisal.settings.get("new_homes", 0)):
        return ""
    treated = appraisal.treated
    inflow = gap_in_growth(by_place["population"], treated)
    rise = gap_in_growth(by_place["rent"], treated)
    wage_gain = gap_in_growth(by_place["mean_wage"], treated) if "mean_wage" in by_place else 0.0
    if inflow < max(_SMALLEST_INFLOW, wage_gain) or rise < -1e-9:
        return ""
    row = Row("rent_response", appraisal.model, rise / inflow)
    if not row.is_far:
        return ""
    low, high = row.bounds
    how = "far more" if row.verdict == _FAR_ABOVE else "far less"
    return (
        f"rents rise {how} than the {low:.1f}% to {high:.1f}% for each 1% of new residents that "
        "studies imply"
    )
