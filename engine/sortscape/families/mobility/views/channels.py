"""Where the baseline's sorting comes from."""

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Exhibit, Picks, Table
from sortscape.families.mobility.measures.channels import ORDERS, Decomposition, decomposition_of
from sortscape.families.mobility.policy import CHANNELS
from sortscape.families.mobility.solution import CAPPED_WARNING, MobilitySolution
from sortscape.families.mobility.solver.sorting import SORTING_KINDS, SortingKind
from sortscape.families.mobility.views.common import three_decimals
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import by

_NOTE = (
    "This splits the baseline, whatever the sliders say. The channels interact, so what one "
    "adds depends on which are off already. First jobs are what remains with all four off."
)


def contributions(solution: MobilitySolution, _: Picks) -> Exhibit:
    decomposition = decomposition_of(solution.model, solution.across)
    notes = [_NOTE]
    if decomposition.capped:
        notes.append(CAPPED_WARNING)
    return Exhibit(
        finding=" ".join(_finding(decomposition, kind) for kind in SORTING_KINDS),
        charts=tuple(_chart(decomposition, kind) for kind in SORTING_KINDS),
        notes=tuple(notes),
        tables=tuple(_table(decomposition, kind) for kind in SORTING_KINDS),
    )


def _finding(decomposition: Decomposition, kind: SortingKind) -> str:
    shares = decomposition.shares(decomposition.shapley)[:, kind.column]
    if np.isnan(shares).any():
        return f"The channels add next to no {kind.label.lower()}."
    largest = int(shares.argmax())
    return (
        f"{kind.label} owes most to {CHANNELS[largest].label.lower()}: "
        f"{wording.percent(shares[largest], 0)} of what the four channels add."
    )


def _chart(decomposition: Decomposition, kind: SortingKind) -> Chart:
    sources = [*(channel.label for channel in CHANNELS), "First jobs"]
    added = np.vstack([decomposition.shapley, decomposition.remainder])
    total = three_decimals(decomposition.total[kind.column])
    return Chart(
        title=f"{kind.label} of {total}, by its source",
        kind="bars",
        data=by(sources, {"Shapley mean": added[:, kind.column]}),
        unit=kind.axis_title,
        decimals=3,
    )


def _table(decomposition: Decomposition, kind: SortingKind) -> Table:
    def row(name: str, added: Array) -> list[str]:
        shares = decomposition.shares(added)[:, kind.column]
        return [name, *(wording.percent(share, 0) for share in shares)]

    rows = [row("Mean (Shapley)", decomposition.shapley)]
    for name, added in zip(ORDERS, decomposition.by_order, strict=True):
        rows.append(row(name, added))
    channels = [f"{number}. {channel.label}" for number, channel in enumerate(CHANNELS, 1)]
    return Table(
        title=f"{kind.label}: each channel's share, by the order of removal",
        data=pd.DataFrame(rows, columns=["Order", *channels]),
    )
