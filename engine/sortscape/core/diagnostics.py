"""What every equilibrium says about itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Diagnostics:
    #: The largest scaled error in any equilibrium condition.
    residual: float
    stable: bool
    #: The share of the policy at which the baseline's branch ends, if it does.
    tipping_point: float | None
    #: Stable means that this is at most 1. NaN for a family with no market to clear.
    largest_eigenvalue: float
    route: str
    warnings: tuple[str, ...]
