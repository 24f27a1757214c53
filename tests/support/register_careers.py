"""Careers as a register holds them, which no model of ours generated, with the truth behind them.

A log wage is the sum of a worker's, a firm's and a place's effect, a year effect, an age profile
and noise. Effects are continuous, most firms are tiny, and better workers choose better firms.
Half of the locations are rich: they are larger, and their firms pay more.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

YEAR = 365.25
CAREER_YEARS = 40
#: Yearly rates.
JOB_CHANGES = 0.10
JOB_LOSSES = 0.07
JOB_FINDING = 1.0
INTEREST = 0.05
#: The standard deviations of workers' effects, and of firms' effects within a location.
WORKER_SPREAD = 0.3
FIRM_SPREAD = 0.13
#: A rich location offers so many times the jobs of a poor one.
_RICH_SIZE = 3.0
#: A worker chooses among so many firms.
_CANDIDATES = 3


@dataclass(frozen=True, kw_only=True)
class Design:
    """What can be chosen. Gaps are in logs, from poor locations to rich ones."""

    #: A few of them never work within the window.
    workers: int = 5000
    firms_per_worker: float = 0.35
    locations: int = 12
    first_year: int = 1999
    years: int = 20
    #: The standard deviation of each row's error.
    wage_noise: float = 0.18
    #: What a rich location adds to every wage in it.
    place_gap: float = 0.0
    #: How much more the mean firm pays in a rich location, for its own reasons.
    firm_gap: float = 0.12
    #: The share of the poor locations' employers that are branches of a firm in a rich one.
    branches: float = 0.0
    #: How strongly better workers choose better firms.
    sorting: float = 0.4
    #: The share of all workers who are born in poor locations.
    born_poor: float = 0.3
    #: The correlation between skill and the tendency to be born in a rich location.
    skill_link: float = 0.0
    #: The share of hires at which a worker draws a location afresh.
    moving: float = 0.2
    #: The share of each year's wages that are cut to a ceiling.
    top_coded: float = 0.0
    #: Adds the column "hours". Pay is proportional to it, and worse firms have more part-timers.
    hours: bool = False
    #: Adds the column "weight", which is larger for better workers.
    weights: bool = False
    seed: int = 0


class Register(NamedTuple):
    #: A row for each job and calendar year: worker, firm, location, start, end, birth_year, wage.
    spells: pd.DataFrame
    #: For each of those rows, the parts of the log wage and their sum before any ceiling:
    #: worker_effect, firm_effect, place_effect, year_effect, age_effect, noise and log_wage.
    parts: pd.DataFrame
    #: By id: effect, born_rich, and time_poor, the discounted share of a career in poor locations.
    workers: pd.DataFrame
    #: By id: effect and location.
    firms: pd.DataFrame
    #: By id: rich and effect.
    locations: pd.DataFrame


def register_careers(**choices) -> Register:
    """Return spells and their truth. The arguments are the fields of `Design`."""
    design = Design(**choices)
    rng = np.random.default_rng(design.seed)
    rich = np.arange(design.locations) >= design.locations // 2
    locations = pd.DataFrame({"rich": rich, "effect": design.place_gap * rich})
    firms = _firms(design, rich, rng)
    workers = _workers(design, rich, rng)
    jobs = _jobs(design, workers, firms, rng)
    workers["time_poor"] = _time_poor(jobs, workers, ~rich[firms["location"]])

    rows = _rows_by_year(design, jobs)
    rows["location"] = firms["location"].to_numpy()[rows["firm"]]
    parts = _wage_parts(design, rows, workers, firms, locations, rng)
    spells = rows[["worker", "firm", "location"]].assign(
        firm=firms["owner"].to_numpy()[rows["firm"]],
        start=pd.to_datetime(rows["start"], unit="D"),
        end=pd.to_datetime(rows["end"] - 1, unit="D"),
        birth_year=workers["birth_year"].to_numpy()[rows["worker"]],
    )
    if design.hours:
        part_time = rng.random(len(rows)) < np.where(parts["firm_effect"] < 0, 0.35, 0.1)
        spells["hours"] = np.where(part_time, rng.integers(15, 31, len(rows)), 40)
        parts["log_wage"] += np.log(spells["hours"] / 40)
    if design.weights:
        spells["weight"] = np.where(parts["worker_effect"] > 0, 3.0, 1.0)
    ceiling = parts["log_wage"].groupby(rows["year"]).transform("quantile", 1 - design.top_coded)
    spells["wage"] = np.exp(np.minimum(parts["log_wage"], ceiling)).round(2)
    return Register(
        spells=spells,
        parts=parts,
        workers=workers[["effect", "born_rich", "time_poor"]],
        firms=firms[["effect", "location"]],
        locations=locations,
    )


def _new_year(year):
    """Return the first day of each year, in days since 1970."""
    return (np.asarray(year) - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(int)


def _firms(design, rich, rng):
    """Return the firms in the order of their locations, each with its share of all offers."""
    size = np.where(rich, _RICH_SIZE, 1.0)
    size /= size.sum()
    counts = np.ceil(size * design.workers * design.firms_per_worker).astype(int)
    location = np.repeat(np.arange(design.locations), counts)
    offers = rng.lognormal(0, 1.3, location.size)
    offers *= (size / np.bincount(location, offers))[location]
    effect = rng.normal(0, FIRM_SPREAD, location.size)
    effect += design.firm_gap * (rich[location] - rich[location].mean())
    owner = np.arange(location.size)
    if design.branches:
        is_branch = ~rich[location] & (rng.random(location.size) < design.branches)
        owner[is_branch] = rng.choice(np.flatnonzero(rich[location]), is_branch.sum())
    columns = {"effect": effect[owner], "location": location, "offers": offers, "owner": owner}
    return pd.DataFrame(columns)


def _workers(design, rich, rng):
    """Return the workers, who enter at a steady pace from a career's length before the window."""
    count = design.workers
    skill, luck = rng.normal(size=(2, count))
    tendency = design.skill_link * skill + np.sqrt(1 - design.skill_link**2) * luck
    born_rich = tendency > ndtri(design.born_poor)
    birthplace = np.where(
        born_rich, rng.choice(np.flatnonzero(rich), count), rng.choice(np.flatnonzero(~rich), count)
    )
    entry_year = design.first_year + rng.integers(-CAREER_YEARS, design.years, count)
    return pd.DataFrame(
        {
            "effect": WORKER_SPREAD * skill,
            "born_rich": born_rich,
            "birthplace": birthplace,
            "birth_year": entry_year - rng.integers(19, 26, count),
            "entry": _new_year(entry_year) + rng.integers(365, size=count),
        }
    )


