"""What `akm` and `estimate` return."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sortscape._version import __version__
from sortscape.core.display import Charted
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
#: By name, the function that makes each table.
Tables = Mapping[str, Callable[[], pd.DataFrame]]


@dataclass(frozen=True, eq=False, repr=False)
class Findings(Charted):
    """The results of work on a user's data. Get them from `akm`.

    Attributes
    ----------
    warnings : tuple of str
        What is weakly identified, or may be misread.
    notes : tuple of str
        How the data was understood and treated.
    table_names : tuple of str
        The names that `table` takes.

    Examples
    --------
    >>> spells = sortscape.simulate(sortscape.load_model("west-germany"), 500)
    >>> sortscape.akm(spells).table_names
    ('dropped', 'locations', 'workers', 'firms')
    """

    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _summary: Mapping[str, Any]
    _tables: Tables

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `table` takes."""
        return tuple(self._tables)

    def table(self, name: str) -> pd.DataFrame:
        """Return one of the tables.

        Parameters
        ----------
        name : str
            One of `table_names`. "workers" and "firms" have a row for each individual, under the
            data's own ids.

        Returns
        -------
        pandas.DataFrame
            A tidy table, which is made afresh at each call.

        Raises
        ------
        InputError
            If there is no table of that name.

        Examples
        --------
        >>> spells = sortscape.simulate(sortscape.load_model("west-germany"), 500)
        >>> list(sortscape.akm(spells).table("firms").columns)
        ['firm', 'effect']
        """
        check_table_name(name, self.table_names)
        return self._tables[name]()

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`.

        Returns
        -------
        dict
            The main figures, the warnings, the notes and the tables, in types that JSON holds.
            The tables of individuals are left out.

        Examples
        --------
        >>> spells = sortscape.simulate(sortscape.load_model("west-germany"), 500)
        >>> list(sortscape.akm(spells).to_dict()["tables"])
        ['dropped', 'locations']
        """
        tables = {
            name: self.table(name).to_dict("records")
            for name in self._tables
            if name not in INDIVIDUAL
        }
        content: dict[str, Any] = plain(
            {
                **self._summary,
                "warnings": self.warnings,
                "notes": self.notes,
                "version": __version__,
                "tables": tables,
            }
        )
        return content

    def save_tables(self, folder: str | os.PathLike[str], format: str = "csv") -> None:
        """Write one file for each table, those of individuals too.

        Parameters
        ----------
        folder : str or path
            It is made if it is missing, but its parent is not. Files in it are replaced.
        format : {"csv", "parquet", "dta"}, default "csv"
            The format, which is also the files' ending.

        Raises
        ------
        InputError
            If the format is unknown, or the files cannot be written there.

        Examples
        --------
        >>> import os
        >>> spells = sortscape.simulate(sortscape.load_model("west-germany"), 500)
        >>> sortscape.akm(spells).save_tables("effects")
        >>> sorted(os.listdir("effects"))
        ['dropped.csv', 'firms.csv', 'locations.csv', 'workers.csv']
        """
        folder = prepare_folder(folder)
        for name, content in table_files(self, format):
            write_bytes(folder / name, content)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with the tables {', '.join(self.table_names)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Findings):
    """An estimated model, with all the members of `Findings`. Get one from `estimate`.

    Attributes
    ----------
    model : Model
        The estimated model. With two periods, it is the later one's.
    earlier_model : Model or None
        The earlier period's model, if `split_year` was given.

    Examples
    --------
    >>> spells = sortscape.simulate(sortscape.load_model("west-germany"), 1000)
    >>> result = sortscape.estimate(spells, worker_types=1, firm_types=1, starts=1)
    >>> result.model.provenance.period, result.earlier_model
    ((1975, 2018), None)
    """

    model: Model
    earlier_model: Model | None
    _charts: tuple[Chart, ...] = ()
    _headlines: tuple[Headline, ...] = ()


def table_files(findings: Findings, format: str) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the content of a file for each table."""
    choice(format, "The tables' format", [suffix[1:] for suffix in TABLE_FORMATS])
    for name in findings.table_names:
        yield f"{name}.{format}", table_bytes(findings.table(name), f".{format}")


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
    """Return a table whose first column, `name`, holds the data's own ids."""
    return pd.DataFrame({name: ids.labels.to_pandas(), **columns})


def dropped_table(dropped: Mapping[str, int]) -> pd.DataFrame:
    table = pd.DataFrame(list(dropped.items()), columns=["reason", "rows"])
    return table.astype({"reason": str, "rows": int})
