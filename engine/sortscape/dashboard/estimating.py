"""What the page "Estimate from your data" needs of the engine."""

import io
import os
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import sortscape
from sortscape import Estimate, InputError, Model, Runner, Spells
from sortscape.core.model import family_of
from sortscape.dashboard.uploads import Opened
from sortscape.estimation import pipeline
from sortscape.estimation.catalogue import FAMILY, choose_method, estimators
from sortscape.estimation.data import columns, rents, table_reading
from sortscape.estimation.data.column_names import ROLES
from sortscape.estimation.data.columns import RENT, TRAITS
from sortscape.estimation.data.table_reading import LOCATION
from sortscape.estimation.estimator import Inputs, estimator_of
from sortscape.estimation.findings import table_files
from sortscape.estimation.options import (
    Box,
    Choice,
    Number,
    Option,
    StartingModel,
    Supplied,
    Switch,
)
from sortscape.estimation.stages import Stages
from sortscape.files.tables.columns import NONE
from sortscape.files.tables.dates import DATE_FORMATS
from sortscape.files.tables.sources import Upload
from sortscape.files.tables.table import Table
from sortscape.files.tables.writing import table_bytes
from sortscape.presentation.wording import without_flags
from sortscape.report.exhibits.estimation import estimate_exhibit
from sortscape.server.launcher import SCHEDULER

__all__ = [
    "DATE_FORMATS",
    "LOCATION",
    "MOST_MEGABYTES",
    "MOST_ROWS",
    "NONE",
    "RENT",
    "ROLES",
    "TRAITS",
    "Box",
    "Choice",
    "Inputs",
    "Number",
    "Option",
    "Stages",
    "Supplied",
    "Switch",
    "Upload",
    "estimable_models",
    "estimate_exhibit",
    "family_title",
    "form_options",
    "implied_options",
    "inputs_of",
    "open_spells",
    "open_table",
    "run_estimate",
    "sample_csv",
    "tables_zip",
    "uses_cluster",
    "without_flags",
]

#: The limits on an upload.
MOST_MEGABYTES = 100
MOST_ROWS = 5_000_000
#: These boxes come first, so that they keep their places when the visitor changes family.
_FIRST_BOXES = ("starts", "seed", "currency", "name")


def estimable_models(models: Iterable[Model]) -> dict[str, Model]:
    """Return the first of `models` in each family that can be estimated, the default one first."""
    first_by_family: dict[str, Model] = {}
    for model in models:
        first_by_family.setdefault(model.family, model)
    return {name: first_by_family[name] for name in estimators() if name in first_by_family}


def family_title(model: Model) -> str:
    return family_of(model).about.title


def inputs_of(model: Model) -> Inputs:
    """Return what data the model's family is estimated from."""
    return estimator_of(model).inputs


def uses_cluster() -> bool:
    return bool(os.environ.get(SCHEDULER))


def sample_csv(model: Model) -> bytes:
    """Return a file of simulated data that is large enough to estimate the model from."""
    return table_bytes(sortscape.simulate(model, inputs_of(model).sample_workers), ".csv")


def open_spells(
    content: bytes, file_name: str, sheet: str | None = None, more: Sequence[Upload] = ()
) -> Opened:
    """Open a file of spells, or one of locations or rents that goes with them."""

    def recognise(table: Table) -> dict[str, int]:
        return rents.recognise_rents(table) | columns.usual_roles(table)

    try:
        return Opened.read(content, file_name, MOST_ROWS, recognise, sheet, more)
    except InputError as error:
        raise InputError(without_flags(str(error))) from None


def open_table(inputs: Inputs, content: bytes, file_name: str) -> Opened:
    """Open a table that should have the columns of `inputs`."""
    recognise = partial(table_reading.recognise, columns=inputs.columns or {})
    return Opened.read(content, file_name, MOST_ROWS, recognise)


def form_options(model: Model, folded: bool) -> dict[str, Option]:
    """Return the options that have a box in one of the form's two parts, in their order."""
    estimator = estimator_of(model)
    declared: dict[str, Option] = estimator.options.declared()
    shown = {
        name: option
        for name, option in declared.items()
        if option.box is not None
        and option.box.folded == folded
        and name not in estimator.ignored_options
    }
    return {name: shown[name] for name in (*_FIRST_BOXES, *shown) if name in shown}


def implied_options(model: Model) -> dict[str, Any]:
    """Return the options that follow from the model on the page, and need no box."""
    options: dict[str, Any] = {FAMILY: model.family}
    for name, option in estimator_of(model).options.declared().items():
        if isinstance(option.kind, StartingModel):
            options[name] = model
    return options


def run_estimate(
    reading: Mapping[str, Any],
    simulated: bool,
    options: Mapping[str, Any],
    stages: Stages,
    runner: Runner,
) -> Estimate:
    """Estimate a model from an upload. `reading` holds the arguments of `Spells`."""
    try:
        spells = Spells(**reading, _most_rows=MOST_ROWS, _simulated=simulated)
        return pipeline.run(spells, choose_method(options), stages, runner)
    except InputError as error:
        # The page has a box for each flag that a message names.
        raise InputError(without_flags(str(error))) from None


def tables_zip(estimate: Estimate) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in table_files(estimate, "csv"):
            archive.writestr(name, content)
    return packed.getvalue()
