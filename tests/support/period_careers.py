"""Careers with known rates, which can be written as dates or as periods."""

import numpy as np
import pandas as pd

from sortscape import Spells
from sortscape.estimation.data.preparation import prepare
from sortscape.families.job_ladder.estimation.histories import NO_SPLIT, tabulate

#: A year's chances, as rates.
LOSING = 0.1
CHANGING = 0.15
FINDING = 0.8


def career_panel(frequency="Q", workers=60, years=4, seed=0):
    """Return a row for each worker and period at work, with pandas periods from 2010 on."""
    rng = np.random.default_rng(seed)
    periods = pd.period_range("2010-01-04", f"{2009 + years}-12-28", freq=frequency)
    step = years / len(periods)
    firm = rng.integers(40, size=workers)
    at_work = rng.random(workers) < 0.9
    worker_effect = rng.normal(4.5, 0.3, workers)
    firm_effect = rng.normal(0, 0.15, 40)
    tables = []
    for number in range(len(periods)):
        wage = np.exp(worker_effect + firm_effect[firm]).round(2)
        table = {"worker": np.arange(1, workers + 1), "firm": firm + 1, "wage": wage}
        tables.append(pd.DataFrame(table | {"number": number})[at_work])
        draw = rng.random(workers) / step
        is_hired = np.where(at_work, draw < CHANGING, draw < FINDING)
        at_work = is_hired | (at_work & (draw > CHANGING + LOSING))
        firm = np.where(is_hired, (firm + rng.integers(1, 40, workers)) % 40, firm)
    panel = pd.concat(tables).sort_values(["worker", "number"], ignore_index=True)
    return panel.assign(location=panel["firm"] % 3, period=periods[panel.pop("number")])


def as_jobs(panel, yearly=False):
    """Return a row for each job, or each of its years, with its first and last period."""
    is_new = panel["period"].array.asi8 - np.roll(panel["period"].array.asi8, 1) != 1
    is_new |= panel[["worker", "firm"]].diff().ne(0).any(axis=1)
    if yearly:
        is_new |= panel["period"].dt.year.diff().ne(0)
    groups = panel.groupby(is_new.cumsum())
    jobs = groups.first().rename(columns={"period": "start"})
    return jobs.assign(end=groups["period"].last()).reset_index(drop=True)


def as_dates(jobs):
    return jobs.assign(start=jobs["start"].dt.start_time, end=jobs["end"].dt.end_time.dt.floor("D"))


def records_of(table, **options):
    return prepare(Spells(table, **options), for_model=True)


def flows_of(records):
    """Return the years at work and out of it, and the numbers of each kind of event."""
    types = [np.zeros(len(ids.labels), np.int8) for ids in (records.worker, records.firm)]
    region = np.zeros(len(records.location.labels), np.int64)
    longest_gap = 0 if records.timeline.wave else 31
    weights = np.ones(len(records.worker.labels))
    totals = tabulate(records, types, region, NO_SPLIT, longest_gap, weights)
    return {
        "at work": totals.days[0, 0, 1].sum() / 365.25,
        "idle": totals.days[0, 0, 0].sum() / 365.25,
        "changes": totals.hires[0, 0, 1].sum(),
        "hires": totals.hires[0, 0, 0].sum(),
        "losses": totals.losses.sum() + totals.vanishings.sum(),
    }


def rates_of(records):
    """Return the yearly rates of changing and of losing a job."""
    flows = flows_of(records)
    return flows["changes"] / flows["at work"], flows["losses"] / flows["at work"]
