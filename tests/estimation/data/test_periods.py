"""The same careers give the same flows, whether they are written as dates or as periods."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from sortscape import InputError
from tests.support.period_careers import as_dates, as_jobs, career_panel, flows_of, records_of

GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
ITALIAN = "gen feb mar apr mag giu lug ago set ott nov dic"
#: By the frequency of pandas: how year `y` and number `n` are written, and any date format.
SPELLINGS = {
    "Q": [
        *[
            "{y}q{n}",
            "{y}-Q{n}",
            "Q{n} {y}",
            "{n}. Quartal {y}",
            "{y}K{n}",
            "T{n} {y}",
            "{y}{n}",
            "{y}0{n}",
        ],
        "{y}.{n}",
        "{y}-{n}",
        "{n}Q{yy}",
        "{roman}/{y}",
        "{n}e trimestre {y}",
        "{fraction}",
        "{counted} quarters",
        "{y}{n} quarters",
    ],
    "M": [
        *[
            "{y}m{n}",
            "{y}M{n:02}",
            "{y}{n:02}",
            "{n:02}/{y}",
            "{n:02}.{y}.",
            "{y}-{n:02}",
            "{y}.{n:02}",
        ],
        "{german} {y}",
        "{italian}-{yy}",
        "{y}年{n}月",
        "{fraction:.3f}",
        "{counted} months",
    ],
    "W": ["{y}-W{n:02}", "{y}w{n}", "KW {n} {y}", "{y}{n:02}", "{y}-S{n:02}", "{y}-W{n:02}-1"],
    "2Q": ["{y}H{n}", "{y}-S{n}", "{n}. Halbjahr {y}", "{y}{n}", "{counted} half-years"],
    "Y": ["{y}", "{y}/{next}"],
}
PER_YEAR = {"Y": 1, "2Q": 2, "Q": 4, "M": 12, "W": 52}
CASES = [(frequency, text) for frequency, texts in SPELLINGS.items() for text in texts]


@cache
def careers(frequency):
    """Return a panel, its jobs, and the flows of those as dates."""
    if frequency != "2Q":
        panel = career_panel(frequency, years=2 if frequency == "W" else 5)
        jobs = as_jobs(panel)
        return panel, jobs, flows_of(records_of(as_dates(jobs)))
    # Each quarter of ten years stands for a half of twenty.
    panel, jobs, _ = careers("Q")
    origin = pd.Period("2010Q1")
    panel = panel.assign(period=[origin + 2 * (period - origin).n for period in panel["period"]])
    for side in ("start", "end"):
        jobs = jobs.assign(**{side: [origin + 2 * (period - origin).n for period in jobs[side]]})
    return panel, jobs, flows_of(records_of(as_dates(jobs.assign(end=jobs["end"] + 1))))


def year_and_number(period, frequency):
    if frequency == "W":
        return period.start_time.isocalendar()[:2]
    return period.year, (period.start_time.month - 1) * PER_YEAR[frequency] // 12 + 1


def spelt(periods, frequency, spelling):
    texts = {}
    for period in periods.unique():
        year, number = year_and_number(period, frequency)
        texts[period] = spelling.format(
            y=year,
            n=number,
            yy=year % 100,
            next=(year + 1) % 100,
            roman=["I", "II", "III", "IV"][(number - 1) % 4],
            german=GERMAN.split()[(number - 1) % 12],
            italian=ITALIAN.split()[(number - 1) % 12],
            counted=(year - 1960) * PER_YEAR[frequency] + number - 1,
            fraction=year + (number - 1) / PER_YEAR[frequency],
        )
    return periods.map(texts).astype(str)


@pytest.mark.parametrize(("frequency", "spelling"), CASES)
def test_periods_give_the_flows_of_dates(frequency, spelling):
    panel, jobs, expected = careers(frequency)
    assert min(expected.values()) > 2
    date_format = None
    if spelling.endswith("s"):
        spelling, date_format = spelling.split()
    sides = {side: spelt(jobs[side], frequency, spelling) for side in ("start", "end")}
    rows = panel.drop(columns="period").assign(year=spelt(panel["period"], frequency, spelling))
    for table in (jobs.assign(**sides), rows):
        assert flows_of(records_of(table, date_format=date_format)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("frequency", "unit", "spelling"),
    [
        ("Q", "quarter", "{n}"),
        ("Q", "period", "Q{n}"),
        ("M", "Monat", "{german}"),
        ("M", "month", "{y}-{n:02}"),
        ("W", "week", "{n}"),
    ],
)
def test_a_year_and_a_period_in_two_columns(frequency, unit, spelling):
    panel, jobs, expected = careers(frequency)

    def columns(periods, prefix):
        return {
            f"{prefix}year": spelt(periods, frequency, "{y}").astype(int),
            f"{prefix}{unit}": spelt(periods, frequency, spelling),
        }

    rows = panel.drop(columns="period").assign(**columns(panel["period"], ""))
    sides = columns(jobs["start"], "start_") | columns(jobs["end"], "end_")
    for table in (rows, jobs.drop(columns=["start", "end"]).assign(**sides)):
        assert flows_of(records_of(table)) == pytest.approx(expected)


def test_a_column_s_name_tells_what_it_counts_and_dates_tell_their_waves():
    panel, _, expected = careers("Q")
    rows = panel.drop(columns="period")
    counted = rows.assign(quarter=spelt(panel["period"], "Q", "{counted}"))
    for table in (counted, rows.assign(year=panel["period"].dt.end_time)):
        assert flows_of(records_of(table)) == pytest.approx(expected)


def test_the_month_of_an_interview_does_not_make_a_monthly_panel():
    panel, _, expected = careers("Y")
    month = np.random.default_rng(0).integers(1, 13, len(panel))
    table = panel.drop(columns="period").assign(year=panel["period"].dt.year, month=month)
    assert flows_of(records_of(table)) == pytest.approx(expected)


def seconds_since(dates, origin):
    return (dates.to_numpy("M8[s]") - np.datetime64(origin, "s")).astype(float)


@pytest.mark.parametrize(
    ("write", "date_format"),
    [
        (lambda dates: dates.dt.strftime("%d%b%Y:00:00:00").str.upper(), None),
        (lambda dates: dates.dt.strftime("%Y%m%d%H%M%S"), None),
        (lambda dates: seconds_since(dates, "1582-10-14"), None),
        (lambda dates: seconds_since(dates, "1960-01-01"), "sas"),
        (lambda dates: seconds_since(dates, "1960-01-01") / 86400, "sas"),
        (lambda dates: seconds_since(dates, "1960-01-01") * 1000, "stata"),
        (lambda dates: seconds_since(dates, "1970-01-01"), "unix"),
    ],
)
def test_other_programs_dates(write, date_format):
    _, jobs, expected = careers("M")
    dates = as_dates(jobs)
    table = dates.assign(start=write(dates["start"]), end=write(dates["end"]))
    assert flows_of(records_of(table, date_format=date_format)) == expected
    if date_format and table["start"].min() > 1e6:
        with pytest.raises(InputError, match="--date-format"):
            records_of(table)


def test_exclusive_quarters_are_told_from_shared_ones():
    _, jobs, expected = careers("Q")
    sides = {"start": jobs["start"].astype(str), "end": (jobs["end"] + 1).astype(str)}
    assert flows_of(records_of(jobs.assign(**sides))) == pytest.approx(expected)


def test_jobs_that_share_a_quarter_or_follow_each_other_are_changes_of_job():
    months = as_jobs(career_panel("M", workers=400))
    quarters = months.assign(**{side: months[side].dt.asfreq("Q") for side in ("start", "end")})
    records = records_of(quarters.astype({"start": str, "end": str}))
    assert not records.dropped

    following = quarters.groupby("worker").shift(-1).dropna()
    before = quarters.loc[following.index]
    apart = following["start"].array.asi8 - before["end"].array.asi8
    flows = flows_of(records)
    assert flows["changes"] == ((apart <= 1) & (following["firm"] != before["firm"])).sum()
    assert flows["hires"] == (apart > 1).sum()
    in_months = flows_of(records_of(as_dates(months)))
    assert flows["at work"] == pytest.approx(in_months["at work"], rel=0.01)
    assert records.timeline.shortest_gap == pytest.approx(1.5 * 91.3, rel=0.01)


@pytest.mark.parametrize("form", ["open ends", "every end", "months", "no year"])
def test_a_hire_date_in_each_year_s_row(form):
    panel, jobs, expected = careers("M")
    years = as_jobs(panel, yearly=True)
    job = (years.merge(jobs, "left", ["worker", "firm", "start"])["end_y"].notna()).cumsum() - 1
    whole = jobs.loc[job].reset_index(drop=True)
    table = as_dates(whole).assign(year=years["start"].dt.year)
    if form == "open ends":
        table["end"] = table["end"].where(table["end"].dt.year == table["year"])
    elif form == "months":
        table[["start", "end"]] = whole[["start", "end"]].astype(str)
    elif form == "no year":
        table = table.drop(columns="year").assign(end=as_dates(years)["end"])
    records = records_of(table)
    assert not records.dropped
    assert flows_of(records) == pytest.approx(expected)
