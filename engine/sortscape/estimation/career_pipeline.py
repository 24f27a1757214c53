"""`sortscape estimate` for a family that is estimated from whole careers, without places."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from sortscape._version import __version__
from sortscape.core.fields import naming
from sortscape.core.fit import fit
from sortscape.core.model import identify
from sortscape.core.registry import family_class
from sortscape.errors import InputError
from sortscape.estimation import outcome
from sortscape.estimation.career_types import CareerRequest
from sortscape.estimation.data.careers import prepare_careers
from sortscape.estimation.data.preparation import top_coding
from sortscape.estimation.data.reading import read_rows
from sortscape.estimation.data.records import clean
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.findings import Estimate, Tables, by_id, dropped_table
from sortscape.estimation.options import CareerOptions, usual_wage_unit
from sortscape.estimation.stages import Stages
from sortscape.files.tables.sources import source_name
from sortscape.running.runner import Pulse, Runner


def _call(shared: tuple[Callable[..., Any], Any], task: Any, pulse: Pulse) -> Any:
    return shared[0](shared[1], task, pulse.advance)


def run(spells: Spells, options: CareerOptions, stages: Stages, runner: Runner) -> Estimate:
    family, source = family_class(options.family), source_name(spells.source)
    if spells.locations is not None:
        raise InputError("This family has no places. Leave out the table of locations.")
    stages.announce("Reading the spells")
    rows = read_rows(spells, ("year",), traits=True)
    with naming(source):
        records = clean(rows, for_model=True)
        del rows
        assert records.timeline is not None
        trend = Trend(records.timeline)
        log_wage = records.log_wage - trend.effects(records.log_wage, of_age=False)
        data = prepare_careers(records, log_wage, options)
    runner.pulse((0, 0.05)).advance(1)

    def each(work: Callable[..., Any], shared: Any, tasks: Sequence[Any]) -> list[Any]:
        return runner.map(_call, (work, shared), tasks, (0.05, 1.0))

    stages.announce("Types of workers and firms")
    request = CareerRequest(
        options.worker_types, options.firm_types, options.starts, options.seed, each
    )
    with naming(source):
        found = estimator_of(family).estimate_careers(data.careers, request)

    wage = float(np.exp(np.median(log_wage)))
    wage_per = options.wage_per or usual_wage_unit(wage)
    warnings = [*records.warnings, *top_coding(records), *data.warnings, *found.warnings]
    if not (options.wage_per or records.has_iab_names):
        warnings += outcome.wage_unit_doubts(wage, wage_per)
    notes = [
        *found.notes,
        *data.notes,
        f"Year effects are taken out, so wages are those of {trend.reference_year}. They are per "
        f"{wage_per}.",
    ]
    counts = {"workers": len(data.workers.labels), "firms": len(data.firms.labels)}
    years = records.timeline.years
    provenance = {
        "source": (
            f"Estimated with Sortscape {__version__} from the careers of {counts['workers']:,} "
            f"workers at {counts['firms']:,} firms, with {options.starts} starts and seed "
            f"{options.seed}."
        ),
        **({"period": list(years)} if years[0] > 1800 else {}),
        "notes": notes,
        "parameters": found.origins,
    }
    currency = options.currency or ("EUR" if records.has_iab_names else "units")
    header = outcome.header(family, options.name, spells, provenance, wage_per, currency)
    model, doubts = outcome.with_warnings({**header, **found.fields}, warnings)
    tables: Tables = {
        "fit": partial(fit, model),
        **{name: table.copy for name, table in found.tables.items()},
        "dropped": partial(dropped_table, records.dropped),
        "workers": partial(by_id, "worker", data.workers, **found.workers),
        "firms": partial(by_id, "firm", data.firms, **found.firms),
    }
    summary = {"model": identify(model), "rows_read": records.rows_read, **counts, **found.summary}
    remarks = *records.notes, *notes
    return Estimate(doubts, remarks, summary, tables, model, None, found.charts, found.headlines)
