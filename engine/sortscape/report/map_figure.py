"""A map: a filled area for each place that has an outline, and a circle for any other."""

from collections.abc import Iterable, Iterator

import numpy as np

from sortscape.core.views import Chart
from sortscape.numerics.arrays import Array, Integers, Mask
from sortscape.report.figure_parts import (
    GREY,
    FigureSpec,
    Layout,
    Trace,
    figure,
    literal,
    shortened,
    with_gaps,
)
from sortscape.report.map_colours import colour_at
from sortscape.report.map_layout import MapLayout
from sortscape.report.place_figures import (
    SIZE,
    TREATED,
    TREATED_COLOUR,
    US_METRO,
    MapChart,
    hover,
    values_of,
)

_BORDER = "rgba(110, 122, 135, 0.75)"
_LAND = "rgba(142, 153, 164, 0.1)"
_CLEAR = "rgba(0, 0, 0, 0)"
#: The colour of a place without a value, which on a map of spillovers is a treated one.
_LEFT_OUT = "rgba(230, 159, 0, 0.3)"
#: Areas are drawn in so many shades on each side of zero, since each shade takes a trace.
_SHADES = 20
#: In the layout's units. A place whose outline is narrower also gets a circle, so that it is seen.
_NARROWEST_AREA = 4.0
_MOST_LABELS = 14
#: In pixels: the room that a map has on a laptop, and the room that a letter of a label needs.
_USUAL_ROOM = np.array([600, 360])
_LETTER = np.array([7, 22])


def place_map(chart: Chart) -> FigureSpec:
    assert isinstance(chart, MapChart)
    layout = chart.layout
    positions = chart.scale.positions(values_of(chart))
    treated = chart.data[TREATED].to_numpy(dtype=bool)
    diameters = _diameters(chart)

    traces = [_shapes(layout.land, _LAND, GREY, 0.6)]
    if layout.frames:
        traces.append(_shapes(layout.frames, _CLEAR, _BORDER, 0.5))
    if any(layout.outlines):
        traces += [*_areas(layout, positions, treated), _spots(chart)]
    traces += _circles(chart, positions, diameters)
    traces += [_labels(chart, diameters), _colour_bar(chart)]
    if treated.any():
        traces.append(_treated_key(has_areas=any(layout.outlines)))

    west, south = layout.low.tolist()
    east, north = layout.high.tolist()
    settings: Layout = {
        "xaxis": _axis(west, east),
        "yaxis": _axis(south, north) | {"scaleanchor": "x"},
        "margin": {"l": 0, "r": 84, "t": 32, "b": 4, "autoexpand": False},
        "legend": {
            "x": 1,
            "xanchor": "right",
            "y": 1,
            "yanchor": "bottom" if layout.is_wide else "top",
            "bgcolor": _CLEAR,
            "itemclick": False,
            "itemdoubleclick": False,
        },
        "showlegend": bool(treated.any()),
        "hovermode": "closest",
        "plot_bgcolor": _CLEAR,
        "annotations": list(_pointer(chart)),
    }
    return figure(chart, traces, settings)


def _axis(low: float, high: float) -> Layout:
    # Plotly widens a fixed range to suit the chart's shape, and would do so again at each resize.
    ends = {"minallowed": low, "maxallowed": high}
    return {"visible": False, "autorange": True, "autorangeoptions": ends}


def _at(points: Array) -> Trace:
    x, y = points.round(1).T
    return {"type": "scatter", "x": with_gaps(x), "y": with_gaps(y), "showlegend": False}


def _shapes(rings: Iterable[Array], fill: str, border: str, width: float) -> Trace:
    """Draw rings in one colour. One that runs clockwise inside another is a hole."""
    gap = np.full((1, 2), np.nan)
    pieces = [piece for ring in rings for piece in (ring, ring[:1], gap)]
    return _at(np.vstack([np.empty((0, 2)), *pieces])) | {
        "mode": "lines",
        "fill": "toself",
        "fillcolor": fill,
        "line": {"color": border, "width": width, "simplify": False},
        "hoverinfo": "skip",
    }


def _areas(layout: MapLayout, positions: Array, treated: Mask) -> Iterator[Trace]:
    """Yield a trace for each shade. The treated come last, so that their borders stay whole."""
    rings: dict[tuple[bool, str], list[Array]] = {}
    shades = np.round(positions * _SHADES) / _SHADES
    for outline, shade, is_treated in zip(layout.outlines, shades, treated.tolist(), strict=True):
        if outline:
            colour = _LEFT_OUT if np.isnan(shade) else colour_at(shade)
            rings.setdefault((is_treated, colour), []).extend(outline)
    for is_treated, colour in sorted(rings):
        border = TREATED_COLOUR if is_treated else _BORDER
        yield _shapes(rings[is_treated, colour], colour, border, 1.2 if is_treated else 0.5)


def _spots(chart: MapChart) -> Trace:
    """Cover the areas with unseen points, since plotly reports a click only on a point."""
    layout = chart.layout
    outlined = np.flatnonzero([bool(outline) for outline in layout.outlines])
    points = np.vstack([layout.centres[outlined], layout.spots])
    rows = np.concatenate([outlined, layout.spot_places])
    marker = {"size": 4, "color": _CLEAR}
    return _at(points) | hover(chart, rows) | {"mode": "markers", "marker": marker}


