"""From a user's spells and rents to a yearly panel, with how they were understood."""

from dataclasses import dataclass

import numpy as np

from sortscape.core.fields import naming
from sortscape.core.header import PER_YEAR
from sortscape.estimation.akm import decomposition
from sortscape.estimation.data.ceiling import ceiling_warnings
from sortscape.estimation.data.matches import find_matches
from sortscape.estimation.data.preparation import prepare
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.rents import read_rents
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.data.worker_years import WorkerYears, YearlyRows, yearly_rows
from sortscape.estimation.estimator import Request
from sortscape.estimation.imputing import imputed_if_asked
from sortscape.estimation.stages import Stage
from sortscape.estimation.wage_units import WageUnits, wage_units
from sortscape.families.monopsony.estimation.options import MonopsonyOptions
from sortscape.numerics.arrays import Array

#: A typical rent over a typical wage.
_PLAUSIBLE_RENT = 0.06, 1.5


@dataclass(frozen=True, eq=False)
class PanelData:
    panel: WorkerYears
    #: What the panel was made from, with the data's own ids.
    records: Records
    rows: YearlyRows
    units: WageUnits
    #: The AKM decomposition.
    connected: Stage
    #: How the files were read, and how wages were treated.
    reading_notes: list[str]
    wage_note: str
    warnings: list[str]


def read_panel(request: Request[MonopsonyOptions]) -> PanelData:
    options = request.options
    request.stages.check_folder()
    request.stages.announce("Reading the spells")
    records = prepare(request.spells, for_model=True, split_firms=True)
    records = imputed_if_asked(records, request)
    assert records.timeline is not None
    with naming(request.source):
        rows = yearly_rows(records)
        trend = Trend(records.timeline)
    rents = read_rents(request.spells, rows.location, rows.years)
    log_wage = records.log_wage - trend.effects(records.log_wage)
    request.runner.pulse((0, 0.15)).advance(1)

    units = wage_units(records, options, float(np.exp(np.median(log_wage))))
    rent_per = options.rent_per or units.time
    log_rent = rents.logs + np.log(PER_YEAR[rent_per] / PER_YEAR[units.time])
    with naming(request.source):
        observations = decomposition.Observations.of(records, find_matches(records), log_wage)
        connected = request.stages.run(
            "Worker and firm effects",
            records.fingerprint(),
            lambda: decomposition.on_connected_set(observations, request.runner.check),
        )
    panel = WorkerYears(
        worker=rows.worker.codes,
        firm=rows.firm,
        year=rows.year,
        log_wage=log_wage[rows.record],
        repeated=np.bincount(rows.record)[rows.record] > 1,
        city=rows.location.codes,
        firm_effect=connected["firm_effect"][rows.owner],
        log_rent=log_rent,
    )
    return PanelData(
        panel=panel,
        records=records,
        rows=rows,
        units=units,
        connected=connected,
        reading_notes=[*records.notes, *rents.notes],
        wage_note=f"{trend.description()} They are per {units.time}.",
        warnings=[
            *records.warnings,
            *ceiling_warnings(records),
            *decomposition.disconnection(connected),
            *_unit_doubts(options, units, log_rent),
        ],
    )


def _unit_doubts(options: MonopsonyOptions, units: WageUnits, log_rent: Array) -> list[str]:
    doubts = [] if options.wage_per else list(units.doubts())
    rent_share = float(np.exp(np.nanmedian(log_rent))) / units.typical_wage
    low, high = _PLAUSIBLE_RENT
    if not options.rent_per and not low < rent_share < high:
        doubts.append(
            f"Rents were taken to be per {units.time}, like wages, but are {rent_share:.1%} of a "
            "typical wage. Only the rents shown depend on it. Name their unit of time (--rent-per)."
        )
    return doubts