def _jobs(design, workers, firms, rng):
    """Return every job of every whole career. Each round gives all who still work their next."""
    worker = np.arange(len(workers))
    day = workers["entry"].to_numpy()
    last_day = day + int(CAREER_YEARS * YEAR)
    location = workers["birthplace"].to_numpy()
    skill = workers["effect"].to_numpy() / WORKER_SPREAD
    size = np.bincount(firms["location"], firms["offers"])
    rounds = []
    while worker.size:
        firm = _choose_firms(design, firms, location, skill[worker], rng)
        length = rng.exponential(YEAR / (JOB_CHANGES + JOB_LOSSES), worker.size)
        end = np.minimum(day + np.ceil(length).astype(int), last_day[worker])
        rounds.append(pd.DataFrame({"worker": worker, "firm": firm, "start": day, "end": end}))

        lost = rng.random(worker.size) < JOB_LOSSES / (JOB_CHANGES + JOB_LOSSES)
        day = end + lost * np.ceil(rng.exponential(YEAR / JOB_FINDING, worker.size)).astype(int)
        afresh = rng.choice(design.locations, worker.size, p=size)
        location = np.where(rng.random(worker.size) < design.moving, afresh, location)
        works_on = day < last_day[worker]
        worker = worker[works_on]
        day = day[works_on]
        location = location[works_on]
    return pd.concat(rounds).sort_values(["worker", "start"], ignore_index=True)


def _choose_firms(design, firms, location, skill, rng):
    """Return the firm that each worker picks among a few that make offers in the location."""
    size = np.bincount(firms["location"], firms["offers"])
    before = size.cumsum() - size
    points = before[location] + size[location] * rng.random((_CANDIDATES, location.size))
    candidates = np.searchsorted(firms["offers"].cumsum(), points).clip(max=len(firms) - 1)
    quality = firms["effect"].to_numpy()[candidates] / FIRM_SPREAD
    appeal = design.sorting * skill * quality + rng.gumbel(size=candidates.shape)
    return candidates[appeal.argmax(axis=0), np.arange(location.size)]


def _time_poor(jobs, workers, firm_is_poor):
    """Return each worker's discounted share of time in poor locations. One waits where one was."""
    entry = workers["entry"].to_numpy()[jobs["worker"]]
    begins = (jobs["start"] - entry) / YEAR
    ends = begins.groupby(jobs["worker"]).shift(-1, fill_value=CAREER_YEARS)
    time = np.exp(-INTEREST * begins) - np.exp(-INTEREST * ends)
    in_poor = np.bincount(jobs["worker"], time * firm_is_poor[jobs["firm"]])
    return in_poor / np.bincount(jobs["worker"], time)


def _rows_by_year(design, jobs):
    """Cut the jobs at each new year, and keep what lies within the window."""
    by_year = []
    for year in range(design.first_year, design.first_year + design.years):
        start = jobs["start"].clip(lower=_new_year(year))
        end = jobs["end"].clip(upper=_new_year(year + 1))
        by_year.append(jobs.assign(start=start, end=end, year=year)[start < end])
    return pd.concat(by_year).sort_values(["worker", "start"], ignore_index=True)


def _wage_parts(design, rows, workers, firms, locations, rng):
    year = rows["year"].to_numpy()
    years_gone = year - design.first_year
    decades = (year - workers["birth_year"].to_numpy()[rows["worker"]] - 35) / 10
    parts = pd.DataFrame(
        {
            "worker_effect": workers["effect"].to_numpy()[rows["worker"]],
            "firm_effect": firms["effect"].to_numpy()[rows["firm"]],
            "place_effect": locations["effect"].to_numpy()[rows["location"]],
            "year_effect": 0.015 * (years_gone - design.years) + 0.02 * np.sin(years_gone),
            "age_effect": 0.12 * decades - 0.04 * decades**2,
            "noise": rng.normal(0, design.wage_noise, len(rows)),
        }
    )
    return parts.assign(log_wage=np.log(120) + parts.sum(axis=1))
