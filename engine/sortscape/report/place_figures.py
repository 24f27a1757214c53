"""A map, and a ranking. A chart's data has a row for each place, and its values come first.

Plotly's own maps fetch from the network, so ours is polygons and circles on plain axes.
"""

import numpy as np
import plotly.graph_objects as go

from sortscape.core.views import Chart
from sortscape.numerics.arrays import Array, Integers
from sortscape.presentation import wording
from sortscape.report.figure_parts import (
    GREY,
    ORANGE,
    Layout,
    Trace,
    colour_scale,
    figure,
    literal,
    resolution,
    shortened,
    with_gaps,
    without_noise,
)
from sortscape.report.outlines import outlines

# The other columns of the data.
LAT = "lat"
LON = "lon"
TREATED = "treated"
#: The baseline population.
SIZE = "size"
#: The lines of the hover text.
DETAIL = "detail"
#: The place's index in the model.
NUMBER = "number"

#: A ranking of more places than this leaves their names to the hover text.
_MOST_NAMED = 30
_TREATED_COLOUR = ORANGE
_UNTREATED_RING = "#52606d"
_LAND = "rgba(142, 153, 164, 0.16)"


class _Projection:
    """Where the places lie on plain axes of longitude and latitude."""

    def __init__(self, chart: Chart) -> None:
        self.x = _in_one_piece(chart.data[LON].to_numpy())
        self.y = chart.data[LAT].to_numpy()
        #: The length of a degree of longitude, in degrees of latitude.
        self.squeeze = max(0.2, float(np.cos(np.radians(self.y.mean()))))
        self.width = np.ptp(self.x) * self.squeeze
        self.height = np.ptp(self.y)
        #: These corners enclose the places.
        self.low = np.array([self.x.min(), self.y.min()])
        self.high = np.array([self.x.max(), self.y.max()])
        #: The longer side of that box, in degrees of longitude and in degrees of latitude.
        longer_side = max(self.width, self.height, 1.0)
        self.reach = np.array([longer_side / self.squeeze, longer_side])


def is_wide(chart: Chart) -> bool:
    """Return whether the chart is a map that needs a row of its own."""
    if chart.kind != "map":
        return False
    projection = _Projection(chart)
    return bool(projection.width > 1.7 * projection.height)


def place_map(chart: Chart) -> go.Figure:
    projection = _Projection(chart)
    values = _values(chart)
    largest_first = np.argsort(-chart.data[SIZE].to_numpy(), kind="stable")  # the small stay on top
    has_value = np.isfinite(values[largest_first])
    coloured = largest_first[has_value]
    grey = largest_first[~has_value]
    any_treated = bool(chart.data[TREATED].any())

    traces = [_land(projection)]
    if coloured.size:
        traces.append(_circles(chart, projection, coloured, _colours(chart, values[coloured])))
    if grey.size:
        traces.append(_circles(chart, projection, grey, {"color": GREY}))
    if any_treated:
        traces.append(_treated_key())

    west, south = projection.low - 0.07 * projection.reach
    east, north = projection.high + 0.07 * projection.reach
    layout = {
        "xaxis": {"visible": False, "range": [west, east]},
        "yaxis": {
            "visible": False,
            "range": [south, north],
            "scaleanchor": "x",
            "scaleratio": 1 / projection.squeeze,
        },
        "margin": {"l": 0, "r": 96, "t": 36, "b": 4, "autoexpand": False},
        "legend": {"x": 0.01, "y": 0.99, "itemclick": False, "itemdoubleclick": False},
        "showlegend": any_treated,
        "hovermode": "closest",
        "plot_bgcolor": "rgba(0, 0, 0, 0)",
    }
    return figure(chart, traces, layout)


def ranking(chart: Chart) -> go.Figure:
    """Draw a bar for each place that has a value, with the highest at the top."""
    values = _values(chart)
    order = np.argsort(-values, kind="stable")
    order = order[np.isfinite(values[order])]
    named = order.size <= _MOST_NAMED
    treated = chart.data[TREATED].to_numpy(dtype=bool)[order]

    traces = []
    for name, colour, members in (
        ("Treated", _TREATED_COLOUR, treated),
        ("Untreated", GREY, ~treated),
    ):
        if not members.any():
            continue
        rows = order[members]
        bars: Trace = {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": values[rows].tolist(),
            "y": (np.flatnonzero(members) + 1).tolist(),
            "marker": {"color": colour},
        }
        if named:
            labels = [wording.figure(value, chart.decimals) for value in values[rows]]
            bars |= {"text": labels, "textposition": "outside", "cliponaxis": False}
        traces.append(bars | _hover(chart, rows))

    has_legend = len(traces) > 1
    has_long_labels = values[order].max(initial=0) > 9999
    layout = {
        "xaxis": _value_axis(chart, values[order]),
        "yaxis": _rank_axis(chart, order, named),
        "barmode": "overlay",
        "bargap": 0.25 if named else 0,
        "showlegend": has_legend,
        "margin": {
            "l": 8,
            "r": 36 if has_long_labels else 8,
            "t": 58 if has_legend else 36,
            "b": 48,
        },
    }
    return figure(chart, traces, layout)


