"""The peer of `benchmarks.dashboard`: one slider and four charts, with nothing to compute."""

import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
st.title("Nothing is computed here")
value = st.sidebar.slider("Value", -20.0, 20.0, 5.0, 0.1)
for row in range(2):
    for place, column in enumerate(st.columns(2)):
        figure = go.Figure(layout={"title": {"text": "A chart"}})
        for name, shift in (("Baseline", 0), ("Scenario", value)):
            figure.add_bar(name=name, y=[k + shift for k in range(7)])
        column.plotly_chart(
            figure, height=290, key=f"{row} {place}", config={"displayModeBar": False}
        )
