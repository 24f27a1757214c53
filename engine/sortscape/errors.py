"""Every error that Sortscape raises on purpose."""


class SortscapeError(Exception):
    """The base of all errors. The message is plain text that names the cause and a remedy.

    Examples
    --------
    >>> try:
    ...     sortscape.load_model("atlantis")
    ... except sortscape.SortscapeError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(SortscapeError):
    """A model, scenario, file or argument is faulty.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> try:
    ...     sortscape.solve(model, sortscape.Scenario(subsidy={"Por": 5}))
    ... except sortscape.InputError as error:
    ...     print("Did you mean 'Poor'?" in str(error))
    True
    """


class SolveError(SortscapeError):
    """No checked equilibrium was found, or time ran out.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> try:
    ...     sortscape.solve(model, sortscape.Scenario(subsidy={"Poor": 5}), time_limit=-1)
    ... except sortscape.SolveError as error:
    ...     print(str(error).split(".")[0])
    The solve ran out of time
    """


class CancelledError(SortscapeError):
    """Long work was stopped, because its `Runner` was cancelled.

    Examples
    --------
    >>> runner = sortscape.Runner()
    >>> runner.cancel()
    >>> model = sortscape.load_model("west-germany")
    >>> try:
    ...     sortscape.sweep(model, {"subsidy.Poor": (0, 5)}, runner=runner)
    ... except sortscape.CancelledError as error:
    ...     print(error)
    The work was cancelled. Start it again for a result.
    """


class NoEquilibriumError(SolveError):
    """The equilibria that grow out of the baseline end before the whole policy is in place.

    Parameters
    ----------
    message : str
        The cause and a remedy.
    feasible_share : float
        The largest share of the policy at which a stable equilibrium was found.
    tipping_point : float or None
        The smaller share at which the economy tips on the way there, if it does.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> try:
    ...     sortscape.solve(model, sortscape.Scenario(subsidy={"Poor": 20}))
    ... except sortscape.NoEquilibriumError as error:
    ...     print(f"{20 * error.feasible_share:.1f} euros a day can be financed.")
    10.5 euros a day can be financed.
    """

    def __init__(self, message: str, feasible_share: float, tipping_point: float | None) -> None:
        # All three go to the base class, so that the error can be pickled.
        super().__init__(message, feasible_share, tipping_point)
        self.feasible_share = feasible_share
        self.tipping_point = tipping_point

    def __str__(self) -> str:
        return str(self.args[0])
