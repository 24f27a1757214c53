"""`sortscape estimate` for a family that is estimated from a table, starting from a model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sortscape._version import __version__
from sortscape.core.fields import Fields, naming
from sortscape.core.fit import fit
from sortscape.core.model import Model, edited, family_of, identify, parameter_values
from sortscape.errors import InputError
from sortscape.estimation import outcome
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.data.table_reading import read_table
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.findings import Estimate, Tables
from sortscape.estimation.options import TableOptions
from sortscape.estimation.panel_types import TableRequest
from sortscape.files.model_file import bundled_models, load_model
from sortscape.files.tables.sources import source_name
from sortscape.running.runner import Pulse, Runner


def _start(options: TableOptions) -> Model:
    if options.like is None:
        return next(m for m in map(load_model, bundled_models()) if m.family == options.family)
    model = options.like if isinstance(options.like, Model) else load_model(options.like)
    if model.family != options.family:
        raise InputError(
            f"The model to start from is of the {model.family} family. Choose one of the "
            f"{options.family} family (--like MODEL)."
        )
    return model


def _call(work: Callable[[Any], Any], task: Any, _: Pulse) -> Any:
    return work(task)


def run(spells: Spells, options: TableOptions, runner: Runner) -> Estimate:
    like, source = _start(options), source_name(spells.source)
    given = Fields(options.elasticities, "elasticities").allow(estimator_of(like).supplied)
    supplied = {name: given.number(name) for name in options.elasticities}
    edited(
        like,
        {
            name: np.full(np.shape(parameter_values(like)[name]), value).tolist()
            for name, value in supplied.items()
        },
    )
    rows, remarks = read_table(spells, estimator_of(like).columns)

    def each(work: Callable[[Any], Any], tasks: Any) -> list[Any]:
        return runner.map(_call, work, list(tasks), None)

    request = TableRequest(
        options.seed, options.generations, supplied, runner.pulse((0, 1)).advance, each
    )
    with naming(source):
        found = estimator_of(like).estimate_table(like, rows, request)
    notes = [*found.notes, f"Rates and amounts were taken to be per {like.units.time}."]
    provenance = {
        "source": (
            f"Estimated with Sortscape {__version__} from {rows.location.size:,} rows in "
            f"{len(rows.locations):,} locations. What they cannot tell is as in the "
            f"{like.provenance.kind} model “{like.name}” ({like.fingerprint[:12]})."
        ),
        "notes": notes,
        "parameters": found.origins,
    }
    currency = options.currency or like.units.currency
    header = outcome.header(
        type(family_of(like)), options.name, spells, provenance, like.units.time, currency
    )
    model, warnings = outcome.with_warnings({**header, **found.fields}, found.warnings)
    tables: Tables = {
        "fit": partial(fit, model),
        "elasticities": found.elasticities.copy,
        "regions": partial(pd.DataFrame, {"location": found.fields["regions"], **found.cities}),
    }
    summary = {
        "model": identify(model),
        "rows_read": rows.location.size,
        "locations": len(rows.locations),
    }
    return Estimate(warnings, (*remarks, *notes), summary, tables, model, None, found.charts)
