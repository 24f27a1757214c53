"""Figures with categories along the bottom: bars, lines and heat maps.

Margins are worked out here where we can, since plotly's own search doubles the drawing time.
"""

import math
import textwrap
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sortscape.core.views import BASELINE, SCENARIO, Chart
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report.figure_parts import (
    BLUE,
    GREY,
    MARKERS,
    PALETTE,
    PLOT_WIDTH,
    RED,
    FigureSpec,
    Layout,
    Trace,
    colour_scale,
    figure,
    legend_rows,
    literal,
    resolution,
    shortened,
    without_noise,
)

_Labels: TypeAlias = "pd.Index[Any]"
#: Lines also differ in dash and marker, for projectors and print.
_DASHES = ("solid", "dash", "dot", "dashdot")
#: These series look the same in every chart.
_FIXED_COLOURS = {BASELINE: GREY, SCENARIO: BLUE}
_FIXED_STYLES = {BASELINE: 1, SCENARIO: 0}
_MOST_LABELLED_BARS = 8
#: In pixels, on a laptop.
_CHARACTER_WIDTH = 7
_LINE_HEIGHT = 16


class _BottomAxis:
    """The categories' labels, wrapped into lines, or slanted if they are crowded."""

    def __init__(self, labels: _Labels) -> None:
        width = max(8, 56 // len(labels))
        self._labels = labels
        self._ticks = [textwrap.wrap(str(label), width, break_long_words=False) for label in labels]
        self._numbered = _are_numbers(labels)
        longest_line = max((len(line) for tick in self._ticks for line in tick), default=0)
        self.crowded = not self._numbered and (len(labels) > 10 or longest_line > 24)

    def layout(self) -> Layout:
        if self.crowded:
            return _category_axis(self._labels) | {"tickangle": -40, "ticklabeloverflow": "allow"}
        axis = _category_axis(self._labels, self._ticks)
        return _thinned(axis, most=12) if self._numbered else axis

    def bottom_margin(self) -> int:
        line_count = max(len(tick) for tick in self._ticks)
        if self._labels.name:
            line_count += 1
        return 16 + _LINE_HEIGHT * line_count

    def right_margin(self) -> int:
        """Leave room for a long last word, which reaches beyond its category."""
        if self._numbered:
            return 8
        last_length = max((len(line) for line in self._ticks[-1]), default=0)
        overhang = max(0, last_length - 50 // len(self._ticks))
        return 8 + _CHARACTER_WIDTH * overhang // 2


def bars_or_lines(chart: Chart) -> FigureSpec:
    """Draw a series for each column of the data, with the rows along the bottom."""
    categories = chart.data.index
    names = chart.data.columns
    values = without_noise(chart, chart.data.to_numpy(dtype=float))
    traces = [_series(chart, values[:, column], column) for column in range(len(names))]
    bottom = _BottomAxis(categories)
    value_axis, tick_length = _value_axis(chart, values)
    layout: Layout = {
        "xaxis": bottom.layout(),
        "yaxis": value_axis,
        "showlegend": len(traces) > 1,
        "barmode": "relative" if chart.kind == "stacked bars" else "group",
        "margin": {
            "l": 44 + _CHARACTER_WIDTH * tick_length,
            "r": bottom.right_margin(),
            "t": 37 + 21 * legend_rows(names),
            "b": bottom.bottom_margin(),
        },
    }
    if chart.kind == "lines" and len(categories) < 4:  # or the last label would not fit
        layout["xaxis"]["range"] = [-0.3, len(categories) - 0.7]
    long_legend = sum(len(str(name)) for name in names) > 80
    return _finish(chart, traces, layout, crowded=bottom.crowded or long_legend)


def heat_map(chart: Chart) -> FigureSpec:
    """Draw the data as it stands, with its columns along the bottom."""
    values = without_noise(chart, chart.data.to_numpy(dtype=float))
    trace = colour_scale(chart, float(values.min()), float(values.max())) | {
        "type": "heatmap",
        "z": values.tolist(),
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": f"%{{z:.{chart.decimals}f}}<extra></extra>",
    }
    bottom = _BottomAxis(chart.data.columns)
    side_labels = chart.data.index
    side_axis = _category_axis(side_labels)
    longest = max(len(str(label)) for label in side_labels)
    layout = {
        "xaxis": bottom.layout(),
        "yaxis": _thinned(side_axis, most=8) if _are_numbers(side_labels) else side_axis,
        "margin": {
            "l": 30 + _CHARACTER_WIDTH * max(longest, 4),
            "r": 90,
            "t": 36,
            "b": bottom.bottom_margin(),
        },
    }
    return _finish(chart, [trace], layout, bottom.crowded)


def _finish(chart: Chart, traces: list[Trace], layout: Layout, crowded: bool) -> FigureSpec:
    """Fix the axes. Only a crowded figure is left to find its own margins."""
    for axis in ("xaxis", "yaxis"):
        layout[axis] |= {"automargin": crowded, "fixedrange": True}
    layout["margin"]["autoexpand"] = crowded
    return figure(chart, traces, layout)


def _are_numbers(labels: _Labels) -> bool:
    return all(str(label).isdigit() for label in labels)


def _category_axis(labels: _Labels, ticks: list[list[str]] | None = None) -> Layout:
    """Return an axis with a tick for each label. `ticks` holds the lines of each, if wrapped."""
    if ticks is None:
        ticks = [[label] for label in labels]
    return {
        "title": {"text": literal(labels.name or ""), "standoff": 2},
        "tickvals": list(range(len(labels))),
        "ticktext": ["<br>".join(literal(line) for line in tick) for tick in ticks],
        "tickangle": 0,
        "showgrid": False,
        "zeroline": False,
    }


def _thinned(axis: Layout, most: int) -> Layout:
    """Keep at most `most` ticks, since numbers in a row need not all be written."""
    step = math.ceil(len(axis["tickvals"]) / most)
    return axis | {key: axis[key][step - 1 :: step] for key in ("tickvals", "ticktext")}


def _value_axis(chart: Chart, values: Array) -> tuple[Layout, int]:
    """Return the axis, and about how many characters its ticks have."""
    axis: Layout = {
        "title": {"text": literal(chart.unit), "standoff": 14},
        "zerolinecolor": GREY,
        "exponentformat": "none",
    }
    low, high = _extent(chart, values)
    if high - low < resolution(chart):  # too little to show
        low -= 2 * resolution(chart)
        high += 2 * resolution(chart)
        axis["range"] = [low, high]
    elif chart.kind == "bars":
        room_for_labels = 0.16 * (high - low)
        low = low - room_for_labels if low else 0
        high = high + room_for_labels if high else room_for_labels / 2
        axis["range"] = [low, high]
    decimals = max(0, -math.floor(math.log10((high - low) / 4)))
    return axis, max(len(f"{end:,.{decimals}f}") for end in (low, high))


def _extent(chart: Chart, values: Array) -> tuple[float, float]:
    """Return the lowest and the highest value that the axis must reach."""
    known = values[np.isfinite(values)]
    low = float(known.min()) if known.size else 0.0
    high = float(known.max()) if known.size else 0.0
    if chart.band:
        low = min(low, chart.band.low.min())
        high = max(high, chart.band.high.max())
    if chart.kind == "lines":
        return low, high
    return min(low, 0), max(high, 0)


def _series(chart: Chart, values: Array, column: int) -> Trace:
    name = chart.data.columns[column]
    colour = _FIXED_COLOURS.get(name, PALETTE[column % len(PALETTE)])
    figures = [wording.figure(value, chart.decimals) for value in values]
    trace: Trace = {
        "name": shortened(name),
        "x": list(range(values.size)),
        "y": values.tolist(),
        "hovertext": [
            literal(f"{name}, {label}: {value} {chart.unit}")
            for label, value in zip(chart.data.index, figures, strict=True)
        ],
        "hoverinfo": "text",
        "marker": {"color": colour},
    }
    if chart.band:
        _add_band(trace, chart.band.low[:, column], chart.band.high[:, column], chart)
    if chart.kind == "lines":
        style = _FIXED_STYLES.get(name, column % len(_DASHES))
        trace["marker"] |= {"size": 8 if values.size <= 12 else 5, "symbol": MARKERS[style]}
        line = {"color": colour, "width": 2.5, "dash": _DASHES[style]}
        return trace | {"type": "scatter", "mode": "lines+markers", "line": line}
    if _has_room_for_labels(chart):
        trace |= {"text": figures, "textposition": "outside", "cliponaxis": False}
    return trace | {"type": "bar"}


def _has_room_for_labels(chart: Chart) -> bool:
    bar_count = chart.data.size
    if chart.kind != "bars" or chart.band or bar_count > _MOST_LABELLED_BARS:
        return False
    longest_label = wording.figure(np.abs(chart.data.to_numpy(float)).max(), chart.decimals)
    return bar_count * len(longest_label) * _CHARACTER_WIDTH < PLOT_WIDTH


def _add_band(trace: Trace, lows: Array, highs: Array, chart: Chart) -> None:
    # A range of draws need not include the model's own number, so a side can be negative.
    trace["error_y"] = {
        "array": (highs - trace["y"]).tolist(),
        "arrayminus": (trace["y"] - lows).tolist(),
        "color": trace["marker"]["color"] if chart.kind == "lines" else RED,
        "thickness": 2,
        "width": 5,
    }
    trace["hovertext"] = [
        f"{text}<br>{wording.figure(low, chart.decimals)} to {wording.figure(high, chart.decimals)}"
        for text, low, high in zip(trace["hovertext"], lows, highs, strict=True)
    ]
