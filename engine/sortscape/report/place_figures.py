"""A map, and a ranking. A chart's data has a row for each place, and its values come first.

Plotly's own maps fetch from the network, so ours is polygons and circles on plain axes.
"""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from sortscape.core.views import Chart
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report.figure_parts import (
    GREY,
    PALETTE,
    colour_scale,
    figure,
    literal,
    shortened,
)
from sortscape.report.outlines import outlines

#: The other columns. SIZE is the baseline population, and NUMBER a place's index in the model.
LAT, LON, SIZE, TREATED, DETAIL, NUMBER = "lat", "lon", "size", "treated", "detail", "number"
MOST_NAMED = 30
_RING, _LAND = PALETTE[1], "rgba(142, 153, 164, 0.16)"


def _values(chart: Chart) -> Array:
    """A colour scale would magnify rounding error into a finding."""
    values = chart.data.iloc[:, 0].to_numpy(dtype=float)
    return np.where(np.abs(values) < 10.0 ** -(chart.decimals + 4), 0.0, values)


def _hover(chart: Chart, rows: Any) -> dict[str, Any]:
    data = chart.data.iloc[rows]
    return {
        "hovertext": [
            f"<b>{literal(name)}</b>{' (treated)' * treated}<br>"
            + "<br>".join(map(literal, detail.split("\n")))
            for name, treated, detail in zip(data.index, data[TREATED], data[DETAIL], strict=True)
        ],
        "hoverinfo": "text",
        "hoverlabel": {"align": "left"},
        "customdata": data[NUMBER].tolist(),
    }


def _longitudes(lon: Array) -> Array:
    """In one piece, even across the date line."""
    western, eastern = (lon + 180) % 360 - 180, lon % 360
    return eastern if np.ptp(eastern) < np.ptp(western) - 1 else western


def _positions(chart: Chart) -> tuple[Array, Array, float]:
    """Longitudes, latitudes, and how long a degree of the first is in those of the second."""
    x, y = _longitudes(chart.data[LON].to_numpy()), chart.data[LAT].to_numpy()
    return x, y, max(0.2, float(np.cos(np.radians(y.mean()))))


def is_wide(chart: Chart) -> bool:
    """Whether it is a map that needs a row of its own."""
    if chart.kind != "map":
        return False
    x, y, squeeze = _positions(chart)
    return bool(np.ptp(x) * squeeze > 1.7 * np.ptp(y))


def place_map(chart: Chart) -> go.Figure:
    data, values, (x, y, squeeze) = chart.data, _values(chart), _positions(chart)
    span = max(np.ptp(x) * squeeze, np.ptp(y), 1.0)
    reach = np.array([span / squeeze, span])
    low, high = np.array([x.min(), y.min()]), np.array([x.max(), y.max()])
    centre = (low + high) / 2
    # The axes grow to fill whatever shape the chart is given.
    land = outlines(*(centre - 1.3 * reach).round(2), *(centre + 1.3 * reach).round(2)).round(3)
    traces: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "x": [None if np.isnan(each) else each for each in land[:, 0].tolist()],
            "y": [None if np.isnan(each) else each for each in land[:, 1].tolist()],
            "mode": "lines",
            "fill": "toself",
            "fillcolor": _LAND,
            "line": {"color": GREY, "width": 0.6},
            "hoverinfo": "skip",
            "showlegend": False,
        }
    ]
    size, treated = data[SIZE].to_numpy(), data[TREATED].to_numpy()
    diameter = np.maximum(
        np.sqrt(size / size.max()) * min(44, 440 / size.size**0.5), 10 if size.size < 200 else 5
    )
    order, shown = np.argsort(-size, kind="stable"), np.isfinite(values)  # the small stay on top

    def circles(rows: Any, colours: dict[str, Any]) -> dict[str, Any]:
        ring = {
            "color": np.where(treated[rows], _RING, "#52606d").tolist(),
            "width": np.where(treated[rows], 2.0, 0.6).tolist(),
        }
        marker = {"size": diameter[rows].round(1).tolist(), "line": ring, "opacity": 0.92} | colours
        where = {"x": x[rows].tolist(), "y": y[rows].tolist(), "marker": marker}
        return (
            {"type": "scatter", "mode": "markers", "showlegend": False}
            | where
            | _hover(chart, rows)
        )

    if shown.any():
        rows = order[shown[order]]
        traces.append(
            circles(rows, {"color": values[rows].tolist()} | _colours(chart, values[rows]))
        )
    if not shown.all():
        traces.append(circles(order[~shown[order]], {"color": GREY}))
    if treated.any():
        marker = {"size": 11, "color": _LAND, "line": {"color": _RING, "width": 2.2}}
        key = {"x": [None], "y": [None], "mode": "markers", "name": "Treated", "marker": marker}
        traces.append({"type": "scatter"} | key)
    hidden = {"visible": False}
    layout = {
        "xaxis": hidden | {"range": [low[0] - 0.07 * reach[0], high[0] + 0.07 * reach[0]]},
        "yaxis": hidden
        | {
            "range": [low[1] - 0.07 * span, high[1] + 0.07 * span],
            "scaleanchor": "x",
            "scaleratio": 1 / squeeze,
        },
        "margin": {"l": 0, "r": 96, "t": 36, "b": 4, "autoexpand": False},
        "legend": {"x": 0.01, "y": 0.99, "itemclick": False, "itemdoubleclick": False},
        "showlegend": bool(treated.any()),
        "hovermode": "closest",
        "plot_bgcolor": "rgba(0, 0, 0, 0)",
    }
    return figure(chart, traces, layout)


