"""The stages from spells to parameters, and the bootstrap. Each is kept once it is finished."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from sortscape.core.fields import naming
from sortscape.errors import InputError, SolveError
from sortscape.estimation.akm import decomposition
from sortscape.estimation.data.matches import Matches
from sortscape.estimation.data.preparation import prepare
from sortscape.estimation.estimator import Request
from sortscape.estimation.fitted import Fitted
from sortscape.estimation.imputing import imputed_if_asked
from sortscape.estimation.stages import Stage
from sortscape.families.job_ladder.estimation.classification import classify
from sortscape.families.job_ladder.estimation.evidence import Evidence
from sortscape.families.job_ladder.estimation.geography import learn_geography
from sortscape.families.job_ladder.estimation.options import JobLadderOptions
from sortscape.families.job_ladder.estimation.results import Draw, FinishedStages, describe
from sortscape.families.job_ladder.estimation.sample import Sample
from sortscape.families.job_ladder.estimation.structure import Structure, fit_structure
from sortscape.families.job_ladder.estimation.years_and_ages import fit_jointly
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Pulse

_DRAWS_IN_A_STAGE = 20
#: So many draws take about as long as all the stages before them.
_DRAWS_AS_SLOW = 8
#: The options that the estimate does not depend on, and those that the types do not.
_AFTER_STRUCTURE = ("name", "currency", "draws")
_AFTER_TYPES = (*_AFTER_STRUCTURE, "wage_per", "longest_gap", "career_years")


class _Progress(NamedTuple):
    """The share of the progress bar at which each stage ends, if there are no draws."""

    reading: float = 0.1
    effects: float = 0.15
    correction: float = 0.35
    types: float = 0.7
    structure: float = 1.0


def run_stages(request: Request[JobLadderOptions]) -> Fitted:
    run = _Run(request)
    connected, corrected = run.decompose()
    types = run.classify(connected)
    sample = run.sample
    assigned = types["worker_type"], types["firm_type"]
    as_typed = sample if types["held_effect"] is None else sample.holding(types["held_effect"])
    market = as_typed.market(types["log_wage"])
    geography = learn_geography(request.spells, sample.records, types["region"])
    reach = geography.reach_between(types["region"])
    run.depend_on(reach)
    evidence = partial(
        as_typed.evidence, market, assigned, types["region"], reach, types["missed_wage"]
    )
    structure = run.fit_structure(evidence)
    draws = run.bootstrap(evidence, structure)
    return describe(
        FinishedStages(
            sample=sample,
            geography=geography,
            connected=connected,
            corrected=corrected,
            types=types,
            structure=structure,
            draws=draws,
        )
    )


class _Run:
    """Reads the spells. Each method then runs a stage, or finds it among those that were kept."""

    def __init__(self, request: Request[JobLadderOptions]) -> None:
        self._source = request.source
        self._options = request.options
        self._stages = request.stages
        self._runner = request.runner
        whole = 1 + self._options.draws / _DRAWS_AS_SLOW
        self._ends = _Progress._make(share / whole for share in _Progress())

        self._stages.check_folder()
        self._stages.announce("Reading the spells")
        records = imputed_if_asked(prepare(request.spells, for_model=True), request)
        self._runner.pulse((0, self._ends.reading)).advance(1)
        self._fingerprint = records.fingerprint()

        def fit_years(matches: Matches) -> Stage:
            compute = partial(fit_jointly, records, matches, self._runner.check)
            return self._stages.run("Year and age effects", self._fingerprint, compute)

        with naming(self._source):
            self.sample = Sample(records, self._options, fit_years)
        self._workers = len(records.worker.labels)
        self._reach: list[list[float]] | None = None

    def depend_on(self, reach: Array | None) -> None:
        """Let later stages be found again only if the reach between the regions is the same."""
        self._reach = None if reach is None else reach.tolist()

    def _inputs(self, unused: tuple[str, ...]) -> object:
        """Return what a stage depends on: the data, and all options but these."""
        used = {name: value for name, value in asdict(self._options).items() if name not in unused}
        return [self._fingerprint, used, self._reach]

    def decompose(self) -> tuple[Stage, Stage]:
        """Return the AKM effects on the connected set, and their leave-out correction."""
        sample = self.sample
        seed = self._options.seed
        with naming(self._source):
            observations = decomposition.Observations.of(
                sample.records, sample.matches, sample.log_wage
            )
            connected = self._stages.run(
                "Worker and firm effects",
                self._fingerprint,
                lambda: decomposition.on_connected_set(observations, self._runner.check),
            )
            sample.check_size()
        self._runner.pulse((0, self._ends.effects)).advance(1)
        span = self._ends.effects, self._ends.correction
        corrected = self._stages.run(
            "Leave-out correction",
            [self._fingerprint, seed],
            lambda: decomposition.on_leave_out_set(observations, seed, self._runner, span),
        )
        return connected, corrected

    def classify(self, connected: Stage) -> Stage:
        effects = connected["worker_effect"], connected["firm_effect"]
        span = self._ends.correction, self._ends.types
        return self._stages.run(
            "Types",
            self._inputs(_AFTER_TYPES),
            lambda: classify(self.sample, effects, self._runner, span),
        )

    def fit_structure(self, evidence: Callable[[Array], Evidence]) -> Structure:
        """Return the parameters. `evidence` takes how often each worker counts."""
        advance = self._runner.pulse((self._ends.types, self._ends.structure)).advance
        stage = self._stages.run(
            "Mobility and equilibrium",
            self._inputs(_AFTER_STRUCTURE),
            lambda: fit_structure(evidence(np.ones(self._workers)), None, advance),
        )
        return cast(Structure, stage)

    def bootstrap(self, evidence: Callable[[Array], Evidence], structure: Structure) -> list[Draw]:
        count = self._options.draws

        def resampled(number: int) -> Evidence:
            self._runner.check()
            rng = np.random.default_rng([self._options.seed, 1, number])
            picks = rng.integers(self._workers, size=self._workers)
            return evidence(np.bincount(picks, minlength=self._workers).astype(float))

        def fit_draws(first: int, stop: int) -> Stage:
            low, high = np.interp([first, stop], [0, count], [self._ends.structure, 1])
            # Workers are resampled here, so that only totals travel to a cluster.
            samples = [resampled(number) for number in range(first, stop)]
            return {"draws": self._runner.map(_fit_draw, structure, samples, (low, high))}

        draws: list[Draw] = []
        for first in range(0, count, _DRAWS_IN_A_STAGE):
            stop = min(first + _DRAWS_IN_A_STAGE, count)
            stage = self._stages.run(
                f"Draws {first + 1} to {stop}",
                self._inputs(_AFTER_STRUCTURE),
                partial(fit_draws, first, stop),
            )
            draws += stage["draws"]
        return draws


def _fit_draw(structure: Structure, evidence: Evidence, pulse: Pulse) -> Draw:
    try:
        return fit_structure(evidence, structure, pulse.advance)["drawn"]
    except (SolveError, InputError):
        return None
