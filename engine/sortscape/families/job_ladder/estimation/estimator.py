"""How the family is simulated and estimated."""

from collections.abc import Callable

import numpy as np

from sortscape.core.model import Model, own_model
from sortscape.errors import InputError
from sortscape.estimation.evidence import Evidence, Fitted, Jobs
from sortscape.families.job_ladder.estimation.simulation import simulate_jobs
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.parameters import (
    fits_dense,
)


class JobLadderEstimator:
    data = "flows"

    @classmethod
    def simulate(cls, model: Model, people: int, duration: float, rng: np.random.Generator) -> Jobs:
        own = own_model(model, JobLadderModel)
        if not fits_dense(*own.parameters.shape):
            raise InputError(
                "This model has too many regions to simulate careers: the limit is 125 with seven "
                "types on each side. Fit it to fewer places."
            )
        return simulate_jobs(own.baseline, people, duration, rng)

    @classmethod
    def estimate(
        cls, evidence: Evidence, near: Fitted | None, advance: Callable[[float], None]
    ) -> Fitted:
        from sortscape.families.job_ladder.estimation import estimate  # slow to import

        return estimate(evidence, near, advance)


ESTIMATOR = JobLadderEstimator
