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
    """`panel` was simulated with its true types. Errors in logs are root mean squares."""
    p, q, people = (
        inside(truth).parameters,
        inside(estimate.model).parameters,
        inside(truth).baseline.population,
    )
    order = [
        inside(estimate.model).labels.regions.keys.index(k)
        for k in inside(truth).labels.regions.keys
    ]
    rows = panel.merge(estimate.table("firms")[["firm", "type"]], on="firm")
    own, found = rows["true_firm_type"].to_numpy() - 1, rows["type"].to_numpy() - 1

    def spread(gaps, weights=None):
        return float(np.sqrt(np.cov(gaps, aweights=weights, ddof=0)))

    def by_cluster(x):
        """Pay at mean skill, the return to skill, and amenities: free of any normalisation."""
        theta, skill = x.skill_complementarity, x.skill_share @ x.log_skill
        return (
            x.log_firm_productivity + theta * skill,
            np.log(theta),
            x.log_firm_amenity @ x.skill_share,
        )

    pay, theta, amenity = (
        spread(ours[found] - true[own])
        for ours, true in zip(by_cluster(q), by_cluster(p), strict=True)
    )
    living = (q.log_city_amenity @ q.skill_share)[order] - p.log_city_amenity @ p.skill_share
    skill = estimate.table("workers")["log_skill"].to_numpy()
    true_skill = p.log_skill[panel.groupby("worker")["true_worker_type"].first() - 1]
    effects = [experiment_results(inside(m), "low_wage", "full")["people"] for m in (estimate.model, truth)]
    return {
        **{n: float(np.mean(getattr(q, n)) / np.mean(getattr(p, n)) - 1) for n in ELASTICITIES},
        "wrong_cluster": 1 - float(agrees(found, own).mean()),
        "firm_pay": pay,
        "theta": theta,
        "firm_amenity": amenity,
        "city_amenity": spread(living, people),
        "productivity": spread(q.log_city_productivity[order] - p.log_city_productivity, people),
        "skill_correlation": float(np.corrcoef(skill, true_skill)[0, 1]),
        "subsidy": effects[0] / effects[1] - 1,
    }