def _colours(chart: Chart, values: Array) -> dict[str, Any]:
    """A change is coloured from zero. Levels that all lie above it use their own range."""
    low, high = float(values.min()), float(values.max())
    scale = colour_scale(chart, low, high)
    ends = scale.pop("zmin"), scale.pop("zmax")
    if low > 0 and not chart.marks:
        ends = low, max(high, low + 10.0**-chart.decimals)
    return scale | {"cmin": ends[0], "cmax": ends[1], "showscale": True}


def ranking(chart: Chart) -> go.Figure:
    """The highest at the top. Too many names to read are left to the hover text."""
    values = _values(chart)
    order = np.argsort(-values, kind="stable")
    order = order[np.isfinite(values[order])]
    named, treated, traces = order.size <= MOST_NAMED, chart.data[TREATED].to_numpy(), []
    for name, colour, kind in (("Treated", _RING, True), ("Untreated", GREY, False)):
        ranks = np.flatnonzero(treated[order] == kind)
        rows = order[ranks]
        bars = {"x": values[rows].tolist(), "y": (ranks + 1).tolist(), "marker": {"color": colour}}
        if named:
            labels = [wording.figure(value, chart.decimals) for value in values[rows]]
            bars |= {"text": labels, "textposition": "outside", "cliponaxis": False}
        if rows.size:
            traces.append(
                {"type": "bar", "orientation": "h", "name": name} | bars | _hover(chart, rows)
            )
    low, high = values[order].min(initial=0), values[order].max(initial=0)
    room = max(0.2 * (high - low), 10.0**-chart.decimals)
    names = [shortened(name, 28) for name in chart.data.index[order]]
    ticks = {"tickvals": list(range(1, order.size + 1)), "ticktext": names}
    layout = {
        "xaxis": {
            "title": {"text": literal(chart.unit), "standoff": 6},
            "range": [low - room if low else 0, high + room if high or not low else 0],
            "zeroline": True,
            "zerolinecolor": GREY,
            "exponentformat": "none",
            "fixedrange": True,
        },
        "yaxis": (ticks if named else {"title": {"text": "Rank"}})
        | {
            "range": [order.size + 0.6, 0.4],
            "showgrid": False,
            "fixedrange": True,
            "automargin": True,
        },
        "barmode": "overlay",
        "bargap": 0.25 if named else 0,
        "showlegend": len(traces) > 1,
        "margin": {
            "l": 8,
            "r": 36 if high > 9999 else 8,
            "t": 58 if len(traces) > 1 else 36,
            "b": 48,
        },
    }
    return figure(chart, traces, layout)