def _diameters(chart: MapChart) -> Array:
    """Return each place's circle in pixels, with an area that shows its population, or 0."""
    outlines = chart.layout.outlines
    if any(outlines):
        widths = [np.ptp(np.vstack(each), axis=0).max() if each else 0.0 for each in outlines]
        return np.where(np.array(widths) < _NARROWEST_AREA, 8.0, 0.0)
    size = chart.data[SIZE].to_numpy()
    largest_diameter = min(44, 360 / size.size**0.5)
    smallest_diameter = 9 if size.size < 200 else 5
    diameters: Array = np.maximum(np.sqrt(size / size.max()) * largest_diameter, smallest_diameter)
    return diameters


def _circles(chart: MapChart, positions: Array, diameters: Array) -> Iterator[Trace]:
    """Yield the circles of the places that have a value, and then those of the others."""
    largest_first = np.argsort(-diameters, kind="stable")  # the small stay on top
    drawn = largest_first[diameters[largest_first] > 0]
    has_value = np.isfinite(positions[drawn])
    by_value = {"color": positions[drawn[has_value]].tolist(), **chart.scale.for_plotly()}
    for rows, colours in ((drawn[has_value], by_value), (drawn[~has_value], {"color": _LEFT_OUT})):
        if not rows.size:
            continue
        treated = chart.data[TREATED].to_numpy()[rows]
        ring = {
            "color": np.where(treated, TREATED_COLOUR, _BORDER).tolist(),
            "width": np.where(treated, 2.0, 0.6).tolist(),
        }
        marker = {"size": diameters[rows].round(1).tolist(), "line": ring, "opacity": 1}
        style = {"mode": "markers", "marker": marker | colours}
        yield _at(chart.layout.centres[rows]) | hover(chart, rows) | style


def _short_name(name: str) -> str:
    metro = US_METRO.fullmatch(name)
    return metro["first_city"] if metro else name


def _labelled(chart: MapChart, names: list[str]) -> Integers:
    """Return the largest places whose labels would not run into each other."""
    layout = chart.layout
    pixels = layout.centres * (_USUAL_ROOM / (layout.high - layout.low)).min()
    half_boxes = np.array([[min(len(name), 24) + 2, 1] for name in names]) * _LETTER / 2
    chosen: list[int] = []
    for place in np.argsort(-chart.data[SIZE].to_numpy(), kind="stable").tolist():
        gaps = np.abs(pixels[chosen] - pixels[place]) - half_boxes[chosen] - half_boxes[place]
        if (gaps > 0).any(axis=1).all():
            chosen.append(place)
        if len(chosen) == _MOST_LABELS:
            break
    return np.array([place for place in chosen if place != chart.picked], dtype=int)


def _labels(chart: MapChart, diameters: Array) -> Trace:
    names = [_short_name(name) for name in chart.data.index]
    rows = _labelled(chart, names)
    return _at(chart.layout.centres[rows]) | {
        "mode": "markers+text",  # an unseen circle lifts the label above the place's own
        "marker": {"size": (0.7 * diameters[rows] + 2).tolist(), "opacity": 0},
        "text": [shortened(names[row], 24) for row in rows],
        "textposition": "top center",
        "textfont": {"size": 11, "weight": 600, "shadow": "auto"},
        "cliponaxis": True,
        "hoverinfo": "skip",
    }


def _pointer(chart: MapChart) -> Iterator[Layout]:
    """Yield a label with an arrow, if the reader has picked a place."""
    if chart.picked is None:
        return
    layout = chart.layout
    x, y = layout.centres[chart.picked].tolist()
    middle_x, middle_y = ((layout.low + layout.high) / 2).tolist()
    yield {
        "x": x,
        "y": y,
        "ax": 40 if x < middle_x else -40,
        "ay": -34 if y < middle_y else 34,
        "text": shortened(chart.data.index[chart.picked], 32),
        "font": {"size": 12, "color": "#1f2933"},
        "bgcolor": "#ffffff",
        "bordercolor": GREY,
        "borderpad": 3,
        "arrowhead": 2,
        "arrowwidth": 1.6,
    }


def _key(marker: Trace) -> Trace:
    return {"type": "scatter", "x": [None], "y": [None], "mode": "markers", "marker": marker}


def _colour_bar(chart: MapChart) -> Trace:
    unit = f"{chart.unit} (uneven scale)" if chart.scale.is_stretched else chart.unit
    title = {"text": literal(unit), "side": "right", "font": {"size": 13}}
    bar = {"title": title, "thickness": 10, "outlinewidth": 0}
    bar |= chart.scale.ticks(chart.decimals, signed=chart.is_change)
    marker = {"color": [0], "showscale": True, "colorbar": bar, **chart.scale.for_plotly()}
    return _key(marker) | {"showlegend": False, "hoverinfo": "skip"}


def _treated_key(has_areas: bool) -> Trace:
    symbol = "square" if has_areas else "circle"
    ring = {"color": TREATED_COLOUR, "width": 2.2}
    return _key({"size": 11, "symbol": symbol, "color": _LAND, "line": ring}) | {"name": "Treated"}
