"""The public function `regions`: a model of any family, fitted to a table of places."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from sortscape.core import fields
from sortscape.core.abilities import FitsPlaces
from sortscape.core.equilibrium import outcomes_by_place
from sortscape.core.header import FORMAT, PER_YEAR
from sortscape.core.model import Model, check_model, required
from sortscape.core.place_fit import FIT_TOLERANCE, PlaceFit, PlaceTable
from sortscape.core.solving import solve
from sortscape.errors import SolveError
from sortscape.estimation.places.amounts import Amounts, currency_of
from sortscape.estimation.places.columns import INDEX
from sortscape.estimation.places.reading import PlaceRows, read_places
from sortscape.files.model_file import load_model
from sortscape.files.tables.sources import Source, source_name
from sortscape.numerics.arrays import Array, shares_of
from sortscape.presentation import wording
from sortscape.running.runner import Runner, runner_or_default

_MOST_INHERITED_WARNINGS = 40


def regions(
    model: Model,
    table: Source,
    *,
    columns: Mapping[str, object] | None = None,
    wage_per: str | None = None,
    rent_per: str | None = None,
    currency: str | None = None,
    name: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    runner: Runner | None = None,
) -> Model:
    """Fit a model to a table of places, so that its baseline has their populations and wages.

    Parameters
    ----------
    model : Model
        The model from which all comes that the table does not tell.
    table : str, path or pandas.DataFrame
        A row for each of 2 to 1,000 places, with a name, a population, a mean wage and a rent, and
        perhaps lat, lon and housing_elasticity. A file may be CSV, Excel, Parquet or Stata.
    columns : dict, optional
        By role, the name of a column or its number from 1, such as ``{"wage": "income"}``. An
        empty name says that no column plays the role. Usual names are recognised without this.
    wage_per : {"day", "week", "month", "quarter", "year"}, optional
        The wages' unit of time. The default is what their heading says, or else the model's.
    rent_per : str, optional
        The rents' unit of time, or "index" to scale them to the model's share of wages. The
        default is what their heading says, or else the unit of the wages.
    currency : str, optional
        The table's currency, if it is not the model's and no heading states it. The model's other
        amounts are then scaled by the ratio of mean wages.
    name : str, optional
        The name of the fitted model. The default comes from the file's name.
    decimal : {".", ","}, optional
        The decimal mark, needed only if the numbers do not show it.
    encoding : str, optional
        The encoding of a CSV file, needed only if it is neither Unicode nor Western European.
    runner : Runner, optional
        How to watch and stop the work.

    Returns
    -------
    Model
        A model with the table's places. Its provenance says how the table was read, and what was
        assumed.

    Raises
    ------
    InputError
        If the family cannot be fitted to places, or the table has a fault or implausible amounts.
    SolveError
        If no baseline is found that returns the table.
    CancelledError
        If the runner is cancelled.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {
    ...         "name": ["Port", "Hills", "Capital"],
    ...         "population": [400_000, 250_000, 900_000],
    ...         "wage": [3000, 2850, 3300],
    ...         "rent": [700, 620, 850],
    ...     }
    ... )
    >>> model = sortscape.regions(sortscape.load_model("west-germany"), table, wage_per="month")
    >>> model.to_dict()["regions"]
    ['Port', 'Hills', 'Capital']
    """
    check_model(model)
    fitter = required(model, FitsPlaces)
    if columns is None:
        columns = {}
    _check_options(wage_per, rent_per, decimal, columns)
    if currency is not None:
        currency = fields.text(currency, "currency", 12)
    source = source_name(table)
    file_name = " ".join(PurePath(source).name.split())[:60]
    if name is None:
        name = f"Places of {file_name or 'a table'}"
    name = fields.text(name, "name")
    pulse = runner_or_default(runner).pulse((0.0, 0.9))

    with fields.naming(source):
        rows = read_places(table, columns, decimal, encoding)
        currency = currency_of(rows, currency) or model.units.currency
    same_currency = currency.casefold() in (model.units.currency.casefold(), model.units.symbol)
    amounts = _amounts_for(model, rows)
    with fields.naming(source):
        places = _place_table(amounts, wage_per, rent_per, same_currency)
    fit = fitter.fit_places(places, pulse.advance)

    content = {
        "format": FORMAT,
        "family": model.family,
        "name": name,
        "provenance": _provenance(model, file_name, amounts, places, fit),
        "units": {
            "time": model.units.time,
            "currency": model.units.currency if same_currency else currency,
        },
        **fit.fields,
        "places": _place_fields(rows, places, fit),
    }
    fitted = load_model(content)
    _check_fit(fitted, places)
    return fitted


def _check_options(
    wage_per: str | None, rent_per: str | None, decimal: str | None, columns: object
) -> None:
    if wage_per is not None:
        fields.choice(wage_per, "wage_per", PER_YEAR)
    if rent_per is not None:
        fields.choice(rent_per, "rent_per", (*PER_YEAR, INDEX))
    if decimal is not None:
        fields.choice(decimal, "decimal", (".", ","))
    fields.Fields(columns, "columns")  # it refuses what is no mapping


def _baseline_by_place(model: Model) -> dict[str, Array]:
    return {name: outcome.before for name, outcome in outcomes_by_place(solve(model)).items()}


def _amounts_for(model: Model, rows: PlaceRows) -> Amounts:
    baseline = _baseline_by_place(model)
    people = shares_of(baseline["population"])
    return Amounts(
        rows=rows,
        units=model.units,
        usual_wage=float(people @ baseline["mean_wage"]),
        usual_rent=float(people @ baseline["rent"]),
    )


def _place_table(
    amounts: Amounts, wage_per: str | None, rent_per: str | None, same_currency: bool
) -> PlaceTable:
    """Return the table in the model's unit of time."""
    rows = amounts.rows
    wage, wage_unit = amounts.wages(wage_per, same_currency)
    rent = amounts.rents(rent_per, wage, wage_unit)
    return PlaceTable(
        names=rows.names,
        population=rows.numbers["population"],
        wage=wage,
        rent=rent,
        housing_elasticity=rows.numbers.get("housing_elasticity"),
        exchange_rate=1.0 if same_currency else amounts.mean(wage) / amounts.usual_wage,
    )


