"""Small tables of spells, and public ones."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


def public_data(name):
    """Return the path of a public data file, or skip the test if it is not there."""
    folder = os.environ.get("SORTSCAPE_TEST_DATA")
    if not folder or not Path(folder, name).exists():
        pytest.skip(f"SORTSCAPE_TEST_DATA names no folder with {name}")
    return Path(folder, name)


def random_panel(seed=0, workers=120, firms=12, years=4, moving=0.4):
    """Return a balanced yearly panel from 2000 on, in three locations."""
    rng = np.random.default_rng(seed)
    job_number = (rng.random((workers, years)) < moving).cumsum(axis=1)
    firm_by_job = rng.integers(firms, size=(workers, years + 1))
    firm = np.take_along_axis(firm_by_job, job_number, axis=1)
    noise = rng.normal(0, rng.uniform(0.05, 0.3, firms)[firm])
    worker_effect = rng.normal(0, 0.3, (workers, 1))
    firm_effect = rng.normal(0, 0.2, firms)
    log_wage = 4.5 + worker_effect + firm_effect[firm] + noise
    worker, year = np.indices(firm.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "worker": worker + 1,
            "firm": firm.ravel() + 1,
            "location": firm.ravel() % 3 + 1,
            "year": 2000 + year,
            "wage": np.exp(log_wage).ravel().round(2),
        }
    )


def dated(panel):
    """Return a panel with the first and the last day of each row in place of its year."""
    new_year = pd.to_datetime(panel["year"].astype(str))
    return panel.drop(columns="year").assign(start=new_year, end=new_year + pd.offsets.YearEnd())


def jobs(*rows):
    """Return spells from rows of worker, firm, start, end and wage. Each firm is a location."""
    table = pd.DataFrame(rows, columns=["worker", "firm", "start", "end", "wage"])
    return table.assign(location=table["firm"])
