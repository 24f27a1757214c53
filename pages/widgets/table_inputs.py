"""A visitor's table, for a family whose estimator declares its columns."""

import streamlit as st

from pages.widgets import downloads, engine
from pages.widgets.estimate_options import ChosenData, grid
from pages.widgets.style import literal
from pages.widgets.uploads import column_box, uploader
from sortscape import Model
from sortscape.dashboard import estimating
from sortscape.dashboard.estimating import LOCATION, MOST_MEGABYTES
from sortscape.dashboard.uploads import Warn

_SAMPLE_NAME = "simulated-table.csv"


def show(like: Model) -> ChosenData | None:
    """Return the data once there is a file. The estimate starts from `like`."""
    inputs = estimating.inputs_of(like)
    meanings = {role: column.meaning for role, column in (inputs.columns or {}).items()}
    key = f"table for {like.family}"

    def keep(content: bytes, name: str, _: Warn | None = None, simulated: bool = False) -> None:
        st.session_state[key] = estimating.open_table(inputs, content, name), simulated

    left, right = st.columns([3, 2], gap="large")
    with left:
        label = f"Upload a table for {estimating.family_title(like).lower()}"
        uploader(label, keep, MOST_MEGABYTES)
    right.markdown(literal(f"What your table cannot tell stays as in {like.name}."))
    buttons = right.container(horizontal=True)
    if buttons.button("Use sample data"):
        with engine.turn():
            sample = estimating.sample_csv(engine.for_use(like))
        keep(sample, _SAMPLE_NAME, simulated=True)
    if key not in st.session_state:
        lines = [f"Each row needs a **{LOCATION}** and these, per {like.units.time}:"]
        lines += [f"- **{role}**: {meaning}" for role, meaning in meanings.items()]
        st.markdown("\n".join(lines))
        return None

    table, simulated = st.session_state[key]
    if simulated:
        with buttons:
            downloads.button("Download it", lambda: table.upload.content, _SAMPLE_NAME)
    st.subheader(literal(f"Columns of {table.upload.name}"), anchor=False)
    places = grid(5)
    columns = {
        role: column_box(next(places), role, table, meanings.get(role))
        for role in (LOCATION, *meanings)
    }
    return ChosenData({"source": table.upload, "columns": columns}, simulated, table.key)
