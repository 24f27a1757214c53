"""The ready-made scenarios: the experiments of the paper's section 6.4, and new homes."""

import numpy as np

from sortscape.core.places import TREATED
from sortscape.core.scenario import Scenario, resolve, scale_policy, scenario_from_settings
from sortscape.families.job_ladder.measures.inequality import inequality
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.policy import largest_job_subsidy, largest_subsidy

#: The dashboard opens on this multiple of the first experiment.
_OPENING_SCALE = 5
#: In percent of a region's homes.
_NEW_HOMES = 5.0


def paper_experiments(model: JobLadderModel) -> tuple[Scenario, ...]:
    """Return a subsidy for residents, one for the top firms' jobs and one for the bottom firms'.

    In a model like the paper's, the amounts are 1 € a day and 10,000 € a job.
    """
    regions = [model.regions.keys[index] for index in _regions_to_treat(model)]
    per_resident = largest_subsidy(model.parameters) / 20
    per_vacancy = largest_job_subsidy(model.parameters) / 5
    experiments = [Scenario("Subsidise residents", subsidy=dict.fromkeys(regions, per_resident))]
    top_firm = len(model.labels.firms) - 1
    for firm in sorted({0, top_firm}, reverse=True):
        entries = [
            {"firm_type": firm + 1, "region": region, "amount": per_vacancy} for region in regions
        ]
        name = f"Attract {model.labels.firm_phrase(firm)}"
        experiments.append(Scenario(name, job_subsidy=entries))
    return tuple(experiments)


def housing_experiments(model: JobLadderModel) -> tuple[Scenario, ...]:
    """Return new homes for the same regions, unless the model's own fixed stock rules them out."""
    if not resolve(model.levers, Scenario())["housing_elasticity"].any():
        return ()
    regions = [model.regions.keys[index] for index in _regions_to_treat(model)]
    return (Scenario("Build homes", new_homes=dict.fromkeys(regions, _NEW_HOMES)),)


def enlarged(model: JobLadderModel, experiment: Scenario) -> Scenario:
    """Return the experiment, made large enough to see."""
    settings = scale_policy(model.levers, resolve(model.levers, experiment), _OPENING_SCALE)
    return scenario_from_settings(model.levers, settings)


def _regions_to_treat(model: JobLadderModel) -> list[int]:
    """Return the regions that were split off to be treated, or else the lowest-paid ones."""
    poorest = int(inequality(model.baseline).mean.argmin())
    keys = model.regions.keys
    chosen = [index for index, key in enumerate(keys) if str(key).endswith(TREATED)]
    if not chosen and model.regions.many:
        chosen = np.flatnonzero(model.groups.members[0]).tolist()
    return chosen or [poorest]
