"""From the best start to tables, charts and warnings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Headline
from sortscape.estimation.career_types import CareerFit, Trait
from sortscape.families.mobility.estimation.labelled import Labelled
from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.estimation.search import MOST_ROUNDS, Solution
from sortscape.families.mobility.parameters import PARAMETER_NAMES
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.clusters import agrees

_THIN_CELL, _SMALL_FIRM = 20, 10
_DEFINED = "class_start", "periods_per_year", "long_tenure", "long_nonemployment"
_METHOD = (
    "Types come from the classification EM algorithm, and are numbered by their effects on wages. "
    "Thin cells lean on weak priors. A job that began before the data helps to find the types, and "
    "counts for the parameters once its tenure is known to be long."
)


class Results:
    def __init__(
        self,
        sample: Sample,
        starts: Sequence[tuple[Solution, Integers]],
        tables: Mapping[str, pd.DataFrame],
    ) -> None:
        self.sample, self._starts, self._tables = sample, [found for found, _ in starts], tables
        self.best, self._first_types = max(starts, key=lambda start: start[0].likelihood[-1])
        self.types = Labelled(sample, self.best)

    def _starts_table(self) -> pd.DataFrame:
        hires = self.sample.hires[1:]
        rows = [
            {
                "start": number,
                "log_likelihood": found.likelihood[-1],
                "iterations": len(found.likelihood),
                "converged": found.converged,
                "firms_as_in_best": hires
                @ agrees(found.state[1:], self.best.state[1:])
                / hires.sum(),
            }
            for number, found in enumerate(self._starts, 1)
        ]
        return pd.DataFrame(rows)

    def _warnings(self, starts: pd.DataFrame) -> Iterator[str]:
        totals, hires = self.best.totals, self.sample.hires[1:]
        switches = self.types.known(totals.move[:, 1:, 1:-1].sum(axis=2).T)
        if switches.mean() < _THIN_CELL:
            yield (
                f"There are only {switches.mean():.1f} job-to-job moves for each job value. "
                "Job values are then noisy and lean on the prior, and so "
                "do preference intensity and the split by channel. Use fewer types or classes of "
                "experience, or more data."
            )
        if (small := hires[hires < _SMALL_FIRM].sum() / hires.sum()) > 0.2:
            yield (
                f"{small:.0%} of jobs are at firms with fewer than {_SMALL_FIRM}. Their types "
                "follow the luck of a few workers, which overstates firm effects and sorting."
            )
        if not self.best.converged:
            yield f"The likelihood was still rising after {MOST_ROUNDS} rounds. Use fewer types."
        others = starts.sort_values("log_likelihood")["firms_as_in_best"].iloc[:-1]
        if len(others) and others.max() < 0.7:
            yield (
                f"No other start comes close to the best one's firm types: they agree on at most "
                f"{others.max():.0%} of jobs. The types are then one grouping of many. Use more "
                "starts, or fewer firm types."
            )
        if (1 - self.best.moves.offer.sum(axis=-1) < 0.02).mean() > 0.1:
            yield (
                "Many workers get an offer in almost every period, which is the model's limit. "
                "Offers and job values are then hard to tell apart. Use spells with dates."
            )

    def _traits(self) -> pd.DataFrame:
        careers = self.sample.careers
        sides = (
            _trait_shares("worker", careers.worker_trait, self.types.posterior),
            _trait_shares(
                "firm", careers.firm_trait, np.eye(self.best.state.max())[self.types.firm_type]
            ),
        )
        rows = [row for side in sides for row in side]
        return pd.DataFrame(rows, columns=["side", "type", "trait", "value", "share"])

    def _charts(self) -> tuple[Chart, ...]:
        K, L, _ = self.types.time.shape
        time, log_wage = self.types.time + 1e-9, self.types.ordered(self.best.wages.mean.T)
        by_pair = pd.DataFrame(
            (time * log_wage).sum(2) / time.sum(2), range(1, K + 1), range(1, L + 1)
        )
        by_pair = by_pair.rename_axis(index="Worker type", columns="Firm type")
        firms = np.bincount(self.types.firm_type)
        sizes = {"Jobs": time.sum(axis=(0, 2)) / time.sum(), "Firms": firms / firms.sum()}
        shares = 100 * pd.DataFrame(sizes, by_pair.columns)
        return (
            Chart("Mean wages", "heat map", by_pair, "Log wage, less the mean"),
            Chart("Jobs and firms by firm type", "bars", shares, "%", 1),
        )

    def fit(self) -> CareerFit:
        sample, starts, (K, L, _) = self.sample, self._starts_table(), self.types.time.shape
        confidence, hires = self.types.posterior.max(axis=1), sample.hires[1:]
        moved = 1 - hires @ agrees(self._first_types, self.types.firm_type) / hires.sum()
        notes = [_METHOD]
        if (index := self._tables.get("calinski_harabasz")) is not None:
            notes.append(
                "The Calinski-Harabasz index chose the number of firm types, from 2 to "
                f"{index['firm_types'].max()}. It sees only firms' wages, size and flows."
            )
        headlines = (
            Headline(
                "Worker types",
                str(K),
                f"for {sample.workers:,} workers; confidence {confidence.mean():.0%}",
                "Confidence is the mean chance of the likeliest type, if the model is right.",
            ),
            Headline(
                "Firm types", str(L), f"for {sample.firms:,} firms", "",
            ),
            Headline(
                "Reclassified", f"{moved:.0%}", "of jobs, against the k-means start",
                "Their firms changed type on the full likelihood.",
            ),
            Headline(
                "Wage persistence", f"{self.best.wages.persistence:.2f}", "from year to year",
                "The autocorrelation of log wages within a job, around their mean.",
            ),
        )  # fmt: skip
        origins = {name: {"origin": "estimated"} for name in PARAMETER_NAMES}
        origins |= {name: {"origin": "assumed", "note": "A definition."} for name in _DEFINED}
        path = pd.DataFrame({"log_likelihood": self.best.likelihood}).rename_axis("iteration")
        tables = {"starts": starts, "likelihood": path.reset_index(), "traits": self._traits()}
        worker_type = self.types.posterior.argmax(axis=1)
        return CareerFit(
            {"parameters": self.types.parameters(), "targets": list(self.types.targets())},
            origins,
            notes,
            list(self._warnings(starts)),
            headlines,
            self._charts(),
            {"worker_types": K, "firm_types": L, "log_likelihood": self.best.likelihood[-1]},
            {**tables, **self._tables},
            {
                "type": worker_type + 1,
                "confidence": confidence.round(3),
                "effect": self.types.effects.worker[worker_type],
            },
            {
                "type": self.types.firm_type + 1,
                "effect": self.types.effects.firm[self.types.firm_type],
                "k_means_class": self._first_types + 1,
            },
        )


def _trait_shares(side: str, trait: Trait, membership: Array) -> Iterator[tuple[Any, ...]]:
    counts = pd.DataFrame(membership).groupby(trait.codes).sum()
    for role, values in trait.members.items():
        shares = counts.groupby(values).sum() / counts.sum()
        for kind, column in enumerate(shares, 1):
            yield from ((side, kind, role, *entry) for entry in shares[column].items())
