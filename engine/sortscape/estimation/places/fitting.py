"""The public function `regions`: a model of any family, fitted to a table of places."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from sortscape.core import fields
from sortscape.core.abilities import FitsPlaces, FitsResponses
from sortscape.core.equilibrium import outcomes_by_place
from sortscape.core.header import FORMAT, MOST_NOTES
from sortscape.core.model import Model, check_model, offered, required
from sortscape.core.place_fit import PlaceFit, PlaceTable, error_target
from sortscape.core.places import SMALLEST_COUNTRY
from sortscape.core.solving import solve
from sortscape.estimation.places.amounts import RENT_UNITS, WAGE_UNITS, Amounts, currency_of
from sortscape.estimation.places.checks import (
    check_fit,
    instability_of,
    jobs_per_resident,
    missed_targets,
    residents,
)
from sortscape.estimation.places.flows import check_flows, estimate_flows, read_flows
from sortscape.estimation.places.geography import Geography, geography_of
from sortscape.estimation.places.geojson import GeoJson
from sortscape.estimation.places.homeland import seem_abroad
from sortscape.estimation.places.provenance import provenance_of_fit, with_warnings
from sortscape.estimation.places.reading import PlaceRows, read_places
from sortscape.estimation.places.responses import GivenResponses, response_notes, response_targets
from sortscape.estimation.places.sizes import workforce_from_inhabitants, workforce_from_jobs
from sortscape.estimation.places.tables.opening import each_source
from sortscape.estimation.places.tables.options import Names, Reading, as_names
from sortscape.files.model_file import load_model
from sortscape.files.tables.sources import Source, source_name
from sortscape.numerics.arrays import Array, shares_of
from sortscape.running.runner import Runner, runner_or_default

_NO_DISTANCE = (
    "A move costs the same between any two places. Distance plays no part, so neighbours feel a "
    "policy no more than distant places do."
)


def regions(
    model: Model,
    table: Source,
    *,
    columns: Mapping[str, object] | None = None,
    wage_per: str | None = None,
    rent_per: str | None = None,
    currency: str | None = None,
    outlines: GeoJson | None = None,
    flows: Source | None = None,
    workforce_share: float | None = None,
    labour_supply_elasticity: float | None = None,
    migration_rate: float | None = None,
    distance_decay: float | None = None,
    name: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: Names | None = None,
    year: int | None = None,
    select: Names | None = None,
    hours: float | None = None,
    leave_out: Names | None = None,
    keep: Names | None = None,
    drop_incomplete: bool = False,
    runner: Runner | None = None,
) -> Model:
    """Fit a model to a table of places, so that its baseline has their sizes and wages.

    Parameters
    ----------
    model : Model
        The model from which all comes that the table does not tell.
    table : str, path, pandas.DataFrame, or a list of up to 10 of these
        From 2 to 1,000 places, each with a name, its employment or population, a mean wage and a
        rent, and perhaps lat, lon, skill_share, housing_elasticity and a code. A file may be CSV,
        Excel, Parquet or Stata, as a statistical office exports it. Several tables are joined by
        code or by name.
    columns : dict, optional
        By role, the name of a column or its number from 1, such as ``{"wage": "income"}``, or
        ``"pay.csv:income"`` among several tables. An empty name says that no column plays the
        role. Usual names are recognised without this.
    wage_per : {"hour", "day", "week", "month", "quarter", "year"}, optional
        The wages' unit of time. The default is what their heading says, or else the model's.
    rent_per : str, optional
        The rents' unit of time, or "index" to scale them to the model's share of wages. The
        default is what their heading says, or else the unit of the wages, or else a month.
    currency : str, optional
        The table's currency, if it is not the model's and no heading states it. The model's other
        amounts are then scaled by the ratio of mean wages.
    outlines : str, path or dict, optional
        GeoJSON with an area for each place, matched by name or code. The map then fills them.
    flows : str, path or pandas.DataFrame, optional
        The people who move in a year: rows of origin, destination and movers, or a matrix. The
        migration rate and the decay with distance are then estimated, unless they are given.
    workforce_share : float, default 0.5
        For a table without employment, the share of its inhabitants who are in the workforce.
    labour_supply_elasticity : float, default 2.5
        The long-run percent gain in a place's jobs for each percent of real income there.
    migration_rate : float, default 0.025
        The share of people who move to another place of the table in a year.
    distance_decay : float, default 1
        The elasticity with which offers thin out over distance, if there are coordinates. At 0,
        distance plays no part. Only the job ladder takes flows and these three responses.
    name : str, optional
        The name of the fitted model. The default comes from the file's name.
    decimal : {".", ","}, optional
        The decimal mark, needed only if the numbers do not show it.
    encoding : str, optional
        The encoding of a CSV file, needed only if it is neither Unicode nor Western European.
    sheet : str, int or list, optional
        The sheets to read, by name or by number from 1. The default is those that have the figures.
    year : int, optional
        The year to read, if there are several. The default is the latest without gaps.
    select : str or list of str, optional
        The value to read of a dimension such as sex or age, as ``"Women"`` or ``"Sex=Women"``. The
        default is the total.
    hours : float, default 40
        The paid hours in a week, if the wages are hourly.
    leave_out : str or list of str, optional
        The names or codes of rows that are not to be places.
    keep : str or list of str, optional
        The names or codes of rows that are places, although they look like totals.
    drop_incomplete : bool, default False
        Whether to leave out every row that lacks a needed number, instead of refusing the table.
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
        If the family cannot be fitted to places, or the table has faults or implausible amounts.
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
    reading = Reading(
        columns={} if columns is None else columns,
        decimal=decimal,
        encoding=encoding,
        sheets=as_names(sheet, "sheet"),
        year=year,
        select=as_names(select, "select"),
        leave_out=as_names(leave_out, "leave_out"),
        keep=as_names(keep, "keep"),
        drop_incomplete=drop_incomplete,
    )
    _check_options(wage_per, rent_per, hours)
    given = GivenResponses(labour_supply_elasticity, migration_rate, distance_decay)
    given.check()
    if any(value is not None for value in (flows, *given)):
        required(model, FitsResponses)
    if workforce_share is not None:
        fields.number(workforce_share, "workforce_share", fields.Bounds(0, 1, open_low=True))
    if currency is not None:
        currency = fields.text(currency, "currency", 12)
    sources = [source_name(one) for one in each_source(table)]
    source = sources[0] if len(sources) == 1 else ""
    file_names = ", ".join(PurePath(one).name for one in sources if one)
    file_name = " ".join(file_names.split())[:60]
    if name is None:
        name = f"Places of {file_name or 'a table'}"
    name = fields.text(name, "name")
    pulse = runner_or_default(runner).pulse((0.0, 0.9))

    with fields.naming(source):
        rows = read_places(table, reading, has_outlines=outlines is not None)
        stated_currency = currency_of(rows, currency, model.units.currency)
    currency = stated_currency or model.units.currency
    same_currency = currency.casefold() in (model.units.currency.casefold(), model.units.symbol)
    amounts = _amounts_for(model, rows, hours)
    geography = geography_of(rows, outlines)
    with fields.naming(source):
        wage, wage_unit = amounts.wages(wage_per, currency, same_currency)
        rent = amounts.rents(rent_per, wage, wage_unit)
    if stated_currency is None:
        amounts.assume_currency(seem_abroad(currency, rows.codes, geography.coordinates))
    places = _place_table(amounts, wage, rent, same_currency, geography)
    notes = [*rows.notes, *amounts.notes, *geography.notes]
    warnings = [*rows.warnings, *amounts.warnings, *geography.warnings]
    moves = None
    if flows is not None:
        with fields.naming(source_name(flows)):
            counted = read_flows(flows, rows.names, rows.codes, decimal, encoding)
            moves = estimate_flows(counted, places.kilometres, rows.numbers.get("population"))
    if offered(model, FitsResponses):
        responses = given.completed(rows.sizes, places.kilometres is not None, moves)
        places = replace(places, responses=responses, skill_share=rows.numbers.get("skill_share"))
    warnings += _unused_inputs(rows, places, workforce_share)
    fit = fitter.fit_places(places, pulse.advance)
    if moves is not None and fit.moves is not None:
        notes = [*check_flows(moves, fit.moves), *moves.notes, *notes]
        warnings += moves.warnings

    notes = [*_notes_on_responses(places), *fit.notes, *notes]
    content = {
        "format": FORMAT,
        "family": model.family,
        "name": name,
        "provenance": provenance_of_fit(model, file_name, places, fit, notes, warnings),
        "units": {
            "time": model.units.time,
            "currency": model.units.currency if same_currency else currency,
        },
        **fit.fields,
        "targets": [*fit.fields.get("targets", []), *_further_targets(places)],
        "places": _place_fields(places, geography, fit),
        **geography.fields,
    }
    return _finished(content, places, workforce_share)


