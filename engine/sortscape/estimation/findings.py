"""What `akm` and `estimate` return."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sortscape._version import __version__
from sortscape.core.fields import choice
from sortscape.core.model import Model
from sortscape.core.strict_json import plain
from sortscape.core.tidy import check_table_name
from sortscape.core.views import Chart, Headline
from sortscape.errors import InputError
from sortscape.files.disk import write_bytes
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.writing import TABLE_FORMATS, table_bytes

#: Tables with a row for each individual. They are never printed.
INDIVIDUAL = ("workers", "firms")
Tables = Mapping[str, Callable[[], pd.DataFrame]]


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    #: What is weakly identified, or may be misread.
    warnings: tuple[str, ...]
    #: How the data was understood and treated.
    notes: tuple[str, ...]
    _summary: Mapping[str, Any]
    _tables: Tables

    @property
    def table_names(self) -> tuple[str, ...]:
        return tuple(self._tables)

    def table(self, name: str) -> pd.DataFrame:
        check_table_name(name, self.table_names)
        return self._tables[name]()

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`. It holds no individual."""
        shared = (name for name in self._tables if name not in INDIVIDUAL)
        tables = {name: self.table(name).to_dict("records") for name in shared}
        remarks = {"warnings": self.warnings, "notes": self.notes, "version": __version__}
        content: dict[str, Any] = plain({**self._summary, **remarks, "tables": tables})
        return content

    def save_tables(self, folder: str | os.PathLike[str], format: str = "csv") -> None:
        """One file for each table, as csv, parquet or dta."""
        folder = prepare_folder(folder)
        for name, content in self._files(format):
            write_bytes(folder / name, content)

    def _files(self, format: str) -> Iterator[tuple[str, bytes]]:
        choice(format, "The tables' format", [suffix[1:] for suffix in TABLE_FORMATS])
        for name in self._tables:
            yield f"{name}.{format}", table_bytes(self.table(name), f".{format}")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with the tables {', '.join(self.table_names)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Findings):
    model: Model
    #: With two periods, `model` is the later one's.
    earlier_model: Model | None
    #: From a family that draws its own.
    _charts: tuple[Chart, ...] = ()
    _headlines: tuple[Headline, ...] = ()


def prepare_folder(folder: str | os.PathLike[str]) -> Path:
    try:
        Path(folder).mkdir(exist_ok=True)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{folder}: the folder cannot be made ({reason}). Choose another."
        ) from None
    return Path(folder)


def by_id(name: str, ids: Ids, **columns: Any) -> pd.DataFrame:
    return pd.DataFrame({name: ids.labels.to_pandas(), **columns})


def dropped_table(dropped: Mapping[str, int]) -> pd.DataFrame:
    table = pd.DataFrame(list(dropped.items()), columns=["reason", "rows"])
    return table.astype({"reason": str, "rows": int})
