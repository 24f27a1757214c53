"""Every error that Sortscape raises on purpose."""


class SortscapeError(Exception):
    """Base class. The message is plain text that names the cause and a remedy."""


class InputError(SortscapeError):
    """A model, scenario or argument is faulty."""


class SolveError(SortscapeError):
    """No checked equilibrium was found."""


class CancelledError(SortscapeError):
    """Long work was stopped on request."""


class NoEquilibriumError(SolveError):
    """The equilibria that grow out of the baseline end before the whole policy is in place."""

    def __init__(self, message: str, feasible_share: float, tipping_point: float | None) -> None:
        super().__init__(message, feasible_share, tipping_point)
        #: The largest share of the policy at which a stable equilibrium was found.
        self.feasible_share = feasible_share
        #: The smaller share at which the economy tips on the way there, if it does.
        self.tipping_point = tipping_point

    def __str__(self) -> str:
        return str(self.args[0])
