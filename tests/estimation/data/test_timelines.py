"""Cleaning, year and age effects, and the totals for the likelihood."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sortscape
from sortscape.estimation.data.preparation import prepare
from sortscape.estimation.data.trend import Trend
from sortscape.estimation.histories import DAYS_LEFT, NO_SPLIT, tabulate
from tests.support.panels import dated, jobs, random_panel

DAY_ZERO = np.datetime64("1970-01-01")
#: This worker shows that ends are inclusive, and where the data ends.
ANCHOR = [(99, "Z", DAY_ZERO + day, DAY_ZERO + day + 9, 50.0) for day in range(400, 1000, 10)]


def timeline(*rows, wage="wage"):
    rows = [
        (w, f, DAY_ZERO + a, None if b is None else DAY_ZERO + b, pay) for w, f, a, b, pay in rows
    ]
    return prepare(jobs(*rows, *ANCHOR).rename(columns={"wage": wage}), for_model=True)


row = st.tuples(
    st.integers(1, 2),
    st.sampled_from("AB"),
    st.integers(0, 12),
    st.integers(0, 6),
    st.integers(0, 3),
)


@given(st.lists(row, min_size=1, max_size=12))
def test_each_day_goes_to_the_best_paid_job_and_every_row_is_accounted_for(drawn):
    rows = [(w, f, first, first + days, float(pay)) for w, f, first, days, pay in drawn]
    records, best = timeline(*rows), {}
    for worker, _, first, last, pay in rows:
        for day in range(first, last + 1) if pay else ():
            best[worker, day] = max(pay, best.get((worker, day), 0))
    workers = records.worker.labels.take(records.worker.codes).to_pylist()
    pieces = zip(
        workers, records.timeline.start, records.timeline.end, records.log_wage, strict=True
    )
    found = [
        ((w, day), round(np.exp(y))) for w, a, b, y in pieces if w != 99 for day in range(a, b)
    ]
    assert found == sorted(best.items())
    assert records.counts.sum() + sum(records.dropped.values()) == len(rows) + len(ANCHOR)
    paid = [each for each in rows if each[-1]]
    assert records.dropped.get("duplicate row", 0) == len(paid) - len(set(paid))


def test_rows_are_dropped_by_reason():
    records = timeline(
        (1, "A", 0, 9, 10), (1, "A", 0, 9, 10), (1, "B", 2, 5, 5), (None, "A", 0, 9, 10),
        (2, None, 0, 9, 10), (2, None, 10, 19, 0), (3, "A", 0, 9, None), (3, "A", 10, 19, 0),
        (4, "A", 9, 0, 10), (5, "A", 0, None, 10), (5, "B", 50, None, 10),
    )  # fmt: skip
    assert records.dropped == {
        "missing worker id": 1,
        "no job at a firm (non-employment)": 1,
        "missing firm id": 1,
        "missing or unreadable wage": 1,
        "zero or negative wage": 1,
        "ends before it starts": 1,
        "no end date, though a later job follows": 1,
        "duplicate row": 1,
        "second job at once": 1,
    }
    assert records.timeline.end[1] == records.timeline.last_day == 1000


def totals(*rows, split=NO_SPLIT, **options):
    """Of the first worker, with one type and one region. Returns days and counts of events."""
    records = timeline(*rows, **options)
    weights = np.r_[1.0, np.zeros(len(records.worker.labels) - 1)]
    types = [np.zeros(len(ids.labels), np.int8) for ids in (records.worker, records.firm)]
    region = np.zeros(len(records.location.labels), np.int64)
    days, hires, losses, vanishings = tabulate(records, types, region, split, 31, weights)
    events = {
        "from none": hires[:, 0, 0].sum(),
        "direct": hires[:, 0, 1].sum(),
        "lost": losses.sum(),
    }
    left = {"left": DAYS_LEFT[vanishings.argmax() % DAYS_LEFT.size]} if vanishings.any() else {}
    return days.ravel().tolist(), {name: n for name, n in events.items() if n} | left


def test_a_job_that_runs_to_the_end_is_censored_and_an_earlier_last_job_is_not():
    assert totals((1, "A", 0, 499, 9), (1, "A", 500, 999, 9)) == ([0, 1000], {})
    assert totals((1, "A", 0, None, 9)) == ([0, 1000], {})
    assert totals((1, "A", 0, 499, 9)) == ([0, 500], {"left": pytest.approx(500, rel=0.1)})


def test_a_stray_late_date_does_not_end_everyone_s_job():
    many = [(worker, "A", 0, 999, 9) for worker in range(1, 9)]
    assert totals(*many, (9, "A", 0, 1050, 9)) == ([0, 1000], {})


def test_a_long_gap_is_non_employment_even_before_a_return():
    assert totals((1, "A", 0, 99, 9), (1, "B", 131, 999, 9)) == ([0, 969], {"direct": 1})
    for employer in "AB":
        found = totals((1, "A", 0, 99, 9), (1, employer, 132, 999, 9))
        assert found == ([32, 968], {"lost": 1, "from none": 1})
    assert totals((1, "A", 0, 99, 9), (1, "B", 200, 999, 9), split=150)[0] == [50, 100, 50, 800]


def test_a_dropped_job_is_not_taken_for_non_employment():
    around = (1, "A", 0, 99, 9), (1, "B", 500, 999, 9)
    for dropped in ((1, "A", 100, 499, 0), (1, None, 200, 300, 9), (1, "B", 100, 499, None)):
        assert totals(*around, dropped) == ([0, 600], {})
    for harmless in ((1, None, 100, 499, 0), (1, "never pays", 100, 499, 0), (1, "B", 0, 99, 0)):
        assert totals(*around, harmless) == ([400, 600], {"lost": 1, "from none": 1})


def test_a_job_before_a_dropped_one_ends_as_the_others_do():
    rows = (
        (1, "A", 0, 99, 9),
        (1, "B", 100, 199, None),
        (1, "B", 200, 299, 9),
        (1, "A", 300, 999, 9),
    )
    assert totals(*rows) == ([0, 900], {"direct": 2})


def test_the_iab_s_benefits_are_non_employment():
    rows = [(1, "A", 0, 99, 9), (1, None, 100, 499, 5), (1, "B", 500, 999, 9)]
    assert totals(*rows, wage="tentgelt") == ([400, 600], {"lost": 1, "from none": 1})


def days_at_work(spells, **options):
    found = prepare(sortscape.Spells(spells, **options), for_model=True).timeline
    return (found.end - found.start).sum()


def test_time_outside_the_data_s_window_does_not_count(west_germany):
    spells = sortscape.simulate(west_germany, 2000).query("end >= '2009-01-01'")
    clipped = spells.assign(start=spells["start"].clip(lower=pd.Timestamp("2009-01-01")))
    expected = pytest.approx(((clipped["end"] - clipped["start"]).dt.days + 1).sum(), rel=2e-3)
    going_on = spells["end"] == "2018-12-31"
    coded, blank = (spells["end"].mask(going_on, end) for end in ("2099-12-31", None))
    blank.iloc[-1] = pd.Timestamp("2081-05-05")
    for ends in (spells["end"], coded, blank):
        assert days_at_work(spells.assign(end=ends)) == expected


def test_a_mistyped_year_is_no_wave_and_months_are_no_years():
    panel = random_panel()
    stray = prepare(panel.assign(year=panel["year"].mask(panel.index == 3, 2081)), for_model=True)
    assert stray.dropped == {"outside the years that the data covers": 1}
    assert stray.timeline.years == (2000, 2003)
    months = panel.assign(year=panel["year"] - 2000)
    assert "taken to be years" in prepare(months, for_model=True).warnings[0]
    assert days_at_work(months, date_format="months") == 120 * (31 + 29 + 31 + 30)
    assert (
        days_at_work(months.assign(year=[f"1960-0{m + 1}-15" for m in months["year"]])) == 120 * 121
    )


def test_years_in_which_nobody_is_seen_are_no_gap():
    panel = random_panel().assign(year=lambda t: t["year"].replace({2002: 2005, 2003: 2007}))
    found = prepare(panel, for_model=True).timeline
    assert (found.start[1:4] == found.end[:3]).all()
    assert found.wave and found.years == (2000, 2008)


def test_year_and_age_effects_are_those_of_least_squares():
    rng, panel = np.random.default_rng(0), random_panel(workers=300, years=3)
    panel = panel.assign(
        year=panel["year"] + 1, birth_year=rng.integers(1945, 1985, 301)[panel["worker"]]
    )
    age = panel["year"] - panel["birth_year"]
    panel["wage"] *= np.exp(0.03 * panel["year"] - 60 + 0.08 * age - 0.001 * age**2)
    terms = np.c_[pd.get_dummies(panel["year"]).to_numpy(float), age, age**2]
    slopes = np.linalg.lstsq(terms, np.log(panel["wage"]), rcond=None)[0]
    expected = (terms - [0, 0, 1, 35, 35**2]) @ slopes
    for table in (panel, dated(panel)):
        records = prepare(table, for_model=True)
        assert Trend(records.timeline).effects(records.log_wage) == pytest.approx(
            expected, abs=2e-4
        )


def test_a_job_over_several_years_has_their_mean_effect():
    growth, rows = np.array([0.0, 0.3, 0.1]), []
    for first in range(3):
        for last in range(first, 3):
            wage = np.exp(growth[first : last + 1].mean())
            rows.append((len(rows), "A", f"200{first + 1}-01-01", f"200{last + 1}-12-31", wage))
    records = prepare(jobs(*rows), for_model=True)
    adjusted = records.log_wage - Trend(records.timeline).effects(records.log_wage)
    assert adjusted == pytest.approx(np.full(6, 0.1))


def test_top_coding_and_logs_given_as_wages_are_pointed_out():
    panel = random_panel(workers=1000, firms=30)
    assert not sortscape.akm(panel).warnings
    ceiling = panel.groupby("year")["wage"].transform("quantile", 0.92)
    (warning,) = sortscape.akm(panel.assign(wage=panel["wage"].clip(upper=ceiling))).warnings
    coded = panel.assign(wage=panel["wage"].mask(panel.index < 5, 999_999))
    assert "above 300 times the median: 5" in sortscape.akm(coded).warnings[0]
    assert warning.startswith("8.") and "top-coded" in warning
    assert (
        "looks like their logs"
        in sortscape.akm(panel.assign(wage=np.log(panel["wage"]))).warnings[0]
    )
