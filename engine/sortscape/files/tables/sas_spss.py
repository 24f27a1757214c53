"""SAS and SPSS files, read through pyreadstat, which turns all their missing codes into NaN."""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

import pandas as pd
import pyarrow as pa

from sortscape.errors import InputError
from sortscape.files.disk import reporting_damage
from sortscape.files.tables.encodings import decode_again, known_encoding
from sortscape.files.tables.kinds import Kind
from sortscape.files.tables.periods import dates_of_days, labels_if_first_days
from sortscape.files.tables.table import Batch, Reopen, Table, check_rows

#: A compressed file is read from its start for each batch, so batches are large.
_BATCH_CELLS = 2**24
_SECONDS_IN_DAY = 86_400
#: A transport file consists of records of this length.
_RECORD_BYTES = 80
_MEMBER_HEADER = b"HEADER RECORD*******MEMB"
_READERS = {
    Kind.SAS: "read_sas7bdat",
    Kind.SAS_TRANSPORT: "read_xport",
    Kind.SPSS: "read_sav",
    Kind.SPSS_PORTABLE: "read_por",
}


class _Calendar(NamedTuple):
    """How a program stores dates. The patterns match the start of a display format's name."""

    days_before_1970: int
    in_seconds: str
    in_days: str
    #: By the letter for a period, the formats that show only that.
    periods: Mapping[str, str]


_SAS = _Calendar(
    days_before_1970=3653,
    in_seconds=r"DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]|NLDATM|(E|B|IS)8601(D[TNZX]|LX)|[A-Z]{3}DFDT",
    in_days=(
        r"DATE|DDMMYY|MMDDYY|YY[MQW]|MMYY|MONYY|YEAR|WEEK(DAT|[UVW])|WORDDAT|JULIAN|NLDATE"
        r"|(E|B|IS)8601DA|[A-Z]{3}DF(DD|DE|MY|WDX|WKX)|MINGUO|NENGO"
    ),
    periods={
        "m": r"(DT)?MONYY|YYMM(?!DD)|YYMON|MMYY|NLDATEYM|[A-Z]{3}DFMY",
        "q": r"(DT)?YYQ|NLDATEYQ",
        "y": r"(DT)?YEAR|NLDATEYR",
    },
)
_SPSS = _Calendar(
    days_before_1970=141_428,
    in_seconds=r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR",
    in_days=r"(?!)",  # none
    periods={"w": "WKYR", "m": "MOYR", "q": "QYR"},
)


def open_sas_or_spss(reopen: Reopen, kind: Kind, encoding: str | None, most_rows: int) -> Table:
    read = _reader(kind, encoding)
    with reporting_damage(kind.value), reopen() as file:
        if kind is Kind.SAS_TRANSPORT:
            _check_transport_file(file)
        _, header = read(file, metadataonly=True)
    names = header.column_names
    check_rows(header.number_rows or 0, most_rows)
    calendar = _SAS if kind in (Kind.SAS, Kind.SAS_TRANSPORT) else _SPSS

    def batches(positions: Sequence[int]) -> list[Batch]:
        wanted = [names[position] for position in positions]
        with reporting_damage(kind.value), reopen() as file:
            columns = _read_columns(read, file, wanted, most_rows)
        formats = [header.original_variable_types[name] or "" for name in wanted]
        batch = [
            _with_dates(column, display_format.upper(), calendar)
            for column, display_format in zip(columns, formats, strict=True)
        ]
        return decode_again([batch], encoding, table) if kind is Kind.SAS_TRANSPORT else [batch]

    table = Table(names, batches)
    return table


def _reader(kind: Kind, encoding: str | None) -> Callable[..., tuple[pd.DataFrame, Any]]:
    """Return pyreadstat's function for this kind, set to read from the start and leave dates."""
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f"This is {kind.value}, which needs the package pyreadstat. Install the extra that has "
            'it (pip install "sortscape[sas-spss]"), or save the table as CSV.'
        ) from None
    settings: dict[str, object] = {"disable_datetime_conversion": True}
    if kind is Kind.SAS_TRANSPORT:  # it does not state its encoding
        settings["encoding"] = "ISO-8859-1"
    elif encoding and kind is not Kind.SPSS_PORTABLE:
        settings["encoding"] = known_encoding(encoding).replace("iso8859", "ISO-8859")

    def read(file: BinaryIO, **options: object) -> tuple[pd.DataFrame, Any]:
        file.seek(0)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                frame, header = getattr(pyreadstat, _READERS[kind])(file, **settings, **options)
        except (pyreadstat.ReadstatError, UnicodeError) as error:
            if not re.search("encoding|character set|codec", str(error)):
                raise
            raise InputError(
                "The file's text is not in the encoding that was stated. Name the right one "
                "(--encoding)."
            ) from None
        return frame, header

    return read


def _check_transport_file(file: BinaryIO) -> None:
    """Such a file does not state how many rows it has, so all that follows would pass for rows."""
    size = 0
    table_count = 0
    while chunk := file.read(_RECORD_BYTES * 2**16):
        size += len(chunk)
        table_count += chunk.count(_MEMBER_HEADER)
    if size % _RECORD_BYTES:
        raise InputError("The SAS transport file is cut short. Save or copy it again.")
    if table_count > 1:
        raise InputError("The SAS transport file holds several tables. Save only one in it.")


def _read_columns(
    read: Callable[..., tuple[pd.DataFrame, Any]], file: BinaryIO, wanted: list[str], most_rows: int
) -> list[pa.Array]:
    batch_rows = min(_BATCH_CELLS // len(wanted), most_rows + 1)
    chunks: dict[str, list[pa.Array]] = {name: [] for name in wanted}
    row_count = 0
    while True:
        frame, header = read(file, usecols=wanted, row_offset=row_count, row_limit=batch_rows)
        for name in wanted:
            is_text = header.readstat_variable_types[name] == "string"
            kind = pa.large_string() if is_text else pa.float64()
            chunks[name].append(pa.array(frame[name].to_numpy(), kind, from_pandas=True))
        row_count += len(frame)
        check_rows(row_count, most_rows)
        if len(frame) < batch_rows:
            return [pa.concat_arrays(chunks[name]) for name in wanted]


def _with_dates(column: pa.Array, display_format: str, calendar: _Calendar) -> pa.Array:
    """Return dates or periods if the column's format shows them, and otherwise the column."""
    if not pa.types.is_floating(column.type):
        return column
    if re.match(calendar.in_seconds, display_format):
        days = column.to_numpy(zero_copy_only=False) / _SECONDS_IN_DAY
    elif re.match(calendar.in_days, display_format):
        days = column.to_numpy(zero_copy_only=False)
    else:
        return column
    dates = dates_of_days(days - calendar.days_before_1970)
    for letter, pattern in calendar.periods.items():
        if re.match(pattern, display_format):
            return labels_if_first_days(dates, letter)
    return dates
