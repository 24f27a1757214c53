"""Which rows are kept, one job at a time, and the totals that the likelihood gets from them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sortscape.estimation.data.preparation import prepare
from sortscape.families.job_ladder.estimation.histories import DAYS_LEFT, NO_SPLIT, tabulate
from tests.support.panels import jobs

DAY_ZERO = np.datetime64("1970-01-01")
#: This worker shows that ends are inclusive, and where the data ends.
ANCHOR_WORKER = 99
ANCHOR = [
    (ANCHOR_WORKER, "Z", DAY_ZERO + day, DAY_ZERO + day + 9, 50.0) for day in range(400, 1000, 10)
]
#: Worker, firm, first day, further days and wage.
RANDOM_JOB = st.tuples(
    st.integers(1, 2),
    st.sampled_from("AB"),
    st.integers(0, 12),
    st.integers(0, 6),
    st.integers(0, 3),
)


def cleaned(*rows, wage_column="wage"):
    """Return the records of rows of worker, firm, first day, last day and wage."""
    dated_rows = [
        (worker, firm, DAY_ZERO + first, None if last is None else DAY_ZERO + last, wage)
        for worker, firm, first, last, wage in rows
    ]
    table = jobs(*dated_rows, *ANCHOR).rename(columns={"wage": wage_column})
    return prepare(table, for_model=True)


def daily_wages(records):
    """Return a pair of worker and day, and its wage, for each day of each record."""
    workers = records.worker.labels.take(records.worker.codes).to_pylist()
    spans = zip(
        workers, records.timeline.start, records.timeline.end, records.log_wage, strict=True
    )
    return [
        ((worker, day), round(np.exp(log_wage)))
        for worker, start, end, log_wage in spans
        if worker != ANCHOR_WORKER
        for day in range(start, end)
    ]


@given(st.lists(RANDOM_JOB, min_size=1, max_size=12))
def test_each_day_goes_to_the_best_paid_job_and_every_row_is_accounted_for(drawn):
    rows = [(worker, firm, day, day + days, float(wage)) for worker, firm, day, days, wage in drawn]
    paid_rows = [row for row in rows if row[-1] > 0]
    best_wage = {}
    for worker, _, first, last, wage in paid_rows:
        for day in range(first, last + 1):
            best_wage[worker, day] = max(wage, best_wage.get((worker, day), 0))

    records = cleaned(*rows)
    assert daily_wages(records) == sorted(best_wage.items())
    assert records.counts.sum() + sum(records.dropped.values()) == len(rows) + len(ANCHOR)
    assert records.dropped.get("duplicate row", 0) == len(paid_rows) - len(set(paid_rows))


def test_rows_are_dropped_by_reason():
    records = cleaned(
        (1, "A", 0, 9, 10),
        (1, "A", 0, 9, 10),
        (1, "B", 2, 5, 5),
        (None, "A", 0, 9, 10),
        (2, None, 0, 9, 10),
        (2, None, 10, 19, 0),
        (3, "A", 0, 9, None),
        (3, "A", 10, 19, 0),
        (4, "A", 9, 0, 10),
        (5, "A", 0, None, 10),
        (5, "B", 50, None, 10),
    )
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
    """Return the first worker's days and counts of events, with one type and one region."""
    records = cleaned(*rows, **options)
    weights = np.r_[1.0, np.zeros(len(records.worker.labels) - 1)]
    types = [np.zeros(len(ids.labels), np.int8) for ids in (records.worker, records.firm)]
    region = np.zeros(len(records.location.labels), np.int64)
    days, hires, losses, vanishings = tabulate(records, types, region, split, 31, weights)
    counts = {
        "from none": hires[:, 0, 0].sum(),
        "direct": hires[:, 0, 1].sum(),
        "lost": losses.sum(),
    }
    events = {name: count for name, count in counts.items() if count}
    if vanishings.any():
        events["left"] = DAYS_LEFT[vanishings.argmax() % DAYS_LEFT.size]
    return days.ravel().tolist(), events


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
        days_and_events = totals((1, "A", 0, 99, 9), (1, employer, 132, 999, 9))
        assert days_and_events == ([32, 968], {"lost": 1, "from none": 1})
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
    assert totals(*rows, wage_column="tentgelt") == ([400, 600], {"lost": 1, "from none": 1})
