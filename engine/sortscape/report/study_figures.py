"""Figures with a number on each axis: curves, points, surfaces and tornadoes."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sortscape.core.views import Chart, Mark
from sortscape.presentation import wording
from sortscape.report.figure_parts import (
    BLANK,
    BLUE,
    GREY,
    MARKERS,
    PALETTE,
    Layout,
    colour_scale,
    figure,
    literal,
    shortened,
)

#: Columns of a chart's data that describe a point. Points of one LINE are joined.
LINE, STATUS, DETAIL = "Line", "Status", "Detail"
UNSTABLE, ALSO_STABLE = "unstable", "stable, but not reached from the baseline"
_STYLES = {UNSTABLE: ("dot", 2.0, "Unstable"), ALSO_STABLE: ("dash", 1.5, "Also stable")}
_SYMBOLS = {"tipped": "circle", "unstable": "x"}
_SHADE = "rgba(142, 153, 164, 0.22)"


def _axis(title: object, width: int) -> Layout:
    lines = textwrap.wrap(str(title or ""), width, max_lines=3, placeholder="…")
    return {
        "title": {"text": "<br>".join(map(literal, lines)), "standoff": 12},
        "automargin": True,
        "fixedrange": True,
        "exponentformat": "none",
        "zerolinecolor": GREY,
    }


def _frame(chart: Chart, x: object, y: object, top: int) -> Layout:
    return {
        "xaxis": _axis(x, 55),
        "yaxis": _axis(y, 32),
        "margin": {"l": 56, "r": 16, "t": top, "b": 46, "pad": 0},
        "shapes": [_shape(mark) for mark in chart.marks],
        "annotations": [_annotation(mark) for mark in chart.marks if mark.text],
    }


def _shape(mark: Mark) -> Layout:
    place = {"x0": mark.start, "x1": mark.end, "y0": 0, "y1": 1, "yref": "paper"}
    if mark.start == mark.end:
        return place | {"type": "line", "line": {"color": GREY, "width": 1.5, "dash": "dash"}}
    return place | {"type": "rect", "fillcolor": _SHADE, "line": {"width": 0}, "layer": "below"}


def _annotation(mark: Mark) -> Layout:
    line = mark.start == mark.end
    return {
        "text": literal(mark.text),
        "x": (mark.start + mark.end) / 2,
        "y": 1 if line else 0.5,
        "yref": "paper",
        "xanchor": "right" if line else "center",
        "yanchor": "top" if line else "middle",
        "textangle": -90,
        "showarrow": False,
        "font": {"size": 12},
    }


def _key(name: str, **style: Any) -> dict[str, Any]:
    """An entry of the legend that has no data of its own."""
    return {"type": "scatter", "x": [None], "y": [None], "name": name, "hoverinfo": "skip"} | style


def _quiet(values: "pd.Series[Any]", chart: Chart) -> "pd.Series[Any]":
    """An axis would magnify rounding error into a finding."""
    return values.round(chart.decimals + 4)


def curves(chart: Chart) -> go.Figure:
    data, traces = chart.data, list[Layout]()
    names = [name for name in data.columns if name not in (LINE, STATUS, DETAIL)]
    for place, name in enumerate(names):
        colour = PALETTE[place % len(PALETTE)]
        symbol = {"color": colour, "size": 8, "symbol": MARKERS[place % len(MARKERS)]}
        for _, line in data.dropna(subset=[name]).groupby(LINE):
            status, values = line[STATUS].iloc[-1], _quiet(line[name], chart)
            dash, width, _ = _STYLES.get(status, ("solid", 2.5, ""))
            hover = [
                literal(f"{name}: {wording.figure(y, chart.decimals)} {chart.unit} at {x:,.5g}")
                + "".join(f"<br>{literal(part)}" for part in (state, *detail.splitlines()))
                for x, y, state, detail in zip(
                    line.index,
                    values,
                    line[STATUS],
                    line.get(DETAIL, [""] * len(line)),
                    strict=True,
                )
            ]
            # A few markers tell the lines apart without colour.
            every = 1 if DETAIL in line else max(1, (data[STATUS] == status).sum() // 4)
            shown = (np.arange(len(line)) % every == every // 2) | (len(line) == 1)
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines" if status in _STYLES and len(line) > 1 else "lines+markers",
                    "x": line.index.tolist(),
                    "y": values.tolist(),
                    "line": {"color": colour, "width": width, "dash": dash},
                    "marker": symbol
                    | {"size": (8 * shown).tolist(), "opacity": 1, "line": {"width": 0}},
                    "hovertext": hover,
                    "hoverinfo": "text",
                    "showlegend": False,
                }
            )
        if len(names) > 1:
            traces.append(_key(shortened(name), mode="markers", marker=symbol))
    for status, (dash, width, words) in _STYLES.items():
        if (data[STATUS] == status).any():
            line_style = {"color": GREY, "width": width, "dash": dash}
            traces.append(_key(words, mode="lines", line=line_style))
    keys = sum(len(trace["name"]) + 8 for trace in traces if "name" in trace)
    layout = _frame(chart, data.index.name, chart.unit, 36 if not keys else 62 if keys < 60 else 84)
    if (data[STATUS].isin(_STYLES)).any():  # those curves may run on beyond the range asked for
        asked = data.index[~data[STATUS].isin(_STYLES)]
        layout["xaxis"]["range"] = [asked.min(), asked.max()]
    return figure(chart, traces, layout | {"showlegend": bool(keys)})


def points(chart: Chart) -> go.Figure:
    """The index names the points. The first column is across, and the second up."""
    (across, x), (_, y) = chart.data.items()
    hover = [
        literal(f"{name}: {wording.figure(b, chart.decimals)} at {a:,.5g}")
        for name, a, b in zip(chart.data.index, x, y, strict=True)
    ]
    trace = {"type": "scatter", "mode": "markers", "x": x.tolist(), "y": _quiet(y, chart).tolist()}
    style = {"marker": {"color": BLUE, "size": 9}, "hovertext": hover, "hoverinfo": "text"}
    return figure(chart, [trace | style], _frame(chart, across, chart.unit, 36))


def surface(chart: Chart) -> go.Figure:
    """The index is the first lever. The columns are the second, the outcome and the status."""
    data, (second, outcome) = chart.data, chart.data.columns[:2]
    x, y, z = data.index.tolist(), data[second].tolist(), _quiet(data[outcome], chart)
    hover = [
        literal(f"{wording.figure(value, chart.decimals)} {chart.unit} at {a:,.5g} and {b:,.5g}")
        + f"<br>{status}"
        for a, b, value, status in zip(x, y, z, data[STATUS], strict=True)
    ]
    low, high = (float(end) if z.notna().any() else 0.0 for end in (z.min(), z.max()))
    scale = colour_scale(chart, low, high)
    if low > 0:  # differences would be lost on a scale from zero
        scale |= {"zmin": min(low, high - 10.0**-chart.decimals)}
    values = [None if np.isnan(value) else value for value in z]
    traces = [
        {"type": "heatmap", "x": x, "y": y, "z": values, "text": hover, "hoverinfo": "text"} | scale
    ]
    for status, symbol in _SYMBOLS.items():
        if len(marked := data[data[STATUS] == status]):
            outline = {"width": 1, "color": "#222"}
            marker = {"symbol": symbol, "size": 5, "color": BLANK, "line": outline}
            where = {"x": marked.index.tolist(), "y": marked[second].tolist()}
            traces.append(_key(status.capitalize(), mode="markers", marker=marker) | where)
    if z.isna().any():
        marker = {"symbol": "square", "size": 12, "color": GREY}
        traces.append(_key("No equilibrium", mode="markers", marker=marker))
    layout = _frame(chart, data.index.name, second, 62)
    for name, ends in (("xaxis", np.unique(x)), ("yaxis", np.unique(y))):
        half = (ends[1] - ends[0]) / 2
        layout[name] |= {"showgrid": False, "zeroline": False}
        layout[name]["range"] = [ends[0] - half, ends[-1] + half]
    return figure(chart, traces, layout | {"plot_bgcolor": GREY, "showlegend": len(traces) > 1})


def tornado(chart: Chart) -> go.Figure:
    """A row for each factor and a column for each end. The one mark is where the bars start."""
    centre, rows, traces = chart.marks[0].start, list(range(len(chart.data))), []
    for name, colour in zip(chart.data.columns, (PALETTE[1], BLUE), strict=True):
        values = _quiet(chart.data[name], chart)
        shown = [
            wording.figure(value, chart.decimals) if np.isfinite(value) else "no equilibrium"
            for value in values
        ]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": literal(name),
                "y": rows,
                "x": (values - centre).fillna(0).tolist(),
                "base": centre,
                "text": shown,
                "textposition": "outside",
                "cliponaxis": False,
                "hoverinfo": "skip",
                "marker": {"color": colour},
            }
        )
    layout = _frame(chart, chart.unit, None, 62)
    reach = np.r_[centre, chart.data.to_numpy(dtype=float).ravel()]
    room = 0.18 * max(np.nanmax(reach) - np.nanmin(reach), 10.0**-chart.decimals)
    layout["xaxis"]["range"] = [np.nanmin(reach) - room, np.nanmax(reach) + room]
    layout["yaxis"] |= {
        "tickvals": rows,
        "ticktext": [shortened(label, 60) for label in chart.data.index],
        "autorange": "reversed",
        "zeroline": False,
        "showgrid": False,
    }
    return figure(chart, traces, layout | {"barmode": "group", "annotations": []})
