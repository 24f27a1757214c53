"""From the finished stages to model files, tables and warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sortscape._version import __version__
from sortscape.core.family import AnyFamily
from sortscape.core.fit import fit
from sortscape.core.header import FORMAT
from sortscape.core.model import Model, header_of, identify
from sortscape.core.solving import solve
from sortscape.errors import InputError, SolveError
from sortscape.estimation import classification
from sortscape.estimation.akm import decomposition
from sortscape.estimation.data.preparation import top_coding
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.estimator import estimated_family
from sortscape.estimation.evidence import Fitted
from sortscape.estimation.findings import Estimate, Tables, by_id, dropped_table
from sortscape.estimation.sample import Sample
from sortscape.estimation.stages import Stage
from sortscape.files.model_file import LARGEST_MODEL_FILE, load_model, model_text
from sortscape.files.tables.dates import year_of
from sortscape.files.tables.sources import source_name
from sortscape.numerics.arrays import to_digits
from sortscape.presentation.wording import listing

#: A typical wage outside this range may well be for an hour, a week or a month.
_PLAUSIBLE_DAILY_WAGE = 40, 400


@dataclass(frozen=True)
class Outcome:
    spells: Spells
    sample: Sample
    connected: Stage
    corrected: Stage
    types: Stage
    fitted: Fitted
    #: By draw, and then by period; None for a draw that failed.
    draws: list[list[dict[str, Any]] | None]


def assemble(outcome: Outcome) -> Estimate:
    sample, records = outcome.sample, outcome.sample.records
    warnings = [*_data_doubts(sample), *classification.doubts(sample, outcome.types)]
    warnings += outcome.fitted["warnings"]
    if outcome.draws.count(None) > 0.1 * len(outcome.draws):
        warnings.append(
            f"{outcome.draws.count(None)} of {len(outcome.draws)} bootstrap draws could not be "
            "estimated, so the bands understate the uncertainty."
        )
    about_akm = list(decomposition.doubts(outcome.connected, outcome.corrected))
    warnings += decomposition.disconnection(outcome.connected)
    periods = range(len(outcome.fitted["models"]))
    drafts = [_model(outcome, period, warnings, with_draws=False) for period in periods]
    warnings += dict.fromkeys(doubt for model in drafts for doubt in misfit(model))
    *earlier, model = (_model(outcome, period, warnings, with_draws=True) for period in periods)

    summary = {
        "model": identify(model),
        "earlier_model": identify(earlier[0]) if earlier else None,
        "rows_read": records.rows_read,
        "rows_used": int(records.counts.sum()),
        "workers": len(records.worker.labels),
        "firms": len(records.firm.labels),
        "locations": sample.locations,
        "matches": sample.matches.worker.size,
        "akm": (outcome.corrected or outcome.connected)["summary"],
        "types": outcome.types["summary"],
        "draws": len(stored.values) if (stored := header_of(model).draws) else 0,
    }
    about_akm += [decomposition.UPPER_BOUND] * bool(outcome.corrected)
    notes = (*records.notes, *_notes(sample), *about_akm)
    tables = _tables(outcome, [*earlier, model])
    return Estimate(tuple(warnings), notes, summary, tables, model, next(iter(earlier), None))


def _data_doubts(sample: Sample) -> Iterator[str]:
    yield from sample.records.warnings
    yield from top_coding(sample.records)
    if sample.timeline.wave:
        yield (
            "The data is a yearly panel, which misses short jobs and short gaps. The gaps are "
            "inferred as if it recorded one day of each year. If it lists every job held during a "
            "year, the rates of losing and finding a job are understated."
        )
    if not (sample.options.wage_per or sample.records.has_iab_names):
        yield from wage_unit_doubts(sample.typical_wage, sample.wage_per)


def wage_unit_doubts(typical_wage: float, guess: str) -> Iterator[str]:
    low, high = _PLAUSIBLE_DAILY_WAGE
    if not low < typical_wage < high:
        yield (
            f"Wages were taken to be paid per {guess}, judging by their size. If they "
            "are not, every amount is wrong: estimate again with their unit of time (--wage-per). "
            "Turn hourly wages into daily ones first."
        )


def _notes(sample: Sample) -> Iterator[str]:
    yield f"{sample.trend.description()} They are per {sample.wage_per}."
    if not sample.timeline.wave:
        yield f"A gap of more than {sample.options.longest_gap} days is non-employment."


def misfit(model: Model) -> Iterator[str]:
    """Solving also checks that the file gives the estimated equilibrium back."""
    baseline, table = solve(model).diagnostics, fit(model)
    if not table["met"].all():
        missed = [label[0].lower() + label[1:] for label in table.loc[~table["met"], "label"]]
        yield (
            f"The model misses the data on {len(missed)} of {len(table)} moments: "
            f"{listing([f'“{label}”' for label in missed])}."
        )
    if not baseline.stable:
        yield "The estimated economy is unstable at the usual housing elasticity. Use a lower one."


def _region_names(count: int) -> list[str]:
    middle = ["Middle"] if count == 3 else [f"Middle {n}" for n in range(1, count - 1)]
    return ["Poor", *middle, "Rich"]


def _usual_name(source: str) -> str:
    stem = "".join(filter(str.isprintable, Path(source).stem))[:80].strip()
    return f"Estimate from {stem or 'spells'}"


def header(
    family: type[AnyFamily], name: str | None, spells: Spells, provenance: dict[str, Any], time: str,
    currency: str,
) -> dict[str, Any]:  # fmt: skip
    """The fields with which every estimated model's file begins."""
    return {
        "format": FORMAT,
        "family": family.about.name,
        "name": name or _usual_name(source_name(spells.source)),
        "provenance": {"kind": "illustrative" if spells._simulated else "estimated", **provenance},
        "units": {"time": time, "currency": currency},
    }


