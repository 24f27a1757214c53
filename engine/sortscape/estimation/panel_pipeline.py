"""`sortscape estimate` for a family that is estimated from a yearly panel and rents."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sortscape._version import __version__
from sortscape.core.fields import naming
from sortscape.core.fit import fit
from sortscape.core.header import PER_YEAR
from sortscape.core.model import identify
from sortscape.core.registry import family_class
from sortscape.estimation import outcome
from sortscape.estimation.akm import decomposition
from sortscape.estimation.data.matches import find_matches
from sortscape.estimation.data.preparation import prepare, region_names, top_coding
from sortscape.estimation.data.rents import read_rents
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.data.worker_years import yearly_rows
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.findings import Estimate, Tables, by_id, dropped_table
from sortscape.estimation.options import PanelOptions, usual_wage_unit
from sortscape.estimation.panel_types import PanelRequest, WorkerYears
from sortscape.estimation.stages import Stages
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.sources import source_name
from sortscape.running.runner import Runner

#: Of a typical rent over a typical wage.
_PLAUSIBLE_RENT = 0.06, 1.5


def run(spells: Spells, options: PanelOptions, stages: Stages, runner: Runner) -> Estimate:
    family, source = family_class(options.family), source_name(spells.source)
    request = PanelRequest(
        options.worker_types, options.firm_types, options.starts, options.seed, options.elasticities
    )
    estimator_of(family).check_request(request)
    stages.check_folder()
    stages.announce("Reading the spells")
    records = prepare(spells, for_model=True, split_firms=True)
    assert records.timeline is not None
    with naming(source):
        rows, trend = yearly_rows(records), Trend(records.timeline)
    rents, log_wage = (
        read_rents(spells, rows.location, rows.years),
        records.log_wage - trend.effects(records.log_wage),
    )
    runner.pulse((0, 0.15)).advance(1)

    wage = float(np.exp(np.median(log_wage)))
    wage_per = options.wage_per or usual_wage_unit(wage)
    log_rent = rents.logs + np.log(PER_YEAR[options.rent_per or wage_per] / PER_YEAR[wage_per])
    with naming(source):
        observations = decomposition.Observations.of(records, find_matches(records), log_wage)
        connected = stages.run(
            "Worker and firm effects",
            records.fingerprint(),
            lambda: decomposition.on_connected_set(observations, runner.check),
        )
        panel = WorkerYears(
            rows.worker.codes, rows.firm, rows.year, log_wage[rows.record],
            np.bincount(rows.record)[rows.record] > 1, rows.location.codes,
            connected["firm_effect"][rows.owner], log_rent,
        )  # fmt: skip
        stages.announce("Elasticities, clusters and amenities")
        found = estimator_of(family).estimate_panel(
            panel, request, runner.pulse((0.25, 1.0)).advance
        )

    warnings = [*records.warnings, *top_coding(records), *decomposition.disconnection(connected)]
    warnings += _unit_doubts(options, wage, wage_per, float(np.exp(np.nanmedian(log_rent))))
    warnings += found.warnings
    notes = [*found.notes, f"{trend.description()} They are per {wage_per}."]
    counts = {
        "workers": len(rows.worker.labels),
        "firms": rows.owner.size,
        "locations": len(rows.location.labels),
        "worker_years": rows.record.size,
    }
    provenance = {
        "source": (
            f"Estimated with Sortscape {__version__} from {rows.record.size:,} yearly records of "
            f"{counts['workers']:,} workers and {counts['firms']:,} firms in "
            f"{counts['locations']:,} locations, with seed {options.seed}."
        ),
        **({"period": rows.years[[0, -1]].tolist()} if rows.years[0] > 1800 else {}),
        "notes": notes,
        "parameters": found.origins,
    }
    currency = options.currency or ("EUR" if records.has_iab_names else "units")
    document = {
        **outcome.header(family, options.name, spells, provenance, wage_per, currency),
        "regions": region_names(rows.location),
        **found.fields,
    }
    model, doubts = outcome.with_warnings(document, warnings)

    owners = Ids(rows.firm, records.firm.labels.take(rows.owner))
    places = rows.location.labels.take(rows.location.codes).to_pandas()
    tables: Tables = {
        "fit": partial(fit, model),
        "elasticities": found.elasticities.copy,
        "dropped": partial(dropped_table, records.dropped),
        "regions": partial(by_id, "location", rows.location, **found.cities),
        "workers": partial(by_id, "worker", rows.worker, **found.workers),
        "firms": partial(by_id, "firm", owners, location=places, **found.firms),
    }
    summary = {"model": identify(model), "rows_read": records.rows_read, **counts}
    summary["akm"] = connected["summary"]
    remarks = *records.notes, *rents.notes, *notes
    return Estimate(doubts, remarks, summary, tables, model, None, found.charts)


def _unit_doubts(options: PanelOptions, wage: float, wage_per: str, rent: float) -> Iterator[str]:
    if not options.wage_per:
        yield from outcome.wage_unit_doubts(wage, wage_per)
    if not options.rent_per and not _PLAUSIBLE_RENT[0] < rent / wage < _PLAUSIBLE_RENT[1]:
        yield (
            f"Rents were taken to be per {wage_per}, like wages, but are {rent / wage:.1%} of a "
            "typical wage. Only the rents shown depend on it. Name their unit of time (--rent-per)."
        )
