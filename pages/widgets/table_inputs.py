"""A visitor's table for a family that declares its columns, and what is asked of the estimate."""

from functools import partial
from typing import Any

import streamlit as st

import sortscape
from pages.widgets import downloads, engine, estimate_options
from pages.widgets.spell_inputs import MOST_MEGABYTES, MOST_ROWS
from pages.widgets.style import literal
from pages.widgets.uploads import Opened, column_box, uploader
from sortscape import Model
from sortscape.core.model import family_of
from sortscape.estimation.data.table_reading import LOCATION, recognise
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.options import TableOptions
from sortscape.files.exchange.layout import Warn
from sortscape.files.tables.writing import table_bytes

_SAMPLE_WORKERS, _SAMPLE = 1_000_000, "simulated-table.csv"


def show(like: Model) -> tuple[dict[str, Any], dict[str, Any]] | None:
    """The arguments of `Spells` and the options, once there is a file."""
    key, columns = f"table for {like.family}", estimator_of(like).columns

    def opened(content: bytes, name: str, _: Warn | None = None, simulated: bool = False) -> None:
        table = Opened.read(content, name, MOST_ROWS, partial(recognise, columns=columns))
        st.session_state[key] = table, simulated

    left, right = st.columns([3, 2], gap="large")
    with left:
        uploader(
            f"Upload a table for {family_of(like).about.title.lower()}", opened, MOST_MEGABYTES
        )
    right.markdown(literal(f"What your table cannot tell stays as in {like.name}."))
    row = right.container(horizontal=True)
    if row.button("Use sample data"):
        with engine.turn():
            sample = sortscape.simulate(engine.for_use(like), _SAMPLE_WORKERS)
        opened(table_bytes(sample, ".csv"), _SAMPLE, simulated=True)
    if key not in st.session_state:
        listed = (f"- **{role}**: {column.meaning}" for role, column in columns.items())
        st.markdown(
            "\n".join(
                [f"Each row needs a **{LOCATION}** and these, per {like.units.time}:", *listed]
            )
        )
        return None
    table, simulated = st.session_state[key]
    if simulated:
        with row:
            downloads.button("Download it", lambda: table.upload.content, _SAMPLE)
    st.subheader(literal(f"Columns of {table.upload.name}"), anchor=False)
    roles = {LOCATION: None} | {role: column.meaning for role, column in columns.items()}
    boxes = [box for _ in range(0, len(roles), 5) for box in st.columns(5)]
    chosen = {
        r: column_box(box, r, table, help)
        for box, (r, help) in zip(boxes, roles.items(), strict=False)
    }
    st.subheader("Model", anchor=False)
    options = {
        "family": like.family,
        "like": like,
        "elasticities": estimate_options.supplied(type(family_of(like))),
    }
    with st.expander("More options"):
        first, second, *_ = st.columns(4)
        options["seed"] = estimate_options.count(first, "Seed", 0, 2**32, 0)
        options["generations"] = estimate_options.count(
            second,
            "Generations",
            1,
            300,
            TableOptions.generations,
            "Of a global search, if there is one.",
        )
    reading = {
        "source": table.upload,
        "columns": chosen,
        "_most_rows": MOST_ROWS,
        "_simulated": simulated,
    }
    return reading, options
