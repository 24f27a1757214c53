"""Colours, safe text and the layout that all figures share."""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from sortscape.core.views import Chart
from sortscape.numerics.arrays import Array

# After Okabe and Ito: distinct under colour blindness, and on light or dark ground.
BLUE = "#1B7FC4"
ORANGE = "#E69F00"
RED = "#D55E00"
GREY = "#8E99A4"
BLANK = "#F4F7FA"
PALETTE = (BLUE, ORANGE, "#009E73", "#CC79A7", "#56B4E9", RED)
MARKERS = ("circle", "square", "diamond", "triangle-up")
#: Whatever lies this many decimals beyond those that a chart shows is rounding error.
NOISE_DECIMALS = 4

#: A figure and its parts, as the plain dictionaries that plotly takes.
FigureSpec = dict[str, Any]
Layout = dict[str, Any]
Trace = dict[str, Any]
#: In pixels, where two charts stand side by side on a small screen.
PLOT_WIDTH = 390


def literal(name: object) -> str:
    """Escape a name, since plotly renders some HTML, TeX and %{...} templates."""
    return html.escape(str(name), quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def shortened(name: object, longest: int = 40) -> str:
    """Escape a name and cut out its middle if it is long. Names often differ only at the end."""
    text = str(name)
    if len(text) > longest:
        text = f"{text[: longest - 11]}…{text[-10:]}"
    return literal(text)


def legend_rows(names: Iterable[object]) -> int:
    """Count the legend's rows. If they are several, each entry gets the width of the longest."""
    widths = [45 + 6 * len(shortened(name)) for name in names]
    if sum(widths) <= PLOT_WIDTH:
        return 1
    in_a_row = max(1, PLOT_WIDTH // max(widths))
    return math.ceil(len(widths) / in_a_row)


def resolution(chart: Chart) -> float:
    """Return the smallest difference that the chart's decimals show."""
    return 10.0**-chart.decimals


def without_noise(chart: Chart, values: Array) -> Array:
    """Set rounding error to zero, since an axis or a colour scale would make a finding of it."""
    return np.where(np.abs(values) < 10.0 ** -(chart.decimals + NOISE_DECIMALS), 0.0, values)


def with_gaps(values: Array) -> list[float | None]:
    """Return a list with None for each NaN, which plotly leaves out."""
    return [None if np.isnan(value) else value for value in values.tolist()]


def colour_scale(chart: Chart, low: float, high: float) -> Trace:
    """Return the colours of a heat map with values from `low` to `high`."""
    largest = max(-low, high, resolution(chart))
    signed = low < 0
    return {
        "zmin": -largest if signed else 0,
        "zmax": largest,
        "colorscale": [[0, RED], [0.5, BLANK], [1, BLUE]] if signed else [[0, BLANK], [1, BLUE]],
        "colorbar": {
            "title": {"text": literal(chart.unit), "side": "right"},
            "thickness": 12,
            "exponentformat": "none",
        },
    }


def figure(chart: Chart, traces: list[Trace], layout: Layout) -> FigureSpec:
    """Return the figure, with `layout` on top of the layout that all share."""
    size_that_fits_a_laptop = 740 // max(len(chart.title), 1)
    shared = {
        "title": {
            "text": shortened(chart.title, 70),
            "font": {"size": min(16, max(12, size_that_fits_a_laptop))},
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 8},
        },
        "font": {"size": 13},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "dragmode": False,
        "template": {"layout": {"autosize": True}},  # in place of plotly's large default
    }
    return {"data": traces, "layout": shared | layout}
