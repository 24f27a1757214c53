"""A document as one HTML file that needs no network. `page.html` is its template."""

import base64
import json
from contextlib import suppress
from functools import partial
from pathlib import Path

from sortscape._version import __version__
from sortscape.core.model import Model
from sortscape.core.scenario import Scenario
from sortscape.core.views import Chart
from sortscape.errors import InputError
from sortscape.files.library import file_stem
from sortscape.files.links import make_link
from sortscape.files.scenario_file import scenario_text
from sortscape.report.document import Document
from sortscape.report.exhibits.lead import paragraphs
from sortscape.report.exhibits.parts import is_prose
from sortscape.report.figures import figure_json
from sortscape.report.place_figures import is_wide
from sortscape.report.ranges import range_line
from sortscape.report.record import record_line
from sortscape.report.sheets import chart_csv, chart_file_name
from sortscape.report.study_figures import YEARS

#: In pixels. The full width is that of the text on A4.
_FULL_WIDTH = 680
_HALF_WIDTH = _FULL_WIDTH // 2 - 6
_HEIGHT = 215
#: The template scales each figure down by this factor, so that its text suits the page.
_FIGURE_SCALE = 0.75
#: A scenario's file is printed only if it has at most so many lines, of so many characters.
_MOST_PRINTED_LINES = 12
_LONGEST_PRINTED_LINE = 58
#: In characters. A longer legend needs the full width.
_LONGEST_NARROW_LEGEND = 45
#: A narrow chart by year has two series, beside the two columns that describe its points.
_MOST_NARROW_COLUMNS = 4


def html_page(document: Document) -> bytes:
    import jinja2
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    files = [
        _scenario_file(document.model, scenario, number)
        for number, scenario in enumerate(document.scenarios, 1)
    ]
    page = template.render(
        document=document,
        model=document.model,
        record=record_line(document.model),
        version=__version__,
        picture=partial(_picture, document),
        is_prose=is_prose,
        paragraphs=paragraphs,
        range_line=range_line,
        files=files,
        plotly=get_plotlyjs(),
    )
    return page.encode()


def _picture(document: Document, chart: Chart) -> dict[str, object]:
    """Return what the template needs to draw a chart and to offer its data."""
    numbers = {id(listed): number for number, listed in enumerate(document.charts, 1)}
    width, height = _size(chart)
    figure = json.loads(figure_json(chart))
    layout = figure["layout"]
    layout |= {"width": width / _FIGURE_SCALE, "height": height / _FIGURE_SCALE}
    layout["title"]["x"] = 0
    layout["font"] |= {"family": "system-ui, sans-serif", "color": "#1f2933"}
    data = chart_csv(chart, document.model, document.subject, document.warnings)
    return {
        "figure": figure,
        "width": width,
        "height": height,
        "csv": _data_address(data, "text/csv"),
        "file": chart_file_name(chart, numbers[id(chart)]),
    }


def _size(chart: Chart) -> tuple[int, int]:
    """Return the chart's width and height on the page."""
    if chart.kind == "tornado":
        return _FULL_WIDTH, 90 + 30 * len(chart.data)
    if is_wide(chart):
        return _FULL_WIDTH, _HEIGHT + 105
    if chart.kind in ("map", "ranking"):
        has_many_places = len(chart.data) > 8
        return _HALF_WIDTH, (_HEIGHT + 105 if has_many_places else _HEIGHT)
    if chart.kind == "surface":
        return _HALF_WIDTH, _HEIGHT + 60
    if chart.data.index.name == YEARS and len(chart.data.columns) <= _MOST_NARROW_COLUMNS:
        return _HALF_WIDTH, _HEIGHT + 15
    legend_length = sum(len(str(name)) + 6 for name in chart.data.columns)
    if chart.kind == "curves" or legend_length > _LONGEST_NARROW_LEGEND:
        return _FULL_WIDTH, _HEIGHT
    return _HALF_WIDTH, _HEIGHT


def _scenario_file(model: Model, scenario: Scenario, number: int) -> dict[str, str]:
    return {
        "name": f"{number}-{file_stem(scenario.name or 'scenario')}.toml",
        "text": _printed(model, scenario),
        "address": _data_address(scenario_text(scenario).encode(), "application/toml"),
    }


def _printed(model: Model, scenario: Scenario) -> str:
    """Return the scenario's file if it is short, or else a command with its link.

    A long line would break when copied from paper, unlike a link.
    """
    lines = [line for line in scenario_text(scenario).splitlines() if line]
    longest = max((len(line) for line in lines), default=0)
    if len(lines) > _MOST_PRINTED_LINES or longest > _LONGEST_PRINTED_LINE:
        with suppress(InputError):  # too large for a link
            return f'# {scenario.name}\nsortscape open "{make_link(model, scenario)}"'
    return "\n".join(lines)


def _data_address(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
