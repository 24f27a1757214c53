"""Small tables of places, and a short way to read them."""

import numpy as np
import pandas as pd

from sortscape.estimation.places.reading import read_places
from sortscape.estimation.places.tables.options import Reading


def towns(count=12, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "name": [f"Town {number}" for number in range(count)],
            "population": rng.lognormal(12, 0.7, count).round(),
            "monthly wage": rng.normal(3300, 250, count).round(),
            "monthly rent": rng.normal(800, 90, count).round(),
        }
    )


def total_of(table, name):
    means = np.average(table.iloc[:, 2:4], axis=0, weights=table["population"]).round()
    return pd.DataFrame([[name, table["population"].sum(), *means]], columns=table.columns[:4])


def read(source, **options):
    return read_places(source, Reading(**options))
