"""A visitor's file of spells, and which column holds what."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

import sortscape
from pages.widgets import downloads, engine
from pages.widgets.style import literal
from pages.widgets.uploads import Opened, column_box, uploader
from sortscape import Model, SortscapeError
from sortscape.estimation.data.columns import RENT, ROLES, TRAITS, recognise
from sortscape.estimation.data.rents import recognise_rents
from sortscape.estimation.estimator import estimator_of
from sortscape.files.exchange.layout import Warn
from sortscape.files.tables.columns import NONE
from sortscape.files.tables.dates import DATE_FORMATS
from sortscape.files.tables.table import Table
from sortscape.files.tables.writing import table_bytes

MOST_MEGABYTES, MOST_ROWS, SAMPLE_WORKERS = 100, 5_000_000, 20_000
PANEL_WORKERS = 60_000  # it takes more to show the shocks to firms


@dataclass
class Inputs:
    """Kept apart from the upload boxes, which a change of page would empty."""

    files: dict[str, Opened] = field(default_factory=dict)
    #: What is known of sample data.
    name: str = ""
    currency: str = ""
    wage_per: str | None = None

    def open(self, kind: str, content: bytes, name: str, _: Warn | None = None) -> None:
        self.files[kind] = Opened.read(content, name, MOST_ROWS, _recognise)
        if kind == "spells":
            self.name, self.currency, self.wage_per = "", "", None

    def use_sample(self, model: Model) -> None:
        with engine.turn():
            spells = sortscape.simulate(engine.for_use(model), _sample_size(model))
        self.files.clear()
        self.open("spells", table_bytes(spells, ".csv"), "simulated-spells.csv")
        self.name = f"From spells simulated with {model.name}"[:100]
        self.currency, self.wage_per = model.units.currency, model.units.time


def _recognise(table: Table) -> dict[str, int]:
    return recognise_rents(table) | recognise(table)


def _sample_size(model: Model) -> int:
    return PANEL_WORKERS if estimator_of(model).data == "panel" else SAMPLE_WORKERS


def show(inputs: Inputs, model: Model) -> dict[str, Any] | None:
    """The arguments of `Spells`, once there is a file. `model` is of the family to estimate."""
    left, right = st.columns([3, 2], gap="large")
    with left:
        label = "Upload spells or a yearly panel (CSV, Parquet, Stata or Excel)"
        uploader(label, partial(inputs.open, "spells"), MOST_MEGABYTES)
    with right:
        st.markdown(
            literal(f"No data at hand? Simulate {_sample_size(model):,} careers in {model.name}.")
        )
        row = st.container(horizontal=True)
        if row.button("Use sample data"):
            try:
                inputs.use_sample(model)
            except SortscapeError as error:
                st.error(literal(str(error)))
        if inputs.name:
            sample = inputs.files["spells"].upload
            with row:
                downloads.button("Download it", lambda: sample.content, sample.name)
    placed = estimator_of(model).data != "careers"
    if "spells" not in inputs.files:
        st.caption(
            f"Each row needs a worker, a firm, {'a location, ' * placed}a wage, and a start and an "
            f"end or else a year. The limit here is {MOST_ROWS:,} rows. For more, use "
            "`sortscape estimate`."
        )
        return None

    spells = inputs.files["spells"]
    st.subheader(literal(f"Columns of {spells.upload.name}"), anchor=False)
    boxes = st.container()
    with st.expander(
        "A second file with the firms' locations, and formats" if placed else "Formats"
    ):
        locations = _locations(inputs) if placed else None
        formats = _formats()
    with boxes:
        columns = _columns(spells, locations, placed)
        rents = _rents(inputs, columns) if estimator_of(model).data == "panel" else None
    return formats | {
        "source": spells.upload,
        "columns": columns,
        "locations": locations and locations.upload,
        "rents": rents and rents.upload,
        "_most_rows": MOST_ROWS,
        "_simulated": bool(inputs.name),
    }


def _locations(inputs: Inputs) -> Opened | None:
    uploader("Upload the firms' locations", partial(inputs.open, "locations"), MOST_MEGABYTES)
    if "locations" in inputs.files and st.button("Do without the second file"):
        del inputs.files["locations"]
    return inputs.files.get("locations")


def _rents(inputs: Inputs, columns: dict[str, str]) -> Opened | None:
    """The table of rents, unless they are in the spells. Adds their column to `columns`."""
    left, right = st.columns([3, 1], gap="large")
    with left:
        label = "Upload rents by location and year, unless the spells have them"
        uploader(label, partial(inputs.open, "rents"), MOST_MEGABYTES)
        if "rents" in inputs.files and st.button("Do without the file of rents"):
            del inputs.files["rents"]
    table = inputs.files.get("rents", inputs.files["spells"])
    columns[RENT] = column_box(right, RENT, table, literal(f"In {table.upload.name}"))
    return inputs.files.get("rents")


def _formats() -> dict[str, Any]:
    def pick(place: Any, label: str, choices: dict[str, str]) -> Any:
        return place.selectbox(
            label, [None, *choices], format_func=lambda key: choices.get(key, "Detect"),
            key=f"spells {label}", persist_state="session",
        )  # fmt: skip

    first, second, third = st.columns(3)
    encoding = third.text_input(
        "Encoding", key="spells encoding", placeholder="Detect", persist_state="session"
    )
    return {
        "date_format": pick(first, "Date format", {name: name for name in DATE_FORMATS}),
        "decimal": pick(second, "Decimal mark", {".": "Point", ",": "Comma"}),
        "encoding": encoding.strip() or None,
    }


def _columns(spells: Opened, locations: Opened | None, placed: bool) -> dict[str, str]:
    def alternative(place: Any, labels: dict[str, str]) -> str:
        """The first of two roles, unless only the second was recognised."""
        first, second = labels
        usual = second if second in spells.roles and first not in spells.roles else first
        chosen = place.segmented_control(
            first, list(labels), default=usual, required=True, format_func=labels.__getitem__,
            key=f"either {first} {spells.key}", label_visibility="collapsed",
            persist_state="session",
        )  # fmt: skip
        return str(chosen)

    row = st.container(horizontal=True)
    time = alternative(row, {"start": "Start and end", "year": "Yearly panel"})
    wage = alternative(row, {"wage": "Wages", "log_wage": "Log wages"})
    age = alternative(row, {"birth_year": "Year of birth", "age": "Age"})
    roles = [
        "worker",
        "firm",
        *["location"] * placed,
        wage,
        time,
        *["end"] * (time == "start"),
        age,
    ]
    columns = dict.fromkeys(ROLES, NONE)
    for place, role in zip(st.columns(len(roles)), roles, strict=True):
        table = locations if locations and role == "location" else spells
        help = literal(f"In {table.upload.name}") if table is locations else None
        columns[role] = column_box(place, role, table, help)
    if not placed:
        for place, role in zip(st.columns(len(roles)), TRAITS, strict=False):
            columns[role] = column_box(place, role, spells, "Optional. It helps to find the types.")
    return columns
