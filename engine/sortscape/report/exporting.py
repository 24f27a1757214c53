"""Results and briefings as files."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from sortscape.analysis.study import Study
from sortscape.core.equilibrium import Equilibrium
from sortscape.core.model import Model
from sortscape.core.scenario import Scenario
from sortscape.errors import InputError
from sortscape.files.disk import check_output, write_bytes
from sortscape.report import sheets
from sortscape.report.briefing import briefing
from sortscape.report.document import Document, document_of
from sortscape.report.page import html_page
from sortscape.report.pdf import NO_BROWSER, find_browser, print_page

FORMATS: Mapping[str, Callable[[Document], bytes]] = {
    ".html": html_page,
    ".pdf": lambda document: print_page(html_page(document)),
    ".xlsx": sheets.tables_workbook,
    ".csv": sheets.first_table_csv,
    ".zip": sheets.charts_zip,
}


def check_destination(path: str | os.PathLike[str]) -> Path:
    """Before the work is done, which may take long."""
    path = check_output(path, FORMATS)
    if path.suffix.lower() == ".pdf" and find_browser() is None:
        raise InputError(NO_BROWSER)
    return path


def export(result: Study | Equilibrium, path: str | os.PathLike[str]) -> None:
    """As a page (.html, .pdf), all tables (.xlsx), the first one (.csv) or charts' data (.zip)."""
    path = check_destination(path)
    write_bytes(path, FORMATS[path.suffix.lower()](document_of(result)))


def brief(
    model: Model, scenarios: Scenario | Sequence[Scenario], path: str | os.PathLike[str]
) -> None:
    """Write a briefing on up to four scenarios, in any format of `export`."""
    path = check_destination(path)
    document = briefing(model, [scenarios] if isinstance(scenarios, Scenario) else scenarios)
    write_bytes(path, FORMATS[path.suffix.lower()](document))
