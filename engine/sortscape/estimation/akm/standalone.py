"""The public function `akm`: the decomposition on its own, without a model."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from sortscape.core.fields import whole_number
from sortscape.errors import InputError
from sortscape.estimation.akm import decomposition
from sortscape.estimation.akm.decomposition import Decomposition
from sortscape.estimation.akm.effects import Observations
from sortscape.estimation.akm.terms import Terms
from sortscape.estimation.akm.year_advice import year_advice
from sortscape.estimation.data import ceiling
from sortscape.estimation.data.matches import find_matches
from sortscape.estimation.data.preparation import prepare
from sortscape.estimation.data.records import Records
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.findings import Findings, Tables, by_id, dropped_table
from sortscape.files.tables.sources import Source
from sortscape.running.runner import Runner, runner_or_default

#: Coefficients get a warning if fewer rows than this for each are left once the effects are fitted.
_FEW_ROWS_PER_TERM = 20


def akm(
    spells: Spells | Source,
    *,
    leave_out: bool = False,
    adjust: bool = False,
    impute_top_coded: bool = False,
    seed: int = 0,
    runner: Runner | None = None,
) -> Findings:
    """Split log wages into a worker effect and a firm effect, on the largest connected set.

    Parameters
    ----------
    spells : Spells, str, path or pandas.DataFrame
        A table with a worker, a firm and a wage in each row. Times and locations are optional.
        Its weights are used, and its controls and log hours are fitted jointly with the effects.
    leave_out : bool, default False
        Whether to give the figures for the leave-one-out set, and correct them for their bias as
        Kline, Saggio and Sølvsten do.
    adjust : bool, default False
        Whether to fit year effects and an age profile jointly with the worker and firm effects.
        This needs times. The profile needs birth years, and is a cubic that is flat at 40.
    impute_top_coded : bool, default False
        Whether to replace wages at or above a ceiling by draws from Tobit regressions.
    seed : int, default 0
        The seed of the random projections in the leave-out correction, and of imputed wages.
    runner : Runner, optional
        Where the work runs, and how to watch and stop it.

    Returns
    -------
    Findings
        Its `to_dict` has `var_worker`, `var_firm`, `cov`, `var_residual`, `correlation` and the
        `shares` of `var_log_wage`. With controls it has `var_controls`, and with `leave_out` also
        `corrected` and `simulation_error`. Its tables are "dropped", "locations" if the spells
        have any, "coefficients" if there are controls, and "workers" and "firms" with the effects.
        All are for one set: the largest connected one, or with `leave_out` the leave-one-out set.

    Raises
    ------
    InputError
        If the table cannot be read, nobody works at two firms, there is no leave-one-out set, or
        years and controls have over 1,000 terms.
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
    if impute_top_coded:
        records = ceiling.impute_top_coded(records, seed)
    warnings = [*records.warnings, *ceiling.ceiling_warnings(records)]

    observations = _observations(records, adjust)
    fit, sets = decomposition.fit_connected_set(observations, runner.check)
    connected: Decomposition = fit.describe() | sets
    if not adjust:
        warnings += year_advice(records, fit, connected, runner.check)
    del fit  # The correction needs the memory.

    summary = connected["summary"]
    corrected = None
    if leave_out:
        corrected = decomposition.on_leave_out_set(observations, seed, runner, (0.1, 1.0))
        if not corrected:
            raise InputError(
                "No set of firms stays connected when any one worker is left out, so there is no "
                "leave-out correction. It needs firms that are linked by several movers."
            )
        summary = corrected["summary"] | {"connected_set": summary}
    summary = summary | {"rows_read": records.rows_read, "connected_sets": connected["sets"]}

    reported = corrected or connected
    warnings += _doubts_about_sets(connected, corrected)
    warnings += _doubts_about_terms(reported)
    notes = [*records.notes, *_notes(records, reported)]
    tables = _tables(records, records.dropped | _left_out(connected, corrected), reported)
    return Findings(tuple(warnings), tuple(notes), summary, tables)


def _observations(records: Records, adjust: bool) -> Observations:
    terms = None
    if adjust or records.controls or records.hours is not None:
        terms = Terms(records, of_time=adjust)
    return Observations.of(records, find_matches(records), records.log_wage, records.weight, terms)


def _lies_apart(corrected: Decomposition, connected: Decomposition) -> bool:
    """Return whether the leave-out set is part of another connected set than the largest."""
    is_in_set = ~np.isnan(corrected["firm_effect"])
    return bool(np.isnan(connected["firm_effect"][is_in_set]).all())


def _left_out(connected: Decomposition, corrected: Decomposition | None) -> dict[str, int]:
    """Return the numbers of usable rows that lie outside the reported set, by reason."""
    reasons = {"outside the largest connected set": connected["outside"]}
    if corrected is None:
        return reasons
    fewer = connected["summary"]["observations"] - corrected["summary"]["observations"]
    if _lies_apart(corrected, connected):
        return {"outside the leave-out set": connected["outside"] + fewer}
    return reasons | {"outside the leave-out set": fewer}


def _doubts_about_sets(connected: Decomposition, corrected: Decomposition | None) -> Iterator[str]:
    if corrected is not None and _lies_apart(corrected, connected):
        usable = connected["summary"]["observations"] + connected["outside"]
        share = corrected["summary"]["observations"] / usable
        yield (
            f"The leave-out set holds {share:.0%} of the rows, and lies outside the largest "
            "connected set, which falls apart when single workers are left out. So these figures "
            "describe other firms than those of a run without --leave-out."
        )
    else:
        yield from decomposition.disconnection(connected)
    yield from decomposition.doubts(connected, corrected)


def _doubts_about_terms(reported: Decomposition) -> Iterator[str]:
    yield from reported.get("warnings", ())
    summary = reported["summary"]
    fitted = sum(row["status"] == "fitted" for row in reported.get("coefficients", ()))
    spare_rows = summary["observations"] - summary["workers"] - summary["firms"] + 1
    if spare_rows < _FEW_ROWS_PER_TERM * fitted:
        yield (
            f"The worker and firm effects leave only {spare_rows:,} rows' worth of data for the "
            f"coefficients, of which there are {fitted:,}. Their errors pass into the variances, "
            "and the leave-out correction does not remove those. Use fewer controls or more data."
        )


def _notes(records: Records, reported: Decomposition) -> Iterator[str]:
    if records.weight is not None:
        yield (
            "Each row counts by its weight, in the fit and in every mean and variance. If that "
            "column holds no sampling weights, do without it (--column weight=)."
        )
    yield from reported.get("notes", ())
    if "corrected" in reported["summary"]:
        yield decomposition.UPPER_BOUND


def _tables(records: Records, dropped: Mapping[str, int], reported: Decomposition) -> Tables:
    reasons_with_rows = {reason: count for reason, count in dropped.items() if count}
    tables = {"dropped": partial(dropped_table, reasons_with_rows)}
    if records.location is not None:
        tables["locations"] = partial(decomposition.location_table, records, reported)
    if "coefficients" in reported:
        tables["coefficients"] = partial(pd.DataFrame, reported["coefficients"])
    tables["workers"] = partial(by_id, "worker", records.worker, effect=reported["worker_effect"])
    tables["firms"] = partial(by_id, "firm", records.firm, effect=reported["firm_effect"])
    return tables
