"""The page element that runs `chart.js`. Nothing here may import the engine."""

from pathlib import Path

import streamlit as st

#: Streamlit brings plotly in a script whose name holds a hash.
(_PLOTLY,) = (Path(st.__file__).parent / "static" / "static" / "js").glob("PlotlyChart.*.js")
_SCRIPT = Path(__file__).with_name("chart.js").read_text(encoding="utf-8")

mount = st.components.v2.component(
    "chart",
    html='<div class="chart"></div>',
    js=_SCRIPT.replace("PLOTLY_FILE", _PLOTLY.name),
    isolate_styles=False,  # plotly keeps its styles in the page's head
)
