"""Estimates of the mobility family from small tables of spells."""

import sortscape
from sortscape.estimation.data.careers import prepare_careers
from sortscape.estimation.data.reading import read_rows
from sortscape.estimation.data.records import clean
from sortscape.families.mobility.estimation.options import MobilityOptions

_SMALL = {
    "family": "mobility",
    "worker_types": 3,
    "firm_types": 3,
    "experience_classes": 2,
    "career_years": 12,
    "starts": 2,
}


def estimate_small(table, **options):
    """Estimate a model in the shape of `small_model(years=12)`, unless `options` say otherwise."""
    return sortscape.estimate(table, **(_SMALL | options))


def careers_of(table, **options):
    """Return the careers that the estimator gets from a table."""
    rows = read_rows(sortscape.Spells(table), ("year",), traits=True)
    records = clean(rows, for_model=True)
    return prepare_careers(records, records.log_wage, MobilityOptions(**options)).careers
