"""Plotly figures from the charts that families and studies declare."""

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from sortscape.core.views import Chart
from sortscape.report import category_figures, map_figure, place_figures, study_figures

_DRAW_BY_KIND = {
    "bars": category_figures.bars_or_lines,
    "stacked bars": category_figures.bars_or_lines,
    "lines": category_figures.bars_or_lines,
    "heat map": category_figures.heat_map,
    "curves": study_figures.curves,
    "surface": study_figures.surface,
    "points": study_figures.points,
    "tornado": study_figures.tornado,
    "map": map_figure.place_map,
    "ranking": place_figures.ranking,
}


def draw(chart: Chart) -> go.Figure:
    # Validation would take ten times as long as solving the model; the tests run it instead.
    return go.Figure(_DRAW_BY_KIND[chart.kind](chart), _validate=False)


def figure_json(chart: Chart) -> str:
    """Return the figure for a browser, without the copies that plotly's objects make."""
    text: str = to_json_plotly(_DRAW_BY_KIND[chart.kind](chart))
    return text
