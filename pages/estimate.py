"""The page that estimates a model from a visitor's data."""

from functools import partial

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
from pages.widgets.exhibit import show_exhibit, show_title, show_warnings
from pages.widgets.style import literal
from sortscape import Estimate, Model, SortscapeError
from sortscape.dashboard import estimating
from sortscape.dashboard.downloads import model_file


def show() -> None:
    state = session.current()
    show_title("Estimate a model")
    cluster = " and its Dask cluster" if estimating.uses_cluster() else ""
    st.caption(
        "From your own data on workers and their employers. It is held in the memory of "
        f"this server{cluster} while your tab is open, and shown only to you. The model holds no "
        "individual record."
    )
    like = _choose_family(state.model)
    if estimating.inputs_of(like).is_table:
        data = table_inputs.show(like)
    else:
        data = spell_inputs.show(like)
    if data is None:
        return
    options = estimate_options.show(like, data)
    stages = st.session_state.setdefault("stages", estimating.Stages())
    work = partial(estimating.run_estimate, data.reading, data.simulated, options, stages)
    result = jobs.result_of(state, "estimate", work, "Estimate", doing=lambda: stages.current)
    if result:
        _show_result(result, state)


def _choose_family(current: Model) -> Model:
    """Return a model of the family to estimate: the visitor's own, or else a bundled one."""
    models = estimating.estimable_models([current, *engine.bundled().values()])
    chosen = st.segmented_control(
        "Family of the model",
        list(models),
        default=current.family if current.family in models else next(iter(models)),
        required=True,
        format_func=lambda family: estimating.family_title(models[family]),
        key=f"estimate family {current.family}",
        persist_state="session",
    )
    return models[str(chosen)]


def _show_result(result: Estimate, state: session.Session) -> None:
    st.subheader("Result", anchor=False)
    show_warnings(map(estimating.without_flags, result.warnings))
    with st.container(horizontal=True):
        opened = st.button("Open in the dashboard", type="primary")
        _offer_model("Download the model", result.model)
        if result.earlier_model is not None:
            _offer_model("Download the earlier model", result.earlier_model)
        downloads.button(
            "Download all tables", partial(estimating.tables_zip, result), "tables.zip"
        )
    if "workers" in result.table_names:
        st.caption("The tables include each worker's and firm's type and effect, under your ids.")
    if opened:
        _open_in_dashboard(result, state)
    show_exhibit(estimating.estimate_exhibit(result))


def _offer_model(label: str, model: Model) -> None:
    download = model_file(model)
    downloads.button(label, download.make, download.file_name)


def _open_in_dashboard(result: Estimate, state: session.Session) -> None:
    try:
        if result.earlier_model is not None:
            state.add(result.earlier_model)
        state.add(result.model)
    except SortscapeError as error:
        st.error(literal(str(error)))
    else:
        st.switch_page(st.session_state["pages"]["overview"])


if __name__ == "__main__":
    from app import main

    main()
