"""A visitor's file of spells, and which column holds what."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets import downloads, engine
from pages.widgets.estimate_options import ChosenData
from pages.widgets.style import literal
from pages.widgets.uploads import column_box, uploader
from sortscape import InputError, Model, SortscapeError
from sortscape.dashboard import estimating
from sortscape.dashboard.estimating import (
    DATE_FORMATS,
    MOST_MEGABYTES,
    MOST_ROWS,
    NONE,
    RENT,
    ROLES,
    TRAITS,
    Inputs,
    Upload,
)
from sortscape.dashboard.uploads import Opened, Warn

#: By role, what an optional column is for.
_OPTIONAL_ROLES = {
    "year": "Needed only if the date of a hire comes again in each year's row.",
    "period": "A month, quarter or week beside the year.",
    "start_period": "A month, quarter or week, if the start is only a year.",
    "end_period": "A month, quarter or week, if the end is only a year.",
    "hours": "If wages rise with hours, they are turned into those of the median hours.",
    "days": "The days worked. They are used if the wages are totals.",
}
_WAGE_KINDS = {"rate": "A rate, such as per day", "total": "The total of its row"}


@dataclass
class _Uploads:
    """The files, kept apart from the upload boxes, which a change of page would empty."""

    #: By what they hold: "spells", "locations" or "rents".
    files: dict[str, Opened] = field(default_factory=dict)
    #: By option, what is known about sample data. It is empty for a visitor's own.
    known: dict[str, str] = field(default_factory=dict)
    #: Further files of spells, with the same columns as the first.
    more: list[Upload] = field(default_factory=list)
    #: The sheet whose columns are shown. None stands for the fullest.
    sheet: str | None = None
    #: Part of the keys of the boxes for those two, so that new spells empty them.
    key: str = ""

    @property
    def simulated(self) -> bool:
        return bool(self.known)

    def open(self, kind: str, content: bytes, name: str, _: Warn | None = None) -> None:
        self.files[kind] = estimating.open_spells(content, name)
        if kind == "spells":
            self.known = {}
            self.more = []
            self.sheet = None
            self.key = self.files[kind].key

    def reopen(self, sheet: str | None, more: list[Upload]) -> None:
        """Read the columns again. Several files may get a year from their names."""
        if (sheet, more) == (self.sheet, self.more):
            return
        before = self.files["spells"]
        opened = estimating.open_spells(before.upload.content, before.upload.name, sheet, more)
        if sheet != self.sheet or opened.names != before.names:
            self.files["spells"] = opened
        self.sheet = sheet
        self.more = more

    def use_sample(self, model: Model) -> None:
        with engine.turn():
            sample = estimating.sample_csv(engine.for_use(model))
        self.files.clear()
        self.open("spells", sample, "simulated-spells.csv")
        self.known = {
            "name": f"From spells simulated with {model.name}"[:100],
            "currency": model.units.currency,
            "wage_per": model.units.time,
        }


def show(model: Model) -> ChosenData | None:
    """Return the data once there is a file. `model` is of the family to estimate."""
    inputs = estimating.inputs_of(model)
    uploads: _Uploads = st.session_state.setdefault("spell inputs", _Uploads())
    left, right = st.columns([3, 2], gap="large")
    with left:
        label = "Upload spells or a panel (CSV, Parquet, Stata, SAS, SPSS, Excel, .gz or .zip)"
        uploader(label, partial(uploads.open, "spells"), MOST_MEGABYTES)
    with right:
        _offer_sample(uploads, model, inputs)
    if "spells" not in uploads.files:
        location = "a location, " if inputs.locations else ""
        st.caption(
            f"Each row needs a worker, a firm, {location}a wage, and a start and an end or else a "
            f"year, quarter, month or week. The limit here is {MOST_ROWS:,} rows. For more, use "
            "`sortscape estimate`."
        )
        return None

    st.subheader(literal(f"Columns of {uploads.files['spells'].upload.name}"), anchor=False)
    # The columns are shown first, but depend on the second file.
    column_area = st.container()
    title = "More files of spells, and formats"
    if inputs.locations:
        title = "A second file with the firms' locations, more files of spells, and formats"
    with st.expander(title):
        locations = _locations_file(uploads) if inputs.locations else None
        _more_files(uploads)
        formats = _formats()
        _sheet_box(uploads)
    spells = uploads.files["spells"]
    rents = None
    with column_area:
        columns = _columns(spells, locations, inputs)
        if inputs.rents:
            rents, columns[RENT] = _rents(uploads)
    reading = {
        **formats,
        "source": [spells.upload, *uploads.more],
        "sheet": uploads.sheet,
        "columns": columns,
        "locations": locations.upload if locations else None,
        "rents": rents.upload if rents else None,
    }
    return ChosenData(reading, uploads.simulated, spells.key, uploads.known)


def _offer_sample(uploads: _Uploads, model: Model, inputs: Inputs) -> None:
    offer = f"No data at hand? Simulate {inputs.sample_workers:,} careers in {model.name}."
    st.markdown(literal(offer))
    buttons = st.container(horizontal=True)
    if buttons.button("Use sample data"):
        try:
            uploads.use_sample(model)
        except SortscapeError as error:
            st.error(literal(str(error)))
    if uploads.simulated:
        sample = uploads.files["spells"].upload
        with buttons:
            downloads.button("Download it", lambda: sample.content, sample.name)


def _optional_file(uploads: _Uploads, kind: str, label: str, removal: str) -> Opened | None:
    """Show a box for a further file, and once there is one, a button that removes it."""
    uploader(label, partial(uploads.open, kind), MOST_MEGABYTES)
    if kind in uploads.files and st.button(removal):
        del uploads.files[kind]
    return uploads.files.get(kind)


def _locations_file(uploads: _Uploads) -> Opened | None:
    label = "Upload the firms' locations"
    return _optional_file(uploads, "locations", label, "Do without the second file")


def _more_files(uploads: _Uploads) -> None:
    """Show a box for files that continue the spells, and once there are some, how to drop them."""
    key = f"more spells {uploads.key}"

    def keep() -> None:
        more = [Upload(file.name, file.getvalue()) for file in st.session_state[key]]
        try:
            _check_size([uploads.files["spells"].upload, *more])
            uploads.reopen(uploads.sheet, more)
        except SortscapeError as error:
            st.session_state[f"{key} error"] = f"{error} Nothing has changed."

    st.file_uploader(
        "Upload more files with the same columns, such as one for each year",
        accept_multiple_files=True,
        key=key,
        on_change=keep,
        max_upload_size=MOST_MEGABYTES,
    )
    if error := st.session_state.pop(f"{key} error", None):
        st.error(literal(error))
    if uploads.more and st.button("Do without the further files"):
        uploads.reopen(uploads.sheet, [])
    if uploads.more:
        st.caption(f"{1 + len(uploads.more)} files are read as one table.")


def _check_size(files: list[Upload]) -> None:
    if sum(len(upload.content) for upload in files) > MOST_MEGABYTES * 2**20:
        raise InputError(f"The files pass the limit of {MOST_MEGABYTES} MB in all.")


def _sheet_box(uploads: _Uploads) -> None:
    upload = uploads.files["spells"].upload
    if not upload.content.startswith(b"PK"):  # as a workbook does
        return
    sheet = st.text_input(
        "Sheet",
        key=f"spells sheet {uploads.key}",
        placeholder="The fullest",
        help="A sheet's name or number, or `all` to read every sheet as one table.",
        persist_state="session",
    )
    try:
        uploads.reopen(sheet.strip() or None, uploads.more)
    except SortscapeError as error:
        st.error(literal(f"{error} Nothing has changed."))


def _rents(uploads: _Uploads) -> tuple[Opened | None, str]:
    """Return the file of rents, or None if they are in the spells, and their column."""
    left, right = st.columns([3, 1], gap="large")
    with left:
        label = "Upload rents by location and year, unless the spells have them"
        rents = _optional_file(uploads, "rents", label, "Do without the file of rents")
    table = rents or uploads.files["spells"]
    return rents, column_box(right, RENT, table, literal(f"In {table.upload.name}"))


def _formats() -> dict[str, str | None]:
    first, second, third, fourth = st.columns(4)
    date_format = _format_box(first, "Date format", {name: name for name in DATE_FORMATS})
    decimal = _format_box(second, "Decimal mark", {".": "Point", ",": "Comma"})
    encoding = third.text_input(
        "Encoding", key="spells encoding", placeholder="Detect", persist_state="session"
    )
    return {
        "date_format": date_format,
        "decimal": decimal,
        "encoding": encoding.strip() or None,
        "wage_kind": _format_box(fourth, "A wage is", _WAGE_KINDS),
    }


def _format_box(place: DeltaGenerator, label: str, choices: dict[str, str]) -> str | None:
    return place.selectbox(
        label,
        [None, *choices],
        format_func=lambda choice: "Detect" if choice is None else choices[choice],
        key=f"spells {label}",
        persist_state="session",
    )


def _columns(spells: Opened, locations: Opened | None, inputs: Inputs) -> dict[str, str]:
    """Return the column that the visitor has chosen for each role."""
    roles = _roles(spells, inputs)
    columns = dict.fromkeys(ROLES, NONE)
    for place, role in zip(st.columns(len(roles)), roles, strict=True):
        if locations and role == "location":
            where = literal(f"In {locations.upload.name}")
            columns[role] = column_box(place, role, locations, where)
        else:
            columns[role] = column_box(place, role, spells)
    times = ["start_period", "end_period", "year"] if "start" in roles else ["period"]
    for place, role in zip(st.columns(len(roles)), [*times, "hours", "days"], strict=False):
        columns[role] = column_box(place, role, spells, f"Optional. {_OPTIONAL_ROLES[role]}")
    # No model uses weights, and the estimate will say so.
    if spells.usual_column("weight") not in columns.values():
        columns["weight"] = spells.usual_column("weight")
    if inputs.traits:
        for place, role in zip(st.columns(len(roles)), TRAITS, strict=False):
            columns[role] = column_box(place, role, spells, "Optional. It helps to find the types.")
    return columns


def _roles(spells: Opened, inputs: Inputs) -> list[str]:
    """Ask in which form the file gives times, wages and ages, and return the roles to map."""
    row = st.container(horizontal=True)
    time = _either_role(row, spells, {"start": "Start and end", "year": "Panel"})
    wage = _either_role(row, spells, {"wage": "Wages", "log_wage": "Log wages"})
    age = _either_role(row, spells, {"birth_year": "Year of birth", "age": "Age"})
    roles = ["worker", "firm"]
    if inputs.locations:
        roles.append("location")
    roles += [wage, time]
    if time == "start":
        roles.append("end")
    return [*roles, age]


def _either_role(place: DeltaGenerator, spells: Opened, labels: dict[str, str]) -> str:
    """Offer two roles. The first is the default, unless only the second was recognised."""
    first, second = labels
    only_second = second in spells.roles and first not in spells.roles
    chosen = place.segmented_control(
        first,
        list(labels),
        default=second if only_second else first,
        required=True,
        format_func=lambda role: labels[role],
        key=f"either {first} {spells.key}",
        label_visibility="collapsed",
        persist_state="session",
    )
    return str(chosen)
