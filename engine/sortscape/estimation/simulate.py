"""Spells as a register would hold them, from a model's baseline."""

import numpy as np
import pandas as pd

from sortscape.core.abilities import HasPlaces
from sortscape.core.fields import Bounds, number, whole_number
from sortscape.core.model import Model, check_model, required
from sortscape.errors import InputError
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.evidence import Jobs
from sortscape.files.tables.dates import day_of
from sortscape.numerics.arrays import Integers

MOST_WORKERS, MOST_SPELLS = 10_000_000, 60_000_000
#: As in the paper's data: 1975 to 2018, with about ten spells for each firm.
USUAL_YEARS, _LAST_YEAR, _SPELLS_PER_FIRM = 44, 2018, 9
USUAL_NOISE, PANEL_YEARS = 0.05, 8
_TOO_MANY = f"This would give more than the limit of {MOST_SPELLS:,} spells. Ask for fewer workers."


def simulate(
    model: Model,
    workers: int,
    *,
    seed: int = 0,
    years: int | None = None,
    wage_noise: float | None = None,
    truth: bool = False,
) -> pd.DataFrame:
    """One row for each job of `workers` people who work at some time in the last `years`.

    `wage_noise` is the standard deviation of a match's log wage around the model's. `truth` adds
    each row's types and region. Other families give what they are estimated from.
    """
    check_model(model)
    workers = whole_number(workers, "workers", 1, MOST_WORKERS)
    rng = np.random.default_rng(whole_number(seed, "seed", 0, 2**32))
    years = None if years is None else whole_number(years, "years", 1, 200)
    noise = None if wage_noise is None else number(wage_noise, "wage_noise", Bounds(0, 2))
    if estimator_of(model).data in ("panel", "table", "careers"):
        if estimator_of(model).data == "careers":
            table = _careers(model, workers, years or PANEL_YEARS, noise, rng)
        elif estimator_of(model).data == "panel":
            table = _panel(model, workers, years or PANEL_YEARS, noise, rng)
        elif years is not None:
            raise InputError(f"The {model.family} family's data has no years. Leave them out.")
        else:
            table = estimator_of(model).simulate_table(model, workers, noise, rng)
        return table if truth else table.loc[:, ~table.columns.str.startswith("true_")]
    return _spells(
        model, workers, years or USUAL_YEARS, USUAL_NOISE if noise is None else noise, truth, rng
    )


def _panel(
    model: Model,
    workers: int,
    years: int,
    noise: float | None,
    rng: np.random.Generator,
) -> pd.DataFrame:
    if workers * years > MOST_SPELLS:
        raise InputError(_TOO_MANY)
    table, decimals = (
        estimator_of(model).simulate_panel(model, workers, years, noise, rng),
        2 + model.units.extra_decimals,
    )
    names = pd.Index([str(key) for key in required(model, HasPlaces).regions.keys])
    table["location"] = pd.Categorical.from_codes(table["location"].to_numpy(), names)
    table["year"] += _LAST_YEAR + 1 - years
    return table.round({"wage": decimals, "rent": decimals})


def _careers(
    model: Model, workers: int, years: int, noise: float | None, rng: np.random.Generator
) -> pd.DataFrame:
    if noise is not None:
        raise InputError("This family's wages have their own spread. Leave out the wage noise.")
    if 2 * workers * years > MOST_SPELLS:
        raise InputError(_TOO_MANY)
    table, first = (
        estimator_of(model).simulate_careers(model, workers, years, rng),
        _LAST_YEAR + 1 - years,
    )
    table[table.columns.intersection(["year", "birth_year"])] += first
    new_years = day_of(first + np.arange(years + 1.0))
    for name in table.columns.intersection(["start", "end"]):
        days = np.interp(table[name], np.arange(years + 1), new_years).round() - (name == "end")
        table[name] = days.astype("int64").astype("M8[D]")
    return table.round({"wage": max(0, 2 + model.units.extra_decimals)})


def _spells(
    model: Model, workers: int, years: int, wage_noise: float, truth: bool, rng: np.random.Generator
) -> pd.DataFrame:
    last_year = np.array([_LAST_YEAR + 1.0])
    first_day = day_of(last_year - years)[0]
    days, days_per_unit = day_of(last_year)[0] - first_day, 365 / model.units.per_year

    def lasting(people: int) -> Jobs:
        jobs = estimator_of(model).simulate(model, people, (days + 1e-6) / days_per_unit, rng)
        start, end = (np.floor(each * days_per_unit) for each in (jobs.start, jobs.end))
        return jobs._replace(start=start, end=end).rows(end > start)

    trial = lasting(1000)
    working = np.unique(trial.person).size
    if working < 100 or trial.person.size / working * workers > MOST_SPELLS:
        raise InputError(
            _TOO_MANY
            if working >= 100
            else "Hardly anyone in this model works in so few years. Ask for more years."
        )
    people, worker = int(1020 * workers / working) + 50, np.zeros(1, np.int32)
    while worker[-1] < workers:
        jobs, people = lasting(people), int(1.2 * people)
        worker = np.append(np.int32(0), np.cumsum(np.diff(jobs.person, prepend=-1) > 0, dtype="i4"))
    rows = np.searchsorted(worker[1:], workers, "right")
    jobs = jobs.rows(slice(rows))

    wage = np.exp(jobs.log_wage + wage_noise * rng.standard_normal(rows))
    table = {
        "worker": worker[1 : rows + 1],
        "firm": _employers(jobs, rng),
        "location": rng.permutation(jobs.location.max() + 1).astype(np.int32)[jobs.location] + 1,
        "start": (first_day + jobs.start).astype("int64").astype("M8[D]"),
        "end": (first_day + jobs.end - 1).astype("int64").astype("M8[D]"),
        "wage": wage.round(2 + model.units.extra_decimals),
    }
    known = {"worker_type": jobs.worker_type, "firm_type": jobs.firm_type, "region": jobs.region}
    revealed = {f"true_{name}": (codes + 1).astype(np.int16) for name, codes in known.items()}
    return pd.DataFrame(table | (revealed if truth else {}), copy=False)


def _employers(jobs: Jobs, rng: np.random.Generator) -> Integers:
    """Each firm has one type and one location, and a log-normal share of their hires."""
    market = jobs.location * (jobs.firm_type.max() + 1) + jobs.firm_type
    firms = np.maximum(np.bincount(market) // _SPELLS_PER_FIRM, 2)
    edges = np.append(0, np.cumsum(rng.lognormal(0, 1, firms.sum())))
    first = np.cumsum(firms) - firms
    low, width = edges[first][market], (edges[first + firms] - edges[first])[market]
    firm = np.searchsorted(edges, low + width * rng.random(market.size), "right") - 1
    # A hire by the firm just left would look like one unbroken job.
    same_person = np.diff(jobs.person) == 0
    while (again := 1 + np.flatnonzero(same_person & (np.diff(firm) == 0))).size:
        again = again[np.diff(again, prepend=-1) > 1]
        own, choices = first[market[again]], firms[market[again]]
        firm[again] = own + (firm[again] - own + rng.integers(1, choices)) % choices
    ids: Integers = rng.permutation(firms.sum()).astype(np.int32)[firm] + 1
    return ids
