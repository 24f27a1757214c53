"""The page that estimates a model from a visitor's spells."""

import io
import os
import zipfile
from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from pages.widgets import downloads, jobs, session, spell_inputs
from pages.widgets.panel import show_panel, show_warnings
from pages.widgets.style import literal
from sortscape import Estimate, InputError, Runner, SortscapeError, Spells
from sortscape.estimation import pipeline
from sortscape.estimation.options import MOST_REGION_TYPES, MOST_TYPES, Options
from sortscape.estimation.stages import Stages
from sortscape.files.library import file_stem
from sortscape.files.model_file import model_bytes
from sortscape.models.header import PER_YEAR
from sortscape.models.wording import without_flags
from sortscape.report.panels.estimation import estimate_panel
from sortscape.server import SCHEDULER

_MOST_DRAWS, _MOST_STARTS = 200, 20


def show() -> None:
    state = session.current()
    st.title("Estimate a model", anchor=False)
    cluster = " and its Dask cluster" if os.environ.get(SCHEDULER) else ""
    st.caption(
        "From matched data on workers and their employers. Your data is held in the memory of "
        f"this server{cluster} while your tab is open, and shown only to you. The model holds no "
        "individual record."
    )
    inputs = st.session_state.setdefault("spell inputs", spell_inputs.Inputs())
    stages = st.session_state.setdefault("stages", Stages())
    reading = spell_inputs.show(inputs, state.model)
    if reading is None:
        return
    work = partial(_estimate, reading, _options(inputs), stages)
    result = jobs.result_of(state, "estimate", work, "Estimate", doing=lambda: stages.current)
    if result:
        _result(result, state)


def _estimate(
    reading: Mapping[str, Any], options: Mapping[str, Any], stages: Stages, runner: Runner
) -> Estimate:
    try:
        return pipeline.run(Spells(**reading), Options(**options), stages, runner)
    except InputError as error:  # the page has a box for each flag that a message names
        raise InputError(without_flags(str(error))) from None


def _options(inputs: spell_inputs.Inputs) -> dict[str, Any]:
    def count(place: Any, label: str, low: int, high: int, usual: int | None, help: str) -> Any:
        return place.number_input(
            label, low, high, usual, key=f"estimate {label}", help=help or None, placeholder="None",
            persist_state="session",
        )  # fmt: skip

    st.subheader("Model", anchor=False)
    first, usual, file = st.columns(4), Options(), inputs.files["spells"].key
    options = {
        "worker_types": count(first[0], "Worker types", 1, MOST_TYPES, usual.worker_types, ""),
        "firm_types": count(first[1], "Firm types", 1, MOST_TYPES, usual.firm_types, ""),
        "region_types": count(
            first[2], "Region types", 2, MOST_REGION_TYPES, usual.region_types, ""
        ),
        "draws": count(
            first[3], "Bootstrap draws", 0, _MOST_DRAWS, usual.draws,
            "About 100 give confidence bands. Each takes about a second.",
        ),
    }  # fmt: skip
    with st.expander("More options"):
        second, third = st.columns(4), st.columns(4)
        units = [None, *PER_YEAR]
        options |= {
            "split_year": count(
                second[0], "Second period from", 1, 2200, None, "A year. Each period gets a model."
            ),
            "starts": count(second[1], "Starts", 1, _MOST_STARTS, usual.starts, ""),
            "seed": count(second[2], "Seed", 0, 2**32, usual.seed, ""),
            "longest_gap": count(
                second[3], "Longest gap (days)", 0, 183, usual.longest_gap,
                "A longer gap between two jobs is non-employment.",
            ),
            "career_years": count(
                third[0], "Career (years)", 1, 100, None, "The mean; estimated if left empty."
            ),
            "wage_per": third[1].selectbox(
                "Wages are per", units, units.index(inputs.wage_per),
                lambda unit: unit or "Judge by their size", f"wage unit {file}",
                persist_state="session",
            ),
        }  # fmt: skip
        for place, name, given in (2, "currency", inputs.currency), (3, "name", inputs.name):
            typed = third[place].text_input(
                name.capitalize(), given, key=f"{name} {file}", persist_state="session"
            )
            options[name] = typed.strip() or None
    return options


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
