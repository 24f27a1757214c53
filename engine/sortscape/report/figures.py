"""Plotly figures from the charts that a family declares."""

import html
import math
import textwrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sortscape.models.views import BASELINE, SCENARIO, Chart
from sortscape.models.wording import figure as format_number

# Okabe and Ito's colours, which stay distinct under colour blindness and on light or dark ground.
# Lines also differ in dash and marker, for projectors and print.
_GREY, _BLUE, _ORANGE = "#8E99A4", "#1B7FC4", "#E69F00"
_PALETTE = (_BLUE, _ORANGE, "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_DASHES = ("solid", "dash", "dot", "dashdot")
_MARKERS = ("circle", "square", "diamond", "triangle-up")
_MOST_LABELLED_BARS = 8


def draw(chart: Chart) -> go.Figure:
    layout: dict[str, Any] = {
        "title": {
            "text": _text(chart.title),
            "font": {"size": 16},
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 8},
        },
        "margin": {"l": 8, "r": 8, "t": 58, "b": 8},
        "font": {"size": 13},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "dragmode": False,
    }
    if chart.kind == "heat map":
        traces = [_heat_map(chart)]
        layout["xaxis"] = _category_axis(chart.data.columns)
        layout["yaxis"] = _category_axis(chart.data.index, wrap=False)
        layout["margin"]["t"] = 40
    else:
        traces = [_series(chart, place) for place in range(chart.data.shape[1])]
        layout["xaxis"] = _category_axis(chart.data.index)
        layout["yaxis"] = _value_axis(chart)
        layout["showlegend"] = len(traces) > 1
        if sum(len(str(name)) for name in chart.data.columns) > 45:  # the legend takes two rows
            layout["margin"]["t"] += 22
        layout["barmode"] = "relative" if chart.kind == "stacked bars" else "group"
    # Validation would take ten times as long as solving the model; the tests run it instead.
    return go.Figure({"data": traces, "layout": layout}, _validate=False)


def _text(name: object) -> str:
    """Plotly renders some HTML and TeX, but names must stay text."""
    return html.escape(str(name), quote=False).replace("$", "&#36;")


def _values(chart: Chart) -> np.ndarray[Any, Any]:
    """Rounding error is set to zero, or an axis would magnify it into a finding."""
    values = chart.data.to_numpy(dtype=float)
    return np.where(np.abs(values) < 10.0 ** -(chart.decimals + 4), 0.0, values)


def _category_axis(labels: Any, wrap: bool = True) -> dict[str, Any]:
    few = len(labels) <= 10
    width = max(8, 56 // len(labels)) if wrap and few else 200
    ticks = [
        "<br>".join(map(_text, textwrap.wrap(str(label), width, break_long_words=False)))
        for label in labels
    ]
    return {
        "title": {"text": _text(labels.name or ""), "standoff": 4},
        "tickvals": list(range(len(labels))),
        "ticktext": ticks,
        "tickangle": 0 if few else None,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        "automargin": True,
    }


def _value_axis(chart: Chart) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "title": {"text": _text(chart.unit), "standoff": 14},
        "zerolinecolor": _GREY,
        "exponentformat": "none",
        "fixedrange": True,
        "automargin": True,
    }
    values = _values(chart)
    low, high = float(values.min()), float(values.max())
    if chart.kind == "lines" and high - low < 10.0**-chart.decimals:
        axis["range"] = [low - 5 * 10.0**-chart.decimals, high + 5 * 10.0**-chart.decimals]
    elif chart.kind == "bars" and (low or high):  # room for the bars' labels
        low, high = min(low, 0), max(high, 0)
        room = 0.14 * (high - low)
        axis["range"] = [low - room if low else 0, high + room if high else room / 2]
    return axis


def _series(chart: Chart, place: int) -> dict[str, Any]:
    name, values = chart.data.columns[place], _values(chart)[:, place]
    colour = {BASELINE: _GREY, SCENARIO: _BLUE}.get(name, _PALETTE[place % len(_PALETTE)])
    shown = [format_number(value, chart.decimals) for value in values]
    trace: dict[str, Any] = {
        "name": _text(name),
        "x": list(range(values.size)),
        "y": values.tolist(),
        "hovertext": [
            _text(f"{name}, {label}: {value} {chart.unit}")
            for label, value in zip(chart.data.index, shown, strict=True)
        ],
        "hoverinfo": "text",
        "marker": {"color": colour},
    }
    if chart.kind == "lines":
        style = {BASELINE: 1, SCENARIO: 0}.get(name, place % len(_DASHES))
        trace["marker"] |= {"size": 8, "symbol": _MARKERS[style]}
        line = {"color": colour, "width": 2.5, "dash": _DASHES[style]}
        return trace | {"type": "scatter", "mode": "lines+markers", "line": line}
    if chart.kind == "bars" and chart.data.size <= _MOST_LABELLED_BARS:
        trace |= {"text": shown, "textposition": "outside", "cliponaxis": False}
    return trace | {"type": "bar"}


def _heat_map(chart: Chart) -> dict[str, Any]:
    values = _values(chart)
    largest = float(np.abs(values).max()) or math.pow(10, -chart.decimals)
    scale = [[0, "#F4F7FA"], [1, _BLUE]]
    if values.min() < 0:
        scale = [[0, "#D55E00"], [0.5, "#F4F7FA"], [1, _BLUE]]
    return {
        "type": "heatmap",
        "z": values.tolist(),
        "zmin": -largest if values.min() < 0 else 0,
        "zmax": largest,
        "colorscale": scale,
        "colorbar": {
            "title": {"text": _text(chart.unit), "side": "right"},
            "thickness": 12,
            "exponentformat": "none",
        },
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": f"%{{z:.{chart.decimals}f}}<extra></extra>",
    }