def _finished(content: dict[str, Any], table: PlaceTable, workforce_share: float | None) -> Model:
    """Check the model, and add what only its baseline tells: its workforce and any doubts."""
    baseline = solve(load_model({key: content[key] for key in content if key != "draws"}))
    check_fit(baseline, table)
    if table.counts_jobs:
        share_with_a_job = float(jobs_per_resident(baseline).sum())
        people = residents(baseline) * table.population.sum() / share_with_a_job
        content["places"]["population"] = people
        workforce = workforce_from_jobs(table.population, share_with_a_job)
    else:
        workforce = workforce_from_inhabitants(table.population, workforce_share)
    provenance = with_warnings(content["provenance"], list(missed_targets(baseline.model)))
    notes = list(instability_of(baseline))
    if workforce:
        content["workforce"] = workforce
        notes.append(workforce["source"])
    provenance["notes"] = [*notes, *provenance["notes"]][:MOST_NOTES]
    return load_model(content | {"provenance": provenance})


def _check_options(wage_per: str | None, rent_per: str | None, hours: float | None) -> None:
    if wage_per is not None:
        fields.choice(wage_per, "wage_per", WAGE_UNITS)
    if rent_per is not None:
        fields.choice(rent_per, "rent_per", RENT_UNITS)
    if hours is not None:
        fields.number(hours, "hours (in a week)", fields.Bounds(1, 80))