def as_model(document: dict[str, Any]) -> Model:
    try:
        return load_model(document)
    except InputError as error:
        raise SolveError(f"The estimates form no valid model ({error}) Use fewer types.") from None


def with_warnings(document: dict[str, Any], known: Sequence[str]) -> tuple[Model, tuple[str, ...]]:
    """The model, whose provenance has these warnings and any about its fit."""
    warnings = (*known, *misfit(as_model(document)))
    if warnings:
        document = document | {"provenance": document["provenance"] | {"warnings": list(warnings)}}
    return as_model(document), warnings


def _model(outcome: Outcome, period: int, warnings: list[str], with_draws: bool) -> Model:
    sample, options, records = outcome.sample, outcome.sample.options, outcome.sample.records
    last, name = sample.timeline.years[1], options.name
    first = int(year_of(sample.timeline.start.min() + np.array(31.0)))  # not for a few days
    name = name or _usual_name(source_name(outcome.spells.source))
    if options.split_year is not None:
        first, last = (options.split_year, last) if period else (first, options.split_year - 1)
        name += f", {'from' if period else 'before'} {options.split_year}"
    provenance = {
        "source": (
            f"Estimated with Sortscape {__version__} from {sample.matches.worker.size:,} matches "
            f"of {len(records.worker.labels):,} workers and {len(records.firm.labels):,} firms in "
            f"{sample.locations:,} locations, with {options.starts} starts and seed {options.seed}."
        ),
        **({"period": [first, last]} if first > 1800 else {}),
        "notes": [*outcome.fitted["notes"], *_notes(sample)],
        **({"warnings": warnings} if warnings else {}),
        "parameters": outcome.fitted["origins"],
    }
    regions = _region_names(outcome.types["summary"]["region_types"])
    currency = options.currency or ("EUR" if records.has_iab_names else "units")
    document = {
        **header(estimated_family(), name, outcome.spells, provenance, sample.wage_per, currency),
        "regions": regions,
        "region_labels": [f"{region} regions" for region in regions],
        **outcome.fitted["models"][period],
    }
    drawn = [draw[period] for draw in outcome.draws if draw is not None]
    if with_draws and len(drawn) > 1:
        document["draws"] = _draws(drawn)
    model = as_model(document)
    if len(model_text(model).encode()) > LARGEST_MODEL_FILE:
        raise InputError(
            f"With {len(drawn)} draws the model is larger than the limit of "
            f"{LARGEST_MODEL_FILE >> 20} MB. Ask for fewer draws."
        )
    return model


def _draws(drawn: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "kind": "bootstrap",
        "method": (
            "Workers are resampled with their whole careers. Held fixed are the types of workers, "
            "firms and locations, the year and age effects, the regions' populations and all "
            "assumed parameters. So the bands show sampling error, but not the error from wrong "
            "types, which can be larger."
        ),
        "parameters": {name: to_digits([draw[name] for draw in drawn], 7) for name in drawn[0]},
    }


def _tables(outcome: Outcome, models: list[Model]) -> Tables:
    sample, records, types = outcome.sample, outcome.sample.records, outcome.types
    assert records.location is not None
    names = np.array(_region_names(types["summary"]["region_types"]))
    ids = {"worker": records.worker, "firm": records.firm}

    def members(side: str) -> pd.DataFrame:
        several = types["summary"][f"{side}_types"] > 1
        return by_id(
            side,
            ids[side],
            type=types[f"{side}_type"] + np.int16(1),
            confidence=types[f"{side}_confidence"].round(3) if several else np.nan,
            effect=outcome.connected[f"{side}_effect"],
        )

    def fit_table() -> pd.DataFrame:
        tables = {period: fit(model) for period, model in enumerate(models, 1)}
        return pd.concat(tables, names=["period"]).reset_index(level=0).reset_index(drop=True)

    def family_table(name: str) -> pd.DataFrame:
        table = pd.DataFrame(outcome.fitted["tables"][name])
        return table.assign(region=names[table["region"] - 1]) if "region" in table else table

    def wages() -> pd.DataFrame:
        places = np.indices(types["wage_function"].shape).reshape(3, -1) + 1
        table = pd.DataFrame(places.T, columns=["period", "worker_type", "firm_type"])
        counts = types["pair_count"].round().astype(int).ravel()
        return table.assign(log_wage=types["wage_function"].ravel(), matches=counts)

    effect = np.where(sample.has_own_effect, types["site_effect"][sample.site], np.nan)
    shown = outcome.corrected or outcome.connected
    return {
        "fit": fit_table,
        "wages": wages,
        **{name: partial(family_table, name) for name in outcome.fitted["tables"]},
        "dropped": partial(dropped_table, records.dropped),
        "starts": partial(pd.DataFrame, types["starts"]),
        "regions": partial(
            by_id, "location", records.location, region=names[types["region"]], effect=effect
        ),
        "locations": partial(decomposition.location_table, records, shown),
        "workers": partial(members, "worker"),
        "firms": partial(members, "firm"),
    }
