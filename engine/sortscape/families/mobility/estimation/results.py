"""From the best start to the model's draft, tables, charts and warnings."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Headline
from sortscape.estimation.data.career_types import Trait
from sortscape.estimation.data.careers import Prepared
from sortscape.estimation.data.ceiling import ceiling_warnings
from sortscape.estimation.data.records import Records
from sortscape.estimation.findings import Tables, by_id, dropped_table
from sortscape.estimation.fitted import Draft, Fitted
from sortscape.estimation.wage_units import WageUnits
from sortscape.families.mobility.estimation.bootstrap import Original, stated_draws
from sortscape.families.mobility.estimation.options import MobilityOptions
from sortscape.families.mobility.estimation.ordered_types import OrderedTypes
from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.estimation.search import MOST_ROUNDS, SearchResult
from sortscape.families.mobility.parameters import PARAMETER_NAMES
from sortscape.numerics.arrays import Array, Integers
from sortscape.numerics.clusters import agrees

#: With fewer job-to-job moves for each job value, the values are noisy.
_THIN_CELL = 20
#: With fewer hires, a firm's type follows luck.
_SMALL_FIRM = 10
#: The parameters that are definitions, and not estimates.
_DEFINED = "class_start", "periods_per_year", "long_tenure", "long_nonemployment"
_METHOD = (
    "Types come from the classification EM algorithm, and are numbered by their effects on wages. "
    "Thin cells lean on weak priors. A job that began before the data helps to find the types, and "
    "counts for the parameters once its tenure is known to be long."
)


class CareerData(NamedTuple):
    records: Records
    prepared: Prepared
    units: WageUnits
    #: The first and the last.
    years: Sequence[int]
    #: The year whose wages are kept.
    reference_year: int


class FinishedStart(NamedTuple):
    solution: SearchResult
    #: The firm types that it began with.
    k_means_classes: Integers


class Results:
    """`indices` is the table that chose the number of firm types, unless the user did."""

    def __init__(
        self,
        data: CareerData,
        sample: Sample,
        starts: Sequence[FinishedStart],
        indices: pd.DataFrame | None,
    ) -> None:
        self._data = data
        self._sample = sample
        self._indices = indices
        best = max(starts, key=lambda start: start.solution.likelihood[-1])
        self._best = best.solution
        self._k_means_classes = best.k_means_classes
        self._types = OrderedTypes(sample, self._best)
        self._hires = sample.hires[1:]  # by firm
        self._starts = self._starts_table(starts)

    def to_resample(self, seed: int) -> Original:
        return Original(self._sample.careers, self._types.firm_type, self._types.posterior, seed)

    def describe(self, options: MobilityOptions, draws: list[dict[str, Any]]) -> Fitted:
        data = self._data
        workers = len(data.prepared.workers.labels)
        firms = len(data.prepared.firms.labels)
        worker_types, firm_types, _ = self._types.time.shape
        fields = {"parameters": self._types.parameters(), "targets": list(self._types.targets())}
        origins = {name: {"origin": "estimated"} for name in PARAMETER_NAMES}
        origins |= {name: {"origin": "assumed", "note": "A definition."} for name in _DEFINED}
        warnings = [
            *data.records.warnings,
            *ceiling_warnings(data.records),
            *data.prepared.warnings,
        ]
        warnings += self._doubts()
        if not (options.wage_per or data.records.has_iab_names):
            warnings += data.units.doubts()
        model_notes = list(self._notes())
        return Fitted(
            draft=Draft(fields, years=data.years, draws=stated_draws(draws)),
            name=options.name,
            source=(
                f"the careers of {workers:,} workers at {firms:,} firms, with {options.starts} "
                f"starts and seed {options.seed}."
            ),
            time_unit=data.units.time,
            currency=data.units.currency,
            origins=origins,
            warnings=warnings,
            model_notes=model_notes,
            notes=[*data.records.notes, *model_notes],
            summary={
                "rows_read": data.records.rows_read,
                "workers": workers,
                "firms": firms,
                "worker_types": worker_types,
                "firm_types": firm_types,
                "log_likelihood": self._best.likelihood[-1],
                "draws": len(draws),
            },
            tables=self._tables(),
            headlines=self._headlines(),
            charts=self._charts(),
        )

    def _share_agreeing(self, firm_type: Integers, other: Integers) -> float:
        """Return the share of jobs whose firms two groupings treat alike."""
        return float(self._hires @ agrees(firm_type, other) / self._hires.sum())

    def _starts_table(self, starts: Sequence[FinishedStart]) -> pd.DataFrame:
        rows = [
            {
                "start": number,
                "log_likelihood": solution.likelihood[-1],
                "iterations": len(solution.likelihood),
                "converged": solution.converged,
                "firms_as_in_best": self._share_agreeing(solution.state[1:], self._best.state[1:]),
            }
            for number, (solution, _) in enumerate(starts, 1)
        ]
        return pd.DataFrame(rows)

    def _notes(self) -> Iterator[str]:
        yield _METHOD
        if self._indices is not None:
            yield (
                "The Calinski-Harabasz index chose the number of firm types, from 2 to "
                f"{self._indices['firm_types'].max()}. It sees only firms' wages, size and flows."
            )
        yield from self._data.prepared.notes
        yield (
            f"Year effects are taken out, so wages are those of {self._data.reference_year}. They "
            f"are per {self._data.units.time}."
        )

    def _doubts(self) -> Iterator[str]:
        best = self._best
        switches = self._types.known(best.totals.move[:, 1:, 1:-1].sum(axis=2).T)
        if switches.mean() < _THIN_CELL:
            yield (
                f"There are only {switches.mean():.1f} job-to-job moves for each job value. Job "
                "values are then noisy and lean on the prior, and so do preference intensity and "
                "the split by channel. Use fewer types or classes of experience, or more data."
            )
        at_small_firms = self._hires[self._hires < _SMALL_FIRM].sum() / self._hires.sum()
        if at_small_firms > 0.2:
            yield (
                f"{at_small_firms:.0%} of jobs are at firms with fewer than {_SMALL_FIRM}. Their "
                "types follow the luck of a few workers, which overstates firm effects and sorting."
            )
        if not best.converged:
            yield f"The likelihood was still rising after {MOST_ROUNDS} rounds. Use fewer types."
        others = self._starts.sort_values("log_likelihood")["firms_as_in_best"].iloc[:-1]
        if len(others) and others.max() < 0.7:
            yield (
                "No other start comes close to the best one's firm types: they agree on at most "
                f"{others.max():.0%} of jobs. The types are then one grouping of many. Use more "
                "starts, or fewer firm types."
            )
        chance_of_no_offer = 1 - best.moves.offer.sum(axis=-1)
        if (chance_of_no_offer < 0.02).mean() > 0.1:
            yield (
                "Many workers get an offer in almost every period, which is the model's limit. "
                "Offers and job values are then hard to tell apart. Use spells with dates."
            )

    def _tables(self) -> Tables:
        types = self._types
        path = pd.DataFrame({"log_likelihood": self._best.likelihood}).rename_axis("iteration")
        ready = {"starts": self._starts, "likelihood": path.reset_index(), "traits": self._traits()}
        if self._indices is not None:
            ready["calinski_harabasz"] = self._indices
        worker_type = types.posterior.argmax(axis=1)
        workers = {
            "type": worker_type + 1,
            "confidence": types.posterior.max(axis=1).round(3),
            "effect": types.effects.worker[worker_type],
        }
        firms = {
            "type": types.firm_type + 1,
            "effect": types.effects.firm[types.firm_type],
            "k_means_class": self._k_means_classes + 1,
        }
        return {
            **{name: table.copy for name, table in ready.items()},
            "dropped": partial(dropped_table, self._data.records.dropped),
            "workers": partial(by_id, "worker", self._data.prepared.workers, **workers),
            "firms": partial(by_id, "firm", self._data.prepared.firms, **firms),
        }

    def _traits(self) -> pd.DataFrame:
        careers = self._sample.careers
        firm_membership = np.eye(self._best.state.max())[self._types.firm_type]
        rows = [
            *_trait_shares("worker", careers.worker_trait, self._types.posterior),
            *_trait_shares("firm", careers.firm_trait, firm_membership),
        ]
        return pd.DataFrame(rows, columns=["side", "type", "trait", "value", "share"])

    def _headlines(self) -> tuple[Headline, ...]:
        worker_types, firm_types, _ = self._types.time.shape
        confidence = self._types.posterior.max(axis=1).mean()
        reclassified = 1 - self._share_agreeing(self._k_means_classes, self._types.firm_type)
        return (
            Headline(
                label="Worker types",
                value=str(worker_types),
                detail=f"for {self._sample.workers:,} workers; confidence {confidence:.0%}",
                help="Confidence is the mean chance of the likeliest type, if the model is right.",
            ),
            Headline(
                label="Firm types",
                value=str(firm_types),
                detail=f"for {self._sample.firms:,} firms",
                help="",
            ),
            Headline(
                label="Reclassified",
                value=f"{reclassified:.0%}",
                detail="of jobs, against the k-means start",
                help="Their firms changed type on the full likelihood.",
            ),
            Headline(
                label="Wage persistence",
                value=f"{self._best.wages.persistence:.2f}",
                detail="from year to year",
                help="The autocorrelation of log wages within a job, around their mean.",
            ),
        )

    def _charts(self) -> tuple[Chart, ...]:
        worker_types, firm_types, _ = self._types.time.shape
        time = self._types.time + 1e-9
        log_wage = self._types.ordered(self._best.wages.mean.T)
        by_pair = pd.DataFrame(
            (time * log_wage).sum(axis=2) / time.sum(axis=2),
            index=pd.RangeIndex(1, worker_types + 1, name="Worker type"),
            columns=pd.RangeIndex(1, firm_types + 1, name="Firm type"),
        )
        firms = np.bincount(self._types.firm_type)
        sizes = {"Jobs": time.sum(axis=(0, 2)) / time.sum(), "Firms": firms / firms.sum()}
        shares = 100 * pd.DataFrame(sizes, index=by_pair.columns)
        return (
            Chart("Mean wages", "heat map", by_pair, "Log wage, less the mean"),
            Chart("Jobs and firms by firm type", "bars", shares, "%", decimals=1),
        )


def _trait_shares(side: str, trait: Trait, membership: Array) -> Iterator[tuple[Any, ...]]:
    """Yield the share of each type's members that has each value of each trait."""
    counts = pd.DataFrame(membership).groupby(trait.codes).sum()
    for role, values in trait.members.items():
        shares = counts.groupby(values).sum() / counts.sum()
        for number, column in enumerate(shares, 1):
            for value, share in shares[column].items():
                yield side, number, role, value, share
