"""Careers as a register would hold them: a row for each job and calendar year."""

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.estimation.data.career_types import ENTRY_AGE
from sortscape.families.mobility.parameters import LONG
from sortscape.families.mobility.solver.cohort import Cohort
from sortscape.numerics.arrays import Array, Integers

_JOBS_PER_FIRM = 40
_LARGEST_BATCH = 200_000
_LEAST_SHARE_AT_WORK = 0.01


def simulate(cohort: Cohort, workers: int, years: int, rng: np.random.Generator) -> pd.DataFrame:
    """Return the jobs of so many workers over so many years, with their true types."""
    parameters = cohort.parameters
    rows = _draw_rows(cohort, workers, years, rng)
    begins_job = (rows["job"].diff().ne(0) | rows["worker"].diff().ne(0)).to_numpy()
    employer = _employers(rows["firm_type"].to_numpy()[begins_job], parameters.firm_share, rng)
    if parameters.per_year == 1:
        times = {"year": rows["start"]}
    else:
        times = {name: rows[name] / parameters.per_year for name in ("start", "end")}
    columns = {
        "worker": rows["worker"],
        "firm": employer[begins_job.cumsum() - 1],
        **times,
        "wage": np.exp(rows["log_wage"]),
        "birth_year": rows["entry_year"] - ENTRY_AGE,
        "true_worker_type": rows["worker_type"] + 1,
        "true_firm_type": rows["firm_type"] + 1,
    }
    return pd.DataFrame(columns)


def _draw_rows(cohort: Cohort, workers: int, years: int, rng: np.random.Generator) -> pd.DataFrame:
    """Draw people in batches until enough have worked. Those are numbered from 1."""
    batches = []
    numbered = 0
    while numbered < workers:
        # With some to spare, one batch is usually enough.
        needed = int(1.1 * (workers - numbered) / cohort.employed.mean()) + 100
        people = min(_LARGEST_BATCH, needed)
        rows = _Batch(cohort, people, years, rng).live()
        if rows["worker"].nunique() < _LEAST_SHARE_AT_WORK * people:
            raise InputError("Hardly anyone in this model works in so few years. Ask for more.")
        rows["worker"] = numbered + 1 + rows["worker"].factorize()[0]
        batches.append(rows[rows["worker"] <= workers])
        numbered = int(rows["worker"].iloc[-1])
    return pd.concat(batches, ignore_index=True)


class _Batch:
    """People who all go to their next event at once: a move, a new year, or long tenure.

    The arrays are by person. Times are in periods, from 0 where the register begins.
    """

    def __init__(self, cohort: Cohort, people: int, years: int, rng: np.random.Generator) -> None:
        self.parameters = parameters = cohort.parameters
        self.rng = rng
        self.cumulative_moves = cohort.moves.cumsum(axis=-1)
        career_years = parameters.job_share.size

        first_job = rng.choice(parameters.first_job.size, people, p=parameters.first_job.ravel())
        self.worker_type, firm_type = np.divmod(first_job, parameters.firm_share.size)
        self.state = firm_type + 1
        self.entry_year = rng.integers(1 - career_years, years, people)
        self.now = self.entry_year * parameters.per_year
        self.end = np.minimum(self.entry_year + career_years, years) * parameters.per_year
        self.spell_start = self.now.copy()
        self.row_start = self.now.copy()
        self.spell_number = np.zeros(people, np.int64)
        self.residual = np.zeros(people)
        self.log_wage = np.zeros(people)
        self.rows: list[dict[str, Array | Integers]] = []

    def live(self) -> pd.DataFrame:
        """Follow everyone to their end, and return the rows, person by person."""
        active = np.arange(self.now.size)
        while active.size:
            self._advance(active)
            active = active[self.now[active] < self.end[active]]
        columns = {
            name: np.concatenate([rows[name] for rows in self.rows]) for name in self.rows[0]
        }
        order = np.argsort(columns["worker"], kind="stable")
        return pd.DataFrame({name: column[order] for name, column in columns.items()})

    def _advance(self, active: Integers) -> None:
        """Take each of the `active` people to their next event."""
        parameters = self.parameters
        now = self.now[active]
        year = now // parameters.per_year
        worker_type = self.worker_type[active]
        state = self.state[active]
        experience = parameters.class_by_year[year - self.entry_year[active]]
        turns_long = self.spell_start[active] + parameters.short_periods[state]
        tenure = (now >= turns_long).astype(int)
        self._draw_wages(active, cell=(worker_type, state - 1, experience, tenure))

        year_end = (year + 1) * parameters.per_year
        until = np.where(tenure == LONG, year_end, np.minimum(year_end, turns_long))
        leaving = self.cumulative_moves[worker_type, experience, tenure, state, -1]
        wait = self.rng.geometric(leaving.clip(min=1e-15))
        moves = wait <= until - now
        self.now[active] = np.where(moves, now + wait, until)
        self._close_rows(active[moves | (self.now[active] == year_end)])
        cell = (worker_type[moves], experience[moves], tenure[moves], state[moves])
        self._move(active[moves], self.cumulative_moves[cell])

    def _draw_wages(self, active: Integers, cell: tuple[Integers, ...]) -> None:
        """Give a wage by MB1 to those who begin a row. `cell` indexes the parameters."""
        parameters = self.parameters
        new_job = self.now[active] == self.spell_start[active]
        spread = np.where(
            new_job, parameters.new_job_spread[cell[:3]], parameters.stayer_spread[cell]
        )
        carried = np.where(new_job, 0.0, parameters.wage_persistence * self.residual[active])
        residual = carried + spread * self.rng.standard_normal(active.size)
        new_row = self.now[active] == self.row_start[active]
        self.residual[active[new_row]] = residual[new_row]
        self.log_wage[active[new_row]] = (parameters.mean_log_wage[cell] + residual)[new_row]

    def _close_rows(self, people: Integers) -> None:
        """End these people's rows, and keep those that are jobs within the register's years."""
        kept = people[(self.state[people] > 0) & (self.row_start[people] >= 0)]
        self.rows.append(
            {
                "worker": kept,
                "worker_type": self.worker_type[kept],
                "firm_type": self.state[kept] - 1,
                "job": self.spell_number[kept],
                "start": self.row_start[kept],
                "end": self.now[kept],
                "log_wage": self.log_wage[kept],
                "entry_year": self.entry_year[kept],
            }
        )
        self.row_start[people] = self.now[people]

    def _move(self, movers: Integers, cumulative: Array) -> None:
        """Draw each mover's next state from their `cumulative` chances."""
        draw = cumulative[:, -1] * (1 - self.rng.random(movers.size))
        self.state[movers] = (cumulative < draw[:, None]).sum(axis=1)
        self.spell_start[movers] = self.now[movers]
        self.spell_number[movers] += 1


def _employers(firm_type: Integers, shares: Array, rng: np.random.Generator) -> Integers:
    """Return a firm for each job.

    Each firm of a type is as likely, but none gets two jobs in a row: they would merge.
    """
    counts = np.maximum(np.round(shares * firm_type.size / _JOBS_PER_FIRM), 2).astype(int)
    first_firms = counts.cumsum() - counts
    firm = np.empty(firm_type.size, np.int64)
    for number, count in enumerate(counts):
        of_type = firm_type == number
        steps = rng.integers(1, count, of_type.sum())
        firm[of_type] = first_firms[number] + steps.cumsum() % count
    ids: Integers = rng.permutation(counts.sum())[firm] + 1
    return ids
