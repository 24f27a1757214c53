"""A box for a file that says what became of it, and boxes for a table's columns."""

import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets.style import literal
from sortscape import SortscapeError
from sortscape.core.fields import naming
from sortscape.files.exchange.layout import Warn
from sortscape.files.tables.columns import NONE
from sortscape.files.tables.sources import Upload, open_table
from sortscape.files.tables.table import Table


def uploader(label: str, open_file: Callable[[bytes, str, Warn], None], megabytes: int) -> None:
    outcome = f"{label} outcome"

    def uploaded() -> None:
        file, doubts = st.session_state[label], list[str]()
        if file is None:
            return
        try:
            open_file(file.getvalue(), file.name, doubts.append)
            message = " ".join([f"Opened {file.name}.", *doubts])
            st.session_state[outcome] = "warning" if doubts else "success", message
        except SortscapeError as error:
            st.session_state[outcome] = "error", f"{error} Nothing has changed."

    file = st.file_uploader(label, key=label, on_change=uploaded, max_upload_size=megabytes)
    if file is not None and outcome in st.session_state:
        kind, message = st.session_state[outcome]
        getattr(st, kind)(literal(message))


@dataclass(frozen=True)
class Opened:
    upload: Upload
    names: tuple[str, ...]
    #: The columns that were recognised, by role.
    roles: dict[str, str]
    #: Part of the keys of the widgets that belong to the file, so that a new one resets them.
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def read(
        cls,
        content: bytes,
        name: str,
        most_rows: int,
        recognise: Callable[[Table], Mapping[str, int]],
    ) -> Self:
        with naming(name):
            table = open_table(upload := Upload(name, content), None, most_rows)
        roles = {role: table.names[place] for role, place in recognise(table).items()}
        return cls(upload, tuple(filter(None, dict.fromkeys(table.names))), roles)


def column_box(place: DeltaGenerator, role: str, table: Opened, help: str | None = None) -> str:
    names = [NONE, *table.names]
    return place.selectbox(
        role.replace("_", " ").capitalize(),
        names,
        names.index(table.roles.get(role, NONE)),
        lambda name: name or "(none)",
        f"column {role} {table.key}",
        help=help,
        persist_state="session",
    )
