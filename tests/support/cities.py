"""Small made-up economies of the monopsony family."""

import numpy as np

import sortscape
from sortscape.core.strict_json import plain
from sortscape.families.monopsony.parameters import PAPER
from tests.support.internals import inside


def city_document(seed=0, cities=4, clusters=3, skills=5, **changes):
    """Return the content of a random model's file. `changes` replace some of its parameters."""
    rng = np.random.default_rng(seed)
    parameters = PAPER | {
        "log_skill": np.linspace(-0.5, 0.5, skills),
        "skill_share": rng.dirichlet(np.full(skills, 30.0)),
        "log_firm_productivity": np.linspace(0, 0.3, clusters),
        "skill_complementarity": np.linspace(0.9, 1.2, clusters),
        "firms_per_worker": rng.uniform(0.02, 0.05, clusters),
        "log_firm_amenity": rng.normal(
            np.linspace(0, -0.2, clusters)[:, None], 0.05, (clusters, skills)
        ),
        "log_city_amenity": rng.normal(0, 0.2, (cities, skills)),
        "log_city_productivity": rng.normal(0, 0.05, cities),
        "log_housing_supply": rng.normal(-2, 0.4, cities),
        "housing_elasticity": rng.uniform(0.5, 2, cities),
        "agglomeration": 0.02,
        "earnings_noise": 0.2,
    }
    return {
        "format": 1,
        "family": "monopsony",
        "name": "Made-up cities",
        "provenance": {"kind": "illustrative", "source": "Tests."},
        "units": {"time": "day", "currency": "EUR"},
        "regions": [f"City {number}" for number in range(1, cities + 1)],
        "parameters": plain(parameters | changes),
    }


def city_model(seed=0, cities=4, clusters=3, skills=5, **changes):
    return sortscape.load_model(city_document(seed, cities, clusters, skills, **changes))


def twin_cities():
    """Return two equal cities with one kind of firm, where a uniform policy moves nobody."""
    return city_model(
        cities=2,
        clusters=1,
        skills=3,
        log_city_amenity=np.zeros((2, 3)),
        log_city_productivity=[0, 0],
        log_housing_supply=[-2, -2],
        housing_elasticity=[1, 1],
    )


def subsidies(model, amounts):
    """Return a scenario's `wage_subsidy`, from percentages by city and cluster."""
    names = inside(model).regions.keys
    return [
        {"region": names[city], "firm_type": cluster + 1, "amount": float(amount)}
        for (city, cluster), amount in np.ndenumerate(amounts)
    ]
