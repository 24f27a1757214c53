"""The rows in which solves travel between workers, the cache and a study.

A row is a NumPy record, so its fields are read by name: `rows["status"]`. Every row has these:

    status      a `Status`
    credible    False if the result lies beyond what the model can speak to
    outcomes    the value of each of the study's outcomes, or NaN without an equilibrium

Sweeps, searches and robustness checks add fields. Each kind of row is made by one function here.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sortscape.numerics.arrays import Array

Row = np.void
Rows = NDArray[np.void]


class Status(IntEnum):
    """What became of one solve."""

    STABLE = 0
    TIPPED = 1
    UNSTABLE = 2
    NO_EQUILIBRIUM = 3
    NOT_SOLVED = 4
    NO_BASELINE = 5
    #: A yearly budget has no subsidy to be spent on.
    NOTHING_TO_SCALE = 6
    #: The long run is known, but a search needs the path too.
    NO_PATH = 7

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


class Edge(IntEnum):
    """Whether a curve of equilibria loses or regains stability at a point."""

    NONE = 0
    PLAIN = 1
    #: A stable equilibrium is reached just beyond the edge.
    LEADS_ON = 2


def solve_row(status: Status, credible: bool, outcomes: Array) -> Row:
    return _row(status=int(status), credible=bool(credible), outcomes=outcomes)


def point_row(
    solve: Row,
    value: float,
    *,
    curve: int = 0,
    linked: bool = False,
    solved_directly: bool = False,
    edge: Edge = Edge.NONE,
    scale: float = 1.0,
) -> Row:
    """Return the row of a sweep's point, at which the lever has `value`.

    `curve` is 0 for the points that were asked for, and counts the side curves that leave them. A
    `linked` point lies on one curve of equilibria with the next. A yearly budget has multiplied the
    subsidies by `scale`.
    """
    return _extended(
        solve,
        value=float(value),
        curve=curve,
        linked=bool(linked),
        solved_directly=solved_directly,
        edge=int(edge),
        scale=float(scale),
    )


def candidate_row(solve: Row, levers: Array, scale: float) -> Row:
    """Return the row of a policy that a search has tried, with the value of each lever.

    Those are the values before a yearly budget multiplied the subsidies by `scale`.
    """
    return _extended(solve, levers=levers, scale=float(scale))


def variant_row(solve: Row, chart_numbers: Array) -> Row:
    """Return the row of a robustness check's variant, with every number of its overview's charts.

    Its `outcomes` are changes from the variant's own baseline.
    """
    return _extended(solve, chart_numbers=chart_numbers)


def with_more_outcomes(row: Row, more: Array) -> Row:
    """Return a row of the same kind, in which `more` follow its own outcomes."""
    fields = {name: row[name] for name in row.dtype.names or ()}
    fields["outcomes"] = np.concatenate([row["outcomes"], more])
    return _row(**fields)


def stack(rows: Sequence[Row]) -> Rows:
    """Return one or more rows of one kind as an array that cannot be changed."""
    stacked = np.array(rows, dtype=rows[0].dtype)
    stacked.flags.writeable = False
    return stacked


def is_stable(rows: Row | Rows) -> Any:
    """Return which rows hold a stable equilibrium, whether or not the economy tipped on the way."""
    return rows["status"] <= Status.TIPPED


def count_status(rows: Rows, status: Status) -> int:
    return int((rows["status"] == status).sum())


def count_not_credible(rows: Rows) -> int:
    return int((~rows["credible"]).sum())


def status_words(rows: Rows) -> list[str]:
    return [Status(code).words for code in rows["status"].tolist()]


def _extended(solve: Row, **fields: ArrayLike) -> Row:
    return _row(
        status=solve["status"], credible=solve["credible"], outcomes=solve["outcomes"], **fields
    )


def _row(**fields: ArrayLike) -> Row:
    arrays = {name: np.asarray(value) for name, value in fields.items()}
    layout = [(name, array.dtype, array.shape) for name, array in arrays.items()]
    row: Row = np.array([tuple(arrays.values())], dtype=layout)[0]
    return row
