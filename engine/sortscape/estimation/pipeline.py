"""`sortscape estimate`: all the stages, from spells to a model."""

import os
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, cast

import numpy as np

from sortscape.core.fields import naming
from sortscape.errors import InputError, SolveError
from sortscape.estimation import career_pipeline, panel_pipeline, table_pipeline
from sortscape.estimation.akm import decomposition
from sortscape.estimation.classification import classify
from sortscape.estimation.data.preparation import as_spells, prepare
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.estimator import estimated_family, estimator_of
from sortscape.estimation.evidence import Evidence, Fitted
from sortscape.estimation.findings import Estimate
from sortscape.estimation.options import (
    AnyOptions,
    CareerOptions,
    PanelOptions,
    TableOptions,
    read_options,
)
from sortscape.estimation.outcome import Outcome, assemble
from sortscape.estimation.sample import Sample
from sortscape.estimation.stages import Stage, Stages
from sortscape.files.tables.sources import Source, source_name
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Pulse, Runner, runner_or_default

_DRAWS_IN_A_STAGE = 20


def estimate(
    spells: Spells | Source,
    *,
    stages: str | os.PathLike[str] | None = None,
    runner: Runner | None = None,
    **options: Any,
) -> Estimate:
    """A model from matched employer-employee data. `options` are as on the command line.

    `stages` is a folder that keeps each finished stage, for a later call to resume from.
    """
    return run(as_spells(spells), read_options(options), Stages(stages), runner_or_default(runner))


def run(spells: Spells, options: AnyOptions, stages: Stages, runner: Runner) -> Estimate:
    if isinstance(options, PanelOptions):
        return panel_pipeline.run(spells, options, stages, runner)
    if spells.rents is not None:
        raise InputError(
            "This family uses no table of rents. Leave it out, or choose another family (--family)."
        )
    if isinstance(options, TableOptions):
        return table_pipeline.run(spells, options, runner)
    if isinstance(options, CareerOptions):
        return career_pipeline.run(spells, options, stages, runner)
    stages.check_folder()
    stages.announce("Reading the spells")
    records, source = prepare(spells, for_model=True), source_name(spells.source)
    # The share of the progress bar at which each stage ends.
    ends = np.array([0.1, 0.15, 0.35, 0.7, 1.0]) / (1 + options.draws / 8)
    runner.pulse((0, ends[0])).advance(1)
    with naming(source):
        sample, data = Sample(records, options), records.fingerprint()
        observations = decomposition.Observations.of(records, sample.matches, sample.log_wage)
        connected = stages.run(
            "Worker and firm effects",
            data,
            lambda: decomposition.on_connected_set(observations, runner.check),
        )
        sample.check_size()
    runner.pulse((0, ends[1])).advance(1)
    corrected = stages.run(
        "Leave-out correction",
        [data, options.seed],
        lambda: decomposition.on_leave_out_set(observations, options.seed, runner, (*ends[1:3],)),
    )
    observations = cast(decomposition.Observations, None)  # frees its memory

    def inputs(*unused: str) -> object:
        return [data, {k: v for k, v in asdict(options).items() if k not in unused}]

    labels = "name", "currency", "draws"
    effects = connected["worker_effect"], connected["firm_effect"]
    types = stages.run(
        "Types",
        inputs(*labels, "wage_per", "longest_gap", "career_years"),
        lambda: classify(sample, effects, runner, (*ends[2:4],)),
    )
    market, assigned = sample.market(types["log_wage"]), (types["worker_type"], types["firm_type"])

    def evidence(weights: Array) -> Evidence:
        return sample.evidence(market, assigned, types["region"], weights)

    workers, advance = len(records.worker.labels), runner.pulse((*ends[3:5],)).advance
    fitted = cast(
        Fitted,
        stages.run(
            "Mobility and equilibrium",
            inputs(*labels),
            lambda: estimator_of(estimated_family()).estimate(
                evidence(np.ones(workers)), None, advance
            ),
        ),
    )
    draws: list[Any] = []
    for first in range(0, options.draws, _DRAWS_IN_A_STAGE):
        numbers = range(first, min(first + _DRAWS_IN_A_STAGE, options.draws))
        share = np.interp([first, numbers.stop], [0, options.draws], [ends[-1], 1])
        draws += stages.run(
            f"Draws {first + 1} to {numbers.stop}",
            inputs(*labels),
            _drawing(evidence, workers, fitted, options.seed, numbers, runner, (*share,)),
        )["draws"]
    return assemble(Outcome(spells, sample, connected, corrected, types, fitted, draws))


def _drawing(
    evidence: Callable[[Array], Evidence], workers: int, fitted: Fitted, seed: int, numbers: range,
    runner: Runner, stage: tuple[float, float],
) -> Callable[[], Stage]:  # fmt: skip
    """Workers are resampled here, so that only totals travel to a cluster."""

    def resampled(number: int) -> Evidence:
        runner.check()
        picks = np.random.default_rng([seed, 1, number]).integers(workers, size=workers)
        return evidence(np.bincount(picks, minlength=workers).astype(float))

    return lambda: {"draws": runner.map(_draw, fitted, list(map(resampled, numbers)), stage)}


def _draw(fitted: Fitted, evidence: Evidence, pulse: Pulse) -> list[dict[str, Any]] | None:
    try:
        return estimator_of(estimated_family()).estimate(evidence, fitted, pulse.advance)["drawn"]
    except (SolveError, InputError):
        return None
