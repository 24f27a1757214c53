"""From a yearly panel and cities' rents to a model (section 5.3)."""

from collections.abc import Callable

import numpy as np

from sortscape.core.fields import Fields, whole_number
from sortscape.errors import InputError
from sortscape.estimation.panel_types import PanelFit, PanelRequest, WorkerYears
from sortscape.families.monopsony.estimation import assignment, results
from sortscape.families.monopsony.estimation.elasticities import Elasticities
from sortscape.families.monopsony.estimation.passthrough import Changes
from sortscape.families.monopsony.estimation.structure import structure
from sortscape.families.monopsony.estimation.wages import Jobs, fit_wages
from sortscape.families.monopsony.parameters import (
    MOST_CLUSTERS,
    MOST_SKILLS,
    SUPPLIED,
    Parameters,
    check_size,
)
from sortscape.families.monopsony.solver.inversion import place_firms, with_mean_earnings
from sortscape.numerics.arrays import shares_of, sums_by

USUAL_SKILLS, USUAL_CLUSTERS = 50, 10
_ROUNDS, _ROUGH_SKILLS, _FEWEST_MOVERS = 40, 10, 100
_FRESH_STARTS = 5, 10, 15, 20  # rounds


def check_request(request: PanelRequest) -> None:
    if request.worker_types is not None:
        whole_number(request.worker_types, "worker_types", 2, MOST_SKILLS)
    if request.firm_types is not None:
        whole_number(request.firm_types, "firm_types", 1, MOST_CLUSTERS)
    given = Fields(request.supplied, "elasticities").allow(SUPPLIED)
    for name in request.supplied:
        given.number(name, Parameters.__dataclass_fields__[name].metadata["bounds"])


def estimate(
    panel: WorkerYears, request: PanelRequest, advance: Callable[[float], None]
) -> PanelFit:
    skills, clusters = (
        int(request.worker_types or USUAL_SKILLS),
        int(request.firm_types or USUAL_CLUSTERS),
    )
    skills = max(2, min(skills, int(panel.worker.max()) // 10))  # so that no group is one person
    check_size(len(panel.log_rent), clusters, skills)
    changes, rng = Changes(panel), np.random.default_rng(request.seed)
    known = Elasticities(changes, request.supplied)
    jobs = Jobs.of(panel, changes.steady_wages(known.values["firm_labour_elasticity"]))
    if (movers := np.unique(jobs.of_movers.worker).size) < _FEWEST_MOVERS:
        raise InputError(
            f"Only {movers} workers change firms, and a model needs {_FEWEST_MOVERS}. Use more "
            "data."
        )
    rent, lives = np.exp(np.nanmean(panel.log_rent, axis=1)), (changes.staff > 0).sum(axis=1)
    cluster, log_pay = assignment.first_clusters(panel, jobs, clusters, request, rng)
    for done in range(_ROUNDS + 1):
        advance(done / (_ROUNDS + 1))
        cluster = assignment.without_thin(cluster, jobs)
        wages = fit_wages(jobs, cluster, log_pay)
        order, log_pay = np.argsort(wages.log_z), wages.log_pay
        cluster = np.argsort(order)[cluster]
        wages = wages._replace(log_z=wages.log_z[order], theta=wages.theta[order])
        cells = panel.city.astype(int) * order.size + cluster
        firms = sums_by(cells, lives, rent.size * order.size).reshape(rent.size, -1)
        # Where firms would choose to be (5.14) is what tells a city's pay from its mix of firms.
        rough = structure(jobs, cluster, wages, firms, min(skills, _ROUGH_SKILLS), known.values)
        located = place_firms(rough.parameters, rough.workers, log_pay, rent)
        likely = assignment.chances(jobs, cluster, wages, shares_of(located.firms)[panel.city])
        if done < _ROUNDS:
            cluster = assignment.draw(likely, rng)
        if done in _FRESH_STARTS:
            cluster = assignment.reseeded(cluster, jobs, panel.firm_effect - log_pay[panel.city])

    found = structure(jobs, cluster, wages, firms, skills, known.values)
    mean_log = sums_by(jobs.city, jobs.years * jobs.log_wage) / sums_by(jobs.city, jobs.years)
    fitted = with_mean_earnings(found.parameters, found.workers, np.exp(mean_log), rent, logs=True)
    return results.panel_fit(panel, known, jobs, found, fitted, likely, firms, clusters)
