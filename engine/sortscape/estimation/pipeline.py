"""`sortscape estimate`: the one way to run any family's estimator."""

import os
from collections.abc import Collection
from typing import Any

from sortscape.estimation.assembly import assemble
from sortscape.estimation.catalogue import Method, choose_method
from sortscape.estimation.data.preparation import as_spells
from sortscape.estimation.data.spells import Spells
from sortscape.estimation.estimator import SCHEDULER, STAGES, Request
from sortscape.estimation.findings import Estimate
from sortscape.estimation.stages import Stages
from sortscape.estimation.unused import refuse_unused_tables, unused_warnings
from sortscape.files.tables.sources import Source
from sortscape.running.runner import Runner, runner_or_default


def estimate(
    spells: Spells | Source,
    *,
    stages: str | os.PathLike[str] | None = None,
    runner: Runner | None = None,
    **options: Any,
) -> Estimate:
    """Estimate a model from data on workers and their employers.

    Parameters
    ----------
    spells : Spells, pandas.DataFrame, str or path
        The data, or its CSV, Parquet, Stata or Excel file. `Spells` also says how to read it, and
        adds tables of locations or rents. `simulate` shows what each family reads.
    stages : str or path, optional
        A folder that keeps each finished stage, so that a later call resumes after it. Stages hold
        individuals' effects.
    runner : Runner, optional
        Where the work runs, and how to watch and stop it.
    **options
        The flags of `sortscape estimate`, with underscores. A family refuses another family's
        options, and warns of anything else that it ignores.

        family : str
            The family to estimate, as in a model's file. The default is the job ladder.
        seed : int, default 0
            The same seed gives the same estimate.
        name, currency : str
            The model's name, and the currency of the data.
        wage_per, rent_per : {"day", "week", "month", "quarter", "year"}
            The time that a wage or a rent pays for. By default the wages' size decides.
        worker_types, firm_types, region_types : int
            How many types to look for. Fewer remain if the data shows fewer.
        starts : int, default 4
            How often the search for types begins afresh.
        impute_top_coded : bool, default False
            Replace each wage at a ceiling with a draw above it, as `akm` does.
        split_year : int
            The first year of a second period, which gets a model of its own.
        draws : int, default 0
            Bootstrap draws. About 100 give confidence bands.
        longest_gap : int
            The most days between two jobs that are no non-employment.
        career_years : float
            The length of a career.
        entry_age, experience_classes : int
            The age at which a career begins, and its number of classes, five years apart.
        elasticities : dict
            Values, by name, for parameters that are then not estimated.
        like : Model, str or path
            The model that supplies what a table cannot tell. The default is the bundled one.
        generations : int, default 80
            The length of a global search.

    Returns
    -------
    Estimate
        The model, with tables, notes, and warnings about what is weakly identified.

    Raises
    ------
    InputError
        If an option is unknown or out of range, or the data cannot be read or is too thin.
    SolveError
        If the estimates give no model with an equilibrium.
    CancelledError
        If the runner was cancelled.

    Examples
    --------
    >>> spells = sortscape.simulate(sortscape.load_model("west-germany"), 1000)
    >>> result = sortscape.estimate(spells, worker_types=1, firm_types=1, starts=1, name="Mine")
    >>> result.model.name, result.model.provenance.kind
    ('Mine', 'estimated')
    >>> len(result.table("workers"))
    1000
    """
    runner = runner_or_default(runner)
    asked = asked_facilities(stages, runner)
    return run(as_spells(spells), choose_method(options), Stages(stages), runner, asked)


def asked_facilities(stages: str | os.PathLike[str] | None, runner: Runner) -> list[str]:
    """Return which of `STAGES` and `SCHEDULER` a user's own folder and runner ask for."""
    is_asked = {STAGES: stages is not None, SCHEDULER: runner.has_cluster}
    return [name for name in is_asked if is_asked[name]]


def run(
    spells: Spells, method: Method, stages: Stages, runner: Runner, asked: Collection[str] = ()
) -> Estimate:
    refuse_unused_tables(spells, method.estimator.inputs)
    request = Request(
        family=method.family, spells=spells, options=method.options, stages=stages, runner=runner
    )
    fitted = method.estimator.fit(request)
    unused = tuple(unused_warnings(spells, method, asked, fitted.unused_options))
    return assemble(request, fitted, unused)
