"""The page that estimates a model from a visitor's spells."""

import io
import os
import zipfile
from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from pages.widgets import (
    downloads,
    engine,
    estimate_options,
    jobs,
    session,
    spell_inputs,
    table_inputs,
)
from pages.widgets.exhibit import show_panel, show_warnings
from pages.widgets.style import literal
from sortscape import Estimate, InputError, Model, Runner, SortscapeError, Spells
from sortscape.core.family import AnyFamily
from sortscape.core.model import family_of
from sortscape.core.registry import family_class
from sortscape.estimation import pipeline
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.options import estimable_families, read_options
from sortscape.estimation.stages import Stages
from sortscape.files.library import file_stem
from sortscape.files.model_file import model_bytes
from sortscape.presentation.wording import without_flags
from sortscape.report.exhibits.estimation import estimate_panel
from sortscape.server.launcher import SCHEDULER


def show() -> None:
    state = session.current()
    st.title("Estimate a model", anchor=False)
    cluster = " and its Dask cluster" if os.environ.get(SCHEDULER) else ""
    st.caption(
        "From your own data on workers and their employers. It is held in the memory of "
        f"this server{cluster} while your tab is open, and shown only to you. The model holds no "
        "individual record."
    )
    inputs = st.session_state.setdefault("spell inputs", spell_inputs.Inputs())
    stages = st.session_state.setdefault("stages", Stages())
    family = _family(state.model)
    like = next(
        m for m in (state.model, *engine.bundled().values()) if type(family_of(m)) is family
    )
    if estimator_of(family).data == "table":
        request = table_inputs.show(like)
    else:
        reading = spell_inputs.show(inputs, like)
        request = (reading, estimate_options.show(family, inputs)) if reading else None
    if request is None:
        return
    work = partial(_estimate, *request, stages)
    result = jobs.result_of(state, "estimate", work, "Estimate", doing=lambda: stages.current)
    if result:
        _result(result, state)


def _estimate(
    reading: Mapping[str, Any], options: Mapping[str, Any], stages: Stages, runner: Runner
) -> Estimate:
    try:
        return pipeline.run(Spells(**reading), read_options(options), stages, runner)
    except InputError as error:  # the page has a box for each flag that a message names
        raise InputError(without_flags(str(error))) from None


def _family(current: Model) -> type[AnyFamily]:
    names = estimable_families()
    usual = current.family if current.family in names else names[0]
    chosen = st.segmented_control(
        "Family of the model", names, default=usual, required=True,
        format_func=lambda name: family_class(name).about.title,
        key=f"estimate family {current.family}", persist_state="session",
    )  # fmt: skip
    return family_class(str(chosen))


def _result(result: Estimate, state: session.Session) -> None:
    st.subheader("Result", anchor=False)
    show_warnings(result.warnings)
    models = [model for model in (result.earlier_model, result.model) if model is not None]
    with st.container(horizontal=True):
        opened = st.button("Open in the dashboard", type="primary")
        for model in reversed(models):
            label = "Download the model" if model is result.model else "Download the earlier model"
            downloads.button(
                label, partial(model_bytes, model, ".json"), f"{file_stem(model.name)}.json"
            )
        downloads.button("Download all tables", partial(_tables, result), "tables.zip")
    if "workers" in result.table_names:
        st.caption("The tables include each worker's and firm's type and effect, under your ids.")
    if opened:
        try:
            for model in models:
                state.add(model)
        except SortscapeError as error:
            st.error(literal(str(error)))
        else:
            st.switch_page(st.session_state["pages"]["overview"])
    show_panel(estimate_panel(result))


def _tables(result: Estimate) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in result._files("csv"):
            archive.writestr(name, content)
    return packed.getvalue()


if __name__ == "__main__":
    from app import main

    main()
