"""From the finished stages to the models' drafts, the warnings and the tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.header import stated_origins
from sortscape.estimation.akm import decomposition
from sortscape.estimation.data.ceiling import ceiling_warnings
from sortscape.estimation.findings import Tables, by_id, dropped_table
from sortscape.estimation.fitted import Draft, Fitted
from sortscape.estimation.stages import Stage
from sortscape.families.job_ladder.estimation import (
    classification,
    exhibits,
    place_effects,
    years_and_ages,
)
from sortscape.families.job_ladder.estimation.geography import Geography
from sortscape.families.job_ladder.estimation.sample import Sample
from sortscape.families.job_ladder.estimation.structure import Structure
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import year_of
from sortscape.numerics.arrays import to_digits

#: The parameters of one bootstrap draw for each period, or None if the draw failed.
Draw = list[dict[str, Any]] | None

_BOOTSTRAP = (
    "Workers are resampled with their whole careers. Held fixed are the types of workers, "
    "firms and locations, the year and age effects, the regions' populations, all "
    "assumed parameters, and places' productivity unless it comes from LANCE. So the bands show "
    "sampling error, but not the error from wrong types, which can be larger."
)


@dataclass(frozen=True)
class FinishedStages:
    sample: Sample
    geography: Geography
    #: The AKM decomposition, and its leave-out correction, which is empty if there is none.
    connected: Stage
    corrected: Stage
    types: Stage
    structure: Structure
    draws: list[Draw]

    @property
    def best_decomposition(self) -> Stage:
        return self.corrected or self.connected

    @property
    def region_names(self) -> list[str]:
        count = self.types["summary"]["region_types"]
        if count == 3:
            return ["Poor", "Middle", "Rich"]
        return ["Poor", *(f"Middle {number}" for number in range(1, count - 1)), "Rich"]

    @property
    def kept_draws(self) -> list[list[dict[str, Any]]]:
        """The draws that did not fail, unless there is only one, which shows no spread."""
        kept = [draw for draw in self.draws if draw is not None]
        return kept if len(kept) > 1 else []


def describe(stages: FinishedStages) -> Fitted:
    sample = stages.sample
    options = sample.options
    summary = _summary(stages)
    tables = _tables(stages)
    drafts = [_draft(stages, period) for period in range(len(stages.structure["models"]))]

    treatment = [*_treatment(sample), *stages.geography.notes]
    notes = [*sample.records.notes, *treatment]
    notes += decomposition.doubts(stages.connected, stages.corrected)
    if stages.corrected:
        notes.append(decomposition.UPPER_BOUND)
    places = stated_origins({"log_region_productivity": place_effects.origin(summary["places"])})
    return Fitted(
        draft=drafts[-1],
        earlier_draft=drafts[0] if len(drafts) > 1 else None,
        name=options.name,
        source=(
            f"{summary['matches']:,} matches of {summary['workers']:,} workers and "
            f"{summary['firms']:,} firms in {sample.locations:,} locations, with {options.starts} "
            f"starts and seed {options.seed}."
        ),
        time_unit=sample.units.time,
        currency=sample.units.currency,
        origins=stages.structure["origins"] | places,
        warnings=list(_warnings(stages)),
        unused_options=("longest_gap",) if sample.timeline.wave else (),
        model_notes=[*stages.structure["notes"], *treatment],
        notes=notes,
        summary=summary,
        tables=tables,
        headlines=exhibits.headlines(summary),
        charts=exhibits.charts(tables["wages"](), tables["employment"]()),
        by_period=True,
        warnings_first=True,
    )


def _summary(stages: FinishedStages) -> dict[str, Any]:
    records = stages.sample.records
    return {
        "rows_read": records.rows_read,
        "rows_used": int(records.counts.sum()),
        "workers": len(records.worker.labels),
        "firms": len(records.firm.labels),
        "locations": stages.sample.locations,
        "matches": stages.sample.matches.worker.size,
        "akm": stages.best_decomposition["summary"],
        "types": stages.types["summary"],
        "places": stages.types["places"],
        "draws": len(stages.kept_draws),
        **stages.geography.summary(),
    }


def _warnings(stages: FinishedStages) -> Iterator[str]:
    sample = stages.sample
    yield from sample.records.warnings
    yield from ceiling_warnings(sample.records)
    if sample.timeline.wave:
        yield (
            "The data is a yearly panel, which misses short jobs and short gaps. The gaps are "
            "inferred as if it recorded one day of each year. If it lists every job held during a "
            "year, the rates of losing and finding a job are understated."
        )
    if not (sample.options.wage_per or sample.records.has_iab_names):
        yield from sample.units.doubts()
    yield from classification.doubts(sample, stages.types)
    yield from stages.geography.warnings
    yield from stages.structure["warnings"]
    failed = stages.draws.count(None)
    if failed > 0.1 * len(stages.draws):
        yield (
            f"{failed} of {len(stages.draws)} bootstrap draws could not be estimated, so the bands "
            "understate the uncertainty."
        )
    yield from decomposition.disconnection(stages.connected)


def _treatment(sample: Sample) -> Iterator[str]:
    """Yield the notes on how wages, gaps and first jobs were treated."""
    yield f"{years_and_ages.description(sample.years_and_ages)} They are per {sample.units.time}."
    if not sample.timeline.wave:
        yield f"A gap of more than {sample.options.longest_gap} days is non-employment."
    if sample.options.impute_top_coded:
        yield "Wages at a ceiling are imputed."
    if sample.entrants.are_enough:
        yield sample.entrants.description()


def _draft(stages: FinishedStages, period: int) -> Draft:
    timeline = stages.sample.timeline
    # A year does not count for its last few days.
    first_year = int(year_of(timeline.start.min() + np.array(31.0)))
    last_year = timeline.years[1]
    split_year = stages.sample.options.split_year
    suffix = ""
    if split_year is not None and period == 0:
        last_year = split_year - 1
        suffix = f", before {split_year}"
    elif split_year is not None:
        first_year = split_year
        suffix = f", from {split_year}"
    regions = stages.region_names
    fields = {
        "regions": regions,
        "region_labels": [f"{region} regions" for region in regions],
        **stages.structure["models"][period],
    }
    return Draft(
        fields, years=(first_year, last_year), name_suffix=suffix, draws=_draws(stages, period)
    )


def _draws(stages: FinishedStages, period: int) -> dict[str, Any] | None:
    draws = [draw[period] for draw in stages.kept_draws]
    if not draws:
        return None
    parameters = {name: to_digits([draw[name] for draw in draws], 7) for name in draws[0]}
    return {"kind": "bootstrap", "method": _BOOTSTRAP, "parameters": parameters}


def _tables(stages: FinishedStages) -> Tables:
    records = stages.sample.records
    return {
        "wages": partial(_wage_table, stages.types),
        **{name: partial(_structure_table, stages, name) for name in stages.structure["tables"]},
        "dropped": partial(dropped_table, records.dropped),
        "starts": partial(pd.DataFrame, stages.types["starts"]),
        "regions": partial(_region_table, stages),
        "locations": partial(decomposition.location_table, records, stages.best_decomposition),
        "workers": partial(_member_table, stages, "worker", records.worker),
        "firms": partial(_member_table, stages, "firm", records.firm),
    }


def _wage_table(types: Stage) -> pd.DataFrame:
    cells = np.indices(types["wage_function"].shape).reshape(3, -1) + 1
    table = pd.DataFrame(cells.T, columns=["period", "worker_type", "firm_type"])
    matches = types["pair_count"].round().astype(int).ravel()
    return table.assign(log_wage=types["wage_function"].ravel(), matches=matches)


def _structure_table(stages: FinishedStages, name: str) -> pd.DataFrame:
    table = pd.DataFrame(stages.structure["tables"][name])
    if "region" in table:
        table["region"] = np.array(stages.region_names)[table["region"] - 1]
    return table


def _region_table(stages: FinishedStages) -> pd.DataFrame:
    sample = stages.sample
    assert sample.records.location is not None
    return by_id(
        "location",
        sample.records.location,
        region=np.array(stages.region_names)[stages.types["region"]],
        effect=stages.types["location_effect"],
    )


def _member_table(stages: FinishedStages, side: str, ids: Ids) -> pd.DataFrame:
    types = stages.types
    several_types = types["summary"][f"{side}_types"] > 1
    return by_id(
        side,
        ids,
        type=types[f"{side}_type"] + np.int16(1),
        confidence=types[f"{side}_confidence"].round(3) if several_types else np.nan,
        effect=stages.connected[f"{side}_effect"],
    )
