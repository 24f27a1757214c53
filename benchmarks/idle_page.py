"""The peer of `benchmarks.dashboard`: one slider and four charts, with nothing to compute."""

import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
st.title("Nothing is computed here")
value = st.sidebar.slider("Value", -20.0, 20.0, 5.0, 0.1)
for row in range(2):
    for position, column in enumerate(st.columns(2)):
        figure = go.Figure(layout={"title": {"text": "A chart"}})
        figure.add_bar(name="Baseline", y=list(range(7)))
        figure.add_bar(name="Scenario", y=[height + value for height in range(7)])
        column.plotly_chart(
            figure, height=290, key=f"{row} {position}", config={"displayModeBar": False}
        )
