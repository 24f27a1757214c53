"""Small made-up economies of the directed-search family."""

import numpy as np

import sortscape

NAMES = "ABCD"


def markets(seed=0, segments=2, **changes):
    """Return a model of four random markets. `changes` replace some of its parameters."""
    rng = np.random.default_rng(seed)
    parameters = {
        "discount_factor": 0.97,
        "exit_rate": 0.02,
        "matching_elasticity": 0.4,
        "wage_unit": 100,
        "segment_share": np.full(segments, 1 / segments),
        "vacancy_cost": rng.uniform(1, 3, segments),
        "separation_rate": np.full(segments, 0.03),
        "employed_search": np.full(segments, 0.7),
        "unemployed_search": np.full(segments, 0.9),
        "match_scale": np.ones(segments),
        "match_shape": 3,
        "match_points": 5,
        "local_precision": 0.9,
        "distant_precision": 0.6,
        "replacement_rate": 0.5,
        "local_productivity": rng.uniform(0.88, 1.12, (segments, 4)),
        "aggregate_productivity": [0.9, 1.1],
        "aggregate_transition": [[0.8, 0.2], [0.1, 0.9]],
        "amenity": rng.normal(0, 0.01, 4),
        "amenity_by_size": 0.002,
        "birth_share": rng.dirichlet([20] * 4),
        "house_price": rng.uniform(0.6, 1, 4),
        "big_city": [0, 0, 0, 1],
        "moving_cost": 0.5,
        "segment_moving_cost": np.arange(segments) / 2,
        "big_city_cost": 0.3,
        "house_price_cost": 1.0,
        "distance_cost": 0.002,
        "unemployed_cost": 1.9,
    }
    return sortscape.load_model(
        {
            "format": 1,
            "family": "directed-search",
            "name": "Made-up markets",
            "provenance": {"kind": "illustrative", "source": "Tests."},
            "units": {"time": "quarter", "currency": "EUR"},
            "regions": list(NAMES),
            "segments": ["First", "Second"][:segments],
            "places": {"lat": rng.uniform(48, 53, 4), "lon": rng.uniform(7, 11, 4)},
            "parameters": parameters | changes,
        }
    )
