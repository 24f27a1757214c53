"""A chart that stays on the page and takes new numbers. `chart.js` draws it.

Streamlit's own plotly element is built afresh whenever a number changes, which takes twice as long.
"""

from collections.abc import Callable

import streamlit as st

from pages.widgets.chart_element import mount
from sortscape.dashboard.exhibits import Chart, figure_json

#: It gets the numbers of the places that the reader clicks or encircles.
OnPick = Callable[[list[int]], None]

_NO_TOOLS = {"displayModeBar": False}
_MAP_TOOLS = {
    "displaylogo": False,
    "modeBarButtons": [["pan2d", "lasso2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
}


def show_chart(chart: Chart, height: int, name: str, on_pick: OnPick | None = None) -> None:
    """Draw a chart. Its `name` must differ from that of any other on the page."""
    key = f"chart {name}"

    def pass_on_places() -> None:
        places = st.session_state[key]["places"]
        if on_pick and places:
            on_pick([int(place) for place in places])

    data = {
        "figure": figure_json(chart),
        "subject": f"{chart.kind} {chart.title}",
        "height": height,
        "config": _MAP_TOOLS if on_pick and chart.kind == "map" else _NO_TOOLS,
        "picks": on_pick is not None,
    }
    mount(data=data, key=key, height=height, on_places_change=pass_on_places)
