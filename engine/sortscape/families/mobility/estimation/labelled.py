"""A solution with its types in the order of their effects on wages (section 4)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sortscape.core.header import data_target
from sortscape.estimation.career_types import UNKNOWN_TENURE
from sortscape.families.mobility.estimation.sample import TENURE_KINDS, Sample
from sortscape.families.mobility.estimation.search import Solution, posterior_of
from sortscape.families.mobility.parameters import SHORT
from sortscape.families.mobility.solver.effects import Effects, project
from sortscape.families.mobility.solver.sorting import type_sorting, wage_sorting
from sortscape.numerics.arrays import Array, Integers, sums_by, to_digits


class Labelled:
    """Arrays are by worker type, firm type and class."""

    def __init__(self, sample: Sample, found: Solution) -> None:
        self.sample, self.found, careers = sample, found, sample.careers
        posterior, (X, S, K) = posterior_of(sample, found), found.totals.stay.shape
        cell = found.state[careers.firm].astype(int) * X + sample.rows.kind
        periods = [
            sums_by(cell, careers.periods * own[sample.worker], S * X) for own in posterior.T
        ]
        time = np.reshape(periods, (K, S, X))[:, 1:]
        effects = project(found.wages.mean.T, time)
        self._workers, self._firms = np.argsort(effects.worker), np.argsort(effects.firm)
        self.effects = Effects(np.sort(effects.worker), np.sort(effects.firm), effects.career)
        self.time, self.posterior = self.ordered(time), posterior[:, self._workers]
        self.firm_type: Integers = np.argsort(self._firms)[found.state[1:] - 1]

    def ordered(self, values: Array) -> Array:
        return values[np.ix_(self._workers, self._firms)]

    def known(self, values: Array) -> Array:
        """With the axes of a model's parameters, and so without the unknown tenure."""
        by_tenure = self.ordered(values).reshape(*values.shape[:2], -1, TENURE_KINDS)
        return by_tenure[..., :UNKNOWN_TENURE]

    def _first_job(self) -> Array:
        """Each type's comes from those who are first seen as they start a job while young."""
        first = self.ordered(self.found.totals.first[:, 1:].T)
        everyone = first.sum(axis=2) + 1e-6
        workers = everyone.sum(axis=1, keepdims=True)
        entrants = first[..., SHORT] + len(self._firms) * everyone / workers
        shares: Array = entrants / entrants.sum(axis=1, keepdims=True) * workers / workers.sum()
        return shares

    def parameters(self) -> dict[str, Any]:
        careers, found, moves = self.sample.careers, self.found.wages, self.found.moves
        first, later = (self.known(np.sqrt(variance).T) for variance in found.variance)
        rates = {
            "job_value": moves.value.clip(1e-90),
            "offer_rate": moves.offer,
            "layoff_rate": moves.layoff,
            "hiring_rate": moves.hiring,
        }
        values = {
            "mean_log_wage": self.known(found.mean.T) + self.sample.centre,
            "new_job_spread": first[..., SHORT],
            "stayer_spread": later if found.has_stayers else first[..., [SHORT, SHORT]],
            "wage_persistence": found.persistence,
            **{name: self.known(np.moveaxis(each, 0, -1)) for name, each in rates.items()},
            "first_job": self._first_job(),
            "firm_share": np.bincount(self.firm_type) / self.sample.firms,
            "job_share": careers.job_share,
            "class_start": careers.class_start,
            "periods_per_year": careers.per_year,
            "long_tenure": careers.long_tenure,
            "long_nonemployment": careers.long_nonemployment,
        }
        return {name: to_digits(value, 6) for name, value in values.items()}

    def targets(self) -> Iterator[dict[str, Any]]:
        careers, matches = self.sample.careers, self.time.sum(axis=2)
        at_work = careers.firm > 0
        mean = np.average(careers.log_wage, weights=careers.periods * at_work)
        variance = np.average((careers.log_wage - mean) ** 2, weights=careers.periods * at_work)
        years = (careers.stays + (careers.to >= 0))[at_work].sum() / careers.per_year
        # Each with the relative and the absolute gap that it allows.
        moments = {
            "typical_wage": (np.exp(mean), 0.05, 0),
            "wage_variance": (variance, 0.15, 0),
            "job_to_job_rate": ((careers.to[at_work] > 0).sum() / years, 0.15, 0.002),
            "layoff_rate": ((careers.to[at_work] == 0).sum() / years, 0.15, 0.002),
            "wage_correlation": (wage_sorting(matches, self.effects), 0, 0.05),
            "mutual_information": (type_sorting(matches), 0.25, 0.005),
        }
        for name, (value, relative, absolute) in moments.items():
            yield data_target(name, value, relative * value + absolute)
