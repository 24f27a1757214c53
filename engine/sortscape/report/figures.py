"""Plotly figures from the charts that a family declares."""

import itertools
import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sortscape.core.views import BASELINE, SCENARIO, Chart
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report import place_figures, study_figures
from sortscape.report.figure_parts import (
    BLUE,
    GREY,
    MARKERS,
    PALETTE,
    RED,
    colour_scale,
    figure,
    literal,
    shortened,
)

# Lines also differ in dash and marker, for projectors and print.
_DASHES = ("solid", "dash", "dot", "dashdot")
_MOST_LABELLED_BARS = 8
_CHARACTER, _LINE, _PLOT = 7, 16, 390  # pixels


def draw(chart: Chart) -> go.Figure:
    others = {
        "curves": study_figures.curves,
        "surface": study_figures.surface,
        "points": study_figures.points,
        "tornado": study_figures.tornado,
        "map": place_figures.place_map,
        "ranking": place_figures.ranking,
    }
    return others.get(chart.kind, _by_category)(chart)


def _by_category(chart: Chart) -> go.Figure:
    """Margins are worked out here where we can: plotly's own search doubles the drawing time."""
    values = chart.data.to_numpy(dtype=float)
    # An axis would magnify rounding error into a finding.
    values = np.where(np.abs(values) < 10.0 ** -(chart.decimals + 4), 0.0, values)
    categories = chart.data.columns if chart.kind == "heat map" else chart.data.index
    ticks = _wrap(categories)
    counted = all(str(label).isdigit() for label in categories)
    crowded = len(categories) > 10 or max(len(line) for tick in ticks for line in tick) > 24
    crowded &= not counted
    bottom = 16 + _LINE * max(map(len, ticks)) + (_LINE if categories.name else 0)
    layout: dict[str, Any] = {"xaxis": _category_axis(categories, ticks)}
    if crowded:
        layout["xaxis"] = _category_axis(categories) | {
            "tickangle": -40,
            "ticklabeloverflow": "allow",
        }

    if counted:
        _thin(layout["xaxis"], 12)

    if chart.kind == "heat map":
        traces = [_heat_map(chart, values)]
        layout["yaxis"] = _category_axis(chart.data.index)
        if all(str(label).isdigit() for label in chart.data.index):
            _thin(layout["yaxis"], 8)
        longest = max(len(str(label)) for label in chart.data.index)
        margin = {"l": 30 + _CHARACTER * max(longest, 4), "r": 90, "t": 36}
    else:
        traces = [_series(chart, values[:, place], place) for place in range(values.shape[1])]
        layout["yaxis"], tick_length = _value_axis(chart, values)
        layout["showlegend"] = len(traces) > 1
        if chart.kind == "lines" and len(categories) < 4:  # or the last label would not fit
            layout["xaxis"]["range"] = [-0.3, len(categories) - 0.7]
        layout["barmode"] = "relative" if chart.kind == "stacked bars" else "group"
        legend_length = sum(len(str(name)) for name in chart.data.columns)
        crowded = crowded or legend_length > 80
        # A long last word reaches beyond its category.
        right = 8 + _CHARACTER * max(0, max(map(len, ticks[-1]), default=0) - 50 // len(ticks)) // 2
        margin = {
            "l": 44 + _CHARACTER * tick_length,
            "r": 8 if counted else right,
            "t": 37 + 21 * _legend_rows(chart.data.columns),
        }

    for axis in ("xaxis", "yaxis"):
        layout[axis] |= {"automargin": crowded, "fixedrange": True}
    return figure(chart, traces, layout | {"margin": margin | {"b": bottom, "autoexpand": crowded}})


def _legend_rows(names: "pd.Index[Any]") -> int:
    """On a laptop. Entries that do not fit into one row all get the width of the longest."""
    widths = [45 + 6 * len(shortened(name)) for name in names]
    return 1 if sum(widths) <= _PLOT else -(-len(widths) // max(1, _PLOT // max(widths)))


def _wrap(labels: "pd.Index[Any]") -> list[list[str]]:
    width = max(8, 56 // len(labels))
    return [textwrap.wrap(str(label), width, break_long_words=False) for label in labels]


def _category_axis(labels: "pd.Index[Any]", lines: list[list[str]] | None = None) -> dict[str, Any]:
    return {
        "title": {"text": literal(labels.name or ""), "standoff": 2},
        "tickvals": list(range(len(labels))),
        "ticktext": ["<br>".join(map(literal, tick)) for tick in lines or [[x] for x in labels]],
        "tickangle": 0,
        "showgrid": False,
        "zeroline": False,
    }


def _thin(axis: dict[str, Any], most: int) -> None:
    """Numbers in a row need not all be written."""
    step = next(step for step in itertools.count(1) if len(axis["tickvals"]) <= step * most)
    for key in "tickvals", "ticktext":
        axis[key] = axis[key][step - 1 :: step]


def _value_axis(chart: Chart, values: Array) -> tuple[dict[str, Any], int]:
    """The axis, and about how many characters its ticks have."""
    axis: dict[str, Any] = {
        "title": {"text": literal(chart.unit), "standoff": 14},
        "zerolinecolor": GREY,
        "exponentformat": "none",
    }
    known, resolution = values[np.isfinite(values)], 10.0**-chart.decimals
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    if chart.band:
        low, high = min(low, chart.band.low.min()), max(high, chart.band.high.max())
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
    colour = {BASELINE: GREY, SCENARIO: BLUE}.get(name, PALETTE[place % len(PALETTE)])
    shown = [wording.figure(value, chart.decimals) for value in values]
    trace: dict[str, Any] = {
        "name": shortened(name),
        "x": list(range(values.size)),
        "y": values.tolist(),
        "hovertext": [
            literal(f"{name}, {label}: {value} {chart.unit}")
            for label, value in zip(chart.data.index, shown, strict=True)
        ],
        "hoverinfo": "text",
        "marker": {"color": colour},
    }
    if chart.band:
        _add_band(trace, chart.band.low[:, place], chart.band.high[:, place], chart)
    if chart.kind == "lines":
        style = {BASELINE: 1, SCENARIO: 0}.get(name, place % len(_DASHES))
        trace["marker"] |= {"size": 8 if values.size <= 12 else 5, "symbol": MARKERS[style]}
        line = {"color": colour, "width": 2.5, "dash": _DASHES[style]}
        return trace | {"type": "scatter", "mode": "lines+markers", "line": line}
    longest = len(wording.figure(np.abs(chart.data.to_numpy(float)).max(), chart.decimals))
    room = chart.data.size * longest * _CHARACTER < _PLOT
    if chart.kind == "bars" and chart.data.size <= _MOST_LABELLED_BARS and room and not chart.band:
        trace |= {"text": shown, "textposition": "outside", "cliponaxis": False}
    return trace | {"type": "bar"}


def _add_band(trace: dict[str, Any], low: Array, high: Array, chart: Chart) -> None:
    """A range of draws need not include the model's own number, so a side can be negative."""
    trace["error_y"] = {
        "array": (high - trace["y"]).tolist(),
        "arrayminus": (trace["y"] - low).tolist(),
        "color": trace["marker"]["color"] if chart.kind == "lines" else RED,
        "thickness": 2,
        "width": 5,
    }
    trace["hovertext"] = [
        f"{text}<br>{' to '.join(wording.figure(end, chart.decimals) for end in ends)}"
        for text, *ends in zip(trace["hovertext"], low, high, strict=True)
    ]


def _heat_map(chart: Chart, values: Array) -> dict[str, Any]:
    return colour_scale(chart, float(values.min()), float(values.max())) | {
        "type": "heatmap",
        "z": values.tolist(),
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": f"%{{z:.{chart.decimals}f}}<extra></extra>",
    }
