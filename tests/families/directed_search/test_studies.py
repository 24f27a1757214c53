"""Views and studies of directed-search models."""

import pandas as pd
import pytest

import sortscape
from sortscape import InputError
from sortscape.core.model import family_of
from tests.support.internals import inside
from tests.support.markets import markets
from tests.support.views import assert_readable, exhibits


def test_every_view_and_table_works(germany):
    assert_readable(sortscape.solve(markets(segments=1)))
    for preset in germany.presets[2::2]:
        assert_readable(sortscape.solve(germany, preset))


def test_without_a_policy_the_views_describe_the_baseline(germany):
    views = exhibits(sortscape.solve(germany))
    assert not any("gain" in exhibit.finding for exhibit in views.values())
    (chart,) = views["Who gains and who pays"].charts
    assert chart.data["Baseline"].idxmax() == "Most productive quarter"
    assert "higher in “Most productive quarter”" in views["Who gains and who pays"].finding


def test_without_wages_there_is_no_inequality_and_no_fit_to_a_table(germany):
    assert "inequality" not in {view.topic for view in family_of(germany).views}
    with pytest.raises(InputError, match="cannot be fitted to a table"):
        sortscape.regions(germany, pd.DataFrame())


def test_studies_work_although_outcomes_jump():
    model = markets()
    points = sortscape.sweep(model, {"moving_cost_change": (-100, 0)}, points=5).table("points")
    moves = points.query("measure == 'relocation_rate'")["scenario"].to_numpy()
    assert moves[0] > moves[-1]
    assert moves[-1] == pytest.approx(inside(model).baseline.long_run.relocation_rate)
    best = sortscape.optimize(model, {"vacancy_subsidy": (-30, 50)}, frontier=None).table("best")
    assert abs(best["vacancy_subsidy"].item()) < 1
