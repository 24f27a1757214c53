"""Figures with a number on each axis: curves, points, surfaces and tornadoes."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sortscape.core.views import Chart, Mark
from sortscape.presentation import wording
from sortscape.report import figure_parts
from sortscape.report.figure_parts import (
    BLANK,
    BLUE,
    GREY,
    MARKERS,
    NOISE_DECIMALS,
    ORANGE,
    PALETTE,
    FigureSpec,
    Layout,
    Trace,
    colour_scale,
    figure,
    literal,
    resolution,
    shortened,
    with_gaps,
)

# The columns of a chart's data that describe a point. The points of one line are joined.
LINE = "Line"
STATUS = "Status"
DETAIL = "Detail"
POINT_COLUMNS = (LINE, STATUS, DETAIL)
# The statuses of curves that the sliders do not give.
UNSTABLE = "unstable"
ALSO_STABLE = "stable, but not reached from the baseline"
#: The status of a level that a path leads to, and the name of a path's horizontal axis.
IN_THE_LONG_RUN = "long run"
YEARS = "Years from today"


class _LineStyle(NamedTuple):
    dash: str
    width: float
    legend: str = ""

    def line(self, colour: str) -> Trace:
        return {"color": colour, "width": self.width, "dash": self.dash}


_SOLID = _LineStyle("solid", 2.5)
_SIDE_STYLES = {
    UNSTABLE: _LineStyle("dot", 2.0, "Unstable"),
    ALSO_STABLE: _LineStyle("dash", 1.5, "Also stable"),
    IN_THE_LONG_RUN: _LineStyle("dash", 1.2, "Long run"),
}
#: On a surface, the points with these statuses are marked.
_SYMBOLS = {"tipped": "circle", "unstable": "x"}
_SHADE = "rgba(142, 153, 164, 0.22)"


def curves(chart: Chart) -> FigureSpec:
    """Draw each column against the index, but for the `POINT_COLUMNS`, which describe the rows."""
    data = chart.data
    names = [name for name in data.columns if name not in POINT_COLUMNS]
    traces = []
    for column, name in enumerate(names):
        marker = {
            "color": PALETTE[column % len(PALETTE)],
            "size": 8,
            "symbol": MARKERS[column % len(MARKERS)],
        }
        for _, line in data.dropna(subset=[name]).groupby(LINE):
            traces.append(_curve(chart, line, name, marker))
        if len(names) > 1:
            traces.append(_key(shortened(name), mode="markers", marker=marker))
    for status, style in _SIDE_STYLES.items():
        if (data[STATUS] == status).any():
            traces.append(_key(style.legend, mode="lines", line=style.line(GREY)))

    legend_rows = _legend_rows(traces)
    layout = _frame(chart, data.index.name, chart.unit, legend_rows)
    on_side_curve = data[STATUS].isin(_SIDE_STYLES)
    if on_side_curve.any():  # those may run on beyond the range asked for
        asked_for = data.index[~on_side_curve]
        layout["xaxis"]["range"] = [asked_for.min(), asked_for.max()]
    return figure(chart, traces, layout | {"showlegend": legend_rows > 0})


def _curve(chart: Chart, line: pd.DataFrame, name: str, marker: Trace) -> Trace:
    """Draw the column `name` of some rows as one line."""
    status = line[STATUS].iloc[-1]
    values = _rounded(chart, line[name])
    details = line.get(DETAIL, [""] * len(line))
    hover = []
    for x, y, state, detail in zip(line.index, values, line[STATUS], details, strict=True):
        heading = (
            f"{name}: {wording.figure(y, chart.decimals)} {chart.unit} at {wording.setting(x)}"
        )
        hover.append("<br>".join(literal(text) for text in (heading, state, *detail.splitlines())))

    # A few markers tell the lines apart without colour. Points with details all have one.
    if DETAIL in line or len(line) == 1:
        spacing = 1
    else:
        spacing = max(1, (chart.data[STATUS] == status).sum() // 4)
    marked = np.arange(len(line)) % spacing == spacing // 2
    sizes = np.where(marked, marker["size"], 0)
    return {
        "type": "scatter",
        "mode": "lines" if status in _SIDE_STYLES and len(line) > 1 else "lines+markers",
        "x": line.index.tolist(),
        "y": values.tolist(),
        "line": _SIDE_STYLES.get(status, _SOLID).line(marker["color"]),
        "marker": marker | {"size": sizes.tolist(), "opacity": 1, "line": {"width": 0}},
        "hovertext": hover,
        "hoverinfo": "text",
        "showlegend": False,
    }


def _legend_rows(traces: list[Trace]) -> int:
    names = [trace["name"] for trace in traces if "name" in trace]
    return figure_parts.legend_rows(names) if names else 0


def points(chart: Chart) -> FigureSpec:
    """Draw the second column against the first. The index names the points."""
    across = chart.data.iloc[:, 0]
    up = chart.data.iloc[:, 1]
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": across.tolist(),
        "y": _rounded(chart, up).tolist(),
        "marker": {"color": BLUE, "size": 9},
        "hovertext": [
            literal(f"{name}: {wording.figure(y, chart.decimals)} at {wording.setting(x)}")
            for name, x, y in zip(chart.data.index, across, up, strict=True)
        ],
        "hoverinfo": "text",
    }
    return figure(chart, [trace], _frame(chart, across.name, chart.unit, legend_rows=0))


def surface(chart: Chart) -> FigureSpec:
    """Draw a heat map over two levers.

    The index is the first lever. The columns are the second, the outcome and the status.
    """
    data = chart.data
    second_lever, outcome = data.columns[:2]
    values = _rounded(chart, data[outcome])
    traces = [_surface_cells(chart, data[second_lever], values)]
    for status, symbol in _SYMBOLS.items():
        marked = data[data[STATUS] == status]
        if len(marked):
            outline = {"width": 1, "color": "#222"}
            marker = {"symbol": symbol, "size": 5, "color": BLANK, "line": outline}
            where = {"x": marked.index.tolist(), "y": marked[second_lever].tolist()}
            traces.append(_key(status.capitalize(), mode="markers", marker=marker) | where)
    if values.isna().any():
        marker = {"symbol": "square", "size": 12, "color": GREY}
        traces.append(_key("No equilibrium", mode="markers", marker=marker))

    layout = _frame(chart, data.index.name, second_lever, legend_rows=1)
    for axis, positions in (("xaxis", data.index), ("yaxis", data[second_lever])):
        grid = np.unique(positions)
        half_cell = (grid[1] - grid[0]) / 2
        layout[axis] |= {
            "showgrid": False,
            "zeroline": False,
            "range": [grid[0] - half_cell, grid[-1] + half_cell],
        }
    return figure(chart, traces, layout | {"plot_bgcolor": GREY, "showlegend": len(traces) > 1})


def _surface_cells(chart: Chart, up: "pd.Series[Any]", values: "pd.Series[Any]") -> Trace:
    across = chart.data.index
    hover = []
    for x, y, value, status in zip(across, up, values, chart.data[STATUS], strict=True):
        place = f"{wording.setting(x)} and {wording.setting(y)}"
        text = f"{wording.figure(value, chart.decimals)} {chart.unit} at {place}"
        hover.append(f"{literal(text)}<br>{status}")
    known = values.dropna()
    low = float(known.min()) if len(known) else 0.0
    high = float(known.max()) if len(known) else 0.0
    scale = colour_scale(chart, low, high)
    if low > 0:  # differences would be lost on a scale from zero
        scale["zmin"] = min(low, high - resolution(chart))
    return {
        "type": "heatmap",
        "x": across.tolist(),
        "y": up.tolist(),
        "z": with_gaps(values.to_numpy()),
        "text": hover,
        "hoverinfo": "text",
        **scale,
    }


def tornado(chart: Chart) -> FigureSpec:
    """Draw a row for each factor, whose ends are the columns. Bars start at the one mark."""
    data = chart.data
    centre = chart.marks[0].start
    rows = list(range(len(data)))
    traces = []
    for name, colour in zip(data.columns, (ORANGE, BLUE), strict=True):
        values = _rounded(chart, data[name])
        labels = [
            wording.figure(value, chart.decimals) if np.isfinite(value) else "no equilibrium"
            for value in values
        ]
        bars = {
            "type": "bar",
            "orientation": "h",
            "name": literal(name),
            "y": rows,
            "x": (values - centre).fillna(0).tolist(),
            "base": centre,
            "text": labels,
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "skip",
            "marker": {"color": colour},
        }
        traces.append(bars)

    ends = np.append(centre, data.to_numpy(dtype=float))
    low = np.nanmin(ends)
    high = np.nanmax(ends)
    room_for_labels = 0.18 * max(high - low, resolution(chart))
    layout = _frame(chart, chart.unit, None, legend_rows=1)
    layout["xaxis"]["range"] = [low - room_for_labels, high + room_for_labels]
    layout["yaxis"] |= {
        "tickvals": rows,
        "ticktext": [shortened(label, 60) for label in data.index],
        "autorange": "reversed",
        "zeroline": False,
        "showgrid": False,
    }
    return figure(chart, traces, layout | {"barmode": "group", "annotations": []})


def _frame(chart: Chart, x_title: object, y_title: object, legend_rows: int) -> Layout:
    """Return the axes, the margins and the chart's marks."""
    return {
        "xaxis": _axis(x_title, line_length=55),
        "yaxis": _axis(y_title, line_length=32),
        "margin": {
            "l": 56,
            "r": 16,
            "t": 40 + 22 * legend_rows if legend_rows else 36,
            "b": 46,
            "pad": 0,
        },
        "shapes": [_shape(mark) for mark in chart.marks],
        "annotations": [_annotation(mark) for mark in chart.marks if mark.text],
    }


