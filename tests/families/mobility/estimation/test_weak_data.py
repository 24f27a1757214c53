"""Warnings and refusals, where the data cannot carry the model."""

import pytest

from sortscape import InputError
from tests.support.mobility_careers import estimate_small


def unchanged(table):
    return table


def with_months_for_dates(table):
    return table.assign(
        start=table["start"].dt.strftime("%Y-%m"), end=table["end"].dt.strftime("%Y-%m")
    )


def with_some_wages_missing(table):
    return table.assign(wage=table["wage"].mask(table.index % 9 == 0))


def with_one_row_for_each_job(table):
    begins_job = table["firm"].diff().ne(0) | table["worker"].diff().ne(0)
    return table.groupby(begins_job.cumsum()).agg(dict.fromkeys(table, "first") | {"end": "last"})


def with_older_workers(table):
    return table.assign(birth_year=table["birth_year"] - 8)


@pytest.mark.parametrize(
    ("edit", "warning"),
    [
        (with_months_for_dates, "steps of 30 days"),
        (lambda table: table.drop(columns="birth_year"), "one class of experience"),
        (with_some_wages_missing, "rates of leaving a job"),
        (with_one_row_for_each_job, "one wage for several years"),
        (unchanged, "firms with fewer than 10"),
        (lambda table: table[table["worker"] <= 200], "moves for each job value"),
    ],
)
def test_weak_data_gives_a_warning(few_spells, edit, warning):
    assert warning in " ".join(estimate_small(edit(few_spells), starts=1).warnings)


@pytest.mark.parametrize(
    ("edit", "options", "message"),
    [
        (lambda table: table[table["start"] >= "2017"], {}, "at least four years"),
        (lambda table: table.assign(wage=100), {}, "All wages of a year are the same"),
        (with_older_workers, {"career_years": 30}, "--entry-age"),
        (lambda table: table.assign(firm=table["firm"] % 7), {}, "at least 9 firms"),
        (lambda table: table.assign(industry=table["firm"]), {}, "Use coarser groups"),
        (unchanged, {"worker_types": 31}, "worker_types"),
        (unchanged, {"draws": 1}, "at least 2"),
        (unchanged, {"draws": 1000}, "has room for"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_a_remedy(few_spells, edit, options, message):
    with pytest.raises(InputError, match=message):
        estimate_small(edit(few_spells), **options)
