"""`sortscape akm`: the decomposition on its own."""

from functools import partial

import numpy as np

from sortscape.core.fields import whole_number
from sortscape.errors import InputError
from sortscape.estimation.akm import decomposition
from sortscape.estimation.data.matches import find_matches
from sortscape.estimation.data.preparation import prepare, top_coding
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.findings import Findings, by_id, dropped_table
from sortscape.files.tables.sources import Source
from sortscape.running.runner import Runner, runner_or_default


def akm(
    spells: Spells | Source,
    *,
    leave_out: bool = False,
    adjust: bool = False,
    seed: int = 0,
    runner: Runner | None = None,
) -> Findings:
    """Log wages as a worker effect plus a firm effect, on the largest connected set.

    With `leave_out`, the figures are for the leave-one-out set, and corrected for their bias.
    `adjust` first takes out year and age effects.
    """
    runner, seed = runner_or_default(runner), whole_number(seed, "seed", 0, 2**32)
    records = prepare(spells, for_model=False)
    log_wage, notes, warnings = records.log_wage, records.notes, records.warnings
    warnings += top_coding(records)
    if records.timeline is not None:
        trend = Trend(records.timeline)
        effects = trend.effects(log_wage)
        if adjust:
            log_wage = log_wage - effects
            notes.append(trend.description())
        elif (share := np.var(effects) / (np.var(log_wage) or 1)) > 0.05:
            warnings.append(
                f"Year and age account for {share:.0%} of the variance of log wages, and pass for "
                "worker and firm effects here. Take them out first (--adjust)."
            )
    elif adjust:
        raise InputError("Year effects need a year, or a start and an end. Map those columns.")

    data = decomposition.Observations.of(records, find_matches(records), log_wage)
    shown = connected = decomposition.on_connected_set(data, runner.check)
    summary, corrected = dict(connected["summary"]), None
    dropped = records.dropped | {"outside the largest connected set": connected["outside"]}
    if leave_out:
        shown = corrected = decomposition.on_leave_out_set(data, seed, runner, (0.1, 1.0))
        if not corrected:
            raise InputError(
                "No set of firms stays connected when any one worker is left out, so there is no "
                "leave-out correction. It needs firms that are linked by several movers."
            )
        notes.append(decomposition.UPPER_BOUND)
        left = summary["observations"] - corrected["summary"]["observations"]
        dropped["outside the leave-out set"] = left
        summary = corrected["summary"] | {"connected_set": summary}
    dropped = {reason: count for reason, count in dropped.items() if count}
    tables = {
        "dropped": partial(dropped_table, dropped),
        "locations": partial(decomposition.location_table, records, shown),
        "workers": partial(by_id, "worker", records.worker, effect=connected["worker_effect"]),
        "firms": partial(by_id, "firm", records.firm, effect=connected["firm_effect"]),
    }
    if records.location is None:
        del tables["locations"]
    summary |= {"rows_read": records.rows_read, "connected_sets": connected["sets"]}
    warnings += decomposition.disconnection(connected)
    warnings += decomposition.doubts(connected, corrected)
    return Findings(tuple(warnings), tuple(notes), summary, tables)
