"""Colours, safe text and the layout that all figures share."""

import html
from typing import Any

import plotly.graph_objects as go

from sortscape.core.views import Chart

# After Okabe and Ito: distinct under colour blindness, and on light or dark ground.
GREY, BLUE, RED, BLANK = "#8E99A4", "#1B7FC4", "#D55E00", "#F4F7FA"
PALETTE = (BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", RED)
MARKERS = ("circle", "square", "diamond", "triangle-up")
Layout = dict[str, Any]


def literal(name: object) -> str:
    """Plotly renders some HTML, TeX and %{...} templates, but names must stay text."""
    return html.escape(str(name), quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def shortened(name: object, longest: int = 40) -> str:
    """The end is kept, since names often differ only there."""
    text = str(name)
    return literal(text if len(text) <= longest else f"{text[: longest - 11]}…{text[-10:]}")


def colour_scale(chart: Chart, low: float, high: float) -> dict[str, Any]:
    """Of a heat map with values from `low` to `high`."""
    largest, signed = max(-low, high, 10.0**-chart.decimals), low < 0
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


def figure(chart: Chart, traces: list[dict[str, Any]], layout: Layout) -> go.Figure:
    shared = {
        "title": {
            "text": shortened(chart.title, 70),
            "font": {"size": min(16, max(12, 740 // len(chart.title or " ")))},  # to fit a laptop
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 8},
        },
        "font": {"size": 13},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "dragmode": False,
        "template": {"layout": {"autosize": True}},  # the default one is large, and copied often
    }
    # Validation would take ten times as long as solving the model; the tests run it instead.
    return go.Figure({"data": traces, "layout": shared | layout}, _validate=False)
