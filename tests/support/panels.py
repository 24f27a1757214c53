"""Small tables of spells, and plain, slow answers about them."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


def public_data(name):
    folder = os.environ.get("SORTSCAPE_TEST_DATA")
    if not folder or not Path(folder, name).exists():
        pytest.skip(f"SORTSCAPE_TEST_DATA names no folder with {name}")
    return Path(folder, name)


def random_panel(seed=0, workers=120, firms=12, years=4, moving=0.4):
    rng = np.random.default_rng(seed)
    spell = (rng.random((workers, years)) < moving).cumsum(axis=1)
    firm = np.take_along_axis(rng.integers(firms, size=(workers, years + 1)), spell, axis=1)
    noise = rng.normal(0, rng.uniform(0.05, 0.3, firms)[firm])
    log_wage = 4.5 + rng.normal(0, 0.3, (workers, 1)) + rng.normal(0, 0.2, firms)[firm] + noise
    worker, year = np.indices(firm.shape).reshape(2, -1)
    columns = {"worker": worker + 1, "firm": firm.ravel() + 1, "location": firm.ravel() % 3 + 1}
    return pd.DataFrame(columns | {"year": 2000 + year, "wage": np.exp(log_wage).ravel().round(2)})


def dated(panel):
    first = pd.to_datetime(panel["year"].astype(str))
    return panel.drop(columns="year").assign(start=first, end=first + pd.offsets.YearEnd())


def jobs(*rows):
    """Worker, firm, start, end and wage; each firm is its own location."""
    table = pd.DataFrame(rows, columns=["worker", "firm", "start", "end", "wage"])
    return table.assign(location=table["firm"])


def design(panel):
    return [pd.get_dummies(panel[side]).to_numpy(float) for side in ("worker", "firm")]


def plain_akm(panel):
    """Each row's worker and firm effect, by dense least squares on a connected panel."""
    workers, firms = design(panel)
    fit = np.linalg.lstsq(np.hstack([workers, firms]), np.log(panel["wage"]), rcond=1e-10)[0]
    return workers @ fit[: workers.shape[1]], firms @ fit[workers.shape[1] :]


def components(worker, firm):
    (var_worker, cov), (_, var_firm) = np.cov(worker, firm)
    return {"var_worker": var_worker, "var_firm": var_firm, "cov": cov}
