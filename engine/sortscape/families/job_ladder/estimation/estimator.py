"""How the family is simulated and estimated."""

import pandas as pd

from sortscape.core.model import Model, own_model
from sortscape.estimation.estimator import SCHEDULER, STAGES, Estimator, Inputs, Request
from sortscape.estimation.fitted import Fitted
from sortscape.estimation.sample_design import SampleDesign
from sortscape.families.job_ladder.estimation.options import JobLadderOptions
from sortscape.families.job_ladder.estimation.register import simulate_spells
from sortscape.families.job_ladder.model import JobLadderModel


class JobLadderEstimator(Estimator[JobLadderOptions]):
    inputs = Inputs("the flows between jobs")
    options = JobLadderOptions
    is_default = True
    facilities = (STAGES, SCHEDULER)

    def simulate(self, model: Model, design: SampleDesign) -> pd.DataFrame:
        ladder = own_model(model, JobLadderModel)
        return simulate_spells(ladder.baseline, model.units, ladder.places, design)

    def fit(self, request: Request[JobLadderOptions]) -> Fitted:
        from sortscape.families.job_ladder.estimation.pipeline import run_stages  # slow to import

        return run_stages(request)


ESTIMATOR = JobLadderEstimator()