def _place_fields(rows: PlaceRows, places: PlaceTable, fit: PlaceFit) -> dict[str, Any]:
    """Return the `places` of the model's file."""
    as_given = {
        role: rows.numbers[role] for role in ("population", "lat", "lon") if role in rows.numbers
    }
    return {**as_given, "wage": places.wage, **fit.fields.get("places", {})}


def _provenance(
    model: Model, file_name: str, amounts: Amounts, places: PlaceTable, fit: PlaceFit
) -> dict[str, Any]:
    inherited = model.provenance
    fitted_to = f"Places are fitted to the table {file_name}".strip()
    source = (
        f"{fitted_to}. All else comes from the {inherited.kind} model “{model.name}” "
        f"({model.fingerprint[:12]}), whose notes still apply to it. Its source: {inherited.source}"
    )
    notes = [*fit.notes, *amounts.rows.notes, *amounts.notes]
    warnings = [
        *amounts.rows.warnings,
        *amounts.warnings,
        *_capped_elasticities(places, fit),
        *inherited.warnings[:_MOST_INHERITED_WARNINGS],
    ]
    provenance: dict[str, Any] = {
        "kind": "illustrative" if inherited.kind == "illustrative" else "calibrated",
        "source": source[: fields.LONGEST_TEXT],
        "notes": [" ".join(note.split()) for note in notes],
    }
    if warnings:
        provenance["warnings"] = [wording.without_flags(warning) for warning in warnings]
    provenance["parameters"] = _origins(model) | dict(fit.origins)
    return provenance


def _origins(model: Model) -> dict[str, dict[str, str]]:
    """Return where each of the model's parameters comes from, as its file says it."""
    origins = {}
    for entry in model.provenance.parameters:
        origins[entry.parameter] = {"origin": entry.origin}
        if entry.note:
            origins[entry.parameter]["note"] = entry.note
    return origins


def _capped_elasticities(places: PlaceTable, fit: PlaceFit) -> Iterator[str]:
    """Yield a warning if the fit had to lower some of the table's housing elasticities."""
    wanted = places.housing_elasticity
    used = fit.fields.get("places", {}).get("housing_elasticity")
    if wanted is None or used is None:
        return
    lowered = wanted > np.array(used)
    if lowered.any():
        yield (
            "With the table's housing elasticities the baseline is unstable. The model's defaults "
            f"cap them at {max(used):g}, which lowers those of {lowered.sum():,} places."
        )


def _check_fit(fitted: Model, places: PlaceTable) -> None:
    """Check the finished model against the table, solved as any user would solve it."""
    baseline = _baseline_by_place(fitted)
    population_ratio = shares_of(baseline["population"]) / shares_of(places.population)
    wage_ratio = baseline["mean_wage"] / places.wage
    error = np.abs(np.array([population_ratio, wage_ratio]) - 1).max()
    if not error <= FIT_TOLERANCE:
        raise SolveError(
            f"The fitted model misses the table by {error:.1e}, so it is not kept. Merge the "
            "smallest places, and try again."
        )
