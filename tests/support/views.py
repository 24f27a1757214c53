"""Builds every view of a result, without a browser."""

import math
import re

import numpy as np
import plotly.graph_objects as go

from sortscape import Scenario
from sortscape.core.equilibrium import solution_of
from sortscape.core.model import family_of
from sortscape.core.scenario import resolve
from sortscape.core.views import Attempt, ModelPair
from sortscape.report.figures import draw
from sortscape.report.text import solution_text


def exhibits(equilibrium):
    """Return the exhibit of every view, by the view's name."""
    family = family_of(equilibrium.model)
    solution = solution_of(equilibrium)
    no_policy = resolve(family.levers, Scenario())
    subjects = {
        "solution": solution,
        "attempt": Attempt(family.model, solution.settings, solution),
        "pair": ModelPair(family.model, family.model, no_policy, math.inf),
    }
    return {
        view.name: view.build(subjects[view.takes], view.default_picks) for view in family.views
    }


def assert_readable(equilibrium):
    """Check that no sentence or chart holds a NaN, and that no table repeats a row."""
    assert not re.search(r"\bnan\b", solution_text(equilibrium))
    for exhibit in exhibits(equilibrium).values():
        assert exhibit.finding.endswith(".")
        assert not re.search(r"\bnan\b|n/a", exhibit.finding)
        for chart in exhibit.charts:
            assert chart.unit
            assert np.isfinite(chart.data.to_numpy()).all(), chart.title
            go.Figure(draw(chart).to_dict())  # validates
    for name in equilibrium.table_names:
        table = equilibrium.table(name)
        keys = list(table.columns[: table.columns.get_loc("unit")])
        assert not table.duplicated(keys).any()
