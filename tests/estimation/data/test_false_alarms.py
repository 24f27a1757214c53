"""Ordinary files that only look like something else are read as they are."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from sortscape import InputError, Spells
from sortscape.estimation.data.preparation import prepare
from sortscape.files.tables.sources import Upload
from tests.support.period_careers import as_jobs, career_panel, flows_of, records_of


@cache
def panel(frequency="Y"):
    table = career_panel(frequency, workers=200, years=5)
    return table.assign(year=table["period"].dt.year)


def fingerprint(table, **options):
    return prepare(Spells(table, **options), for_model=False).fingerprint()


def cycled(table, values):
    return pd.Series(values).take(np.arange(len(table)) % len(values)).to_numpy()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("weight", [0]),
        ("weight", [*map(str, range(60, 80)), "refused"]),
        ("hours", [0, 0, 0, 5]),
        ("hours", [40]),
        ("days", pd.to_datetime(["2010-03-01"])),
        ("period", ["before", "after"]),
        ("period", [0, 1]),
        ("quarter", ["Old Town", "Docks"]),
        ("month", [3, 5, 99]),
    ],
)
def test_a_column_that_only_has_a_known_name_changes_nothing(name, values):
    table = panel().drop(columns="period")
    assert fingerprint(table.assign(**{name: cycled(table, values)})) == fingerprint(table)


def test_a_panel_is_read_without_a_start_and_an_end_that_are_no_dates():
    table = panel().drop(columns="period")
    records = records_of(table.assign(hired=cycled(table, [0, 1]), ende=0))
    assert records.fingerprint() == records_of(table).fingerprint()
    assert "read as a panel" in records.warnings[0]


def test_a_first_and_a_last_month_lie_in_the_row_s_year():
    jobs = as_jobs(panel("M"), yearly=True)
    months = {f"{side}_month": jobs[side].dt.month for side in ("start", "end")}
    table = jobs.drop(columns=["start", "end"]).assign(**months)
    assert fingerprint(table) == fingerprint(jobs.drop(columns="year"))


def test_weights_and_controls_have_the_wages_decimal_mark():
    table = panel().drop(columns="period")
    table = table.assign(weight=cycled(table, ["800", "2,500"]))
    table = table.assign(size=table["weight"], age_group=cycled(table, ["1", "2", "unknown"]))
    file = Upload("pay.csv", table.to_csv(index=False).encode())
    records = prepare(Spells(file, controls=["size", "age_group"]), for_model=False)
    assert set(records.weight) == set(records.controls["size"]) == {800, 2500}
    assert "words among its numbers" in records.warnings[0]


def test_a_column_that_is_mapped_must_be_readable():
    table = panel().assign(weight=cycled(panel(), [*map(str, range(60, 80)), "refused"]))
    with pytest.raises(InputError, match="weight"):
        fingerprint(table, columns={"weight": "weight"})


@pytest.mark.parametrize("values", [["before", "after"], [1, 2]])
def test_a_period_without_a_year_that_tells_no_time_drops_no_row(values):
    table = panel().drop(columns=["period", "year"])
    assert fingerprint(table.assign(period=cycled(table, values))) == fingerprint(table)


def test_the_month_of_a_hire_does_not_make_a_yearly_panel_monthly():
    jobs = as_jobs(panel("M"), yearly=True).drop_duplicates(["worker", "firm", "year"])
    second_jobs = jobs[::3].assign(firm=99, wage=1.0, start=pd.Period("2010-07", "M"))
    table = pd.concat([jobs, second_jobs]).drop(columns="end")
    month = table.pop("start").dt.month
    assert fingerprint(table.assign(month=month.to_numpy())) == fingerprint(table)


def test_seasonal_work_is_job_loss_and_no_hole():
    table = panel("M")
    is_laid_off = (table["worker"] % 4 > 0) & table["period"].dt.month.isin([1, 2, 11, 12])
    records = records_of(table[~is_laid_off].drop(columns="year"))
    (warning,) = records.warnings
    assert "seasonal work" in warning
    assert not records.timeline.breaks and not records.dropped
    in_october = (table["worker"] % 4 > 0) & (table["period"].dt.month == 10)
    assert flows_of(records)["losses"] >= in_october.sum()


@pytest.mark.parametrize("forms", [("1-1{}", "11-{}"), ("0{}", "00{}")])
def test_ids_with_the_same_digits_at_the_same_time_stay_apart(forms):
    table = panel().drop(columns="period")
    labels = [forms[firm % 2].format(10 + firm // 2) for firm in table["firm"]]
    assert len(records_of(table.assign(firm=labels)).firm.labels) == table["firm"].nunique()


def test_files_with_a_year_in_any_language_take_none_from_their_names():
    table = panel().drop(columns="period")
    files = [
        Upload(f"livraison_{year + 1}.csv", rows.to_csv(index=False).encode())
        for year, rows in table.rename(columns={"year": "Année"}).groupby("Année")
    ]
    assert records_of(files).timeline.years == (2010, 2014)
