"""A model of any family, fitted to a table of places."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from sortscape.core import fields
from sortscape.core.abilities import FitsPlaces
from sortscape.core.equilibrium import outcomes_by_place
from sortscape.core.header import FORMAT, PER_YEAR
from sortscape.core.model import Model, check_model, offered, required
from sortscape.core.place_fit import FIT_TOLERANCE, PlaceFit, PlaceTable
from sortscape.core.solving import solve
from sortscape.errors import InputError, SolveError
from sortscape.estimation.places.amounts import Amounts, currency_of
from sortscape.estimation.places.columns import INDEX
from sortscape.estimation.places.reading import read_rows
from sortscape.files.model_file import load_model
from sortscape.files.tables.sources import Source, source_name
from sortscape.numerics.arrays import Array, shares_of
from sortscape.presentation import wording
from sortscape.running.runner import Runner, runner_or_default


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
    """The model with the table's places, whose baseline has their populations and mean wages.

    Its provenance says how the table was read, and what was assumed.
    """
    check_model(model)
    if not offered(model, FitsPlaces):
        raise InputError(
            f"Models of the {model.family} family cannot be fitted to a table of places. Choose "
            "another model."
        )
    for value, flag, known in (
        (wage_per, "wage_per", PER_YEAR),
        (rent_per, "rent_per", (*PER_YEAR, INDEX)),
        (decimal, "decimal", (".", ",")),
    ):
        if value is not None:
            fields.choice(value, flag, known)
    fields.Fields(columns := {} if columns is None else columns, "columns")
    currency = None if currency is None else fields.text(currency, "currency", 12)
    file = " ".join(PurePath(source_name(table)).name.split())[:60]
    name = fields.text(f"Places of {file or 'a table'}" if name is None else name, "name")
    pulse = runner_or_default(runner).pulse((0.0, 0.9))

    with fields.naming(source_name(table)):
        rows = read_rows(table, columns, decimal, encoding)
        currency = currency_of(rows, currency) or model.units.currency
    same_currency = currency.casefold() in (model.units.currency.casefold(), model.units.symbol)
    own = _baseline(model)
    people = shares_of(own["population"])
    amounts = Amounts(
        rows, model.units, float(people @ own["mean_wage"]), float(people @ own["rent"])
    )
    with fields.naming(source_name(table)):
        wage, wage_unit = amounts.wages(wage_per, same_currency)
        rent = amounts.rents(rent_per, wage, wage_unit)
    rate = 1.0 if same_currency else amounts.mean(wage) / amounts.usual_wage
    population, elasticity = rows.numbers["population"], rows.numbers.get("housing_elasticity")
    places = PlaceTable(rows.names, population, wage, rent, elasticity, rate)
    fit = required(model, FitsPlaces).fit_places(places, pulse.advance)

    kept = {
        role: rows.numbers[role] for role in ("population", "lat", "lon") if role in rows.numbers
    }
    notes = [*fit.notes, *rows.notes, *amounts.notes]
    warnings = [*rows.warnings, *amounts.warnings, *_capped(places, fit)]
    warnings += model.provenance.warnings[:40]
    content = {
        "format": FORMAT,
        "family": model.family,
        "name": name,
        "provenance": _provenance(model, file, fit, notes, warnings),
        "units": {
            "time": model.units.time,
            "currency": model.units.currency if same_currency else currency,
        },
        **fit.fields,
        "places": {**kept, "wage": wage, **fit.fields.get("places", {})},
    }
    fitted = load_model(content)
    _check(fitted, places)
    return fitted


def _baseline(model: Model) -> dict[str, Array]:
    return {outcome.name: outcome.before for outcome in outcomes_by_place(solve(model)).values()}


def _capped(table: PlaceTable, fit: PlaceFit) -> Iterator[str]:
    wanted, used = table.housing_elasticity, fit.fields.get("places", {}).get("housing_elasticity")
    if wanted is not None and used is not None and (lowered := wanted > np.array(used)).any():
        yield (
            "With the table's housing elasticities the baseline is unstable. The model's defaults "
            f"cap them at {max(used):g}, which lowers those of {lowered.sum():,} places."
        )


def _provenance(
    model: Model, file: str, fit: PlaceFit, notes: list[str], warnings: list[str]
) -> dict[str, Any]:
    own = model.provenance
    origins = {
        o.parameter: {"origin": o.origin} | ({"note": o.note} if o.note else {})
        for o in own.parameters
    }
    source = (
        f"Places are fitted to the table {file}".strip()
        + f". All else comes from the {own.kind} model “{model.name}” ({model.fingerprint[:12]}), "
        f"whose notes still apply to it. Its source: {own.source}"
    )
    return {
        "kind": "illustrative" if own.kind == "illustrative" else "calibrated",
        "source": source[: fields.LONGEST_TEXT],
        "notes": [" ".join(note.split()) for note in notes],
        **({"warnings": list(map(wording.without_flags, warnings))} if warnings else {}),
        "parameters": origins | dict(fit.origins),
    }


def _check(fitted: Model, table: PlaceTable) -> None:
    """From the finished file, solved as any user would solve it."""
    found = _baseline(fitted)
    ratios = (
        shares_of(found["population"]) / shares_of(table.population),
        found["mean_wage"] / table.wage,
    )
    if not (error := np.abs(np.array(ratios) - 1).max()) <= FIT_TOLERANCE:
        raise SolveError(
            f"The fitted model misses the table by {error:.1e}, so it is not kept. Merge the "
            "smallest places, and try again."
        )
