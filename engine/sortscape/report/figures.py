"""Plotly figures from the charts that a family declares."""

import html
import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sortscape.models import wording
from sortscape.models.views import BASELINE, SCENARIO, Chart
from sortscape.numerics.arrays import Array

# After Okabe and Ito: distinct under colour blindness, and on light or dark ground.
# Lines also differ in dash and marker, for projectors and print.
_GREY, _BLUE, _RED, _BLANK = "#8E99A4", "#1B7FC4", "#D55E00", "#F4F7FA"
_PALETTE = (_BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", _RED)
_DASHES = ("solid", "dash", "dot", "dashdot")
_MARKERS = ("circle", "square", "diamond", "triangle-up")
_MOST_LABELLED_BARS = 8
_CHARACTER, _LINE = 7, 16  # pixels


def draw(chart: Chart) -> go.Figure:
    """Margins are worked out here where we can: plotly's own search doubles the drawing time."""
    values = chart.data.to_numpy(dtype=float)
    # An axis would magnify rounding error into a finding.
    values = np.where(np.abs(values) < 10.0 ** -(chart.decimals + 4), 0.0, values)
    categories = chart.data.columns if chart.kind == "heat map" else chart.data.index
    ticks = _wrap(categories)
    crowded = len(categories) > 10 or max(len(line) for tick in ticks for line in tick) > 24
    bottom = 16 + _LINE * max(map(len, ticks)) + (_LINE if categories.name else 0)
    layout: dict[str, Any] = {"xaxis": _category_axis(categories, ticks)}
    if crowded:
        layout["xaxis"] = _category_axis(categories) | {
            "tickangle": -40,
            "ticklabeloverflow": "allow",
        }

    if chart.kind == "heat map":
        traces = [_heat_map(chart, values)]
        layout["yaxis"] = _category_axis(chart.data.index)
        longest = max(len(str(label)) for label in chart.data.index)
        margin = {"l": 30 + _CHARACTER * longest, "r": 90, "t": 36}
    else:
        traces = [_series(chart, values[:, place], place) for place in range(values.shape[1])]
        layout["yaxis"], tick_length = _value_axis(chart, values)
        layout["showlegend"] = len(traces) > 1
        layout["barmode"] = "relative" if chart.kind == "stacked bars" else "group"
        legend_length = sum(len(str(name)) for name in chart.data.columns)
        crowded = crowded or legend_length > 80
        margin = {"l": 44 + _CHARACTER * tick_length, "r": 8, "t": 80 if legend_length > 45 else 58}

    for axis in ("xaxis", "yaxis"):
        layout[axis] |= {"automargin": crowded, "fixedrange": True}
    layout |= {
        "title": {
            "text": _text(chart.title),
            "font": {"size": 16},
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 8},
        },
        "margin": margin | {"b": bottom, "autoexpand": crowded},
        "font": {"size": 13},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "dragmode": False,
        "template": {"layout": {"autosize": True}},  # the default one is large, and copied often
    }
    # Validation would take ten times as long as solving the model; the tests run it instead.
    return go.Figure({"data": traces, "layout": layout}, _validate=False)


def _text(name: object) -> str:
    """Plotly renders some HTML and TeX, but names must stay text."""
    return html.escape(str(name), quote=False).replace("$", "&#36;")


def _wrap(labels: "pd.Index[Any]") -> list[list[str]]:
    width = max(8, 56 // len(labels))
    return [textwrap.wrap(str(label), width, break_long_words=False) for label in labels]


def _category_axis(labels: "pd.Index[Any]", lines: list[list[str]] | None = None) -> dict[str, Any]:
    return {
        "title": {"text": _text(labels.name or ""), "standoff": 2},
        "tickvals": list(range(len(labels))),
        "ticktext": ["<br>".join(map(_text, tick)) for tick in lines or [[x] for x in labels]],
        "tickangle": 0,
        "showgrid": False,
        "zeroline": False,
    }


def _value_axis(chart: Chart, values: Array) -> tuple[dict[str, Any], int]:
    """The axis, and about how many characters its ticks have."""
    axis: dict[str, Any] = {
        "title": {"text": _text(chart.unit), "standoff": 14},
        "zerolinecolor": _GREY,
        "exponentformat": "none",
    }
    low, high, resolution = float(values.min()), float(values.max()), 10.0**-chart.decimals
    if chart.kind != "lines":
        low, high = min(low, 0), max(high, 0)
    if high - low < resolution:  # too little to show
        low, high = axis["range"] = [low - 2 * resolution, high + 2 * resolution]
    elif chart.kind == "bars":  # room for the bars' labels
        room = 0.16 * (high - low)
        low, high = axis["range"] = [low - room if low else 0, high + room if high else room / 2]
    decimals = max(0, -math.floor(math.log10((high - low) / 4)))
    return axis, max(len(f"{end:,.{decimals}f}") for end in (low, high))


def _series(chart: Chart, values: Array, place: int) -> dict[str, Any]:
    name = chart.data.columns[place]
    colour = {BASELINE: _GREY, SCENARIO: _BLUE}.get(name, _PALETTE[place % len(_PALETTE)])
    shown = [wording.figure(value, chart.decimals) for value in values]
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


def _heat_map(chart: Chart, values: Array) -> dict[str, Any]:
    largest = max(float(np.abs(values).max()), 10.0**-chart.decimals)
    signed = values.min() < 0
    return {
        "type": "heatmap",
        "z": values.tolist(),
        "zmin": -largest if signed else 0,
        "zmax": largest,
        "colorscale": [[0, _RED], [0.5, _BLANK], [1, _BLUE]]
        if signed
        else [[0, _BLANK], [1, _BLUE]],
        "colorbar": {
            "title": {"text": _text(chart.unit), "side": "right"},
            "thickness": 12,
            "exponentformat": "none",
        },
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": f"%{{z:.{chart.decimals}f}}<extra></extra>",
    }
