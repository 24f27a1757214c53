"""The careers that the estimator is given."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sortscape.estimation.data.career_types import UNKNOWN_TENURE
from tests.support.internals import inside
from tests.support.mobility_careers import careers_of, estimate_small


def test_spells_are_cut_as_by_hand():
    rows = [
        (1, "A", "2000-01-01", "2000-12-31", 100),
        (1, "A", "2001-01-01", "2001-06-30", 110),
        (1, "B", "2001-07-03", "2001-12-31", 120),  # after a weekend
        (1, "B", "2002-01-01", "2003-12-31", 130),  # one wage for two years
        (2, "B", "2000-01-01", "2000-04-01", 50),
        (2, "B", "2001-01-01", "2001-12-31", 60),  # a recall
        (2, "A", "2002-01-01", "2002-12-31", np.nan),  # hides what follows
        (2, "A", "2003-01-01", "2003-10-01", 70),
    ]
    table = pd.DataFrame(rows, columns=["worker", "firm", "start", "end", "wage"])
    copies = pd.concat([table.assign(worker=table["worker"] + 2 * copy) for copy in range(3)])
    careers = careers_of(copies.assign(birth_year=1979))
    columns = ["firm", "experience", "tenure", "periods", "stays", "to", "earlier"]
    segments = np.column_stack([getattr(careers, name) for name in columns])
    assert segments[: careers.bounds[2]].tolist() == [
        [1, 1, 2, 52, 52, -1, -1],
        [1, 2, 2, 26, 25, 2, 0],
        [2, 2, 0, 26, 26, -1, -1],
        [2, 3, 0, 52, 52, -1, 2],
        [2, 4, 0, 22, 22, -1, -2],
        [2, 4, 1, 30, 29, -1, -2],
        [2, 1, 2, 13, 12, 0, -1],
        [0, 1, 0, 26, 26, -1, -2],
        [0, 1, 1, 13, 12, 2, -2],
        [2, 2, 0, 52, 51, -1, -1],
        [1, 4, 0, 39, 38, 0, -1],
        [0, 4, 0, 13, 12, -1, -2],
    ]
    assert_allclose(np.exp(careers.log_wage[:7]), [100, 110, 120, 130, 130, 130, 50])


def only_the_young(table):
    return table[table["start"].dt.year - table["birth_year"] < 28]


def with_some_ages_missing(table):
    return table.assign(birth_year=table["birth_year"].mask(table["worker"] % 3 == 0))


@pytest.mark.parametrize(
    ("edit", "options"),
    [(only_the_young, {}), (lambda table: table, {"entry_age": 23}), (with_some_ages_missing, {})],
)
def test_the_limits_of_a_sample_s_ages_are_no_layoffs(truth, spells, edit, options):
    model = inside(estimate_small(edit(spells[spells["worker"] <= 5000]), **options).model)
    true_rate = inside(truth).baseline.nonemployment
    assert model.baseline.nonemployment == pytest.approx(true_rate, abs=0.012)
    assert model.parameters.job_share.max() < 1.2 * model.parameters.job_share.mean()


def test_a_few_early_dates_do_not_make_old_jobs_new(few_spells):
    def old_jobs(table):
        careers = careers_of(table, career_years=12)
        return (careers.tenure[careers.bounds[:-1]] == UNKNOWN_TENURE).sum()

    start = few_spells["start"]
    early = start.eq(start.min()) & (few_spells["worker"] < 60)
    moved = few_spells.assign(start=start.mask(early, start - pd.Timedelta(days=14)))
    assert old_jobs(moved) == old_jobs(few_spells)