def _baseline_by_place(model: Model) -> dict[str, Array]:
    return {name: outcome.before for name, outcome in outcomes_by_place(solve(model)).items()}


def _amounts_for(model: Model, rows: PlaceRows, hours: float | None) -> Amounts:
    baseline = _baseline_by_place(model)
    people = shares_of(baseline["population"])
    return Amounts(
        rows=rows,
        units=model.units,
        usual_wage=float(people @ baseline["mean_wage"]),
        usual_rent=float(people @ baseline["rent"]),
        hours=hours,
    )


def _place_table(
    amounts: Amounts,
    wage: Array,
    rent: Array,
    same_currency: bool,
    geography: Geography,
) -> PlaceTable:
    rows = amounts.rows
    return PlaceTable(
        names=rows.names,
        population=rows.sizes,
        wage=wage,
        rent=rent,
        housing_elasticity=rows.numbers.get("housing_elasticity"),
        exchange_rate=1.0 if same_currency else amounts.mean(wage) / amounts.usual_wage,
        counts_jobs="employment" in rows.numbers,
        kilometres=geography.kilometres,
    )


def _notes_on_responses(table: PlaceTable) -> list[str]:
    responses = table.responses
    notes = list(response_notes(responses)) if responses else []
    if not (responses and responses.distance_decay):
        notes.append(_NO_DISTANCE)
    return notes


def _further_targets(table: PlaceTable) -> list[dict[str, Any]]:
    targets = list(response_targets(table.responses, len(table.names))) if table.responses else []
    if table.skill_share is not None:
        targets.append(error_target("skill_error"))
    return targets


def _unused_inputs(
    rows: PlaceRows, table: PlaceTable, workforce_share: float | None
) -> Iterator[str]:
    if table.counts_jobs and workforce_share is not None:
        yield "The share in the workforce was not used, since the table counts jobs."
    elif workforce_share is not None and table.population.sum() < SMALLEST_COUNTRY:
        yield (
            "The share in the workforce was not used, since populations that sum to so little may "
            "be thousands or shares. Count single people, or set the workforce in the scenario."
        )
    if "skill_share" in rows.numbers and table.skill_share is None:
        yield "The skill shares were not used, since this family cannot match them."


def _place_fields(table: PlaceTable, geography: Geography, fit: PlaceFit) -> dict[str, Any]:
    """Return the file's `places`. Jobs stand in for people until those are known."""
    own = dict(fit.fields.get("places", {}))
    elasticities = table.housing_elasticity
    if elasticities is not None:  # the family has filled any gaps
        elasticities = (fit.fields["parameters"] | own)["housing_elasticity"]
    as_given = {
        "population": table.population,
        "employment": table.population if table.counts_jobs else None,
        "wage": table.wage,
        "skill_share": table.skill_share,
        "housing_elasticity": elasticities,
        **geography.coordinates,
    }
    stated = {name: values for name, values in as_given.items() if values is not None}
    return own | stated