def _axis(title: object, line_length: int) -> Layout:
    lines = textwrap.wrap(str(title or ""), line_length, max_lines=3, placeholder="…")
    return {
        "title": {"text": "<br>".join(literal(line) for line in lines), "standoff": 12},
        "automargin": True,
        "fixedrange": True,
        "exponentformat": "none",
        "zerolinecolor": GREY,
    }


def _shape(mark: Mark) -> Layout:
    extent = {"x0": mark.start, "x1": mark.end, "y0": 0, "y1": 1, "yref": "paper"}
    if mark.start == mark.end:
        return extent | {"type": "line", "line": {"color": GREY, "width": 1.5, "dash": "dash"}}
    return extent | {"type": "rect", "fillcolor": _SHADE, "line": {"width": 0}, "layer": "below"}


def _annotation(mark: Mark) -> Layout:
    is_line = mark.start == mark.end
    return {
        "text": literal(mark.text),
        "x": (mark.start + mark.end) / 2,
        "y": 1 if is_line else 0.5,
        "yref": "paper",
        "xanchor": "right" if is_line else "center",
        "yanchor": "top" if is_line else "middle",
        "textangle": -90,
        "showarrow": False,
        "font": {"size": 12},
    }


def _key(name: str, **style: Any) -> Trace:
    """Return an entry of the legend that has no data of its own."""
    return {"type": "scatter", "x": [None], "y": [None], "name": name, "hoverinfo": "skip"} | style


def _rounded(chart: Chart, values: "pd.Series[Any]") -> "pd.Series[Any]":
    """Round away the error that an axis would magnify into a finding."""
    return values.round(chart.decimals + NOISE_DECIMALS)
