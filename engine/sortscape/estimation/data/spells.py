"""A user's spells: as they are given, and as arrays with one entry for each row."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from sortscape.core.fields import choice
from sortscape.errors import InputError
from sortscape.files.tables import dates
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.sources import Source, open_table, source_name
from sortscape.files.tables.table import Table
from sortscape.numerics.arrays import Array

MOST_ROWS = 200_000_000
WAGE_KINDS = ("rate", "total")


@dataclass(frozen=True, eq=False, repr=False)
class Spells:
    """A table of spells, with whatever is needed to read it.

    `akm` and `estimate` also take a bare path or frame. The table is read only when they run.

    Parameters
    ----------
    source : str, path or pandas.DataFrame, or a list of them
        A table with a row for each job, episode or worker-year. A file may be CSV, Parquet, Stata,
        SAS, SPSS or Excel, also as .gz or .zip, whatever it is called. Several with the same
        columns, such as one for each year, are read as one table.
    columns : dict, optional
        By role, the name of a column or its number from 1, such as ``{"worker": "id"}``. An empty
        name says that no column plays the role. The roles are worker, firm, wage or log_wage,
        location, start and end or year, birth_year or age, weight, hours, days (worked), and those
        that a family adds. A month, quarter or week beside a year is period, start_period or
        end_period. Usual names are recognised without this.
    controls : list of str, optional
        Columns that `akm` controls for. Text is taken as categories, and so are numbers if the
        name has "i." in front, as in "i.occupation".
    sheet : str or int, optional
        The name of a workbook's sheet, or its number from 1. The default is the fullest one.
        With "all", the sheets are read as one table.
    wage_kind : {"rate", "total"}, optional
        Whether a wage is a rate, such as pay per day, or all that the row earned, which is then
        divided by its days. By default the data shows which.
    locations : str, path or pandas.DataFrame, optional
        A second table with each firm's location, and perhaps a year. For a family that is not
        estimated from spells, it has the columns that vary only by location.
    rents : str, path or pandas.DataFrame, optional
        A table with the columns location and rent, and perhaps year, for a family that needs it.
    date_format : str, optional
        It settles ambiguous dates: "day-first" or "month-first" for text, "stata", "sas", "spss",
        "excel" or "unix" for counted days or seconds, and "years", "half-years", "quarters",
        "months" or "weeks" for periods.
    decimal : {".", ","}, optional
        The decimal mark, needed only if the numbers do not show it.
    encoding : str, optional
        The encoding of a file's text, needed only if it is not Unicode and is guessed wrongly.

    Raises
    ------
    InputError
        If a table is neither a path nor a frame, or `wage_kind`, `date_format` or `decimal` is
        not known.

    Examples
    --------
    >>> table = sortscape.simulate(sortscape.load_model("west-germany"), 500)
    >>> table.rename(columns={"wage": "pay"}).to_csv("spells.csv", sep=";", decimal=",")
    >>> spells = sortscape.Spells("spells.csv", columns={"wage": "pay"}, decimal=",")
    >>> sortscape.akm(spells).to_dict()["rows_read"] == len(table)
    True
    """

    source: Source
    _: KW_ONLY
    columns: Mapping[str, object] = field(default_factory=dict)
    controls: Sequence[str] = ()
    sheet: str | int | None = None
    wage_kind: str | None = None
    locations: Source | None = None
    rents: Source | None = None
    date_format: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    _most_rows: int = MOST_ROWS
    _simulated: bool = False

    def __post_init__(self) -> None:
        source_name(self.source)  # it refuses what is no table
        for table in (self.locations, self.rents):
            if table is not None:
                source_name(table)
        if not isinstance(self.controls, list | tuple):
            raise InputError('The controls must be a list of columns, such as ["tenure"].')
        if self.wage_kind is not None:
            choice(self.wage_kind, "The kind of wage", WAGE_KINDS)
        if self.date_format is not None:
            choice(self.date_format, "The date format", dates.DATE_FORMATS)
        if self.decimal is not None:
            choice(self.decimal, "The decimal mark", (".", ","))


def open_source(spells: Spells, source: Source) -> Table:
    """Open the spells or a table that goes with them. The chosen sheet is that of the spells."""
    sheet = spells.sheet if source is spells.source else None
    return open_table(source, spells.encoding, spells._most_rows, sheet)


@dataclass
class SpellRows:
    """The rows as they are in the file. Times are days since 1970, and NaN where missing."""

    worker: Ids
    firm: Ids
    #: It is −∞ for a wage of zero or less.
    log_wage: Array
    location: Ids | None = None
    start: Array | None = None
    #: It is None for a panel, whose rows have only a period.
    end: Array | None = None
    birth: Array | None = None
    traits: dict[str, Ids] = field(default_factory=dict)
    weight: Array | None = None
    hours: Array | None = None
    #: The days worked, if a column gives them.
    days: Array | None = None
    #: As the user has stated it.
    wage_kind: str | None = None
    #: The wages were totals, and have been divided by their days.
    is_daily: bool = False
    #: By the column's name: numbers, or categories.
    controls: dict[str, Array | Ids] = field(default_factory=dict)
    #: As in `Timeline`.
    shortest_gap: float = 0.0
    #: The wage is called as in the IAB's data, so their conventions apply.
    has_iab_names: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
