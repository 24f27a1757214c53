"""How a visitor's tables of places are read, and the boxes that change it."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets.estimate_options import grid
from pages.widgets.exhibit import show_warnings
from pages.widgets.style import bullets
from sortscape import Model
from sortscape.dashboard import place_tables
from sortscape.dashboard.place_tables import PlaceTables, Preview

_DECIMAL_MARKS = {".": "Point", ",": "Comma"}
_ON_COLUMNS = {
    "code": "It matches places to other tables, outlines and movers, where names do not.",
    "population": "Give this, or employment.",
    "employment": "The number of jobs. If there is such a column, it sets the size of a place.",
    "skill_share": "The share of the employed who are skilled, such as graduates.",
}
#: The options of `sortscape.regions` that have a box here, besides the columns.
_OPTIONS = (
    "wage_per",
    "rent_per",
    "currency",
    "decimal",
    "encoding",
    "name",
    "sheet",
    "year",
    "select",
    "hours",
    "leave_out",
    "keep",
    "drop_incomplete",
)


def chosen_options(tables: PlaceTables) -> dict[str, Any]:
    """Return what the visitor has set in the boxes, which are drawn after the preview."""
    values = {name: st.session_state.get(_key(name, tables)) for name in _OPTIONS}
    options = {
        name: value.strip() if isinstance(value, str) else value for name, value in values.items()
    }
    columns = {
        role: st.session_state.get(_key(f"column {role}", tables)) for role in place_tables.ROLES
    }
    options["columns"] = {role: name for role, name in columns.items() if name is not None}
    return {name: value for name, value in options.items() if value}


def _key(name: str, tables: PlaceTables) -> str:
    return f"{name} {tables.key}"


def show(tables: PlaceTables, preview: Preview) -> None:
    st.subheader("The table as it was read", anchor=False)
    if preview.problems:
        st.error(bullets(preview.problems))
    show_warnings(preview.warnings)
    if len(preview.columns):
        st.dataframe(preview.columns, hide_index=True)
    if len(preview.rows):
        st.caption(
            f"Places: {preview.place_count:,}. Rows that are left out, which are listed first: "
            f"{len(preview.rows) - preview.place_count:,}."
        )
        numbers = st.column_config.NumberColumn(format="localized")
        formats = dict.fromkeys(preview.rows.select_dtypes("number").columns, numbers)
        st.dataframe(preview.rows, hide_index=True, column_config=formats, placeholder="")
    _ask_for_rows(tables, preview)
    if preview.notes:
        st.expander("Notes on the reading").markdown(bullets(preview.notes))


def ask_for_columns(tables: PlaceTables, preview: Preview, model: Model) -> None:
    st.subheader("If a column or a unit was misread", anchor=False)
    boxes = grid(5)
    headings = {"": "(none)"} | {heading: heading for heading in preview.headings}
    for role in place_tables.ROLES:
        label = role.replace("_", " ").capitalize()
        _pick(next(boxes), label, _key(f"column {role}", tables), headings, _ON_COLUMNS.get(role))
    _ask_for_units(tables, preview, model)


def _ask_for_rows(tables: PlaceTables, preview: Preview) -> None:
    left, right = st.columns(2)
    _pick_several(left, "Leave out these places", _key("leave_out", tables), preview.places)
    _pick_several(right, "Take these rows back", _key("keep", tables), preview.left_out)
    st.checkbox(
        "Leave out all rows with gaps", key=_key("drop_incomplete", tables), persist_state="session"
    )


def _ask_for_units(tables: PlaceTables, preview: Preview, model: Model) -> None:
    def type_in(label: str, name: str, placeholder: str) -> None:
        next(boxes).text_input(
            label, key=_key(name, tables), placeholder=placeholder, persist_state="session"
        )

    boxes = grid(5)
    _pick(next(boxes), "Wages are", _key("wage_per", tables), place_tables.WAGE_UNITS)
    _pick(next(boxes), "Rents are", _key("rent_per", tables), place_tables.RENT_UNITS)
    type_in("Currency", "currency", f"Detect, or {model.units.currency}")
    _pick(next(boxes), "Decimal mark", _key("decimal", tables), _DECIMAL_MARKS)
    type_in("Encoding", "encoding", "Detect")
    type_in("Name of the model", "name", "From the file")
    if preview.is_hourly:
        next(boxes).number_input(
            "Paid hours in a week",
            min_value=1.0,
            max_value=80.0,
            value=None,
            step=1.0,
            format="%g",
            key=_key("hours", tables),
            placeholder="40",
            persist_state="session",
        )
    # A box that holds a choice stays, so that the choice can be undone.
    chosen = chosen_options(tables)
    if preview.sheets or "sheet" in chosen:
        _pick_several(next(boxes), "Sheets", _key("sheet", tables), preview.sheets)
    if preview.years or "year" in chosen:
        _pick(
            next(boxes), "Year", _key("year", tables), {year: str(year) for year in preview.years}
        )
    if preview.dimension_values or "select" in chosen:
        _pick_several(next(boxes), "Figures for", _key("select", tables), preview.dimension_values)


def _pick(
    box: DeltaGenerator, label: str, key: str, choices: Mapping[Any, str], help: str | None = None
) -> None:
    labels = {None: "Detect", **choices}
    current = st.session_state.get(key)
    labels.setdefault(current, str(current))
    box.selectbox(
        label,
        list(labels),
        format_func=labels.__getitem__,
        key=key,
        help=help,
        persist_state="session",
    )


def _pick_several(box: DeltaGenerator, label: str, key: str, choices: Sequence[str]) -> None:
    offered = list(dict.fromkeys([*choices, *st.session_state.get(key, ())]))
    box.multiselect(label, offered, key=key, placeholder="Choose", persist_state="session")