def _values(chart: Chart) -> Array:
    return without_noise(chart, chart.data.iloc[:, 0].to_numpy(dtype=float))


def _hover(chart: Chart, rows: Integers) -> Trace:
    data = chart.data.iloc[rows]
    texts = []
    for name, treated, detail in zip(data.index, data[TREATED], data[DETAIL], strict=True):
        heading = f"<b>{literal(name)}</b>"
        if treated:
            heading += " (treated)"
        texts.append("<br>".join([heading, *literal(detail).split("\n")]))
    return {
        "hovertext": texts,
        "hoverinfo": "text",
        "hoverlabel": {"align": "left"},
        "customdata": data[NUMBER].tolist(),
    }


def _in_one_piece(longitudes: Array) -> Array:
    """Return longitudes that do not jump, even across the date line."""
    around_greenwich = (longitudes + 180) % 360 - 180
    around_date_line = longitudes % 360
    if np.ptp(around_date_line) < np.ptp(around_greenwich) - 1:
        return around_date_line
    return around_greenwich


def _land(projection: _Projection) -> Trace:
    # The axes grow to fill whatever shape the chart is given, so the land reaches further.
    centre = (projection.low + projection.high) / 2
    west, south = (centre - 1.3 * projection.reach).round(2)
    east, north = (centre + 1.3 * projection.reach).round(2)
    longitudes, latitudes = outlines(west, south, east, north).round(3).T
    return {
        "type": "scatter",
        "x": with_gaps(longitudes),
        "y": with_gaps(latitudes),
        "mode": "lines",
        "fill": "toself",
        "fillcolor": _LAND,
        "line": {"color": GREY, "width": 0.6},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _circles(chart: Chart, projection: _Projection, rows: Integers, colours: Trace) -> Trace:
    """Draw some of the places, each with an area that shows its population."""
    size = chart.data[SIZE].to_numpy()
    largest_diameter = min(44, 440 / size.size**0.5)
    smallest_diameter = 10 if size.size < 200 else 5
    diameter = np.maximum(np.sqrt(size / size.max()) * largest_diameter, smallest_diameter)
    treated = chart.data[TREATED].to_numpy()[rows]
    ring = {
        "color": np.where(treated, _TREATED_COLOUR, _UNTREATED_RING).tolist(),
        "width": np.where(treated, 2.0, 0.6).tolist(),
    }
    marker = {"size": diameter[rows].round(1).tolist(), "line": ring, "opacity": 0.92}
    return {
        "type": "scatter",
        "mode": "markers",
        "showlegend": False,
        "x": projection.x[rows].tolist(),
        "y": projection.y[rows].tolist(),
        "marker": marker | colours,
        **_hover(chart, rows),
    }


def _colours(chart: Chart, values: Array) -> Trace:
    """Colour a change from zero. Levels that all lie above it use their own range."""
    low = float(values.min())
    high = float(values.max())
    scale = colour_scale(chart, low, high)
    start = scale.pop("zmin")
    end = scale.pop("zmax")
    is_change = bool(chart.marks)
    if low > 0 and not is_change:
        start = low
        end = max(high, low + resolution(chart))
    return {"color": values.tolist(), **scale, "cmin": start, "cmax": end, "showscale": True}


def _treated_key() -> Trace:
    return {
        "type": "scatter",
        "x": [None],
        "y": [None],
        "mode": "markers",
        "name": "Treated",
        "marker": {"size": 11, "color": _LAND, "line": {"color": _TREATED_COLOUR, "width": 2.2}},
    }


def _value_axis(chart: Chart, values: Array) -> Layout:
    low = values.min(initial=0)
    high = values.max(initial=0)
    room_for_labels = max(0.2 * (high - low), resolution(chart))
    left = low - room_for_labels if low < 0 else 0
    right = 0 if low < 0 and high == 0 else high + room_for_labels
    return {
        "title": {"text": literal(chart.unit), "standoff": 6},
        "range": [left, right],
        "zeroline": True,
        "zerolinecolor": GREY,
        "exponentformat": "none",
        "fixedrange": True,
    }


def _rank_axis(chart: Chart, order: Integers, named: bool) -> Layout:
    axis: Layout = {"title": {"text": "Rank"}}
    if named:
        names = [shortened(name, 28) for name in chart.data.index[order]]
        axis = {"tickvals": list(range(1, order.size + 1)), "ticktext": names}
    return axis | {
        "range": [order.size + 0.6, 0.4],
        "showgrid": False,
        "fixedrange": True,
        "automargin": True,
    }
