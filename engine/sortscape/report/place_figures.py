"""Charts of places, and a ranking. Their data has a row for each place, with the values first."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sortscape.core.places import Places
from sortscape.core.views import Chart
from sortscape.numerics.arrays import Array, Integers
from sortscape.presentation import wording
from sortscape.report.figure_parts import (
    GREY,
    ORANGE,
    FigureSpec,
    Layout,
    Trace,
    figure,
    literal,
    resolution,
    shortened,
    without_noise,
)
from sortscape.report.map_colours import ColourScale
from sortscape.report.map_layout import MapLayout, map_layout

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
TREATED_COLOUR = ORANGE
#: As in "Dallas-Fort Worth-Arlington, TX".
US_METRO = re.compile(r"(?P<first_city>[^-/,]+)[^,]*(?P<states>, [A-Z]{2}(-[A-Z]{2})*)")
_LONGEST_NAME = 28


@dataclass(frozen=True, kw_only=True)
class MapChart(Chart):
    """A chart of the kind "map". Its data has every place, in the model's order."""

    places: Places
    #: The place that the map points out.
    picked: int | None = None

    @property
    def layout(self) -> MapLayout:
        return map_layout(self.places)

    @property
    def is_change(self) -> bool:
        return bool(self.marks)

    @cached_property
    def scale(self) -> ColourScale:
        """It suits the untreated places, whose changes the treated ones would wash out."""
        values = values_of(self)
        known = np.isfinite(values)
        if not known.any():
            return ColourScale.of(np.zeros(1), np.zeros(1), self.is_change, resolution(self))
        untreated = known & ~self.data[TREATED].to_numpy(dtype=bool)
        usual = untreated if self.is_change and untreated.any() else known
        return ColourScale.of(values[known], values[usual], self.is_change, resolution(self))


def is_wide(chart: Chart) -> bool:
    """Return whether the chart is a map that needs a row of its own."""
    return isinstance(chart, MapChart) and chart.layout.is_wide


def ranking(chart: Chart) -> FigureSpec:
    """Draw a bar for each place that has a value, with the highest at the top."""
    values = values_of(chart)
    order = np.argsort(-values, kind="stable")
    order = order[np.isfinite(values[order])]
    named = order.size <= _MOST_NAMED
    treated = chart.data[TREATED].to_numpy(dtype=bool)[order]

    traces = []
    for name, colour, members in (
        ("Treated", TREATED_COLOUR, treated),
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
            labels = [_bar_label(chart, value) for value in values[rows]]
            bars |= {"text": labels, "textposition": "outside", "cliponaxis": False}
        traces.append(bars | hover(chart, rows))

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


def values_of(chart: Chart) -> Array:
    return without_noise(chart, chart.data.iloc[:, 0].to_numpy(dtype=float))


def hover(chart: Chart, rows: Integers) -> Trace:
    """Return the hover texts of these rows, and the numbers by which a click names them."""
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


def _axis_name(name: str) -> str:
    metro = US_METRO.fullmatch(name)
    if metro and len(name) > _LONGEST_NAME:
        name = metro["first_city"] + metro["states"]
    return shortened(name, _LONGEST_NAME)


def _bar_label(chart: Chart, value: float) -> str:
    """Give a change two significant digits, even beside much larger ones."""
    if chart.marks and value:
        return wording.with_sign(wording.roughly(value), value)
    return wording.figure(value, chart.decimals)


def _rank_axis(chart: Chart, order: Integers, named: bool) -> Layout:
    axis: Layout = {"title": {"text": "Rank"}}
    if named:
        names = [_axis_name(name) for name in chart.data.index[order]]
        axis = {"tickvals": list(range(1, order.size + 1)), "ticktext": names}
    return axis | {
        "range": [order.size + 0.6, 0.4],
        "showgrid": False,
        "fixedrange": True,
        "automargin": True,
    }
