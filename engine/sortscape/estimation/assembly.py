"""From what any estimator has fitted to checked models, and the `Estimate` that holds them."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from sortscape._version import __version__
from sortscape.core.fit import fit
from sortscape.core.header import FORMAT
from sortscape.core.model import Model, identify
from sortscape.core.solving import solve
from sortscape.errors import InputError, SolveError
from sortscape.estimation.estimator import Request
from sortscape.estimation.findings import Estimate
from sortscape.estimation.fitted import Draft, Fitted
from sortscape.estimation.options import Options
from sortscape.files.model_file import LARGEST_MODEL_FILE, load_model, model_text
from sortscape.presentation.wording import listing

#: Data that begins by this year numbers its periods, and has no calendar.
_NO_CALENDAR = 1800


def assemble(request: Request[Options], fitted: Fitted, unused: Sequence[str]) -> Estimate:
    """Return the estimate. The warnings about `unused` options are no part of its models."""
    drafts = [draft for draft in (fitted.earlier_draft, fitted.draft) if draft is not None]
    misfits: list[str] = []
    for draft in drafts:
        misfits += _misfit(_load(_content(request, fitted, draft, warnings=())))
    # The models of two periods can miss the same moments.
    warnings = (*fitted.warnings, *dict.fromkeys(misfits))

    models = [_model(_content(request, fitted, draft, warnings), draft) for draft in drafts]
    model = models[-1]
    earlier_model = models[0] if fitted.earlier_draft else None
    summary: dict[str, Any] = {"model": identify(model)}
    fit_table = partial(fit, model)
    if fitted.by_period:
        summary["earlier_model"] = identify(earlier_model) if earlier_model else None
        fit_table = partial(_fit_by_period, models)
    return Estimate(
        warnings=(*unused, *warnings),
        notes=tuple(fitted.notes),
        model=model,
        earlier_model=earlier_model,
        _summary={**summary, **fitted.summary},
        _tables={"fit": fit_table, **fitted.tables},
        _charts=fitted.charts,
        _headlines=fitted.headlines,
    )


def _content(
    request: Request[Options], fitted: Fitted, draft: Draft, warnings: Sequence[str]
) -> dict[str, Any]:
    """Return the content of a model's file, without its draws."""
    provenance: dict[str, Any] = {
        "kind": "illustrative" if request.spells._simulated else "estimated",
        "source": f"Estimated with Sortscape {__version__} from {fitted.source}",
    }
    if draft.years is not None and draft.years[0] > _NO_CALENDAR:
        provenance["period"] = list(draft.years)
    provenance["notes"] = list(fitted.model_notes)
    stated_warnings = {"warnings": list(warnings)} if warnings else {}
    if fitted.warnings_first:
        provenance |= stated_warnings
    provenance |= {"parameters": fitted.origins, **stated_warnings}
    return {
        "format": FORMAT,
        "family": request.family,
        "name": (fitted.name or _usual_name(request.source)) + draft.name_suffix,
        "provenance": provenance,
        "units": {"time": fitted.time_unit, "currency": fitted.currency},
        **draft.fields,
    }


def _usual_name(source: str) -> str:
    # Several files are called "pay_2010.csv and 9 more".
    first, _, others = source.rpartition(" and ")
    name = Path(source).stem
    if first and others.endswith(" more"):
        name = f"{Path(first).stem} and {others}"
    stem = "".join(filter(str.isprintable, name))[:80].strip()
    return f"Estimate from {stem or 'spells'}"


def _load(content: dict[str, Any]) -> Model:
    try:
        return load_model(content)
    except InputError as error:
        raise SolveError(f"The estimates form no valid model ({error}) Use fewer types.") from None


def _model(content: dict[str, Any], draft: Draft) -> Model:
    """Return the model with the draft's draws, if a file that holds them could be read again."""
    if draft.draws is None:
        return _load(content)
    model = _load(content | {"draws": draft.draws})
    if len(model_text(model).encode()) > LARGEST_MODEL_FILE:
        first_parameter = next(iter(draft.draws["parameters"].values()))
        raise InputError(
            f"With {len(first_parameter)} draws the model is larger than the limit of "
            f"{LARGEST_MODEL_FILE >> 20} MB. Ask for fewer draws."
        )
    return model


def _misfit(model: Model) -> Iterator[str]:
    """Yield warnings about the baseline. Solving checks that the file gives it back at all."""
    diagnostics = solve(model).diagnostics
    table = fit(model)
    missed = [f"“{label[0].lower()}{label[1:]}”" for label in table.loc[~table["met"], "label"]]
    if missed:
        yield (
            f"The model misses the data on {len(missed)} of {len(table)} moments: "
            f"{listing(missed)}."
        )
    if not diagnostics.stable:
        yield "The estimated economy is unstable at the usual housing elasticity. Use a lower one."


def _fit_by_period(models: Sequence[Model]) -> pd.DataFrame:
    tables = {period: fit(model) for period, model in enumerate(models, 1)}
    return pd.concat(tables, names=["period"]).reset_index(level=0).reset_index(drop=True)
