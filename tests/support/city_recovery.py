"""How far an estimate of the monopsony model is from the model that made its data."""

import numpy as np

from sortscape.families.monopsony.measures.experiment_results import experiment_results
from sortscape.numerics.clusters import agrees
from tests.support.internals import inside

ELASTICITIES = (
    "firm_labour_elasticity",
    "city_labour_elasticity",
    "firm_location_elasticity",
    "housing_elasticity",
)


def errors(truth, panel, estimate):
    """Return the errors by name. Those in logs are root mean squares.

    `panel` was simulated with its true types.
    """
    true = inside(truth)
    estimated = inside(estimate.model)
    skill = estimate.table("workers")["log_skill"].to_numpy()
    true_group = panel.groupby("worker")["true_worker_type"].first() - 1
    true_skill = true.parameters.log_skill[true_group]
    return {
        **_elasticity_errors(true.parameters, estimated.parameters),
        **_cluster_errors(true.parameters, estimated.parameters, panel, estimate.table("firms")),
        **_city_errors(true, estimated),
        "skill_correlation": float(np.corrcoef(skill, true_skill)[0, 1]),
        "subsidy": _subsidy_effect(estimated) / _subsidy_effect(true) - 1,
    }


def _spread(gaps, weights=None):
    return float(np.sqrt(np.cov(gaps, aweights=weights, ddof=0)))


def _elasticity_errors(true, estimated):
    return {
        name: float(np.mean(getattr(estimated, name)) / np.mean(getattr(true, name)) - 1)
        for name in ELASTICITIES
    }


def _by_cluster(parameters):
    """Return pay at mean skill, the return to skill and amenities, which no normalisation moves."""
    theta = parameters.skill_complementarity
    mean_skill = parameters.skill_share @ parameters.log_skill
    return {
        "firm_pay": parameters.log_firm_productivity + theta * mean_skill,
        "theta": np.log(theta),
        "firm_amenity": parameters.log_firm_amenity @ parameters.skill_share,
    }


def _cluster_errors(true, estimated, panel, firms):
    rows = panel.merge(firms[["firm", "type"]], on="firm")
    true_cluster = rows["true_firm_type"].to_numpy() - 1
    cluster = rows["type"].to_numpy() - 1
    true_values = _by_cluster(true)
    by_name = {"wrong_cluster": 1 - float(agrees(cluster, true_cluster).mean())}
    for name, values in _by_cluster(estimated).items():
        by_name[name] = _spread(values[cluster] - true_values[name][true_cluster])
    return by_name


def _city_errors(true, estimated):
    order = [estimated.regions.keys.index(city) for city in true.regions.keys]

    def amenity(model):
        return model.parameters.log_city_amenity @ model.parameters.skill_share

    productivity = estimated.parameters.log_city_productivity[order]
    population = true.baseline.population
    return {
        "city_amenity": _spread(amenity(estimated)[order] - amenity(true), population),
        "productivity": _spread(productivity - true.parameters.log_city_productivity, population),
    }


def _subsidy_effect(model):
    return experiment_results(model, "low_wage", "full")["people"]
