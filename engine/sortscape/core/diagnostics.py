"""What every equilibrium says about itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Diagnostics:
    """How an equilibrium was reached, and how far it can be trusted."""

    #: The largest scaled error in any equilibrium condition.
    residual: float
    stable: bool
    #: The share of the policy at which the baseline's branch ends, if it does.
    tipping_point: float | None
    #: Stable means that this is at most 1. It is NaN for a family with no market to clear.
    largest_eigenvalue: float
    route: str
    warnings: tuple[str, ...]
