"""Model files made for tests."""

import copy

import numpy as np
import pandas as pd

import sortscape
from tests.support.documents import document


def split_regions(source, pieces):
    """The same economy with each region cut into parts; `pieces` lists their location counts."""
    split = copy.deepcopy(source)
    p = split["parameters"]
    owner = np.array([n for n, counts in enumerate(pieces) for _ in counts])
    counts = np.concatenate(pieces)
    share = counts / np.array(p["location_count"])[owner]
    for name in ("log_region_productivity", "amenity", "rent"):
        p[name] = np.array(p[name])[owner]
    p["location_count"], p["birth_share"] = counts, np.array(p["birth_share"])[:, owner] * share
    split["start"]["vacancy_value"] = np.array(split["start"]["vacancy_value"])[:, owner]
    split["regions"] = [f"{source['regions'][n]} {i}" for i, n in enumerate(owner)]
    return sortscape.load_model(split), owner


def random_economy(workers, firms, regions, seed):
    """Any shape, with no `start`."""
    rng = np.random.default_rng(seed)
    content = document("three_regions")
    del content["start"]
    locations = rng.integers(1, 6, regions)
    content["regions"] = [f"R{n}" for n in range(regions)]
    content["parameters"] |= {
        "location_count": locations,
        "log_match_productivity": rng.uniform(1, 2.3, (workers, firms)),
        "log_region_productivity": rng.uniform(3.5, 3.7, regions),
        "separation_rate": rng.uniform(1e-4, 1e-3, (workers, firms)),
        "skill_requirement": rng.dirichlet(np.full(workers, 3.0), firms).T,
        "firm_type_share": rng.dirichlet(np.full(firms, 3.0)),
        "qualification": rng.uniform(0.1, 1, (firms + 1, firms)),
        "amenity": rng.uniform(20, 30, regions),
        "rent": rng.uniform(20, 30, regions),
        "moving_cost": rng.uniform(0, 3e5, workers),
        "birth_share": rng.dirichlet(np.full(workers * regions, 3.0)).reshape(workers, regions),
        "worker_share": rng.uniform(0.3, 0.7),
        "match_elasticity": rng.uniform(0.4, 0.6),
        "entry_cost": 220_000 * np.log(locations.sum()) + rng.uniform(3e4, 1e5),
    }
    return sortscape.load_model(content)


def made_up_places(count, seed=0):
    """Log-normal sizes, with wages in € a day and rents that rise with them."""
    rng = np.random.default_rng(seed)
    size, noise = rng.normal(0, 0.8, count), rng.normal(size=(2, count))
    return pd.DataFrame(
        {
            "name": [f"Place {n + 1}" for n in range(count)],
            "population": (3e5 * np.exp(size)).round(),
            "wage": (105 * np.exp(0.05 * size + 0.04 * noise[0])).round(2),
            "rent": (27 * np.exp(0.1 * size + 0.08 * noise[1])).round(2),
            "lat": rng.uniform(48, 54, count).round(3),
            "lon": rng.uniform(7, 14, count).round(3),
        }
    )
