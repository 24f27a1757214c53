"""Careers as a register would hold them: a row for each job and calendar year."""

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.career_types import ENTRY_AGE
from sortscape.families.mobility.parameters import LONG
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.numerics.arrays import Array, Integers

_JOBS_PER_FIRM, _BATCH = 40, 200_000
_COLUMNS = "worker", "kind", "firm_type", "job", "start", "end", "log_wage", "entry"


def simulate(cohort: Cohort, workers: int, years: int, rng: np.random.Generator) -> pd.DataFrame:
    p, batches, found = cohort.parameters, [], 0
    while found < workers:
        people = min(_BATCH, int(1.1 * (workers - found) / cohort.employed.mean()) + 100)
        rows = _careers(cohort, people, years, rng)
        if rows["worker"].nunique() < 0.01 * people:
            raise InputError("Hardly anyone in this model works in so few years. Ask for more.")
        rows["worker"] = found + 1 + rows["worker"].factorize()[0]
        batches.append(rows[rows["worker"] <= workers])
        found = int(rows["worker"].iloc[-1])
    rows = pd.concat(batches, ignore_index=True)
    begins = (rows["job"].diff().ne(0) | rows["worker"].diff().ne(0)).to_numpy()
    firm = _employers(rows["firm_type"].to_numpy()[begins], p.firm_share, rng)
    times = {name: rows[name] / p.per_year for name in ("start", "end")}
    columns = {
        "worker": rows["worker"],
        "firm": firm[begins.cumsum() - 1],
        **({"year": rows["start"]} if p.per_year == 1 else times),
        "wage": np.exp(rows["log_wage"]),
        "birth_year": rows["entry"] - ENTRY_AGE,
        "true_worker_type": rows["kind"] + 1,
        "true_firm_type": rows["firm_type"] + 1,
    }
    return pd.DataFrame(columns)


def _careers(cohort: Cohort, people: int, years: int, rng: np.random.Generator) -> pd.DataFrame:
    """Everyone goes to their next event at once: a move, a new year, or long tenure."""
    p, per_year = cohort.parameters, cohort.parameters.per_year
    kind, state = np.divmod(
        rng.choice(p.first_job.size, people, p=p.first_job.ravel()), p.firm_share.size
    )
    entry, state = rng.integers(1 - p.class_by_year.size, years, people), state + 1
    now, last = entry * per_year, np.minimum(entry + p.class_by_year.size, years) * per_year
    began, row_start, job = now.copy(), now.copy(), np.zeros(people, np.int64)
    residual, log_wage = np.zeros((2, people))
    cumulative, rows, i = cohort.moves.cumsum(axis=-1), [], np.arange(people)
    while i.size:
        k, s, e = kind[i], state[i], p.class_by_year[now[i] // per_year - entry[i]]
        turns = began[i] + p.short_periods[s]
        tenure = (now[i] >= turns).astype(int)
        new, cell = now[i] == began[i], (k, s - 1, e, tenure)
        spread = np.where(new, p.new_job_spread[cell[:3]], p.stayer_spread[cell])
        drawn = p.wage_persistence * residual[i] * ~new + spread * rng.standard_normal(i.size)
        paid = now[i] == row_start[i]
        residual[i[paid]], log_wage[i[paid]] = drawn[paid], (p.mean_log_wage[cell] + drawn)[paid]

        year_end = (now[i] // per_year + 1) * per_year
        until = np.where(tenure == LONG, year_end, np.minimum(year_end, turns))
        leaving = cumulative[k, e, tenure, s, -1]
        wait = rng.geometric(leaving.clip(1e-15))
        moves = wait <= until - now[i]
        now[i] = np.where(moves, now[i] + wait, until)
        closed = moves | (now[i] == year_end)
        j = i[closed & (s > 0) & (row_start[i] >= 0)]
        rows.append((j, kind[j], state[j] - 1, job[j], row_start[j], now[j], log_wage[j], entry[j]))
        row_start[i[closed]], m = now[i[closed]], i[moves]
        chances: Array = cumulative[k[moves], e[moves], tenure[moves], s[moves]]
        state[m] = (chances < (leaving[moves] * (1 - rng.random(m.size)))[:, None]).sum(axis=1)
        began[m], job[m] = now[m], job[m] + 1
        i = i[now[i] < last[i]]
    columns = [np.concatenate(column) for column in zip(*rows, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return pd.DataFrame({name: c[order] for name, c in zip(_COLUMNS, columns, strict=True)})


def _employers(types: Integers, shares: Array, rng: np.random.Generator) -> Integers:
    """Each firm of a type is as likely, but none gets two jobs in a row: they would merge."""
    counts = np.maximum(np.round(shares * types.size / _JOBS_PER_FIRM), 2).astype(int)
    firm = np.empty(types.size, np.int64)
    for each, (first, count) in enumerate(zip(counts.cumsum() - counts, counts, strict=True)):
        own = types == each
        firm[own] = first + rng.integers(1, count, own.sum()).cumsum() % count
    ids: Integers = rng.permutation(counts.sum())[firm] + 1
    return ids
