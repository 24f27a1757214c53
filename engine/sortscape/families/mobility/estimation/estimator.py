"""How the family is simulated and estimated."""

import numpy as np
import pandas as pd

from sortscape.core.model import Model, own_model
from sortscape.estimation.career_types import CareerFit, CareerRequest, Careers
from sortscape.families.mobility import estimation
from sortscape.families.mobility.estimation import simulation
from sortscape.families.mobility.model import MobilityModel


class MobilityEstimator:
    data = "careers"

    @classmethod
    def simulate_careers(
        cls, model: Model, workers: int, years: int, rng: np.random.Generator
    ) -> pd.DataFrame:
        own = own_model(model, MobilityModel)
        return simulation.simulate(own.baseline, workers, years, rng)

    @classmethod
    def estimate_careers(cls, careers: Careers, request: CareerRequest) -> CareerFit:
        return estimation.estimate(careers, request)


ESTIMATOR = MobilityEstimator
