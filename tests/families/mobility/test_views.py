"""Views and tables in the corners of the model, where sorting or wages may not vary."""

import numpy as np
import pytest

import sortscape
from sortscape import Scenario
from sortscape.core.model import family_of
from sortscape.families.mobility.policy import FADES
from sortscape.report.figures import draw
from tests.support.internals import inside
from tests.support.small_mobility import small_model


@pytest.mark.parametrize("fades", [{}, dict.fromkeys(FADES, 100)])
@pytest.mark.parametrize("changes", [{}, {"mean_log_wage": np.ones((2, 2, 2, 2))}])
def test_every_view_and_table_is_finite_or_says_why_not(fades, changes):
    model = small_model(workers=2, firms=2, **changes)
    result = sortscape.solve(model, Scenario(**fades))
    for view in family_of(model).views:
        exhibit = view.build(inside(result), view.default_picks)
        assert "n/a" not in exhibit.finding
        for chart in exhibit.charts:
            assert draw(chart).data
            assert chart.data.notna().all(axis=None)
    for name in set(result.table_names) - {"channels"}:
        assert result.table(name).notna().all(axis=None)
