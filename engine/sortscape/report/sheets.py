"""Tables and charts' data as CSV and as a workbook. Each says where its numbers come from."""

import io
import zipfile

import pandas as pd

from sortscape._version import __version__
from sortscape.core.model import Model
from sortscape.core.views import Chart
from sortscape.errors import InputError
from sortscape.files.library import file_stem
from sortscape.files.scenario_file import scenario_text
from sortscape.files.spreadsheet import Heading, Rows, csv_bytes, frame_rows, workbook
from sortscape.report import place_figures
from sortscape.report.document import Document


def labelled_csv(
    table: pd.DataFrame, model: Model, subject: str, warnings: tuple[str, ...]
) -> bytes:
    """Return the table with its source in further columns, so that the file stays plain CSV."""
    source = {
        "model": model.name,
        "provenance": model.provenance.kind,
        "fingerprint": model.fingerprint[:16],
        "version": __version__,
    }
    # These are long, and are written in the first row only.
    remarks = {"settings": subject, "warnings": " ".join(warnings)}
    rows = [[*table.columns, *source, *remarks]]
    for row in table.itertuples(index=False, name=None):
        rows.append([*row, *source.values(), *remarks.values()])
        remarks = dict.fromkeys(remarks, "")
    return csv_bytes(rows)


def chart_csv(chart: Chart, model: Model, subject: str, warnings: tuple[str, ...] = ()) -> bytes:
    """Return a chart's numbers, with any band around them."""
    data = chart.data
    if chart.kind in ("map", "ranking"):
        data = data.drop(columns=[place_figures.NUMBER, place_figures.DETAIL])
    if data.columns.name:
        data = data.add_prefix(f"{data.columns.name} ")
    blocks = [data.index.to_frame(name=data.index.name or "category"), data]
    if band := chart.band:
        for end, values in (("low", band.low), ("high", band.high)):
            names = [f"{name}: {band.name.lower()}, {end}" for name in data.columns]
            blocks.append(pd.DataFrame(values, columns=names))
    blocks.append(pd.DataFrame({"unit": chart.unit, "chart": chart.title}, range(len(data))))
    table = pd.concat([block.reset_index(drop=True) for block in blocks], axis=1)
    return labelled_csv(table, model, subject, warnings)


def chart_file_name(chart: Chart, number: int) -> str:
    return f"{number}-{file_stem(chart.title)}.csv"


def first_table_csv(document: Document) -> bytes:
    make_table = next(iter(document.tables.values()))
    return labelled_csv(make_table(), document.model, document.subject, document.warnings)


def charts_zip(document: Document) -> bytes:
    if not document.charts:
        raise InputError("This result has no charts. Choose another format to see why.")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, chart in enumerate(document.charts, 1):
            content = chart_csv(chart, document.model, document.subject, document.warnings)
            archive.writestr(chart_file_name(chart, number), content)
    return packed.getvalue()


def tables_workbook(document: Document) -> bytes:
    """Return every table, after a sheet about their source and before one of scenario files."""
    sheets: dict[str, Rows] = {"about": _about_rows(document)}
    for name, make_table in document.tables.items():
        sheets[name] = frame_rows(make_table())
    lines = [
        (number, line)
        for number, scenario in enumerate(document.scenarios, 1)
        for line in scenario_text(scenario).splitlines()
    ]
    sheets["scenario_files"] = frame_rows(pd.DataFrame(lines, columns=["file", "line"]))
    return workbook(sheets)


def _about_rows(document: Document) -> Rows:
    model = document.model
    exhibits = [section.exhibit for section in document.sections]
    about = [
        ("Title", document.title),
        ("Settings", document.subject),
        ("Model", model.name),
        ("Provenance", model.provenance.meaning),
        ("Source", model.provenance.source),
        ("Fingerprint", model.fingerprint),
        ("Sortscape version", __version__),
        *(("Warning", warning) for warning in document.warnings),
        *(("Finding", exhibit.finding) for exhibit in exhibits if exhibit.finding),
        *(("Note", note) for exhibit in exhibits for note in exhibit.notes),
    ]
    return [(Heading(name), value) for name, value in about]
