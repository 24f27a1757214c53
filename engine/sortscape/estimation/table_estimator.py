"""What estimators share that read a table by location, and take the rest from another model."""

import os
from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.fields import naming
from sortscape.core.model import Model, edited, parameter_values
from sortscape.core.record import replacements
from sortscape.core.views import Chart
from sortscape.errors import InputError
from sortscape.estimation.data.table_reading import Column, TableRows, read_table
from sortscape.estimation.estimator import Estimator, Inputs, Request
from sortscape.estimation.fitted import Draft, Fitted, Origins, ParameterRow, parameter_table
from sortscape.estimation.options import (
    CURRENCY,
    MODEL_NAME,
    Box,
    Flag,
    Options,
    StartingModel,
    Whole,
    option,
    seed_option,
    supplied_option,
)
from sortscape.estimation.sample_design import SampleDesign
from sortscape.files.model_file import bundled_models, load_model
from sortscape.running.runner import Runner


@dataclass(frozen=True, kw_only=True)
class TableOptions(Options):
    """A subclass declares `elasticities` again, with the parameters that can be supplied."""

    like: Model | str | os.PathLike[str] | None = option(  # noqa: RUF009
        StartingModel(), flag=Flag("MODEL", "to start from", default="the bundled one"), box=None
    )
    elasticities: Mapping[str, float] = supplied_option({})
    generations: int = option(
        Whole(1, 10_000),
        80,
        Flag("N", "of a search"),
        box=Box("Generations", "Of a global search, if there is one.", folded=True, most=300),
    )
    seed: int = seed_option()
    currency: str | None = option(CURRENCY, box=None)
    name: str | None = option(MODEL_NAME, box=None)


def table_inputs(columns: Mapping[str, Column]) -> Inputs:
    return Inputs("a table", columns=columns, sample_workers=1_000_000)


@dataclass(frozen=True, eq=False)
class TableProblem:
    """A table that has been read, with the model that the estimate starts from."""

    rows: TableRows
    like: Model
    options: TableOptions
    runner: Runner
    reading_notes: Sequence[str]

    def origins(self, names: Sequence[str], estimated: Collection[str]) -> Origins:
        """Return where each parameter comes from: the table, the user or the starting model."""
        notes = dict.fromkeys(names, "As in the model that the estimate starts from.")
        notes |= dict.fromkeys(self.options.elasticities, "Supplied by the user.")
        origins = {name: {"origin": "assumed", "note": note} for name, note in notes.items()}
        return origins | {name: {"origin": "estimated"} for name in estimated}

    def fitted(
        self,
        *,
        fields: Mapping[str, Any],
        origins: Origins,
        parameters: Sequence[ParameterRow],
        by_location: Mapping[str, Any],
        notes: Sequence[str],
        warnings: Sequence[str],
        charts: tuple[Chart, ...],
    ) -> Fitted:
        """Complete an estimator's findings with what is known of the table.

        `by_location` holds the columns of the table "regions", in the order of `fields["regions"]`.
        """
        like = self.like
        row_count = self.rows.location.size
        location_count = len(self.rows.locations)
        model_notes = [*notes, f"Rates and amounts were taken to be per {like.units.time}."]
        return Fitted(
            draft=Draft(fields),
            name=self.options.name,
            source=(
                f"{row_count:,} rows in {location_count:,} locations. What they cannot tell is as "
                f"in the {like.provenance.kind} model “{like.name}” ({like.fingerprint[:12]})."
            ),
            time_unit=like.units.time,
            currency=self.options.currency or like.units.currency,
            origins=origins,
            warnings=warnings,
            model_notes=model_notes,
            notes=[*self.reading_notes, *model_notes],
            summary={"rows_read": row_count, "locations": location_count},
            tables={
                "elasticities": partial(parameter_table, parameters),
                "regions": partial(pd.DataFrame, {"location": fields["regions"], **by_location}),
            },
            charts=charts,
        )


class TableEstimator(Estimator[TableOptions]):
    """A subclass sets `inputs` with `table_inputs`, and `options` to a kind of `TableOptions`."""

    @abstractmethod
    def simulate_table(
        self, model: Model, workers: int, noise: float | None, rng: np.random.Generator
    ) -> pd.DataFrame:
        """Return the table that so many workers would give, with this noise in log wages."""

    @abstractmethod
    def fit_table(self, problem: TableProblem) -> Fitted:
        """Estimate the parameters, and return them through `problem.fitted`."""

    def simulate(self, model: Model, design: SampleDesign) -> pd.DataFrame:
        if design.years is not None:
            raise InputError(f"The {model.family} family's data has no years. Leave them out.")
        return self.simulate_table(model, design.workers, design.wage_noise, design.rng)

    def fit(self, request: Request[TableOptions]) -> Fitted:
        like = _starting_model(request)
        _check_supplied(like, request.options.elasticities)
        assert self.inputs.columns is not None
        rows, notes = read_table(request.spells, self.inputs.columns)
        problem = TableProblem(
            rows=rows,
            like=like,
            options=request.options,
            runner=request.runner,
            reading_notes=[*notes, *_newer_model_notes(request)],
        )
        with naming(request.source):
            fitted = self.fit_table(problem)
        return replace(fitted, warnings=[*rows.warnings, *fitted.warnings])


def _starting_model(request: Request[TableOptions]) -> Model:
    like = request.options.like
    if like is None:
        return next(iter(_bundled_models(request.family).values()))
    model = like if isinstance(like, Model) else load_model(like)
    if model.family != request.family:
        raise InputError(
            f"The model to start from is of the {model.family} family. Choose one of the "
            f"{request.family} family (--like MODEL)."
        )
    return model


def _newer_model_notes(request: Request[TableOptions]) -> list[str]:
    """Point to a revised model. The default cannot follow it, or the same call would change."""
    if request.options.like is not None:
        return []
    models = _bundled_models(request.family)
    default = next(iter(models))
    newer = replacements(models).get(default)
    if newer is None:
        return []
    return [
        f"The estimate starts from {default}, as it always has, but {newer.name} has replaced that "
        f"model. Start from it in new work (--like {newer.name})."
    ]


def _bundled_models(family: str) -> dict[str, Model]:
    """Return the family's bundled models by name. A revised one comes after its earlier one."""
    models = {name: load_model(name) for name in bundled_models()}
    of_family = {name: model for name, model in models.items() if model.family == family}
    if of_family:
        return of_family
    raise InputError(
        f"No model of the {family} family is bundled. Name one to start from (--like MODEL)."
    )


def _check_supplied(like: Model, supplied: Mapping[str, float]) -> None:
    """Refuse the values that the model's own file could not hold."""
    parameters = parameter_values(like)
    changes = {
        name: np.full(np.shape(parameters.get(name, value)), value).tolist()
        for name, value in supplied.items()
    }
    edited(like, changes)
