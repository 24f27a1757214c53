"""The files that a visitor brings: models, scenarios, and tables such as one of places."""

import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from sortscape import Model
from sortscape.core.abilities import FitsPlaces, FitsResponses
from sortscape.core.fields import naming
from sortscape.core.model import offered
from sortscape.dashboard.session import Session
from sortscape.estimation.places.geojson import LARGEST_GEOJSON
from sortscape.files.disk import MEGABYTE
from sortscape.files.exchange.layout import Warn
from sortscape.files.model_file import parse_model
from sortscape.files.scenario_file import parse_scenario
from sortscape.files.tables.columns import NONE
from sortscape.files.tables.sources import Upload, open_table
from sortscape.files.tables.table import Table

__all__ = [
    "MOST_MEGABYTES",
    "Opened",
    "Upload",
    "Warn",
    "fits_places",
    "fits_responses",
    "open_model",
    "open_scenario",
]

#: The limit on a file of outlines or of movers.
MOST_MEGABYTES = LARGEST_GEOJSON // MEGABYTE


def open_model(state: Session, content: bytes, file_name: str, warn: Warn) -> None:
    """Switch to the model in a file."""
    state.add(parse_model(content, file_name, warn))


def open_scenario(state: Session, content: bytes, file_name: str) -> None:
    """Set the sliders to the scenario in a file."""
    state.load(parse_scenario(content, file_name))


@dataclass(frozen=True)
class Opened:
    """An uploaded table, of which only the header has been read."""

    upload: Upload
    #: The names of the columns.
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
        sheet: str | None = None,
        more: Sequence[Upload] = (),
    ) -> Self:
        """Open a file. `recognise` returns the position of each column that it knows, by role.

        The columns are those that it has together with any `more` files.
        """
        upload = Upload(name, content)
        with naming("" if more else name):
            table = open_table([upload, *more], None, most_rows, sheet)
        names = tuple(column for column in dict.fromkeys(table.names) if column)
        roles = {role: table.names[position] for role, position in recognise(table).items()}
        return cls(upload, names, roles)

    @property
    def choices(self) -> list[str]:
        """The columns that can play a role, after the empty name that stands for none."""
        return [NONE, *self.names]

    def usual_column(self, role: str) -> str:
        return self.roles.get(role, NONE)


def fits_places(model: Model) -> bool:
    """Return whether the model can be given the places of a visitor's table."""
    return offered(model, FitsPlaces) is not None


def fits_responses(model: Model) -> bool:
    """Return whether such a fit also sets how readily people move, and how far."""
    return offered(model, FitsResponses) is not None
