"""The public function `akm`: the decomposition on its own, without a model."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from sortscape.core.fields import whole_number
from sortscape.errors import InputError
from sortscape.estimation.akm import decomposition
from sortscape.estimation.akm.decomposition import Decomposition
from sortscape.estimation.data.ceiling import ceiling_warnings
from sortscape.estimation.data.matches import find_matches
from sortscape.estimation.data.preparation import prepare
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.findings import Findings, Tables, by_id, dropped_table
from sortscape.files.tables.sources import Source
from sortscape.numerics.arrays import Array
from sortscape.running.runner import Runner, runner_or_default

#: If year and age explain a larger share of the variance, leaving them in gives a warning.
_LARGE_TREND = 0.05


def akm(
    spells: Spells | Source,
    *,
    leave_out: bool = False,
    adjust: bool = False,
    seed: int = 0,
    runner: Runner | None = None,
) -> Findings:
    """Split log wages into a worker effect and a firm effect, on the largest connected set.

    Parameters
    ----------
    spells : Spells, str, path or pandas.DataFrame
        A table with a worker, a firm and a wage in each row. Times and locations are optional.
    leave_out : bool, default False
        Whether to give the figures for the leave-one-out set, and correct them for their bias as
        Kline, Saggio and Sølvsten do.
    adjust : bool, default False
        Whether to take out year and age effects first. This needs times.
    seed : int, default 0
        The seed of the random projections in the leave-out correction.
    runner : Runner, optional
        Where the work runs, and how to watch and stop it.

    Returns
    -------
    Findings
        Its `to_dict` has `var_worker`, `var_firm` and `cov`, and with `leave_out` also `corrected`
        and `simulation_error`. Its tables are "dropped", "locations" if the spells have any,
        and "workers" and "firms" with the effects on the largest connected set.

    Raises
    ------
    InputError
        If the table cannot be read, nobody works at two firms, or there is no leave-one-out set.
    SolveError
        If the firm effects do not converge.
    CancelledError
        If the runner is cancelled.

    Examples
    --------
    >>> spells = sortscape.simulate(sortscape.load_model("west-germany"), 500)
    >>> findings = sortscape.akm(spells)
    >>> findings.table_names
    ('dropped', 'locations', 'workers', 'firms')
    >>> findings.to_dict()["var_worker"] > 0
    True
    """
    runner = runner_or_default(runner)
    seed = whole_number(seed, "seed", 0, 2**32)
    records = prepare(spells, for_model=False)
    notes = records.notes
    warnings = records.warnings
    warnings += ceiling_warnings(records)
    log_wage = _wages_to_decompose(records, adjust, notes, warnings)

    observations = decomposition.Observations.of(records, find_matches(records), log_wage)
    connected = decomposition.on_connected_set(observations, runner.check)
    summary = dict(connected["summary"])
    dropped = records.dropped | {"outside the largest connected set": connected["outside"]}
    corrected = None
    if leave_out:
        corrected = decomposition.on_leave_out_set(observations, seed, runner, (0.1, 1.0))
        if not corrected:
            raise InputError(
                "No set of firms stays connected when any one worker is left out, so there is no "
                "leave-out correction. It needs firms that are linked by several movers."
            )
        notes.append(decomposition.UPPER_BOUND)
        left_out = summary["observations"] - corrected["summary"]["observations"]
        dropped["outside the leave-out set"] = left_out
        summary = corrected["summary"] | {"connected_set": summary}

    summary |= {"rows_read": records.rows_read, "connected_sets": connected["sets"]}
    warnings += decomposition.disconnection(connected)
    warnings += decomposition.doubts(connected, corrected)
    tables = _tables(records, dropped, connected, corrected)
    return Findings(tuple(warnings), tuple(notes), summary, tables)


def _wages_to_decompose(
    records: Records, adjust: bool, notes: list[str], warnings: list[str]
) -> Array:
    """Return log wages, less year and age effects if `adjust`, and add what there is to say."""
    if records.timeline is None:
        if adjust:
            raise InputError("Year effects need a year, or a start and an end. Map those columns.")
        return records.log_wage
    trend = Trend(records.timeline)
    effects = trend.effects(records.log_wage)
    if adjust:
        notes.append(trend.description())
        return records.log_wage - effects
    share = np.var(effects) / (np.var(records.log_wage) or 1)
    if share > _LARGE_TREND:
        warnings.append(
            f"Year and age account for {share:.0%} of the variance of log wages, and pass for "
            "worker and firm effects here. Take them out first (--adjust)."
        )
    return records.log_wage


def _tables(
    records: Records,
    dropped: Mapping[str, int],
    connected: Decomposition,
    corrected: Decomposition | None,
) -> Tables:
    reasons_with_rows = {reason: count for reason, count in dropped.items() if count}
    tables = {"dropped": partial(dropped_table, reasons_with_rows)}
    if records.location is not None:
        tables["locations"] = partial(decomposition.location_table, records, corrected or connected)
    tables["workers"] = partial(by_id, "worker", records.worker, effect=connected["worker_effect"])
    tables["firms"] = partial(by_id, "firm", records.firm, effect=connected["firm_effect"])
    return tables
